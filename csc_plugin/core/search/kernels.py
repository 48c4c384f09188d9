"""The kernels that Python calls on a state: load a plan, complete it, search from it and prune it.

The search pays a price for each target that it leaves uncovered, and adapts those prices as it goes.
"""

from __future__ import annotations

import math

from ..runtime.compiling import Buffer, kernel, lean, step
from .moves import connect, extend, relocate, reroute
from .paths import add_path, start_at_site, start_at_target
from .pieces import pieces_without
from .state import ABSENT, State, add, below, loss, remove, undo, uniform
from .weighting import swap

UNLIMITED = 1 << 40
PENALTY_RISE = 0.01
"""The share by which a target's penalty rises in each sweep (one move a sensor) that leaves it uncovered."""
STIFFNESS = 0.25
"""The proportional gain of the controller that steers a plan to its budget or quota."""
DRIFT = 0.1
"""Its integral gain, for each sweep."""


@step
def adapt_prices(s: State, sweep: int) -> None:
    """Called before each move. A sweep is one move for each sensor that can move."""
    if not s.now.covers_all:
        _adapt_worth(s)
    elif below(s.now, sweep) == 0:
        _adapt_penalties(s)


@step
def _adapt_penalties(s: State) -> None:
    """For a full cover: targets that stay uncovered grow dearer, and all slowly cheaper."""
    now = s.now
    for target in s.uncovered[: now.uncovered]:
        s.penalty[target] += PENALTY_RISE * (now.unit / now.worth + s.penalty[target])
    now.worth *= 1 - now.forgetting
    if now.worth < 1e-50:
        for target in range(now.targets):
            s.penalty[target] *= now.worth
        now.worth = 1.0


@step
def _adapt_worth(s: State) -> None:
    """For a budget or a quota: steer the worth of coverage by a PI controller, to keep the plan near it."""
    now = s.now
    if now.most_cost < math.inf:
        sensors_short = (now.excess * now.most_cost - now.cost) / now.unit
    else:
        sensors_short = (now.least_weight - now.coverage) * now.base_worth / now.unit
    pull = max(-3.0, min(3.0, STIFFNESS * sensors_short / math.sqrt(now.sensors + 1)))
    # A faster drift would overshoot, and the plan would collapse.
    drift = DRIFT * max(-0.3, min(0.3, pull)) / (now.sensors + 1)
    now.base_worth = max(1e-30, min(1e30, now.base_worth * (1 + drift)))
    now.worth = now.base_worth * math.exp(pull)


@kernel
def load(state: State, sites: Buffer) -> None:
    """Make the given sites the plan."""
    s = lean(state)
    while s.now.sensors > 0:
        remove(s, s.sensors[s.now.sensors - 1])
    s.now.cost = s.now.coverage = 0.0
    for site in sites:
        add(s, site)


@step
def should_cover(s: State, target: int) -> bool:
    """Whether the target lacks sensors, and building has neither given up nor met its quota."""
    now = s.now
    return s.missing[target] > 0 and now.misses_left > 0 and not 0 < now.least_weight <= now.coverage


@kernel
def build(state: State, sites: Buffer, targets: Buffer) -> None:
    """Join the sites by cheapest paths at any cost, then cover the targets as far as the goal allows."""
    s = lean(state)
    now = s.now
    for site in sites:
        if s.slot[site] == ABSENT:
            now.journal = 0
            start_at_site(s, site)
            add_path(s, math.inf, UNLIMITED)
    for target in targets:
        while should_cover(s, target):
            now.journal = 0
            start_at_target(s, target)
            if add_path(s, now.most_cost - now.cost, UNLIMITED) == math.inf or now.cost > now.most_cost:
                undo(s)
                now.misses_left -= 1
                break


@kernel
def prune(state: State, sensors: Buffer, effort: int) -> None:
    """Drop those of the sensors that add nothing."""
    s = lean(state)
    for sensor in sensors:
        idle = s.slot[sensor] != ABSENT and not s.fixed[sensor] and loss(s, sensor) == 0
        if idle and pieces_without(s, sensor, effort) <= 1:
            remove(s, sensor)


@step
def remember_if_best(s: State) -> None:
    now = s.now
    if now.uncovered > 0 if now.covers_all else now.cost > now.most_cost or now.coverage < now.least_weight:
        return
    score = now.cost if now.most_cost == math.inf else -now.coverage
    if score < now.best_score - 1e-12 * abs(score):
        now.best_score = score
        now.best_size = now.sensors
        for place in range(now.sensors):
            s.best[place] = s.sensors[place]


@kernel
def anneal(state: State, moves: int) -> None:
    """Try so many moves at the present temperature, and remember the best valid plan on the way."""
    s = lean(state)
    now = s.now
    # A plan that need not cover everything grows and shrinks at its edge, so it extends more often.
    connecting, extending, rerouting = (0.05, 0.05, 0.03) if now.covers_all else (0.02, 0.3, 0.02)
    remember_if_best(s)
    for _ in range(moves):
        adapt_prices(s, now.sensors)
        sensor = s.sensors[below(now, now.sensors)]
        choice = uniform(now)
        if choice < connecting:
            # Each uncovered target gets at most about one try for each move of a sensor.
            if choice * now.sensors < now.uncovered:
                connect(s, s.uncovered[below(now, now.uncovered)])
        elif choice < connecting + extending or s.fixed[sensor]:
            extend(s, sensor)
        elif choice > 1 - rerouting and now.sensors > 1:
            reroute(s, sensor, not now.covers_all and uniform(now) < 0.5)
        else:
            relocate(s, sensor)
        remember_if_best(s)


@kernel
def weigh_targets(state: State, moves: int) -> None:
    """Seek a full cover that is cheaper than the best one, by the swaps of `weighting`."""
    s = lean(state)
    remember_if_best(s)
    for _ in range(moves // 4 + 1):  # a swap takes about as long as four moves
        swap(s)
        remember_if_best(s)
        # Swaps never move a relay, which covers nothing.
        sensor = s.sensors[below(s.now, s.now.sensors)]
        if not s.fixed[sensor]:
            relocate(s, sensor)
