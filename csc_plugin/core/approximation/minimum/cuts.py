"""Lp-flow in its directed cut form, solved by cutting planes.

A cut is a set of vertices that contains a whole group but not the root, and is stored as a mask of them.
The program minimises the sum of x, such that x sums to at least 1 over the arcs that enter each cut.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ...arrays import Floats, Indices, Mask, Matrix, mask_of, pairs_matrix, row
from ...runtime.clock import Clock
from ..common import linear_optimum, raise_if_expired
from .group_flows import TOLERANCE, GroupFlows, batches
from .groups import GroupProblem

FIRST_DISCOUNT, DISCOUNT_DECAY = 0.05, 0.3
"""Recently used arcs cost up to FIRST_DISCOUNT less. Each exact solve multiplies that by DISCOUNT_DECAY."""

IDLE_ROUNDS = 4
"""A cut that has been slack in this many solves in a row may be dropped."""
MAX_REDUCED_COST = 0.05
"""A quick solve leaves out the arcs whose last reduced cost was this or more."""

RINGS = 12
"""The number of ring cuts that are tried around each group at the start."""

STEP_TO_FEASIBLE = 0.3
"""Cuts are sought at the point that lies this share of the way from x to a feasible point."""
NESTED_CUTS = 2
"""The most maximum flows for one group in a round. Each gives capacity 1 to the arcs of the last cut."""


class Round(NamedTuple):
    arcs: Floats
    """The current x. It satisfies the cuts found so far, but may violate others."""
    bound: float
    """A lower bound on the value of Lp-flow, proved by the dual prices."""


def cutting_rounds(problem: GroupProblem, root: int, clock: Clock) -> Iterator[Round]:
    """Yield a round after each LP solve. The last round's x is feasible and optimal.

    With unit costs the LP is highly degenerate, and would avoid each new cut by moving to another optimum. So
    recently used arcs get a discount while cuts are added. An x that then violates no cut is accepted only if
    its value equals the bound from the LP without discounts.
    """
    program = CutProgram(
        problem, root, dual_ascent_cuts(problem, root, clock) + ring_cuts(problem, root), clock
    )
    separator = Separator(problem, root, clock)
    arcs, bound = program.optimum()
    discount = FIRST_DISCOUNT
    yield Round(arcs, bound)
    while cuts := separator.violated_cuts(arcs):
        recent = arcs
        while cuts:
            program.add(cuts)
            arcs = program.quick_solution(discount * np.where(recent > 1e-3, recent, 0))
            recent = (recent + arcs) / 2
            yield Round(arcs, bound)
            cuts = separator.violated_cuts(arcs)
        if arcs.sum() <= bound + TOLERANCE:
            return
        feasible, (arcs, bound) = arcs, program.optimum()
        yield Round(feasible, bound)
        if feasible.sum() <= bound + TOLERANCE:
            return
        yield Round(arcs, bound)
        discount *= DISCOUNT_DECAY


class CutProgram:
    """The relaxation of Lp-flow that has only the cuts found so far."""

    def __init__(self, problem: GroupProblem, root: int, first_cuts: list[Mask], clock: Clock) -> None:
        self._tails, self._heads, self._root, self._clock = problem.tails, problem.heads, root, clock
        count = len(self._heads)
        self._cuts, self._idle = Matrix((0, count)), np.zeros(0)
        self._into = pairs_matrix(self._heads, np.arange(count), (len(problem.sites), count)).astype(float)
        # Arcs are stored by tail and then by head, so sorting the other way finds each one's reverse.
        self._reverse = np.lexsort((self._tails, self._heads))
        self._needs_balance_row = np.zeros(count, bool)
        # A spanning tree satisfies every row, so keeping its arcs keeps a quick solve feasible.
        self._tree = breadth_first_order(problem.links, root)[1][self._heads] == self._tails
        self._reduced_costs = np.zeros(count)
        self._bound = self._highest = 0.0
        self.add(first_cuts)
        # The first cuts are many, so they start as idle and stay only if a solve makes them tight.
        self._idle += IDLE_ROUNDS

    def add(self, insides: list[Mask]) -> None:
        distinct = {inside.tobytes(): inside for inside in insides}.values()
        entering = [np.flatnonzero(inside[self._heads] & ~inside[self._tails]) for inside in distinct]
        starts = np.cumsum([0, *map(len, entering)])
        rows = Matrix(
            (np.ones(starts[-1]), np.concatenate(entering), starts), (len(entering), len(self._heads))
        )
        self._cuts = sparse.vstack([self._cuts, rows], format="csr")
        self._idle = np.r_[self._idle, np.zeros(len(entering))]
        self._reduced_costs[[arcs[self._reduced_costs[arcs].argmin()] for arcs in entering]] = 0

    def optimum(self) -> tuple[Floats, float]:
        """Solve on all arcs at unit cost. Return x, and the lower bound that the dual prices prove."""
        count = len(self._heads)
        arcs, dual_value = self._solve(np.ones(count), np.ones(count, bool))
        bound = dual_value / max(1.0, 1 - self._reduced_costs.min())
        if bound > self._bound + TOLERANCE:
            self._bound, self._highest = bound, 0.0
        return arcs, bound

    def quick_solution(self, discounts: Floats) -> Floats:
        """Solve with discounted costs, on only the arcs that have a discount or a low reduced cost."""
        promising = self._tree | (discounts > 0) | (self._reduced_costs < MAX_REDUCED_COST)
        arcs, _ = self._solve(1 - discounts, promising)
        # Cuts are dropped only when the value has risen, so the rounds cannot cycle.
        if arcs.sum() > self._highest + TOLERANCE:
            kept = self._idle < IDLE_ROUNDS
            self._cuts, self._idle, self._highest = self._cuts[kept], self._idle[kept], arcs.sum()
        return arcs

    def _solve(self, costs: Floats, columns: Mask) -> tuple[Floats, float]:
        """Solve on the arcs in `columns`. Return x and the value of the dual."""
        rows = sparse.vstack([self._cuts, self._balance_rows()], format="csr")
        needs = (np.arange(rows.shape[0]) < len(self._idle)).astype(float)
        arcs = np.zeros(len(costs))
        arcs[columns], prices = linear_optimum(costs[columns], rows[:, columns], needs, self._clock)
        self._reduced_costs = costs - rows.T @ prices
        self._idle = np.where(self._cuts @ arcs > 1 + TOLERANCE, self._idle + 1, 0)
        supplies = (self._into @ arcs)[self._tails] - arcs[self._reverse]
        self._needs_balance_row |= (arcs > supplies + TOLERANCE) & (self._tails != self._root)
        return arcs, float(needs @ prices)

    def _balance_rows(self) -> Matrix:
        """Return flow-balance rows: x(u, v) is at most the x that enters u from vertices other than v.

        Every optimum of Lp-flow satisfies them, so they only save rounds.
        """
        arcs, each = np.flatnonzero(self._needs_balance_row), sparse.identity(len(self._heads), format="csr")
        return self._into[self._tails[arcs]] - each[self._reverse[arcs]] - each[arcs]


def ring_cuts(problem: GroupProblem, root: int) -> list[Mask]:
    """Return each group, then the group with its neighbours, and so on, until the root would be inside."""
    insides, cuts = problem.groups, []
    for _ in range(RINGS):
        cuts += list(insides.toarray())
        insides = insides + insides @ problem.links
        insides = insides[insides[:, root].getnnz(axis=1) == 0]
    return cuts


def dual_ascent_cuts(problem: GroupProblem, root: int, clock: Clock) -> list[Mask]:
    """Return the cuts of Wong's dual ascent (1984). No arc enters more than one of them."""
    tails, heads, groups = problem.tails, problem.heads, problem.groups
    used, waiting = np.zeros(len(tails), bool), np.ones(groups.shape[0], bool)
    queue = [(0, group, mask_of(row(groups, group), groups.shape[1])) for group in range(groups.shape[0])]
    cuts = []

    def is_served(inside: Mask) -> bool:
        """Tell whether the set contains the root, or a whole group that is still in the queue."""
        return bool(inside[root] or (waiting & ~(groups @ ~inside)).any())

    while queue:
        raise_if_expired(clock)
        _, group, inside = heapq.heappop(queue)
        waiting[group] = False
        while not is_served(inside):
            entering = inside[heads] & ~inside[tails]
            if (entering & used).any():
                inside[tails[entering & used]] = True
                continue
            # The cut with the fewest entering arcs goes first, as it leaves the most arcs to the others.
            width = np.count_nonzero(entering)
            if queue and width > queue[0][0]:
                heapq.heappush(queue, (width, group, inside))
                waiting[group] = True
                break
            cuts.append(inside.copy())
            used |= entering
    return cuts


class Separator:
    """Finds the cuts that an x violates, by a maximum flow to each group."""

    def __init__(self, problem: GroupProblem, root: int, clock: Clock) -> None:
        self._tails, self._heads, self._clock = problem.tails, problem.heads, clock
        self._groups = problem.groups.toarray()
        self._sources = _sources(self._groups, breadth_first_order(problem.links, root)[0])
        self._feasible = np.ones(len(self._heads))

    def violated_cuts(self, arcs: Floats) -> list[Mask]:
        """Return cuts that `arcs` violates. The list is empty only if `arcs` is feasible.

        This is in-out separation: it prefers the cuts that are still violated part of the way to a feasible
        point. They are deeper and have fewer arcs, which saves most of the rounds.
        """
        plain, unsatisfied = self._cuts(arcs, np.arange(len(self._groups)), depth=1)
        while plain and np.abs(self._feasible - arcs).max() > 1e-3:
            between = arcs + STEP_TO_FEASIBLE * (self._feasible - arcs)
            if deep := self._cuts(between, unsatisfied, NESTED_CUTS)[0]:
                return deep
            self._feasible = between
        return plain

    def _cuts(self, arcs: Floats, groups: Indices, depth: int) -> tuple[list[Mask], Indices]:
        """Return the violated cuts around the given groups, and the groups that have such a cut."""
        used = arcs > 0
        tails, heads, amounts = self._tails[used], self._heads[used], arcs[used]
        cuts: list[Mask] = []
        unsatisfied = np.zeros(len(self._groups), bool)
        for batch in batches(len(groups), len(amounts)):
            left, capacities = groups[batch], np.tile(amounts, (len(groups[batch]), 1))
            for _ in range(depth):
                raise_if_expired(self._clock)
                flows = GroupFlows(tails, heads, capacities, self._sources[left], self._groups[left])
                short = flows.unsatisfied()
                if not short.any():
                    break
                inner, left = flows.sink_side_cuts()[short], left[short]
                cuts += [*inner, *flows.source_side_cuts()[short]]
                unsatisfied[left] = True
                capacities = np.where(inner[:, heads] & ~inner[:, tails], 1.0, capacities[short])
        return cuts, np.flatnonzero(unsatisfied)


def _sources(groups: Mask, order: Indices) -> Mask:
    """For each group, mark the vertices at which its flow may start. `order` begins with the root.

    Besides the root, a vertex that is a group by itself is a source for all larger groups, and for the
    one-vertex groups later in `order`. This shortens the flows. No violated cut is missed, because the flow
    to the first such vertex inside the cut finds it.
    """
    ranks, singleton = np.argsort(order), groups.sum(axis=1) == 1
    turns = np.where(singleton, ranks[groups.argmax(axis=1)], len(order))
    return (ranks == 0) | (groups[singleton].any(axis=0) & (ranks < turns[:, None]))
