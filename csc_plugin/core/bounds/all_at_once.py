"""Solve `relaxation` without numba: update all duals at once (a Jacobi step), with Nesterov's momentum.

Rows that share variables would overshoot together, so each row's step is damped by its share of the duals on
its variables. This takes about three times as long as `row_by_row`, but its sparse products release the GIL.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Indices, Matrix
from ..instance import Goal, Instance
from .arcs import Cuts, Digraph
from .lagrangian import Loads
from .relaxation import TINY, Relaxation

STEPS = 6
MOMENTUM = 0.8
HEAD_START = 0.05
"""Added to each dual when the damping is computed, so that a zero dual can still rise. In typical costs."""
LONGEST_STEP = 10
"""The largest step of a dual, in units of the smoothing parameter."""


class AllAtOnce(Relaxation):
    def __init__(self, instance: Instance, goal: Goal, graph: Digraph) -> None:
        super().__init__(instance, goal, graph)
        self._needs = instance.needs.astype(float)
        self._velocity = np.zeros(instance.target_count)
        """The last change in each dual: the cover rows first, and then the cuts."""

    def add(self, cuts: Cuts) -> None:
        super().add(cuts)
        self._needs = np.r_[self.instance.needs, np.ones(len(self.cuts.dual))]
        self._velocity = np.r_[self._velocity, np.zeros(len(cuts.dual))]

    def _keep_cuts(self, keep: Indices) -> None:
        super()._keep_cuts(keep)
        on_covers, on_cuts = self._by_kind(self._velocity)
        self._velocity = np.r_[on_covers, on_cuts[keep]]

    def _meet_rows(self, heat: float) -> None:
        rows = _as_numbers(self.cuts.members, np.float32)
        duals, parts = np.r_[self._cover_dual, self.cuts.dual], None
        for _ in range(STEPS):
            ahead = np.maximum(duals + MOMENTUM * self._velocity, 0)
            self._set_variables(self._rough_loads(rows, ahead), heat)
            self.through[:] = inflow = self._inflow()
            self._meet_limits(inflow, heat)
            totals = self._row_totals(rows, self.flow, self.through, self.missed)
            if parts is None:
                parts = self._parts_of_step(rows, ahead, totals)
            lack = np.clip(np.log(self._needs / totals), -LONGEST_STEP, LONGEST_STEP)
            moved = np.maximum(ahead + heat * parts * lack, 0)
            duals, self._velocity = moved, moved - duals
        self._cover_dual, self.cuts.dual[:] = self._by_kind(duals)

    def _parts_of_step(self, rows: Matrix, duals: Floats, totals: Floats) -> Floats:
        """Per row, the damping factor: its dual, over the mean total of the duals on its variables."""
        claims = duals / (self._typical_cost * self._price) + HEAD_START
        loads, graph = self._rough_loads(rows, claims), self.graph
        on_arcs = self.flow * (loads.arc + graph.per_arc(loads.site.astype(np.float32)))
        crowding = self._row_totals(rows, on_arcs, graph.per_head(np.add, on_arcs), self.missed * loads.group)
        return np.minimum(claims * totals / crowding, 1)

    def _row_totals(self, rows: Matrix, flow: np.ndarray, through: np.ndarray, missed: Floats) -> Floats:
        """The left-hand side of each cover row, and then of each cut."""
        instance = self.instance
        columns = np.concatenate([flow, through * self.graph.counted_shares], dtype=np.float32)
        covers = instance.groups @ through + instance.needs * missed[: instance.target_count]
        return np.concatenate([covers, rows @ columns + missed[self.cuts.group]]) + TINY

    def _rough_loads(self, rows: Matrix, duals: Floats) -> Loads:
        """The loads in single precision, which is enough to choose a step but not to prove a bound."""
        on_covers, on_cuts = self._by_kind(duals)
        return self._loads(on_covers, on_cuts, rows.T @ on_cuts.astype(np.float32))

    def _column_loads(self) -> Floats:
        return _as_numbers(self.cuts.members, float).T @ self.cuts.dual

    def _by_kind(self, values: Floats) -> list[Floats]:
        """Split values for all rows into those for the cover rows and those for the cuts."""
        return np.split(values, [self.instance.target_count])


def _as_numbers(members: Matrix, dtype: type) -> Matrix:
    """The boolean matrix as numbers. scipy would otherwise convert it again for each product."""
    return Matrix((np.ones(members.nnz, dtype), members.indices, members.indptr), members.shape)
