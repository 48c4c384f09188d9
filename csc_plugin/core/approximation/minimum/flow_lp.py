"""A feasible solution of Lp-flow: the optimum if there is time, or else the best that was found.

A large network is first solved on cores, which are small subsets of its vertices. A solution on a core is
feasible on the whole network, but its dual gives no bound there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ....monitor import Monitor
from ...arrays import Floats, Indices, Mask, Matrix, mask_of, row
from ...runtime.clock import Clock
from ..common import OutOfTimeError, path_back, raise_if_expired, without_limit
from .cuts import cutting_rounds
from .group_flows import UNIT, GroupFlows, batches
from .groups import GroupProblem

CORES_FROM, WHOLE_UP_TO = 1_000_000, 5_000_000
"""Variables of Lp-flow. Between the two, the cores come first and the whole gets the time that is left."""
TYPICAL_SOLVES = 30
"""For the progress bar alone, which stands at a half after this many."""

FIRST_SIZE, GROWTH = 2.4, 1.15
"""A core's vertices for each unit of the solution's value, and how that grows when a core gains nothing."""
MOST_TREES = 12
MOST_ROUNDS = 10
"""Of cuts in one core. A new core gains more than the last rounds would."""
PATIENCE, LEAST_GAIN = 5, 0.01
"""The cores end once this many have each lowered the value by less than this."""
REUSE_PENALTY, JITTER = 0.1, 0.3
"""How much more a new tree pays for a vertex that the core has already, and how much its costs vary."""

MIN_ARC_LENGTH = 1e-9
"""The length of an arc that costs nothing. To scipy, a length of 0 may mean no arc."""
BASE_VERTEX_COST = 0.02
"""Of an arc into a vertex that x fills, against 1 more for one that it leaves empty."""
GROUP_DISCOUNT = 0.3
"""A tree prefers, by this much a group, the vertices that meet new groups on its way."""
FIRST_SEARCH_LIMIT = 2.5
"""A tree looks further than this for its next group only if there is none so near."""


@dataclass(frozen=True, eq=False)
class FlowSolution:
    arcs: Floats
    """The paper's x, per stored entry of the links."""
    deliveries: Matrix
    """The paper's y, groups by vertices."""
    bound: float
    """Proved: no solution has a lower value."""
    stopped: str
    """With "finished" the solution is optimal. Otherwise "time" or "stalled"."""


def solve_flow_lp(
    problem: GroupProblem, root: int, clock: Clock, monitor: Monitor, cutoff: float = math.inf
) -> FlowSolution | None:
    """None once the optimum is proved to exceed `cutoff`. No group may hold the root."""
    if problem.groups.shape[0] == 0:
        return FlowSolution(np.zeros(len(problem.heads)), problem.groups.astype(float), 0.0, "finished")
    search = _Search(problem, root, monitor, cutoff)
    try:
        if problem.flow_variables > CORES_FROM:
            search.solve_cores(clock)
        if problem.flow_variables <= WHOLE_UP_TO:
            search.solve_whole(clock)
    except OutOfTimeError:
        search.repair_latest(without_limit(clock))
    return None if search.bound > cutoff else search.solution()


class _Search:
    def __init__(self, problem: GroupProblem, root: int, monitor: Monitor, cutoff: float) -> None:
        self._problem, self._root, self._monitor, self._cutoff = problem, root, monitor, cutoff
        self.bound = float(problem.hops_to_groups(root).max())
        self._feasible = np.ones(len(problem.heads))
        # The latest x that may violate cuts, to be made feasible if the time runs out.
        self._unfinished: Floats | None = np.zeros(len(problem.heads))
        self._stopped, self._solves = "stalled", 0

    def solve_cores(self, clock: Clock) -> None:
        problem, root = self._problem, self._root
        self._feasible = greedy_tree(problem, root, np.ones(len(problem.sites)), without_limit(clock))
        self._unfinished = None
        for arcs in core_solutions(problem, root, self._feasible, clock):
            self._feasible = arcs
            self._report()

    def solve_whole(self, clock: Clock) -> None:
        for arcs, bound in cutting_rounds(self._problem, self._root, clock):
            self._unfinished, self.bound = arcs, max(self.bound, bound)
            if self.bound > self._cutoff:
                return
            self._report()
        self._feasible, self._stopped = arcs, "finished"

    def repair_latest(self, clock: Clock) -> None:
        """Make the most of the x that the time limit caught."""
        self._stopped = "time"
        if self._unfinished is not None:
            repaired = made_feasible(self._problem, self._root, self._unfinished, clock)
            self._feasible = min(repaired, self._feasible, key=np.sum)

    def solution(self) -> FlowSolution:
        """Read each target's y from one maximum flow within x."""
        problem, arcs = self._problem, self._feasible
        used, parts = arcs > 0, []
        for batch in batches(problem.groups.shape[0], np.count_nonzero(used)):
            groups = problem.groups[batch].toarray()
            sources = np.broadcast_to(mask_of([self._root], groups.shape[1]), groups.shape)
            flows = GroupFlows(problem.tails[used], problem.heads[used], arcs[used], sources, groups)
            parts.append(Matrix(flows.deliveries()))
        return FlowSolution(arcs, sparse.vstack(parts, format="csr"), self.bound, self._stopped)

    def _report(self) -> None:
        self._solves += 1
        self._monitor.progress(self._solves / (self._solves + TYPICAL_SOLVES), "Solving the flow LP")


def core_solutions(problem: GroupProblem, root: int, arcs: Floats, clock: Clock) -> Iterator[Floats]:
    """After each core the best feasible solution so far, starting from the feasible `arcs`."""
    rng, idle = np.random.default_rng(0), 0
    while idle < PATIENCE:
        core = _core(problem, root, arcs, FIRST_SIZE * GROWTH**idle * arcs.sum(), rng, clock)
        found = _solve_on(problem, root, core, clock)
        idle += found.sum() > arcs.sum() - LEAST_GAIN
        arcs = min(found, arcs, key=np.sum)
        yield arcs
        raise_if_expired(clock)


def _core(
    problem: GroupProblem, root: int, arcs: Floats, size: float, rng: np.random.Generator, clock: Clock
) -> Mask:
    """The vertices that x uses, and those of other trees, each grown from one of them."""
    core = (problem.inflows(arcs) > 0) | mask_of([root], len(problem.sites))
    for start in rng.choice(np.flatnonzero(core), MOST_TREES):
        costs = (1 + REUSE_PENALTY * core) * (1 + JITTER * rng.random(len(core)))
        core |= problem.inflows(greedy_tree(problem, start, costs, clock)) > 0
        if core.sum() >= size:
            break
    return core


def _solve_on(problem: GroupProblem, root: int, core: Mask, clock: Clock) -> Floats:
    part, part_root = problem.on(core), int(core[:root].sum())
    latest = np.zeros(part.links.nnz)
    with suppress(OutOfTimeError):
        for step in islice(cutting_rounds(part, part_root, clock), MOST_ROUNDS):
            latest = step.arcs
    arcs = np.zeros(problem.links.nnz)
    arcs[core[problem.tails] & core[problem.heads]] = made_feasible(
        part, part_root, latest, without_limit(clock)
    )
    return arcs


def made_feasible(problem: GroupProblem, root: int, arcs: Floats, clock: Clock) -> Floats:
    """Topping up is best for an x that lacks little, and a tree along it for one that lacks much."""
    tree = greedy_tree(problem, root, 1 + BASE_VERTEX_COST - problem.inflows(arcs), clock)
    return min(topped_up(problem, root, arcs, clock), tree, key=np.sum) if arcs.any() else tree


def topped_up(problem: GroupProblem, root: int, arcs: Floats, clock: Clock) -> Floats:
    """Group by group, what a maximum flow lacks of a unit goes along the path that raises x least.

    The result is the most that any of these unit flows puts on each arc, so it is feasible. Every amount
    is a whole number of 1 / UNIT, so nothing is lost to rounding.
    """
    arcs, needed = np.ceil(arcs * UNIT) / UNIT, np.zeros(len(arcs))
    size = len(problem.sites)
    for group in np.argsort(problem.hops_to_groups(root), kind="stable"):
        raise_if_expired(clock)
        members, used = row(problem.groups, group), np.flatnonzero(arcs)
        ends = mask_of([root], size)[None], mask_of(members, size)[None]
        flows = GroupFlows(problem.tails[used], problem.heads[used], arcs[used], *ends)
        flow, lack = np.zeros(len(arcs)), 1 - flows.deliveries().sum()
        flow[used] = flows.carried()[0]
        if lack > 0:
            graph = problem.with_lengths(np.maximum(flow + lack - arcs, 0) + MIN_ARC_LENGTH)
            rises, parents = dijkstra(graph, indices=root, return_predecessors=True)
            path = mask_of(path_back(parents, members[rises[members].argmin()]), size)
            flow[_arcs_into(problem, path, parents)] += lack
        needed = np.maximum(needed, np.minimum(flow, 1))
        arcs = np.maximum(arcs, needed)
    return needed


def greedy_tree(problem: GroupProblem, root: int, costs: Floats, clock: Clock) -> Floats:
    """The x of a tree that grows by the path with the least cost, per vertex, for each new group."""
    size, groups = len(problem.sites), problem.groups.astype(float)
    inside, tree_parents = mask_of([root], size), np.full(size, -1)
    while (gains := groups.T @ (groups @ inside == 0)).any():
        raise_if_expired(clock)
        graph = problem.with_lengths((costs / (1 + GROUP_DISCOUNT * gains))[problem.heads])
        for limit in (FIRST_SEARCH_LIMIT, np.inf):
            lengths, parents, _ = dijkstra(
                graph, indices=np.flatnonzero(inside), min_only=True, return_predecessors=True, limit=limit
            )
            prices = np.where(gains > 0, lengths / np.maximum(gains, 1), np.inf)
            if prices.min() < np.inf:
                break
        path = path_back(parents, int(prices.argmin()))[:-1]
        inside[path], tree_parents[path] = True, parents[path]
    return _arcs_into(problem, inside, tree_parents).astype(float)


def _arcs_into(problem: GroupProblem, vertices: Mask, parents: Indices) -> Mask:
    return vertices[problem.heads] & (parents[problem.heads] == problem.tails)
