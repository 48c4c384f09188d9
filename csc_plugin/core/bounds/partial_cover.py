"""The linear relaxation of a budget or a quota without links, for when each site covers many targets.

Give each target a value between 0 and its weight (a Lagrange multiplier). Then, for any plan,

    coverage <= sum over targets (weight - value) + sum over sensors (the values that it covers),

and a fractional knapsack bounds the last sum. The best values are found by the primal-dual hybrid gradient
method with diagonal preconditioning (Pock and Chambolle, 2011). Its steps scale with each target's weight,
so unlike `relaxation` it converges on thousands of very light targets.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, column_counts
from ..instance import Goal, Instance
from ..runtime.clock import Clock
from .quick import knapsack_bound, least_spent

STEPS, HALVINGS = 300, 24


def unlinked_bound(instance: Instance, goal: Goal, clock: Clock) -> float:
    """The best bound that any step's values prove."""
    weights, needs, spent = instance.weights, instance.needs, least_spent(instance)
    covers = instance.covers.astype(float)
    richness = covers @ (weights / needs)
    sites = np.flatnonzero(~instance.fixed & (richness > 0))
    held, costs, richness = instance.fixed.astype(float), instance.costs[sites], richness[sites]
    value_steps = weights * needs / np.maximum(column_counts(covers), 1)
    values, shares, bound = weights, np.zeros(len(sites)), -math.inf
    for _ in range(STEPS):
        loads = covers @ (values / needs)
        bound = max(bound, knapsack_bound(instance, goal, loads, (weights - values).sum()))
        if clock.expired:
            break
        # A quota is solved as a budget of the cost that is proved so far, which rises to the optimum.
        budget = (bound if goal.budget is None else goal.budget) - spent
        before, shares = shares, _within(budget, shares + loads[sites] / richness, costs, costs / richness)
        held[sites] = 2 * shares - before
        values = np.clip(values + value_steps * (1 - covers.T @ held / needs), 0, weights)
    return bound


def _within(budget: float, shares: Floats, costs: Floats, steps: Floats) -> Floats:
    """Project the shares onto the budget: lower each by its step times a price, which bisection finds."""
    low, high = 0.0, (shares[steps > 0] / steps[steps > 0]).max(initial=0)
    for _ in range(HALVINGS):
        price = (low + high) / 2
        is_over = (np.clip(shares - price * steps, 0, 1) * costs).sum() > budget
        low, high = (price, high) if is_over else (low, price)
    return np.clip(shares - high * steps, 0, 1)
