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
"""Cores are used above CORES_FROM variables, and the whole LP is tried up to WHOLE_UP_TO variables."""
TYPICAL_SOLVES = 30
"""The progress bar reaches one half after this many solves."""

FIRST_SIZE, GROWTH = 2.4, 1.15
"""A core aims at FIRST_SIZE vertices per unit of the LP's value, times GROWTH for each core that failed."""
MOST_TREES = 12
"""The most trees that are added to make one core."""
MOST_ROUNDS = 10
"""The most rounds of cuts on one core. A new core gains more than further rounds would."""
PATIENCE, LEAST_GAIN = 5, 0.01
"""A core fails if it lowers the value by less than LEAST_GAIN. The search ends after PATIENCE failures."""
REUSE_PENALTY, JITTER = 0.1, 0.3
"""A new tree pays this share more for a vertex already in the core, and up to JITTER more at random."""

MIN_ARC_LENGTH = 1e-9
"""This is added to every length, because scipy may read a length of 0 as no arc."""
BASE_VERTEX_COST = 0.02
"""When a tree follows x, a vertex costs this much plus 1, less the x that enters it."""
GROUP_DISCOUNT = 0.3
"""A greedy tree divides a vertex's cost by 1 + GROUP_DISCOUNT * (the new groups that it is in)."""
FIRST_SEARCH_LIMIT = 2.5
"""A greedy tree looks for its next group within this path cost first, and only then everywhere."""


@dataclass(frozen=True, eq=False)
class FlowSolution:
    arcs: Floats
    """The paper's x, with a value for each stored entry of the link matrix."""
    deliveries: Matrix
    """The paper's y: the flow that ends at each vertex, with a row for each group."""
    bound: float
    """A proved lower bound on the value of Lp-flow."""
    stopped: str
    """It is "finished" if the solution is optimal, and otherwise "time" or "stalled"."""


def solve_flow_lp(
    problem: GroupProblem, root: int, clock: Clock, monitor: Monitor, cutoff: float = math.inf
) -> FlowSolution | None:
    """Solve Lp-flow, or return None once its value is proved above `cutoff`. No group may contain `root`."""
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
    """The best feasible solution and the best bound so far, kept so that they outlast a time limit."""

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
        """After the time limit, make the latest x feasible, and keep it if it is the best so far."""
        self._stopped = "time"
        if self._unfinished is not None:
            repaired = made_feasible(self._problem, self._root, self._unfinished, clock)
            self._feasible = min(repaired, self._feasible, key=np.sum)

    def solution(self) -> FlowSolution:
        """Return the best feasible x, with each target's y read from a maximum flow under capacities x."""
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
    """Improve the feasible `arcs` on one core after another, and yield the best solution after each."""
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
    """Choose a core: the vertices that x uses, and those of random greedy trees, until it reaches `size`."""
    core = (problem.inflows(arcs) > 0) | mask_of([root], len(problem.sites))
    for start in rng.choice(np.flatnonzero(core), MOST_TREES):
        costs = (1 + REUSE_PENALTY * core) * (1 + JITTER * rng.random(len(core)))
        core |= problem.inflows(greedy_tree(problem, start, costs, clock)) > 0
        if core.sum() >= size:
            break
    return core


def _solve_on(problem: GroupProblem, root: int, core: Mask, clock: Clock) -> Floats:
    """Run a few rounds of cuts on the core, and return a feasible x for the whole network."""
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
    """Return the cheaper of two repairs of x: topping it up, or a greedy tree that follows it."""
    tree = greedy_tree(problem, root, 1 + BASE_VERTEX_COST - problem.inflows(arcs), clock)
    return min(topped_up(problem, root, arcs, clock), tree, key=np.sum) if arcs.any() else tree


def topped_up(problem: GroupProblem, root: int, arcs: Floats, clock: Clock) -> Floats:
    """Make x feasible. Each group's missing flow is sent along the path that raises x least.

    The result is the largest of the groups' unit flows on each arc. Every amount is a multiple of 1 / UNIT,
    so it is feasible exactly.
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
    """Return the x of a tree that keeps adding the path with the lowest cost per new group at its end."""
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
    """Mark the arc from its parent into each of the given vertices."""
    return vertices[problem.heads] & (parents[problem.heads] == problem.tails)
