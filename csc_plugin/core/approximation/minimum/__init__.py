"""Section 3 of the paper: minimum connected sensor cover, within a factor of O(C^2)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....monitor import Monitor
from ...arrays import Indices
from ...instance.networks import best_networks, network_labels
from ...problem import Problem
from ...runtime.clock import Clock
from ..common import Approximation, without_limit
from ..scope import Grid, grid_for, refuse_large_flow_lp
from .flow_lp import FlowSolution, solve_flow_lp
from .group_flows import TOLERANCE
from .groups import GroupProblem
from .rounding import NET_FACTOR, hitting_set, significant_cells, steiner_tree, terminals, within_cells

STEINER_FACTOR = 4
"""The Steiner tree's part of the factor: the tree is within twice Lp-ST, which is within 2 k^2 Lp-flow."""
LP_SHARE = 0.75
"""The share of the time limit for Lp-flow. The rest is for rounding, and for a better bound if needed."""


class _Rounded(NamedTuple):
    """The plan that comes from rounding Lp-flow at one root."""

    sites: Indices
    net_factor: float
    flow_value: float
    bound: float
    """A lower bound on the size of any plan that contains this root, or a later root that is not tried."""
    stopped: str


def approximate_minimum(problem: Problem, clock: Clock) -> Approximation:
    """Cover every target that the best network of sites can reach, with few sensors."""
    if problem.covers.nnz == 0:
        return Approximation(np.zeros(0, np.int64), 0.0, 1.0)
    grid, bound = grid_for(problem), math.inf
    found: list[_Rounded] = []
    for network, lp_clock, stage in _networks(problem, clock):
        found += _try_roots(network, grid, bound, lp_clock, stage)
        bound = min(each.bound for each in found)
        if bound == 1 and any(len(each.sites) == 1 for each in found):
            break
    net_factor = max(each.net_factor for each in found)
    return Approximation(
        selected=min((each.sites for each in found), key=len),
        bound=bound,
        factor=(net_factor + STEINER_FACTOR) * grid.cells_per_group(problem.covers.T.tocsr()),
        fractional_sensors=min(each.flow_value for each in found) + 1,
        stopped=next((each.stopped for each in found if each.stopped != "finished"), "finished"),
    )


def _networks(problem: Problem, clock: Clock) -> Iterator[tuple[GroupProblem, Clock, Monitor]]:
    """Yield each of the best networks, reduced, with a clock and a progress stage for its Lp-flow."""
    labels = network_labels(problem)
    best = best_networks(problem, labels)
    for done, label in enumerate(best):
        stage = clock.monitor.stage(LP_SHARE * done / len(best), LP_SHARE * (done + 1) / len(best))
        stage.progress(0, "Reducing the problem")
        network = GroupProblem.within(problem, np.flatnonzero(labels == label)).reduced(clock)
        refuse_large_flow_lp(network.flow_variables)
        yield network, clock.part(LP_SHARE / min(len(best) - done, 4)), stage


def _try_roots(
    network: GroupProblem, grid: Grid, bound: float, clock: Clock, monitor: Monitor
) -> Iterator[_Rounded]:
    """Solve and round Lp-flow at each root that could lower `bound`. Stop after an unfinished LP."""
    roots = network.roots().tolist()
    for tried, root in enumerate(roots):
        rooted = network.uncovered_by(root)
        stage = monitor.stage(tried / len(roots), (tried + 1) / len(roots))
        flow = solve_flow_lp(rooted, root, clock, stage, cutoff=bound - 2 + TOLERANCE)
        if flow is None:
            continue
        vertices, factor = _round_flow(rooted, root, flow, grid, without_limit(clock))
        fewest, is_last = math.ceil(flow.bound - TOLERANCE) + 1.0, flow.stopped != "finished"
        if is_last:
            # A plan with a later root, h hops away, can be extended to this root with h more sensors.
            fewest = max(1.0, fewest - float(network.hops_from(root)[roots[tried:]].max()))
        yield _Rounded(network.sites[vertices], factor, float(flow.arcs.sum()), fewest, flow.stopped)
        bound = min(bound, fewest)
        if is_last or bound == 1:
            return


def _round_flow(
    problem: GroupProblem, root: int, flow: FlowSolution, grid: Grid, clock: Clock
) -> tuple[Indices, float]:
    """Round the flow to a hitting set and a Steiner tree. Return their vertices and the set's factor."""
    if problem.groups.shape[0] == 0:
        return np.array([root]), NET_FACTOR
    cells = grid.cells[problem.sites]
    family = within_cells(problem.groups, significant_cells(flow.deliveries, cells), cells)
    hitting = hitting_set(family, clock)
    tree = steiner_tree(problem.links, terminals(root, hitting.vertices, cells))
    return np.union1d(hitting.vertices, tree.vertices), hitting.factor
