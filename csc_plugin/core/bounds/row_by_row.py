"""Solve `relaxation` with numba, by coordinate ascent: update one dual after another (Gauss-Seidel)."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..runtime.compiling import Buffer, rows_of, summing_kernel
from .relaxation import Relaxation

SWEEPS = 4
OVERSHOOT = 1.4
"""The over-relaxation factor for a row that is nearly satisfied, as later rows undo part of its step."""
NEGLIGIBLE = 0.01
"""A smaller step, in units of the smoothing parameter, is skipped to save a pass over the row."""


class RowByRow(Relaxation):
    @cached_property
    def _sums(self) -> Floats:
        """A buffer that each round reuses, since allocating it takes longer than summing into it."""
        return np.zeros(self.graph.columns)

    def _meet_rows(self, heat: float) -> None:
        instance, graph, cuts = self.instance, self.graph, self.cuts
        cover_rows = *rows_of(instance.groups), instance.needs.astype(float), np.arange(instance.target_count)
        cut_rows = *rows_of(cuts.members), np.ones(len(cuts.dual)), cuts.group.astype(np.int64)
        self._set_variables(self.loads, heat)
        self.through[:] = inflow = self._inflow()
        for _ in range(SWEEPS):
            meet_rows(*cover_rows, self._cover_dual, self.through, self.missed, heat)
            self._meet_limits(inflow, heat)
            before = np.maximum(self.through, 1e-30)
            if graph.halved.any():
                meet_halved_rows(*cut_rows, cuts.dual, self._values, self.missed, heat, graph.halved)
            else:
                meet_rows(*cut_rows, cuts.dual, self._values, self.missed, heat)
            # The cuts scaled the site and the arc variables separately, so make them agree again.
            inflow = self._inflow()
            self.through[:] = np.minimum(inflow * (self.through / before), 1e9)
        self.flow *= graph.per_arc((self.through / inflow).astype(np.float32))

    def _column_loads(self) -> Floats:
        self._sums.fill(0)
        spread(*rows_of(self.cuts.members), self.cuts.dual, self._sums)
        return self._sums


@summing_kernel
def spread(start: Buffer, column: Buffer, dual: Buffer, load: Buffer) -> None:
    """Add each row's dual to the load of each of its columns."""
    for row in range(len(dual)):
        amount = dual[row]
        if amount > 0:
            for entry in column[start[row] : start[row + 1]]:
                load[entry] += amount


@summing_kernel
def meet_rows(
    start: Buffer,
    column: Buffer,
    need: Buffer,
    group: Buffer,
    dual: Buffer,
    value: Buffer,
    missed: Buffer,
    heat: float,
) -> None:
    """Shift each row's dual, and scale its variables, until the row is tight or the dual is zero."""
    for row in range(len(dual)):
        entries = column[start[row] : start[row + 1]]
        total = np.float32(1e-30 + need[row] * missed[group[row]])
        for entry in entries:
            total += value[entry]
        lack = math.log(need[row] / total) / need[row]
        shift = max(lack * (OVERSHOOT if abs(lack) < 1 else 1.0), -dual[row] / heat)
        if abs(shift) > NEGLIGIBLE:
            dual[row] = max(dual[row] + heat * shift, 0.0)
            missed[group[row]] *= math.exp(shift * need[row])
            factor = np.float32(math.exp(shift))
            for entry in entries:
                value[entry] *= factor


@summing_kernel
def meet_halved_rows(
    start: Buffer,
    column: Buffer,
    _need: Buffer,
    group: Buffer,
    dual: Buffer,
    value: Buffer,
    missed: Buffer,
    heat: float,
    halved: Buffer,
) -> None:
    """`meet_rows` for cuts with coefficients of 1/2. Those variables scale by the factor's square root."""
    for row in range(len(dual)):
        entries = column[start[row] : start[row + 1]]
        whole, halves = 1e-30 + missed[group[row]], 0.0
        for entry in entries:
            if halved[entry]:
                halves += 0.5 * value[entry]
            else:
                whole += value[entry]
        shift = max(2 * math.log(2 / (halves + math.sqrt(halves * halves + 4 * whole))), -dual[row] / heat)
        if abs(shift) > NEGLIGIBLE:
            dual[row] = max(dual[row] + heat * shift, 0.0)
            root = math.exp(0.5 * shift)
            missed[group[row]] *= root * root
            for entry in entries:
                value[entry] *= root if halved[entry] else root * root
