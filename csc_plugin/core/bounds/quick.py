"""Bounds that take one pass over the data, so that even a run with no time at all has one."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, row_sizes
from ..instance import Goal, Instance
from ..precision import SUMMING


def quick_bound(instance: Instance, goal: Goal) -> float:
    if goal.covers_all:
        return (instance.cost(np.flatnonzero(instance.fixed)) + _shared_costs(instance)) * (1 - SUMMING)
    # Each site is credited with all that it covers, as if no two overlapped.
    bound = knapsack_bound(instance, goal, instance.covers @ (instance.weights / instance.needs))
    if goal.budget is None:
        return bound
    return max(bound, -float(instance.network_weights()[1].max()) * (1 + SUMMING))


def knapsack_bound(instance: Instance, goal: Goal, loads: Floats, granted: float = 0.0) -> float:
    """A bound for a budget or a quota, given that no plan covers more than `granted` and its sites' loads."""
    free, spent = ~instance.fixed, least_spent(instance)
    had = granted + float(loads[instance.fixed].sum())
    if goal.budget is None:
        wanted = goal.least_weight * (1 - SUMMING) - had
        return (spent + least_cost(loads[free], instance.costs[free], wanted)) * (1 - SUMMING)
    bought = most_value(loads[free], instance.costs[free], goal.most_cost * (1 + SUMMING) - spent)
    return -(had + bought) * (1 + SUMMING)


def least_spent(instance: Instance) -> float:
    """What a plan that covers anything pays for the fixed sites and for its first gateway."""
    return instance.cost(np.flatnonzero(instance.fixed)) + _least_for_gateways(instance)


def _least_for_gateways(instance: Instance) -> float:
    """What a plan pays before it can hold any sensor: nothing, if one can reach a gateway that is given."""
    ways_in = instance.links[instance.root].indices
    return float((instance.costs * instance.gateway_sites)[ways_in].min()) if len(ways_in) else 0.0


def most_value(values: Floats, costs: Floats, budget: float) -> float:
    """The most value within the budget, when parts of items may be taken."""
    paid, gained = _best_buys_first(values, costs)
    free = np.searchsorted(paid, 0, side="right") - 1
    return float(np.interp(budget, paid[free:], gained[free:]))


def least_cost(values: Floats, costs: Floats, wanted: float) -> float:
    """The least cost for the wanted value, when parts of items may be taken."""
    paid, gained = _best_buys_first(values, costs)
    return float(np.interp(wanted, gained, paid))


def _best_buys_first(values: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """The running totals of cost and of value, with the items in order of cost per value."""
    useful = values > 0
    values, costs = values[useful], costs[useful]
    with np.errstate(over="ignore"):
        order = np.argsort(costs / values)
    return np.r_[0, np.cumsum(costs[order])], np.r_[0, np.cumsum(values[order])]


def _shared_costs(instance: Instance) -> float:
    """A dual solution: split each site's cost evenly among its targets, and charge each its least share."""
    if not instance.target_count:
        return 0.0
    groups = instance.groups
    costs = np.where(instance.fixed, 0, instance.costs)
    shares = costs / np.maximum(row_sizes(instance.covers), 1)
    least_share, least_whole = (
        np.minimum.reduceat(amounts[groups.indices], groups.indptr[:-1]) for amounts in (shares, costs)
    )
    return max(float((least_share * instance.needs).sum()), float(least_whole.max()))
