"""Lp-flow with only the cuts that have been found so far."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ...arrays import Floats, Mask, Matrix, pairs_matrix
from ...runtime.clock import Clock
from ..programs import linear_optimum
from .group_flows import TOLERANCE
from .groups import GroupProblem

IDLE_ROUNDS = 4
"""A cut that has been slack for this many rounds may be dropped."""
NEARLY_PAYING = 0.05
"""A quick solve leaves out the arcs whose reduced cost was more than this."""


class CutProgram:
    def __init__(self, problem: GroupProblem, root: int, first_cuts: list[Mask], clock: Clock) -> None:
        self._tails, self._heads, self._root, self._clock = problem.tails, problem.heads, root, clock
        count = len(self._heads)
        self._cuts, self._idle = Matrix((0, count)), np.zeros(0)
        self._into = pairs_matrix(self._heads, np.arange(count), (len(problem.sites), count)).astype(float)
        # Arcs are stored by tail and then by head, so sorting the other way finds each one's reverse.
        self._reverse = np.lexsort((self._tails, self._heads))
        self._needs_supply_row = np.zeros(count, bool)
        # A spanning tree meets every row, so any choice of arcs that holds one is feasible.
        self._tree = breadth_first_order(problem.links, root)[1][self._heads] == self._tails
        self._reduced_costs = np.zeros(count)
        self._bound = self._highest = 0.0
        self.add(first_cuts)
        # They are many, and stay only if the first optimum needs them.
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
        """An optimal x, and the lower bound on Lp-flow that the dual prices prove."""
        count = len(self._heads)
        arcs, worth = self._solve(np.ones(count), np.ones(count, bool))
        bound = worth / max(1.0, 1 - self._reduced_costs.min())
        if bound > self._bound + TOLERANCE:
            self._bound, self._highest = bound, 0.0
        return arcs, bound

    def quick_solution(self, discounts: Floats) -> Floats:
        """A good x, among the promising arcs and those with a discount on their cost."""
        promising = self._tree | (discounts > 0) | (self._reduced_costs < NEARLY_PAYING)
        arcs, _ = self._solve(1 - discounts, promising)
        # Cuts leave only when the value has risen, so the rounds cannot cycle.
        if arcs.sum() > self._highest + TOLERANCE:
            kept = self._idle < IDLE_ROUNDS
            self._cuts, self._idle, self._highest = self._cuts[kept], self._idle[kept], arcs.sum()
        return arcs

    def _solve(self, costs: Floats, columns: Mask) -> tuple[Floats, float]:
        """The cheapest x on the given arcs, and the sum of the cuts' prices."""
        rows = sparse.vstack([self._cuts, self._supply_rows()], format="csr")
        needs = (np.arange(rows.shape[0]) < len(self._idle)).astype(float)
        arcs = np.zeros(len(costs))
        arcs[columns], prices = linear_optimum(costs[columns], rows[:, columns], needs, self._clock)
        self._reduced_costs = costs - rows.T @ prices
        self._idle = np.where(self._cuts @ arcs > 1 + TOLERANCE, self._idle + 1, 0)
        supplies = (self._into @ arcs)[self._tails] - arcs[self._reverse]
        self._needs_supply_row |= (arcs > supplies + TOLERANCE) & (self._tails != self._root)
        return arcs, float(needs @ prices)

    def _supply_rows(self) -> Matrix:
        """An arc carries no more than enters its tail from elsewhere.

        Every optimum of Lp-flow obeys this, so it changes nothing but the number of rounds.
        """
        arcs, each = np.flatnonzero(self._needs_supply_row), sparse.identity(len(self._heads), format="csr")
        return self._into[self._tails[arcs]] - each[self._reverse[arcs]] - each[arcs]
