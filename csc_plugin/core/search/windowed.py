"""Search one window of the plan after another. Several threads may share the work.

Large windows settle the shape of a full cover. Small ones then keep each local gain, which in a
large window would be lost in the noise from everywhere else.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Indices
from ..instance.incumbent import Incumbent
from .annealing import WEIGHTING, Annealer, Schedule
from .effort import Effort
from .rules import annealer_for
from .windows import Window, sites_around, window_on

MILD = Schedule(hot=0.12, cold=0.05, forgetful=0.0007, strict=0.0002)
HOT = MILD._replace(hot=0.3, cold=0.08)
WARM = MILD._replace(hot=0.2, cold=0.08)
WITHIN_HOPS = (MILD, WARM)
SURVIVABLE = (WARM, HOT._replace(cold=0.12), HOT._replace(cold=0.1, penalty=3.0))
"""Few moves keep a plan survivable, so it takes more heat. Under either rule, target weighting does worse."""
POLISH = Schedule(hot=0.15, cold=0.02)

LARGE, SMALL = 400, 60
POLISH_SIZES = (15, 30, 60)
"""Sensors in a window: for a full cover, and for a budget or a quota."""
MOST_WINDOWS = 60
"""Windows grow with a huge plan, since cutting one out takes a pass over the whole."""
LARGE_CHANCE, REHEAT_CHANCE = 0.03, 0.3
LARGE_SWEEPS, SMALL_SWEEPS = 10_000, 1500
"""Moves for each sensor in a window, where there is time."""
SURVIVABLE_SWEEPS = 3000
"""A longer run would not change the loops, so the time is better spent on growing them anew."""
PASS_SHARE = 0.3
"""The most of its effort that one thread would spend on one pass over the plan."""


class WindowedSearch:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self._busy = np.zeros(incumbent.instance.site_count, bool)
        self._visits = np.zeros(incumbent.instance.site_count, int)

    @property
    def has_seen_all(self) -> bool:
        return bool(self._visits[self.incumbent.latest].all())

    def improve(self, rng: np.random.Generator, effort: Effort) -> None:
        """Search a window around a sensor that has had the fewest turns."""
        incumbent, goal = self.incumbent, self.incumbent.goal
        with incumbent.lock:
            plan = incumbent.latest
            centre = plan[np.argmin(self._visits[plan] + 1e9 * self._busy[plan] + rng.random(len(plan)))]
            large = goal.covers_all and (not self._visits[centre] or rng.random() < LARGE_CHANCE)
            small = SMALL if goal.covers_all else int(rng.choice(POLISH_SIZES))
            sites = self._claim(plan, centre, LARGE if large else small)
        window = window_on(incumbent.instance, goal, plan, sites)
        size = window.size
        affordable = PASS_SHARE * (effort.left + effort.moves) / len(plan)
        plenty = 30 * size if window.instance.blocks is None else min(150 * size, SURVIVABLE_SWEEPS)
        sweeps = max(20, min(affordable, LARGE_SWEEPS if large else SMALL_SWEEPS, plenty))
        annealer = annealer_for(window.instance, window.goal, rng)
        fits_one_window = size <= 2 * SMALL and len(sites) == incumbent.instance.site_count
        if goal.covers_all and fits_one_window and not window.instance.has_rules:
            found = self._reheat_and_weigh(annealer, window.plan, sweeps * size, rng, effort)
        else:
            found = annealer.run(window.plan, sweeps * size, _schedule(window, rng), effort)
        with incumbent.lock:
            self._busy[sites] = False
            self._visits[sites] += 1
            if found is not None:
                # Another thread may have changed the plan since, so the offer is checked anew.
                incumbent.offer(window.applied(incumbent.latest, found))

    def _reheat_and_weigh(
        self, annealer: Annealer, plan: Indices, moves: float, rng: np.random.Generator, effort: Effort
    ) -> Indices | None:
        """No other window changes a plan that fits in one, so it sometimes goes on from a worse plan."""
        if rng.random() < REHEAT_CHANCE:
            reheated = annealer.run(plan, moves / 5, HOT, effort)
            if reheated is not None:
                self.incumbent.offer(reheated)
            plan = annealer.sensors
        return annealer.run(plan, 2 * moves, WEIGHTING, effort)

    def _claim(self, plan: Indices, centre: int, sensors: int) -> Indices:
        """The sites of the next window: all of them, if the plan is small or other threads hold it all."""
        instance, sensors = self.incumbent.instance, max(sensors, len(plan) // MOST_WINDOWS)
        whole = len(plan) <= 1.3 * sensors
        sites = plan[:0] if whole else sites_around(instance, plan, centre, sensors, self._busy)
        self._busy[sites] = True
        return sites if len(sites) else np.arange(instance.site_count)


def _schedule(window: Window, rng: np.random.Generator) -> Schedule:
    if not window.goal.covers_all:
        return POLISH
    if window.instance.has_rules:
        schedules = WITHIN_HOPS if window.instance.blocks is None else SURVIVABLE
        return schedules[rng.integers(len(schedules))]
    if window.size > 2 * SMALL:
        return MILD
    return (WEIGHTING, WEIGHTING, WEIGHTING, MILD, HOT)[rng.integers(5)]
