"""The moves under the rules. Each is accepted by the Metropolis criterion."""

from __future__ import annotations

import math

from ..runtime.compiling import step, subroutine
from ..search.moves import LOCAL, WIDE, find_heir, lift, site_beside, some_effort
from ..search.paths import start_at_site, start_at_target
from ..search.state import ABSENT, State, allowance, below, gain, loss, uniform
from .checks import attach, could_join, mark_dependants, mend, trim, try_replace
from .edits import clear_anchors, cut_ear, flip, journal_has_room, undo_to
from .state import RuleState

OVERSPEND = 1.5
"""How many typical costs a move may spend beyond its slack, since trimming may then win them back."""
LONG_CUT = 0.5
"""The chance that a cut goes on through a leaf that is worth its cost."""
SECOND_CUT = 0.3
"""The chance of a second cut nearby, which lets the ends be joined crosswise, as in 2-opt."""


@step
def neighbour_of(s: State, sensor: int) -> int:
    """A random sensor that this one links to, or itself if there is none."""
    count = s.near_count[sensor]
    return s.near[s.link_start[sensor] + below(s.now, count)] if count else sensor


@step
def _could_inherit(s: State, site: int, r: RuleState, sensor: int, dependants: int) -> bool:
    return r.gateway[site] == r.gateway[sensor] and could_join(s, r, site, sensor, dependants)


@step
def relocate(s: State, r: RuleState, sensor: int) -> None:
    """Drop the sensor, or else move it to a site that does its work. This is the commonest move."""
    slack = allowance(s.now) + s.cost[sensor] - loss(s, sensor)
    dependants = mark_dependants(s, r, sensor)
    if dependants == 0 and slack >= 0 and s.now.sensors > 1 and try_replace(s, r, sensor, ABSENT):
        return
    missed = lift(s, sensor, 1)
    if missed != ABSENT and dependants > 0 and uniform(s.now) >= 0.5:
        missed = ABSENT
    heir = find_heir(s, sensor, missed, dependants, slack, _could_inherit, (r, sensor, dependants))
    lift(s, sensor, -1)
    if heir != ABSENT:
        try_replace(s, r, sensor, heir)


@subroutine
def _trim_and_judge(s: State, r: RuleState, slack: float) -> None:
    """Drop the idle sensors around what the move changed, and undo it if it is still over its slack."""
    now, place = s.now, 0
    r.now.barred = ABSENT
    while -math.inf < slack < 0 and place < now.journal and journal_has_room(s):
        site = s.journal[place]
        place += 1
        turn = 0
        while turn < s.near_count[site] and journal_has_room(s):
            slack += trim(s, r, s.near[s.link_start[site] + turn], some_effort(s, WIDE))
            turn += 1
    if slack < 0 or now.sensors == 0:
        undo_to(s, r, 0)


@step
def extend(s: State, r: RuleState, sensor: int) -> None:
    """Add a site beside the sensor."""
    site = site_beside(s, sensor)
    worth_it = s.slot[site] == ABSENT and s.cost[site] - gain(s, site) < allowance(s.now)
    if worth_it and could_join(s, r, site, ABSENT, 0):
        s.now.journal = 0
        flip(s, r, site)


@step
def connect(s: State, r: RuleState, target: int) -> None:
    """Add a path out to an uncovered target, with whatever else the rules then need."""
    slack = allowance(s.now)
    s.now.journal, r.now.barred = 0, ABSENT
    start_at_target(s, target)
    _trim_and_judge(s, r, slack - attach(s, r, slack + OVERSPEND * s.now.unit, some_effort(s, WIDE // 4)))


@step
def graft(s: State, r: RuleState, sensor: int) -> None:
    """Add a site beside the sensor, with what the rules need, since that may make a longer chain needless."""
    site = site_beside(s, sensor)
    if s.slot[site] == ABSENT:
        slack = allowance(s.now)
        s.now.journal, r.now.barred = 0, ABSENT
        start_at_site(s, site)
        _trim_and_judge(s, r, slack - attach(s, r, slack + OVERSPEND * s.now.unit, some_effort(s, LOCAL)))


@step
def rebuild(s: State, r: RuleState, sensor: int) -> None:
    """Cut out a chain of sensors, or close or move a gateway, and repair the plan by other paths."""
    now = s.now
    now.journal, r.now.barred = 0, sensor
    slack, overspend = allowance(now), OVERSPEND * now.unit * uniform(now)
    if r.gateway[sensor]:
        heir = site_beside(s, sensor)
        if r.gateway[heir] and s.slot[heir] == ABSENT:
            slack -= flip(s, r, heir)
        elif r.now.keeps_gateways:
            return
    second = neighbour_of(s, neighbour_of(s, neighbour_of(s, sensor)))
    clear_anchors(s, r)
    slack -= cut_ear(s, r, sensor, LONG_CUT)
    if (
        uniform(now) < SECOND_CUT
        and s.slot[second] != ABSENT
        and not s.fixed[second]
        and not r.gateway[second]
    ):
        slack -= cut_ear(s, r, second, LONG_CUT)
    _trim_and_judge(s, r, mend(s, r, slack + overspend, some_effort(s, WIDE)) - overspend)
