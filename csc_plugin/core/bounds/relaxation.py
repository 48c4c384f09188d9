"""The linear relaxation over cover rows and directed cuts, smoothed by entropy.

A simplex solver takes minutes on these rows at city size. Here each variable is instead the
exponential of its reduced cost over a `heat`, so a row is met by scaling its variables and
shifting its dual, one row after another. As the heat falls, the duals near the best ones.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, Indices, Matrix
from ..instance import Goal, Instance
from ..runtime.compiling import Buffer, buffer, kernel, rows_of, shared
from .arcs import Cuts, Digraph, joined, no_cuts
from .lagrangian import Loads

SWEEPS = 3
IDLE_ROUNDS = 3
"""A cut is dropped once its dual has been zero for so many rounds."""
TINY = 1e-200


class Relaxation:
    """Minimise `price` times the cost, plus `worth` times the weight that is left uncovered."""

    def __init__(
        self, instance: Instance, goal: Goal, graph: Digraph, typical_cost: float, worth: float
    ) -> None:
        self.instance, self.goal, self.graph, self.typical_cost = instance, goal, graph, typical_cost
        self.cuts = no_cuts(graph.columns)
        self.flow = np.zeros(graph.into.nnz)
        self.missed = np.zeros(graph.groups.shape[0])
        """Per group: the share by which it goes uncovered."""
        self._idle = np.zeros(0, int)
        self._price, self._worth, self._root_dual = 1.0, worth, 0.0
        self._cover_dual = np.zeros(instance.target_count)
        self._site_dual = np.zeros(instance.site_count)
        self.loads = self._sum_loads()

    def add(self, cuts: Cuts) -> None:
        self._idle = np.where(self.cuts.dual > 0, 0, self._idle + 1)
        keep = np.flatnonzero(self._idle < IDLE_ROUNDS)
        self.cuts = joined([self.cuts.subset(keep), cuts])
        self._idle = np.r_[self._idle[keep], np.zeros(len(cuts.dual), int)]
        if cuts.dual.any():
            self.loads = self._sum_loads()

    def through(self) -> Floats:
        """Per site: how much of a sensor it holds."""
        return self.graph.per_head(np.add, self.flow)

    def improve(self, softness: float) -> None:
        """A few sweeps over all rows, at a heat of `softness` typical costs."""
        instance, graph = self.instance, self.graph
        heat = softness * self.typical_cost * self._price
        self._set_variables(heat)
        targets = np.arange(instance.target_count)
        for _ in range(SWEEPS):
            before = np.maximum(self.through(), TINY)
            through = before.copy()
            self._meet(instance.groups, instance.needs, targets, self._cover_dual, through, heat)
            self._hold_at_most_one_sensor(through, heat)
            self._meet_goal(through, heat)
            self.flow *= graph.per_arc(through / before)
            self._hold_one_root(heat)
            self._meet_cuts(heat)
        self.loads = self._sum_loads()

    def _sum_loads(self) -> Loads:
        instance, cuts = self.instance, self.cuts
        on_columns = np.zeros(self.graph.columns)
        with shared(cuts.dual, on_columns) as buffers:
            spread(*rows_of(cuts.members), *buffers)
        on_arcs, on_sites = np.split(on_columns, [len(self.flow)])
        on_sites = on_sites * np.minimum(self.graph.site_shares, 1) + instance.covers @ self._cover_dual
        on_groups = np.bincount(cuts.group, cuts.dual, len(self.missed)).astype(float)
        on_groups[: instance.target_count] += self._cover_dual * instance.needs
        return Loads(on_arcs, on_sites, on_groups, self._price, self._worth)

    def _set_variables(self, heat: float) -> None:
        instance, loads = self.instance, self.loads
        surplus = loads.arc + self.graph.per_arc(loads.site + self._site_dual - self._price * instance.costs)
        surplus[self.graph.loops] -= self._root_dual
        self.flow = _exp(surplus / heat)
        if not self.goal.covers_all:
            targets = slice(instance.target_count)
            self.missed[targets] = _exp((loads.group[targets] - self._worth * instance.weights) / heat)

    def _meet(
        self, rows: Matrix, needs: np.ndarray, groups: Indices, duals: Floats, values: Floats, heat: float
    ) -> None:
        with shared(duals, values, self.missed) as (dual, value, missed):
            meet_rows(
                *rows_of(rows), buffer(needs, float), buffer(groups, np.int64), dual, value, missed, heat
            )

    def _meet_cuts(self, heat: float) -> None:
        graph, cuts = self.graph, self.cuts
        if np.isinf(graph.site_shares).all():
            self._meet(cuts.members, np.ones(len(cuts.dual)), cuts.group, cuts.dual, self.flow, heat)
            return
        scales = np.ones(len(graph.roots))
        shape = [buffer(each, np.int32) for each in (graph.heads, graph.site_shares < 1, cuts.group)]
        with shared(cuts.dual, self.flow, self.through(), scales, self.missed) as changing:
            arguments = [*rows_of(cuts.members), *shape, *changing, heat]
            meet_mixed_cuts(*arguments)
        self.flow *= graph.per_arc(scales)

    def _hold_at_most_one_sensor(self, through: Floats, heat: float) -> None:
        to_one = -heat * np.log(np.maximum(through, TINY))
        shift = np.where(self.instance.fixed, to_one, np.minimum(to_one, -self._site_dual))
        self._site_dual += shift
        through *= np.exp(shift / heat)

    def _hold_one_root(self, heat: float) -> None:
        loops = self.graph.loops
        shift = max(heat * math.log(max(self.flow[loops].sum(), TINY)), -self._root_dual)
        self._root_dual += shift
        self.flow[loops] *= math.exp(-shift / heat)

    def _meet_goal(self, through: Floats, heat: float) -> None:
        instance, goal = self.instance, self.goal
        if goal.budget is not None:
            self._price += _meet_limit(instance.costs, through, goal.budget, self._price, heat)
        elif goal.quota is not None:
            missed, spare = self.missed[: instance.target_count], instance.weights.sum() - goal.quota
            self._worth += _meet_limit(instance.weights, missed, spare, self._worth, heat)


def _exp(exponents: Floats) -> Floats:
    return np.exp(np.clip(exponents, -60, 30, out=exponents), out=exponents)


def _meet_limit(amounts: Floats, values: Floats, limit: float, dual: float, heat: float) -> float:
    """Scale the values so that their total amount nears the limit, and return the change in its dual."""
    parts = amounts * values
    used, spread = parts.sum(), (parts * amounts).sum()
    if not spread > 0:
        return 0.0
    shift = heat * math.log(used / max(limit, 1e-9 * used)) * used / spread
    shift = max(-0.2 * dual, min(0.2 * dual, shift))
    values *= _exp(-shift * amounts / heat)
    return float(shift)


@kernel
def spread(start: Buffer, column: Buffer, dual: Buffer, load: Buffer) -> None:
    for row in range(len(dual)):
        if dual[row] > 0:
            for entry in column[start[row] : start[row + 1]]:
                load[entry] += dual[row]


@kernel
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
    """Scale each row's variables until it is met exactly, or its dual is down to zero."""
    for row in range(len(dual)):
        entries = column[start[row] : start[row + 1]]
        total = 1e-30 + need[row] * missed[group[row]]
        for entry in entries:
            total += value[entry]
        if total < need[row] or dual[row] > 0:
            shift = max(heat * math.log(need[row] / total) / need[row], -dual[row])
            dual[row] += shift
            factor = math.exp(shift / heat)
            missed[group[row]] *= factor ** need[row]
            for entry in entries:
                value[entry] *= factor


@kernel
def meet_mixed_cuts(
    start: Buffer,
    column: Buffer,
    head: Buffer,
    is_halved: Buffer,
    group: Buffer,
    dual: Buffer,
    flow: Buffer,
    through: Buffer,
    scale: Buffer,
    missed: Buffer,
    heat: float,
) -> None:
    """`meet_rows` for cuts that hold sites too. A site's `scale` is passed to its arcs afterwards."""
    arcs = len(flow)
    for row in range(len(dual)):
        entries = column[start[row] : start[row + 1]]
        whole, halves = 1e-30 + missed[group[row]], 0.0
        for entry in entries:
            if entry < arcs:
                whole += flow[entry] * scale[head[entry]]
            elif is_halved[entry - arcs]:
                halves += 0.5 * through[entry - arcs]
            else:
                whole += through[entry - arcs]
        if whole + halves >= 1 and dual[row] <= 0:
            continue
        # What counts half is scaled by the root of the factor.
        shift = max(2 * heat * math.log(2 / (halves + math.sqrt(halves * halves + 4 * whole))), -dual[row])
        dual[row] += shift
        root = math.exp(0.5 * shift / heat)
        factor = root * root
        missed[group[row]] *= factor
        for entry in entries:
            if entry < arcs:
                site = head[entry]
                through[site] = max(through[site] + (factor - 1) * flow[entry] * scale[site], 0.0)
                flow[entry] *= factor
            else:
                site = entry - arcs
                through[site] *= root if is_halved[site] else factor
                scale[site] *= root if is_halved[site] else factor
