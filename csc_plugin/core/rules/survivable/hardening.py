"""Which sensors of a connected plan to give second routes, so that it becomes survivable."""

from __future__ import annotations

from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ...arrays import Indices, mask_of, row
from ...instance import Instance
from . import Survivable


def far_pairs(
    rule: Survivable, instance: Instance, plan: Indices, hub: int, span: int
) -> tuple[Indices, Indices]:
    """The tips of the plan's branches, furthest first, each with the sensor `span` links nearer the hub.

    The cheapest second route between such a pair often crosses to another branch, and so serves both.
    Going round one weak point after another would double every branch.
    """
    order, parents = breadth_first_order(instance.links[plan][:, plan], np.searchsorted(plan, hub))
    parents[order[0]] = order[0]
    is_weak = np.isin(plan, rule.weak_points(instance, plan))
    tips = order[~mask_of(parents, len(plan))[order]][::-1]
    ends, passes_weak_point = parents[tips], np.zeros(len(tips), bool)
    for _ in range(span - 1):
        passes_weak_point |= is_weak[ends]
        ends = parents[ends]
    return plan[tips[passes_weak_point]], plan[ends[passes_weak_point]]


def near_pairs(rule: Survivable, instance: Instance, plan: Indices) -> tuple[Indices, Indices]:
    """Every two neighbours of each weak point. Once these have their routes, none is left."""
    pairs = [
        pair
        for weak in rule.weak_points(instance, plan)
        for pair in combinations(np.intersect1d(row(instance.links, weak), plan), 2)
    ]
    starts, ends = np.array(pairs, int).reshape(-1, 2).T
    return starts, ends
