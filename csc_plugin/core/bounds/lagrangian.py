"""From any duals to a proved bound. However the duals were found, only this step must be right."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..instance import Goal, Instance
from ..precision import SUMMING
from .arcs import Digraph

SCALES = (0.98, 0.99, 1.0, 1.01, 1.02, 1.04, 1.08)


class Loads(NamedTuple):
    """The duals of the rows, none negative, summed for each thing that the rows hold."""

    arc: Floats
    site: Floats
    group: Floats
    price: float = 1.0
    """The dual of the budget, or 1 if cost is what is minimised."""
    worth: float = 1.0
    """The dual of the quota, or what a unit of weight is counted as."""


class Proof(NamedTuple):
    bound: float
    bound_with_site: Floats
    """Per site: a bound on the plans that hold it."""


def lagrangian(instance: Instance, goal: Goal, graph: Digraph, loads: Loads) -> Proof:
    """With the rows priced out, each site is taken if its best arc bears more than it costs."""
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
