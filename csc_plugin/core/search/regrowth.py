"""The search for a full cover under the rules: windows, and now and then a part of the plan grown anew.

Annealing settles where the sensors stand, but keeps the plan's large shape: which loops it has, and where its
gateways are. Those change only if a whole part is given up and built again, and is then annealed before it is
judged (large neighbourhood search).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Indices, mask_of
from ..graphs import least_hops
from ..instance import Instance, Rules
from ..instance.incumbent import Incumbent
from ..instance.selection import Selection
from ..rules.annealer import annealer_for
from .annealing import Schedule, construct
from .effort import Effort
from .gateways import gateways_for_all
from .windowed import MILD, WindowedSearch
from .windows import Window, sites_around, window_on

SIZES = (20, 20, 40, 40, 80, 160)
"""Sensors in a part whose loops are made anew."""
TREES = (1, 2, 2, 3, 3, 3, 4, 6, 20)
"""The numbers of neighbouring gateways that are placed anew together. One is drawn for each try."""
OPENING_SHARE, OPENING_TREES, OPENING_TRIES = 0.25, 20, 30
"""The first plan's gateways are poor, so the search begins by placing OPENING_TREES of them anew at a
time. That lasts for OPENING_SHARE of the effort, or until OPENING_TRIES tries in a row have failed."""

SETTLE = Schedule(hot=0.24, cold=0.08, forgetful=0.0007, strict=0.0002, penalty=3.0, keeps_gateways=True)
TREE_SWEEPS = 200
TRIALS = ((60, 0.7), (250, 0.25), (1200, 0.0))
"""For each run on a new part: its sweeps, and the excess over the old part's cost at which it is given up.
The excess is in units of typical cost * sqrt(sensors)."""
LEAST_SWEEPS = 10_000
"""Where the effort allows fewer sweeps than this in all, each run is cut short to match."""


class RegrowthSearch:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.instance, self.goal = incumbent, incumbent.instance, incumbent.goal
        self._windows = WindowedSearch(incumbent)
        self._movable = self.instance.gateway_sites & bool(self.instance.rules.reach)
        self._moves_ahead = 0
        """By how many moves the growing of parts is ahead of the windows. They share the effort evenly."""
        self._failed_openings = 0

    def improve(self, rng: np.random.Generator, effort: Effort) -> None:
        before, plan, score = effort.moves, self.incumbent.selection, self.incumbent.score
        has_gateways, has_loops = self._movable[plan.sites].any(), self.instance.rules.needs_loops
        if has_gateways and effort.share_spent < OPENING_SHARE and self._failed_openings < OPENING_TRIES:
            self._move_gateways(plan, OPENING_TREES, rng, effort, opening=True)
            self._failed_openings = 0 if self.incumbent.score < score else self._failed_openings + 1
        elif not (has_gateways or (has_loops and self._windows.has_seen_all)):
            self._windows.improve(rng, effort)
        elif self._moves_ahead > 0:
            self._windows.improve(rng, effort)
            self._moves_ahead -= effort.moves - before
        else:
            if has_gateways and not (has_loops and rng.random() < 0.5):
                self._move_gateways(plan, int(rng.choice(TREES)), rng, effort)
            else:
                self._remake_loops(plan, rng, effort)
            self._moves_ahead += effort.moves - before

    def _remake_loops(self, plan: Selection, rng: np.random.Generator, effort: Effort) -> None:
        """Anneal a part as if it had only to be connected, and give that tree its second routes."""
        instance, nothing_busy = self.instance, np.zeros(self.instance.site_count, bool)
        sites = sites_around(
            instance, plan.sites, rng.choice(plan.sites), int(rng.choice(SIZES)), nothing_busy
        )
        tree_rules = Rules(rule for rule in instance.rules if not rule.needs_loops)
        loose = window_on(replace(plan, instance=replace(instance, rules=tree_rules)), self.goal, sites)
        annealer = annealer_for(loose.instance, self.goal, rng)
        tree = annealer.run(loose.plan, _moves(TREE_SWEEPS, loose, effort), MILD, effort)
        if tree is not None:
            window = window_on(plan, self.goal, sites)
            held = window.plan[window.plan >= len(sites)]
            self._settle(window, np.r_[tree[tree < len(sites)], held], rng, effort, TRIALS)

    def _move_gateways(
        self, plan: Selection, count: int, rng: np.random.Generator, effort: Effort, opening: bool = False
    ) -> None:
        """Close some neighbouring gateways, open about as many, and grow their trees."""
        instance, most = self.instance, self.instance.rules.reach or 0
        closed = _nearest(instance, plan.sites[self._movable[plan.sites]], count, rng)
        around = np.flatnonzero(_hops_from(instance, closed, most + 1) <= most + 1)
        window = window_on(plan, self.goal, around)
        inner, kept = window.instance, np.setdiff1d(window.plan, np.searchsorted(around, closed))
        kept = inner.within_reach(kept)
        change = -rng.integers(len(closed) // 3 + 2) if opening else rng.choice((-1, -1, 0, 0, 0, 1))
        opened = gateways_for_all(inner, kept, len(closed) + int(change), rng, effort.clock)
        # With the other gateway sites out of sight, every path knows how many hops it can spare.
        start = mask_of(np.r_[kept, opened], inner.site_count)
        served = least_hops(inner.links, inner.gateways & start, most, barred=inner.gateways) <= most
        annealer = annealer_for(
            inner.with_sites(np.flatnonzero(served)).with_coverable_targets(), self.goal, rng
        )
        grown = annealer.prune(construct(annealer, np.flatnonzero(start[served]), effort.clock))
        self._settle(window, np.flatnonzero(served)[grown], rng, effort, TRIALS[:1] if opening else TRIALS)

    def _settle(
        self,
        window: Window,
        start: Indices,
        rng: np.random.Generator,
        effort: Effort,
        trials: Sequence[tuple[int, float]],
    ) -> None:
        """Complete a new part from `start`, and anneal it in ever longer runs while it stays competitive."""
        instance = window.instance
        annealer = annealer_for(instance, self.goal, rng)
        plan = annealer.prune(construct(annealer, start, effort.clock))
        if not instance.is_network(plan):  # the window's own sites had no second route to offer
            effort.spend(1, 0.0)
            return
        old, spread = instance.cost(window.plan), instance.typical_cost(window.plan) * math.sqrt(window.size)
        for sweeps, excess in trials:
            found = annealer.run(plan, _moves(sweeps, window, effort), SETTLE, effort)
            if found is None or instance.cost(found) > old + excess * spread:
                return
            plan = found
            with self.incumbent.lock:
                self.incumbent.offer(window.applied(self.incumbent.latest, plan))


def _moves(sweeps: int, window: Window, effort: Effort) -> float:
    return sweeps * min(window.size, (effort.left + effort.moves) / LEAST_SWEEPS)


def _hops_from(instance: Instance, sites: Indices, most: int) -> Indices:
    return least_hops(instance.links, mask_of(sites, instance.site_count), most, barred=instance.root)


def _nearest(instance: Instance, gateways: Indices, count: int, rng: np.random.Generator) -> Indices:
    """One of the gateways, and those nearest to it."""
    hops = _hops_from(instance, rng.choice(gateways, 1), 8 * (instance.rules.reach or 0))[gateways]
    return np.sort(gateways[np.argsort(hops + rng.random(len(hops)))[:count]])
