"""What Python calls to work on a plan under the rules. See `search.kernels` for the plain ones."""

from __future__ import annotations

import math

from ..runtime.compiling import Buffer, kernel, lean
from ..search.kernels import UNLIMITED, adapt_prices, remember_if_best, should_cover
from ..search.paths import start_at_site, start_at_target
from ..search.state import ABSENT, State, below, uniform
from .checks import attach, trim
from .edits import undo_to
from .hop_limit.counts import next_stranded
from .hop_limit.repair import reattach
from .moves import connect, extend, graft, rebuild, relocate
from .state import RuleState
from .survivable.routes import add_two_routes

REBUILDING, GRAFTING = 0.02, 0.02
"""The shares of all moves that are `rebuild` and `graft`."""


@kernel
def build(state: State, rules: RuleState, sites: Buffer, targets: Buffer) -> None:
    """Join the sites at any cost, then cover the targets as far as the goal allows."""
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
        while should_cover(s, target):
            now.journal = 0
            start_at_target(s, target)
            if attach(s, r, now.most_cost - now.cost, UNLIMITED) == math.inf or now.cost > now.most_cost:
                undo_to(s, r, 0)
                now.misses_left -= 1
                break


@kernel
def add_second_routes(state: State, rules: RuleState, starts: Buffer, ends: Buffer, effort: int) -> None:
    """Give each start two separate routes to its end, at any cost, unless that breaks the hop limit."""
    s, r = lean(state), lean(rules)
    r.now.barred = ABSENT
    for pair in range(len(starts)):
        s.now.journal = 0
        if add_two_routes(s, r, starts[pair], ends[pair], math.inf, effort) < math.inf:
            reattach(s, r, math.inf, UNLIMITED, False)
        if next_stranded(s, r) != ABSENT:
            undo_to(s, r, 0)


@kernel
def prune(state: State, rules: RuleState, sensors: Buffer, effort: int) -> None:
    """Drop those of the sensors that cost more than they are worth, where the rules allow."""
    s, r = lean(state), lean(rules)
    r.now.barred = ABSENT
    for sensor in sensors:
        s.now.journal = 0
        trim(s, r, sensor, effort)


@kernel
def anneal(state: State, rules: RuleState, moves: int) -> None:
    """Try so many moves at the present temperature, and remember the best valid plan on the way."""
    s, r = lean(state), lean(rules)
    now = s.now
    connecting, extending = (0.03, 0.15) if now.covers_all else (0.02, 0.3)
    remember_if_best(s)
    for _ in range(moves):
        free = now.sensors - r.now.held
        adapt_prices(s, free)
        sensor = s.sensors[r.now.held + below(now, free) if below(now, free + 1) else below(now, now.sensors)]
        choice = uniform(now)
        if choice < connecting:
            if choice * free < now.uncovered:
                connect(s, r, s.uncovered[below(now, now.uncovered)])
        elif choice < connecting + extending or s.fixed[sensor]:
            extend(s, r, sensor)
        elif choice > 1 - REBUILDING:
            rebuild(s, r, sensor)
        elif choice > 1 - REBUILDING - GRAFTING:
            graft(s, r, sensor)
        else:
            relocate(s, r, sensor)
        remember_if_best(s)
