"""A plan for a budget or a quota that grows by the short path that adds most for its cost."""

from __future__ import annotations

import numpy as np

from ..arrays import Indices, column_counts, entry_rows, row
from ..instance import Goal, Instance
from ..runtime.clock import Clock

LONGEST_PATH = 4
RELAY_CREDIT = 0.5
"""A path gets credit for only this share of what its last relay covers, since its end may cover the same."""
FREE = 1e-100
"""Added to each price, so that a gain can be divided by it."""
NONE = -1


class GreedyGrowth:
    def __init__(self, instance: Instance, start: Indices) -> None:
        """`start` is one network, and the instance has no rules."""
        self._instance, self._plan = instance, set(start.tolist())
        self._missing = instance.needs - column_counts(instance.covers, start)
        self._credits = instance.weights / instance.needs
        self._gains = instance.covers @ (self._credits * (self._missing > 0))
        self._price = np.full(instance.site_count, np.inf)
        """Per site: the cost of the cheapest known short path from the plan to it."""
        self._previous = np.full(instance.site_count, NONE)
        self._spent = instance.cost(start)
        self._reach_out(start)

    def grow(self, goal: Goal, clock: Clock) -> Indices:
        """Add paths until the quota is met, the budget is spent, or no short path adds anything."""
        instance = self._instance
        while not clock.expired:
            if goal.quota is not None and instance.weights[self._missing <= 0].sum() >= goal.least_weight:
                break
            ends = np.flatnonzero((self._price < np.inf) & (self._gains > 0))
            ends = ends[(self._price[ends] <= goal.most_cost - self._spent) & (self._previous[ends] != NONE)]
            if not len(ends):
                break
            gains = self._gains[ends] + RELAY_CREDIT * self._gains[self._previous[ends]]
            self._add_path_to(int(ends[np.argmax(gains / (self._price[ends] + FREE))]))
        return np.array(sorted(self._plan))

    def _add_path_to(self, site: int) -> None:
        instance, path = self._instance, []
        while site not in self._plan:
            path.append(site)
            self._plan.add(site)
            targets = row(instance.covers, site)
            self._missing[targets] -= 1
            done = targets[self._missing[targets] == 0]
            self._gains -= instance.groups[done].T @ self._credits[done]
            site = int(self._previous[site])
        self._spent += instance.cost(np.array(path))
        self._reach_out(np.array(path))

    def _reach_out(self, sensors: Indices) -> None:
        """Update the cheapest paths from these new sensors, by a few rounds of Bellman-Ford."""
        instance, price = self._instance, self._price
        price[sensors], self._previous[sensors], self._gains[sensors], ring = 0, NONE, 0, sensors
        for _ in range(LONGEST_PATH):
            around = instance.links[ring]
            previous, site = ring[entry_rows(around)], around.indices
            offers = price[previous] + instance.costs[site]
            cheaper = np.flatnonzero(offers < price[site])
            # Where a site has several offers the last stands: the cheapest, and by the richest relay.
            cheaper = cheaper[np.lexsort((self._gains[previous[cheaper]], -offers[cheaper]))]
            price[site[cheaper]], self._previous[site[cheaper]] = offers[cheaper], previous[cheaper]
            ring = np.unique(site[cheaper])
