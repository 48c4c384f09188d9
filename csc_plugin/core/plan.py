"""A verified answer, with the proof of how good it is."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import triu
from scipy.sparse.csgraph import dijkstra

from .arrays import Indices, Mask, summed_matrix
from .problem import Problem
from .verify import verify_routes


@dataclass(frozen=True, eq=False)
class Plan:
    selected: Indices
    """The chosen sites, ascending. Required sites and chosen gateway sites count; given gateways do not."""
    cost: float
    covered: Mask
    """Per target: whether it has all the sensors that it needs."""
    coverage: float
    """The weight of the covered targets."""
    bound: float
    """Proved: no plan costs less or, with a budget, covers more."""
    gap: float
    """The distance from plan to bound, as a share of the larger of the two."""
    optimal: bool
    network: Mask
    """Per site: whether it lies in the same network of candidates as the plan."""
    method: str
    stopped: str
    """Why the solver stopped: optimal, finished, stalled, time, iterations or cancelled."""
    seconds: float
    guarantee: float | None = None
    """For the approximation method: its analysis puts the plan within this factor of the best."""
    idle_share: float = 0.0
    """The share of a timed search that passed after it last found a better plan. 0 if that is not known."""
    next_hops: Indices | None = None
    """With gateways, the routes: per selected site, the site that it sends to, or -1 if it is a gateway."""


def shortest_routes(problem: Problem, selected: Indices) -> Indices:
    """Per selected site, its next hop on the shortest route with the fewest hops; -1 if it has none."""
    sites = np.union1d(selected, np.flatnonzero(problem.gateways)).astype(int)
    size, is_gateway = len(sites), problem.any_gateway[sites]
    if not is_gateway.any():
        return np.full(len(selected), -1)
    links = triu(problem.links_among(sites), 1, format="coo")
    has_sensor = ~(is_gateway[links.row] & is_gateway[links.col])
    first, second = links.row[has_sensor], links.col[has_sensor]
    lengths = problem.link_lengths(sites[first], sites[second]) if problem.link_lengths else 0.0 * first
    # Each hop weighs 1, and lengths only break ties: over a whole route they add up to less than 0.5.
    graph = summed_matrix(
        1 + lengths / (2 * size * (lengths.max(initial=0) + 1)), first, second, (size, size)
    )
    onward = dijkstra(graph, False, np.flatnonzero(is_gateway), return_predecessors=True, min_only=True)[1]
    return np.append(sites, -1)[np.maximum(onward, -1)][np.searchsorted(sites, selected)]


def verified_routes(problem: Problem, selected: Indices) -> Indices | None:
    """The `next_hops` of a valid plan."""
    if not problem.any_gateway.any():
        return None
    next_hops = shortest_routes(problem, selected)
    verify_routes(problem, selected, next_hops)
    return next_hops


def with_bound(plan: Plan, value: float, bound: float, optimal: bool) -> Plan:
    """The plan with a new bound and gap, for when its solver saw only a part or a sample of the problem."""
    bound = value if optimal else bound
    stopped = "optimal" if optimal else "finished" if plan.stopped == "optimal" else plan.stopped
    return replace(plan, bound=bound, gap=relative_gap(value, bound), optimal=optimal, stopped=stopped)


def relative_gap(value: float, bound: float) -> float:
    larger = max(value, bound)
    return abs(value - bound) / larger if larger > 0 else 0.0
