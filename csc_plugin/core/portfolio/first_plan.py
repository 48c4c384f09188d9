"""A valid plan for any goal, made at once, so that a run can stop at any time."""

from __future__ import annotations

import numpy as np

from ..arrays import Indices, Mask
from ..instance import Goal, Instance
from ..instance.selection import Selection
from ..rules.annealer import annealer_for
from ..runtime.clock import Clock
from ..search.annealing import construct


def first_plan(instance: Instance, goal: Goal, start: Indices, seed: int, clock: Clock) -> Indices:
    """With a budget, `start` must be valid, or empty with nothing fixed. Otherwise it may be any sites."""
    if not instance.fixed.any():
        start = _start_in_one_network(instance, goal, start)
    if goal.budget is None and len(start) and Selection.of(instance, start).meets(goal):
        return start
    annealer = annealer_for(instance, goal, np.random.default_rng(seed))
    plan = pruned(instance, goal, construct(annealer, start, clock))
    if Selection.of(instance, plan).meets(goal):
        return plan
    # Rounding in the search's running sums let it pass the budget, or stop short of the quota.
    return start if goal.budget is not None else _cover_of_network(instance, plan, seed, clock)


def pruned(instance: Instance, goal: Goal, sites: Indices) -> Indices:
    """The plan without its redundant sensors. For speed, this works on the plan's own sites alone."""
    annealer = annealer_for(instance.with_sites(sites), goal, np.random.default_rng(0))
    return sites[annealer.prune(np.arange(len(sites)))]


def _cover_of_network(instance: Instance, plan: Indices, seed: int, clock: Clock) -> Indices:
    annealer = annealer_for(instance, Goal(), np.random.default_rng(seed))
    return construct(annealer, plan, clock)


def _start_in_one_network(instance: Instance, goal: Goal, start: Indices) -> Indices:
    if goal.quota is None:
        return start if len(start) else _richest_site(instance, np.ones(instance.site_count, bool))
    labels, weights = instance.network_weights()
    rich_enough = weights[labels] >= goal.least_weight
    start = start[rich_enough[start]]
    return start[labels[start] == labels[start[0]]] if len(start) else _richest_site(instance, rich_enough)


def _richest_site(instance: Instance, allowed: Mask) -> Indices:
    order = np.lexsort((instance.costs, -(instance.covers @ instance.weights)))
    return order[allowed[order]][:1]
