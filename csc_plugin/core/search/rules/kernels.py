"""What Python calls to work on a plan under the rules. See `search.kernels` for the plain ones."""

from __future__ import annotations

import math

from ...runtime.compiling import Buffer, kernel, lean
from ..kernels import UNLIMITED, remember_if_best
from ..paths import start_at_site, start_at_target
from ..prices import adapt_penalties, adapt_worth
from ..state import ABSENT, State, below, uniform
from .hops import undo_to
from .mending import attach, trim
from .moves import connect, extend, graft, rebuild
from .relocation import relocate
from .state import Rules


@kernel
def build(state: State, rules: Rules, sites: Buffer, targets: Buffer) -> None:
    """Bring in the sites whatever they cost, then cover the targets as far as the goal allows or asks."""
    s, r = lean(state), lean(rules)
    now = s.now
    r.now.barred = ABSENT
    for site in sites:
        if s.slot[site] == ABSENT:
            now.journal = 0
            start_at_site(s, site)
            if attach(s, r, math.inf, UNLIMITED) == math.inf:
                undo_to(s, r, 0)
    for target in targets:
        while s.missing[target] > 0 and now.misses_left > 0 and not 0 < now.least_weight <= now.coverage:
            now.journal = 0
            start_at_target(s, target)
            if attach(s, r, now.most_cost - now.cost, UNLIMITED) == math.inf or now.cost > now.most_cost:
                undo_to(s, r, 0)
                now.misses_left -= 1
                break


@kernel
def prune(state: State, rules: Rules, sensors: Buffer, effort: int) -> None:
    s, r = lean(state), lean(rules)
    r.now.barred = ABSENT
    for sensor in sensors:
        s.now.journal = 0
        trim(s, r, sensor, effort)


@kernel
def anneal(state: State, rules: Rules, moves: int) -> None:
    s, r = lean(state), lean(rules)
    now = s.now
    connecting, extending = (0.03, 0.08) if now.covers_all else (0.02, 0.3)
    remember_if_best(s)
    for _ in range(moves):
        free = now.sensors - r.now.held
        if not now.covers_all:
            adapt_worth(s)
        elif below(now, free) == 0:
            adapt_penalties(s)
        sensor = s.sensors[r.now.held + below(now, free) if below(now, free + 1) else below(now, now.sensors)]
        choice = uniform(now)
        if choice < connecting:
            if choice * free < now.uncovered:
                connect(s, r, s.uncovered[below(now, now.uncovered)])
        elif choice < connecting + extending or s.fixed[sensor]:
            extend(s, r, sensor)
        elif choice > 1 - r.now.rebuilding:
            rebuild(s, r, sensor)
        elif choice > 1 - r.now.rebuilding - r.now.grafting:
            graft(s, r, sensor)
        else:
            relocate(s, r, sensor)
        remember_if_best(s)
