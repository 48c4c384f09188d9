"""The linear relaxation over cover rows and directed cuts, solved by entropic smoothing.

A simplex solver takes minutes on these rows for a city. With an entropy term in the objective,

    variable = exp(-reduced cost / heat),

where `heat` is the smoothing parameter. A row is then satisfied by shifting its dual, which scales all its
variables, as in Sinkhorn's algorithm. As the heat falls to 0, the duals approach the optimal ones.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np

from ..arrays import Floats, Indices, row_sizes
from ..instance import Goal, Instance
from .arcs import Cuts, Digraph, joined, no_cuts
from .lagrangian import Loads

IDLE_ROUNDS, IDLE_SHARE = 3, 0.1
"""Cuts whose dual has been zero for so many rounds are dropped, once they hold this share of the entries."""
TINY = 1e-30


class Relaxation(ABC):
    """Minimise `price` times the cost, plus `worth` times the weight that is left uncovered.

    The variables only steer the duals, so single precision does for them. The `loads` are exact.
    """

    def __init__(self, instance: Instance, goal: Goal, graph: Digraph) -> None:
        self.instance, self.goal, self.graph = instance, goal, graph
        self.cuts = no_cuts(graph.columns)
        self._values = np.zeros(graph.columns, np.float32)
        self.flow, self.through = np.split(self._values, [graph.into.nnz])
        """The variables: per arc its value, and per site the sum over its incoming arcs."""
        self.missed = np.zeros(graph.groups.shape[0])
        """Per group: the share by which it goes uncovered."""
        self._idle = np.zeros(0, int)
        self._typical_cost = instance.typical_cost(np.arange(instance.site_count))
        self._price, self._worth, self._root_dual = 1.0, self._typical_cost / _typical_gain(instance), 0.0
        self._cover_dual = np.zeros(instance.target_count)
        self._site_dual = np.zeros(instance.site_count)
        self.loads = self._sum_loads()

    def start_from(self, other: Relaxation) -> None:
        """Warm start from the duals of another relaxation that has the same targets."""
        self._cover_dual, self._price, self._worth = other._cover_dual.copy(), other._price, other._worth
        self.loads = self._sum_loads()

    def add(self, cuts: Cuts) -> None:
        self._idle = np.where(self.cuts.dual > 0, 0, self._idle + 1)
        members = self.cuts.members
        if row_sizes(members)[self._idle >= IDLE_ROUNDS].sum() > IDLE_SHARE * members.nnz:
            self._keep_cuts(np.flatnonzero(self._idle < IDLE_ROUNDS))
        self.cuts = joined([self.cuts, cuts])
        self._idle = np.r_[self._idle, np.zeros(len(cuts.dual), int)]
        if cuts.dual.any():
            self.loads = self._sum_loads()

    def improve(self, softness: float) -> None:
        """Make a few passes over all rows, with a smoothing parameter of `softness` typical costs."""
        self._meet_rows(softness * self._typical_cost * self._price)
        self.loads = self._sum_loads()

    @abstractmethod
    def _meet_rows(self, heat: float) -> None:
        """Update the duals of the cover rows and the cuts, and the variables to match."""

    @abstractmethod
    def _column_loads(self) -> Floats:
        """Per column, the sum of the duals of the cuts that hold it."""

    def _keep_cuts(self, keep: Indices) -> None:
        self.cuts, self._idle = self.cuts.subset(keep), self._idle[keep]

    def _sum_loads(self) -> Loads:
        return self._loads(self._cover_dual, self.cuts.dual, self._column_loads())

    def _loads(self, cover_dual: Floats, cut_dual: Floats, on_columns: Floats) -> Loads:
        instance = self.instance
        on_arcs, on_sites = np.split(on_columns, [len(self.flow)])
        on_sites = on_sites * self.graph.counted_shares + instance.covers @ cover_dual
        on_groups = np.bincount(self.cuts.group, cut_dual, len(self.missed)).astype(float)
        on_groups[: instance.target_count] += cover_dual * instance.needs
        return Loads(on_arcs, on_sites, on_groups, self._price, self._worth)

    def _set_variables(self, loads: Loads, heat: float) -> None:
        instance, graph, flow = self.instance, self.graph, self.flow
        surplus = loads.site + self._site_dual - self._price * instance.costs
        np.multiply(loads.arc, 1 / heat, out=flow, casting="same_kind")
        flow += graph.per_arc((surplus / heat).astype(np.float32))
        flow[graph.loops] -= self._root_dual / heat
        _exponentiate(flow)
        if not self.goal.covers_all:
            targets = slice(instance.target_count)
            self.missed[targets] = _exponentiate(
                (loads.group[targets] - self._worth * instance.weights) / heat
            )

    def _inflow(self) -> Floats:
        return np.maximum(self.graph.per_head(np.add, self.flow), TINY)

    def _meet_limits(self, inflow: Floats, heat: float) -> None:
        """Update the duals of the other rows: one sensor a site, the budget or quota, and one root.

        `inflow` is each site's present sum of arcs. The arcs are scaled so that they sum to `through`.
        """
        self._hold_at_most_one_sensor(heat)
        self._meet_goal(heat)
        self.flow *= self.graph.per_arc((self.through / inflow).astype(np.float32))
        self._hold_one_root(heat)

    def _hold_at_most_one_sensor(self, heat: float) -> None:
        through = np.maximum(self.through, TINY, dtype=float)
        to_one = -heat * np.log(through)
        shift = np.where(self.instance.fixed, to_one, np.minimum(to_one, -self._site_dual))
        self._site_dual += shift
        self.through[:] = through * np.exp(shift / heat)

    def _hold_one_root(self, heat: float) -> None:
        loops = self.graph.loops
        shift = max(heat * math.log(max(float(self.flow[loops].sum()), TINY)), -self._root_dual)
        self._root_dual += shift
        self.flow[loops] *= math.exp(-shift / heat)

    def _meet_goal(self, heat: float) -> None:
        instance, goal = self.instance, self.goal
        if goal.budget is not None:
            self._price += _meet_limit(instance.costs, self.through, goal.budget, self._price, heat)
        elif goal.quota is not None:
            missed, spare = self.missed[: instance.target_count], instance.weights.sum() - goal.quota
            self._worth += _meet_limit(instance.weights, missed, spare, self._worth, heat)


def _typical_gain(instance: Instance) -> float:
    """The weight that a good site covers: the 80th percentile."""
    richness = instance.covers @ instance.weights
    return float(np.percentile(richness[richness > 0], 80)) if richness.any() else 1.0


def _exponentiate(exponents: np.ndarray) -> np.ndarray:
    return np.exp(np.clip(exponents, -45, 20, out=exponents), out=exponents)


def _meet_limit(amounts: Floats, values: np.ndarray, limit: float, dual: float, heat: float) -> float:
    """One Newton step on the dual of sum(amounts * values) <= limit. Scales `values`; returns the step."""
    parts = amounts * values
    used, spread = parts.sum(), (parts * amounts).sum()
    if not spread > 0:
        return 0.0
    shift = heat * math.log(used / max(limit, 1e-9 * used)) * used / spread
    shift = max(-0.2 * dual, min(0.2 * dual, shift))
    values *= _exponentiate(-shift * amounts / heat)
    return float(shift)
