"""Search one window of the plan after another. Several threads may share the work.

Large windows settle the shape of a full cover. Small ones then keep each local gain, which in a
large window would be lost in the noise from everywhere else.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Indices, places_in
from ..instance.incumbent import Incumbent
from ..instance.selection import Selection
from ..rules.annealer import annealer_for
from .annealing import WEIGHTING, Annealer, Schedule, construct
from .effort import Effort
from .windows import Window, crossed, rejoined, sites_around, window_on

MILD = Schedule(hot=0.12, cold=0.05, forgetful=0.0007, strict=0.0002)
HOT = MILD._replace(hot=0.3, cold=0.08)
WARM = MILD._replace(hot=0.2, cold=0.08)
UNDER_RULES = (MILD, WARM)
WITH_LOOPS = (WARM, HOT._replace(cold=0.12), HOT._replace(cold=0.1, penalty=3.0))
"""Few moves keep a plan's loops, so it needs higher temperatures. Under a rule, weighting does worse."""
POLISH = Schedule(hot=0.15, cold=0.02)

LARGE, MEDIUM, SMALL = 400, 150, 60
POLISH_SIZES = (15, 30, 60)
"""Sensors in a window: for a full cover, and for a budget or a quota."""
LARGE_CHANCE, MEDIUM_CHANCE, REHEAT_CHANCE = 0.03, 0.5, 0.3
CITY = 2 * LARGE
"""With more sensors than this, a plan gains more from many brief windows than from a few thorough ones."""
LARGE_SWEEPS, SMALL_SWEEPS, CITY_SWEEPS = 10_000, 1500, 700
"""Moves for each sensor in a window, where there is time."""
LOOP_SWEEPS = 3000
"""A longer run would not change the loops, so the time is better spent on growing them anew."""
PASS_SHARE = 0.3
"""The most of its effort that one thread would spend on one pass over the plan."""
RUSHED_SWEEPS, RUSHED_SHARE = 300, 0.85
"""If a pass affords fewer than RUSHED_SWEEPS, a city's first pass gets RUSHED_SHARE of all the effort, and
its windows do not overlap."""
REJOINED_SHARE = 0.4
"""A smaller plan with as few moves gets runs of this share of a pass, each after `rejoined`."""
PROMISING_CHANCE = 0.5
"""The chance that a window holds only the plan and the sites that the relaxation uses."""


class _Turn(NamedTuple):
    sites: Indices
    sweeps: float
    rejoins: bool = False


class WindowedSearch:
    def __init__(self, incumbent: Incumbent, share: float = 1.0) -> None:
        """`share` is how much of a thread's effort it will get."""
        self.incumbent, self._share = incumbent, share
        self._busy = np.zeros(incumbent.instance.site_count, bool)
        self._visits = np.zeros(incumbent.instance.site_count, np.int32)
        self._open_windows = 0

    @property
    def has_seen_all(self) -> bool:
        return bool(self._visits[self.incumbent.latest].all())

    def improve(self, rng: np.random.Generator, effort: Effort) -> None:
        """Search a window around a sensor that has had the fewest turns."""
        incumbent = self.incumbent
        with incumbent.lock:
            plan = incumbent.selection
            self._open_windows += 1
            turn = self._next_turn(plan.sites, rng, effort)
        window = window_on(plan, incumbent.goal, self._worth_trying(turn.sites, plan.sites, rng))
        found = self._search(window, turn, rng, effort)
        with incumbent.lock:
            self._busy[turn.sites] = False
            self._visits[turn.sites] += 1
            self._open_windows -= 1
            if found is not None:
                self._offer(window, found, plan, rng, effort)

    def _next_turn(self, plan: Indices, rng: np.random.Generator, effort: Effort) -> _Turn:
        turns = self._visits[plan] + 1e9 * self._busy[plan]
        centre = plan[np.argmin(turns + rng.random(len(turns)))]
        covers_all = self.incumbent.goal.covers_all
        is_new = covers_all and turns.min() == 0
        affordable = self._share * PASS_SHARE * (effort.left + effort.moves) / len(plan)
        is_rushed = covers_all and affordable < RUSHED_SWEEPS
        if is_rushed and is_new and len(plan) > CITY:
            return _Turn(self._claim(plan, centre, LARGE, only_new=True), self._rushed_sweeps(plan, effort))
        if is_rushed and 2 * SMALL < len(plan) <= CITY and not self.incumbent.instance.rules:
            # A small window would spend its few moves on getting back to where it began.
            sites = self._claim(plan, centre, LARGE, only_new=False)
            return _Turn(sites, REJOINED_SHARE * affordable, rejoins=True)
        sensors, sweeps = (LARGE, LARGE_SWEEPS) if is_new else _size_and_sweeps(self.incumbent, rng)
        return _Turn(self._claim(plan, centre, sensors, only_new=False), min(affordable, sweeps))

    def _rushed_sweeps(self, plan: Indices, effort: Effort) -> float:
        spare = max(effort.left - (1 - RUSHED_SHARE) * (effort.left + effort.moves), effort.left / 3)
        unseen = np.count_nonzero(self._visits[plan] == 0)
        return min(self._share * spare * self._open_windows / unseen, LARGE_SWEEPS)

    def _worth_trying(self, sites: Indices, plan: Indices, rng: np.random.Generator) -> Indices:
        promising = self.incumbent.promising
        if promising is None or rng.random() >= PROMISING_CHANCE:
            return sites
        return sites[promising[sites] | places_in(plan, sites)[1]]

    def _search(
        self, window: Window, turn: _Turn, rng: np.random.Generator, effort: Effort
    ) -> Indices | None:
        size, instance = window.size, window.instance
        plenty = min(150 * size, LOOP_SWEEPS) if instance.rules.needs_loops else 30 * size
        moves = size * max(20, min(turn.sweeps, plenty))
        annealer = annealer_for(instance, window.goal, rng)
        fits_one_window = size <= 2 * SMALL and len(window.sites) == self.incumbent.instance.site_count
        if window.goal.covers_all and fits_one_window and not instance.rules:
            return self._reheat_and_weigh(annealer, window.plan, moves, rng, effort)
        start = annealer.prune(rejoined(instance, window.plan, rng)) if turn.rejoins else window.plan
        found = annealer.run(start, moves, _schedule(window, rng), effort)
        if found is None or not window.goal.covers_all or effort.clock.interrupted:
            return found
        if instance.covered(annealer.sensors).all():  # where the run ended may be better in parts
            found = crossed(instance, found, annealer.sensors)
        return crossed(instance, window.plan, found)

    def _offer(
        self, window: Window, found: Indices, before: Selection, rng: np.random.Generator, effort: Effort
    ) -> None:
        """Offer the window's result. If another thread's change has made it invalid, repair a large one."""
        incumbent, plan = self.incumbent, self.incumbent.selection
        if incumbent.offer(window.applied(plan.sites, found)) or plan is before:
            return
        if window.goal.covers_all and window.size > 2 * SMALL and not window.instance.rules:
            window, count = window_on(plan, window.goal, window.sites), len(window.sites)
            annealer = annealer_for(window.instance, window.goal, rng)
            mended = annealer.prune(construct(annealer, found[found < count], effort.clock))
            incumbent.offer(window.applied(plan.sites, mended))

    def _reheat_and_weigh(
        self, annealer: Annealer, plan: Indices, moves: float, rng: np.random.Generator, effort: Effort
    ) -> Indices | None:
        """Run target weighting, sometimes after a hot anneal that lets a one-window plan leave a local
        optimum."""
        if rng.random() < REHEAT_CHANCE:
            reheated = annealer.run(plan, moves / 5, HOT, effort)
            if reheated is not None:
                self.incumbent.offer(reheated)
            plan = annealer.sensors
        return annealer.run(plan, 2 * moves, WEIGHTING, effort)

    def _claim(self, plan: Indices, centre: int, sensors: int, only_new: bool) -> Indices:
        """The sites of the next window: all of them, if the plan is small or other threads hold it all."""
        instance, whole = self.incumbent.instance, len(plan) <= 1.3 * sensors
        closed = self._busy | (self._visits > 0) if only_new else self._busy
        sites = plan[:0] if whole else sites_around(instance, plan, centre, sensors, closed)
        self._busy[sites] = True
        return sites if len(sites) else np.arange(instance.site_count)


def _size_and_sweeps(incumbent: Incumbent, rng: np.random.Generator) -> tuple[int, int]:
    """The sensors and the sweeps for a window on a part of the plan that has been searched before."""
    if not incumbent.goal.covers_all:
        return int(rng.choice(POLISH_SIZES)), SMALL_SWEEPS
    if rng.random() < LARGE_CHANCE:
        return LARGE, LARGE_SWEEPS
    if len(incumbent.latest) <= CITY or incumbent.instance.rules:
        return SMALL, SMALL_SWEEPS
    return MEDIUM if rng.random() < MEDIUM_CHANCE else SMALL, CITY_SWEEPS


def _schedule(window: Window, rng: np.random.Generator) -> Schedule:
    if not window.goal.covers_all:
        return POLISH
    if window.instance.rules:
        schedules = WITH_LOOPS if window.instance.rules.needs_loops else UNDER_RULES
        return schedules[rng.integers(len(schedules))]
    if window.size > 2 * SMALL:
        return WARM if window.size < 1.3 * MEDIUM else MILD
    return (WEIGHTING, WEIGHTING, WEIGHTING, MILD, HOT)[rng.integers(5)]
