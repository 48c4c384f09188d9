"""The search for a budget or a quota, where the plan must also find the right part of the map.

Plans grown from many places meet in a tournament (successive halving):
the better ones are annealed for longer.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Indices, column_counts, entry_rows, mask_of, row, row_sizes
from ..graphs import least_hops
from ..instance import Goal, Instance
from ..instance.incumbent import Incumbent
from ..instance.selection import Selection
from ..rules.annealer import annealer_for
from ..runtime.clock import Clock
from .annealing import Schedule, construct
from .effort import Effort
from .gateways import gateways_for_some
from .windowed import POLISH_SIZES, WindowedSearch

SCHEDULE = Schedule(hot=0.14, cold=0.03, excess=1.3)
EXCESSES = (2.0, 2.0, 1.0, 2.0, 3.0, 2.0, 1.3, 2.0, 1.0)
"""For each plan in a tournament: the multiple of the budget that it starts from."""
OPENING_SWEEPS, OPENING_SHARE = 100, 0.02
"""Limits on a short first run, which improves the first plan and measures the speed of the search."""
FIRST_ROUND = 1 / 12
"""The length of a run in the first round, as a share of that in the final round."""
LATER_ROUNDS = ((3, 1 / 4), (1, 1.0))
"""For each later round: how many plans go on to it, and the length of their runs."""
SWEEPS = 3000
"""Moves for each sensor in the final, where there is time."""
LEAST_SWEEPS = 600
"""With time for fewer than these, a tournament has only one plan."""
POLISH_SHARE = 0.3
"""The share of the effort kept for windows, where a plan is large enough to have several."""
GREEDY_SHARE, STARTS_SHARE = 0.3, 0.3
"""Greedy growth gets GREEDY_SHARE of the time left, and tries no new start after STARTS_SHARE of that."""
GREEDY_EXCESS = 2.0
"""The best greedy plan grows on to this multiple of the budget, and so finds rich parts beyond poor ones."""
SURROUNDINGS = 8
"""In a later round, a plan may use only sites within this many links of it."""
LONGEST_PATH = 4
RELAY_CREDIT = 0.5
"""A path gets credit for only this share of what its last relay covers, since its end may cover the same."""
FREE = 1e-100
"""Added to each price, so that a gain can be divided by it."""
NONE = -1


class MultiStartSearch:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.instance, self.goal = incumbent, incumbent.instance, incumbent.goal
        self._windows = WindowedSearch(incumbent)
        self._labels, self._network_weights = self.instance.network_weights()
        self._richness = self._smoothed_richness()

    def improve(self, rng: np.random.Generator, effort: Effort) -> None:
        """One tournament, one more run on the best plan of all, and some windows of it."""
        is_first = not effort.moves
        if is_first:
            self._open(rng, effort)
        sensors = max(len(self.incumbent.latest), 5)
        left = max(effort.left, effort.moves / 2)
        if sensors > 2 * POLISH_SIZES[-1]:
            left = effort.left - POLISH_SHARE * (effort.left + effort.moves)
            if not is_first and left < 5 * sensors * LEAST_SWEEPS:
                self._windows.improve(rng, effort)
                return
        moves = min(sensors * min(SWEEPS, 100 * sensors), left / 5)
        if moves >= sensors * min(LEAST_SWEEPS, 100 * sensors):
            plans = self._fresh_plans(len(EXCESSES), FIRST_ROUND * moves, rng, effort)
            for entrants, share in LATER_ROUNDS:
                plans.sort(key=lambda plan: self.instance.score(self.goal, plan))
                plans = [self._refined(plan, share * moves, rng, effort) for plan in plans[:entrants]]
        elif self.instance.rules or self.instance.gateway_sites.any():
            self._fresh_plans(1, 2 * moves, rng, effort)
        else:
            self._anneal_a_greedy_plan(3 * moves, rng, effort)
        self._refined(self.incumbent.latest, moves, rng, effort)
        until = effort.moves + moves
        while sensors > 1.3 * POLISH_SIZES[0] and effort.moves < until and effort.left > 0:
            self._windows.improve(rng, effort)

    def _open(self, rng: np.random.Generator, effort: Effort) -> None:
        plan = self.incumbent.latest
        self._refined(plan, min(OPENING_SWEEPS * len(plan), OPENING_SHARE * effort.left), rng, effort, 1.0)

    def _fresh_plans(
        self, count: int, moves: float, rng: np.random.Generator, effort: Effort
    ) -> list[Indices]:
        annealer, plans = annealer_for(self.instance, self.goal, rng), []
        for begin, excess in zip(self._beginnings(count, rng, effort.clock), EXCESSES):
            if effort.left <= 0:
                break
            start = construct(annealer, begin, effort.clock, excess)
            found = annealer.run(start, moves, SCHEDULE._replace(excess=excess), effort)
            if found is not None:
                self.incumbent.offer(found)
                plans.append(found)
        return plans

    def _anneal_a_greedy_plan(self, moves: float, rng: np.random.Generator, effort: Effort) -> None:
        """Anneal the best of a few greedy plans, for when there is no time for a tournament."""
        clock = effort.clock.part(1 if effort.repeatable else GREEDY_SHARE)
        tried = []
        for start in self._greedy_starts(rng, clock):
            growth = GreedyGrowth(self.instance, start)
            plan = growth.grow(self.goal, clock)
            self.incumbent.offer(plan)
            if not clock.expired and Selection.of(self.instance, plan).meets(self.goal):
                tried.append((self.instance.score(self.goal, plan), growth, plan))
            if not effort.repeatable and clock.elapsed > STARTS_SHARE * clock.seconds:
                break
        if not tried:
            self._refined(self.incumbent.latest, moves, rng, effort)
            return
        _, growth, plan = min(tried, key=lambda entry: entry[0])
        if self.goal.budget is None:
            self._refined(plan, moves, rng, effort)
        else:
            overgrown = growth.grow(Goal(budget=GREEDY_EXCESS * self.goal.budget), clock)
            self._refined(overgrown, moves, rng, effort, GREEDY_EXCESS)

    def _greedy_starts(self, rng: np.random.Generator, clock: Clock) -> list[Indices]:
        instance = self.instance
        if instance.fixed.any():
            return [construct(annealer_for(instance, Goal(budget=0), rng), np.zeros(0, int), clock)]
        # Time may allow only a few, so the richest part of the map comes before the richest site.
        richest = np.argmax(self._richness), np.argmax(instance.covers @ instance.weights)
        return list(np.append(richest, self._seeds(len(EXCESSES), rng))[:, None])

    def _refined(
        self,
        plan: Indices,
        moves: float,
        rng: np.random.Generator,
        effort: Effort,
        excess: float = SCHEDULE.excess,
    ) -> Indices:
        """Anneal the plan among the sites around it, offer the result, and return it."""
        if effort.left <= 0 or not len(plan):
            return plan
        hops = least_hops(self.instance.links, mask_of(plan, self.instance.site_count), SURROUNDINGS)
        sites = np.flatnonzero(hops <= SURROUNDINGS)
        annealer = annealer_for(self.instance.with_sites(sites).with_coverable_targets(), self.goal, rng)
        found = annealer.run(np.searchsorted(sites, plan), moves, SCHEDULE._replace(excess=excess), effort)
        if found is None:
            return plan
        self.incumbent.offer(sites[found])
        return sites[found]

    def _beginnings(self, count: int, rng: np.random.Generator, clock: Clock) -> Iterator[Indices]:
        """What each plan grows from: one site, or about as many gateways as the best plan has."""
        instance = self.instance
        for seed in self._seeds(count, rng):
            if not instance.gateway_sites.any():
                yield np.array([seed])
                continue
            present = int(instance.gateway_sites[self.incumbent.latest].sum())
            wanted = round(present * rng.uniform(0.6, 1.2)) + rng.integers(-1, 2)
            yield gateways_for_some(instance, max(1, wanted), rng, clock)

    def _seeds(self, count: int, rng: np.random.Generator) -> Indices:
        """Sites in networks that could hold a better plan: some in the richest parts, some anywhere."""
        instance, weights = self.instance, self._network_weights[self._labels]
        hopeful = (
            weights >= self.goal.least_weight if self.goal.budget is None else weights > -self.incumbent.score
        )
        if instance.fixed.any():
            hopeful &= self._labels == self._labels[instance.fixed][0]
        sites = np.flatnonzero(hopeful & (self._richness > 0))
        if not len(sites):
            return sites
        richness = self._richness[sites] / self._richness[sites].max()
        chances = (richness**power for power in np.linspace(6, 1, count))
        return np.array([rng.choice(sites, p=chance / chance.sum()) for chance in chances])

    def _smoothed_richness(self) -> Floats:
        """Per site, the weight that it and the sites about it cover."""
        links, richness = self.instance.links, self.instance.covers @ self.instance.weights
        for _ in range(3):
            richness = (richness + links @ richness) / (1 + row_sizes(links))
        return richness


class GreedyGrowth:
    """A plan for a budget or a quota that grows by the short path that adds most for its cost."""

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
