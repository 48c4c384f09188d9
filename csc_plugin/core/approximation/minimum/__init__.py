"""Section 3 of the paper: minimum connected sensor cover, within a factor of O(C^2)."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....monitor import Monitor
from ...arrays import Indices
from ...instance.networks import best_networks, network_labels
from ...problem import Problem
from ...runtime.clock import Clock
from ..answer import Approximation
from ..grid import Grid
from ..scope import grid_for, refuse_large_flow_lp
from .flow_lp import FlowSolution, solve_flow_lp
from .group_flows import TOLERANCE
from .groups import GroupProblem
from .hitting_set import NET_FACTOR, hitting_set
from .significant_cells import significant_cells, within_cells
from .steiner_tree import steiner_tree
from .terminals import terminals

STEINER_FACTOR = 4
"""The tree is within twice Lp-ST, which pays once for the scaled flow and once for rerouting it."""


def approximate_minimum(problem: Problem, clock: Clock) -> Approximation:
    """Cover all that is in range of the best network of sites."""
    if problem.covers.nnz == 0:
        return Approximation(np.zeros(0, np.int64), 0.0, 1.0)
    grid = grid_for(problem)
    plans, bound, rounding_factor = [], math.inf, NET_FACTOR
    for network, root, stage in _rooted_problems(problem, clock):
        # Bound and guarantee both rest on the least LP value, so a root that cannot lower it is left.
        flow = solve_flow_lp(network, root, clock, stage, cutoff=bound - 2 + TOLERANCE)
        if flow is not None:
            vertices, factor = _round_flow(network, root, flow, grid, clock)
            plans.append(network.sites[vertices])
            bound = min(bound, math.ceil(flow.bound - TOLERANCE) + 1)
            rounding_factor = max(rounding_factor, factor)
        if bound == 1:
            break
    guarantee = (rounding_factor + STEINER_FACTOR) * grid.cells_per_group(problem.covers.T.tocsr())
    return Approximation(min(plans, key=len), float(bound), guarantee)


def _round_flow(
    problem: GroupProblem, root: int, flow: FlowSolution, grid: Grid, clock: Clock
) -> tuple[Indices, float]:
    """The paper's two steps: the vertices of a plan, and the factor that held in rounding Lp-HS."""
    if problem.groups.shape[0] == 0:
        return np.array([root]), NET_FACTOR
    cells = grid.cells[problem.sites]
    family = within_cells(problem.groups, significant_cells(flow.deliveries, cells), cells)
    hitting = hitting_set(family, clock)
    tree = steiner_tree(problem.links, terminals(root, hitting.vertices, cells))
    return np.union1d(hitting.vertices, tree.vertices), hitting.factor


def _rooted_problems(problem: Problem, clock: Clock) -> Iterator[tuple[GroupProblem, int, Monitor]]:
    """For each of the best networks and each root that need be tried, with a share of the progress bar."""
    labels = network_labels(problem)
    best = best_networks(problem, labels)
    for done, label in enumerate(best):
        stage = clock.monitor.stage(done / len(best), (done + 1) / len(best))
        stage.progress(0, "Reducing the problem")
        network = GroupProblem.within(problem, np.flatnonzero(labels == label)).reduced(clock)
        refuse_large_flow_lp(network.groups.shape[0] * network.links.nnz)
        roots = network.roots().tolist()
        for tried, root in enumerate(roots):
            yield network.uncovered_by(root), root, stage.stage(tried / len(roots), (tried + 1) / len(roots))
