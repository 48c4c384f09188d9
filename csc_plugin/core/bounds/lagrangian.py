"""Turn any non-negative duals into a proved bound, by Lagrangian relaxation.

The duals may be far from optimal. That weakens the bound, but only this module must be right for it to hold.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..instance import Goal, Instance
from ..precision import SUMMING
from .arcs import Digraph

SCALES = (0.98, 0.99, 1.0, 1.01, 1.02, 1.04, 1.08)
"""The duals are tried at each of these multiples, and the best bound is kept."""


class Loads(NamedTuple):
    """For each arc, site and group, its load: the sum of the duals of the rows that hold it."""

    arc: Floats
    site: Floats
    group: Floats
    price: float = 1.0
    """The dual of the budget, or 1 if cost is what is minimised."""
    worth: float = 1.0
    """The dual of the quota or, with a budget, the factor on weight in the objective."""


class Proof(NamedTuple):
    bound: float
    bound_with_site: Floats
    """Per site: a bound on the plans that hold it, for reduced-cost fixing."""


def lagrangian(instance: Instance, goal: Goal, graph: Digraph, loads: Loads) -> Proof:
    """Solve what is left without the rows: take each site whose load, with its best arc's, exceeds its
    cost."""
    plain = loads.arc.copy()
    plain[graph.loops] = 0
    as_child = loads.site + graph.per_head(np.maximum, plain)
    as_root = as_child.copy()
    roots = graph.heads[graph.loops]
    as_root[roots] = loads.site[roots] + loads.arc[graph.loops]
    proofs = (_proof(instance, goal, loads, scale, as_child, as_root) for scale in SCALES)
    return max(proofs, key=lambda proof: proof.bound)


def _proof(
    instance: Instance, goal: Goal, loads: Loads, scale: float, as_child: Floats, as_root: Floats
) -> Proof:
    costs = loads.price * instance.costs
    child_cost, root_cost = costs - scale * as_child, costs - scale * as_root
    paid = np.where(instance.fixed, child_cost, np.minimum(child_cost, 0))
    earned = scale * loads.group
    if not goal.covers_all:
        targets = slice(instance.target_count)
        earned[targets] = np.minimum(earned[targets], loads.worth * instance.weights)
    # No plan has a lower price * cost + worth * uncovered weight than this.
    least = earned.sum() + paid.sum() + min(0.0, (root_cost - paid).min())
    size = earned.sum() + scale * (as_root + as_child).sum() + costs[instance.fixed].sum()
    if not goal.covers_all:
        size += loads.worth * instance.weights.sum() + loads.price * (goal.budget or 0.0)
    least -= SUMMING * size
    extra = np.where(instance.fixed, 0, np.maximum(np.minimum(child_cost, root_cost), 0))
    if goal.budget is not None:
        bound = (least - loads.price * goal.most_cost) / loads.worth - instance.weights.sum()
        return Proof(float(bound), bound + extra / loads.worth)
    if goal.quota is not None:
        least -= loads.worth * (instance.weights.sum() - goal.least_weight)
    return Proof(float(least), least + extra)
