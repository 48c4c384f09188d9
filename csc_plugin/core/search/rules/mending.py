"""Cutting sensors out of a plan, and mending what that broke. A slack of minus infinity means failure."""

from __future__ import annotations

import math

from ...runtime.compiling import step, subroutine
from ..paths import start_at_site
from ..state import ABSENT, State, loss, uniform
from .hops import flip, next_stranded, undo_to
from .paths import lay_path
from .routes import CHECK_ONLY, join_twice, link_block
from .state import JOURNAL_ROOM, Rules


@step
def journal_has_room(s: State) -> bool:
    return 2 * s.now.journal < JOURNAL_ROOM * s.now.sites


@step
def clear_anchors(s: State, r: Rules) -> None:
    s.now.anchors = 0
    r.now.mark += 1


@step
def anchor_neighbours(s: State, r: Rules, sensor: int) -> None:
    start = s.link_start[sensor]
    for other in s.near[start : start + s.near_count[sensor]]:
        if r.mark[other] != r.now.mark:
            r.mark[other] = r.now.mark
            s.anchors[s.now.anchors] = other
            s.now.anchors += 1


@subroutine
def cut_ear(s: State, r: Rules, sensor: int, boldness: float) -> float:
    """Remove the sensor, and then the loose ends: the idle ones, and others with a chance of `boldness`."""
    rise, place = 0.0, s.now.anchors
    while sensor != ABSENT:
        anchor_neighbours(s, r, sensor)
        rise += flip(s, r, sensor)
        sensor = ABSENT
        while sensor == ABSENT and place < s.now.anchors:
            end = s.anchors[place]
            place += 1
            loose = s.slot[end] != ABSENT and s.near_count[end] <= 1 and not s.fixed[end]
            if loose and (loss(s, end) <= s.cost[end] or uniform(s.now) < boldness):
                sensor = end
    return rise


@subroutine
def join_anchors(s: State, r: Rules, slack: float, effort: int) -> float:
    """Make the plan survivable again, and return the rise.

    A new weak point would part two of the anchors. Routes from two of them to all others rule that out,
    unless a forced weak point lies between them: behind it, two more could be parted unseen.
    """
    anchors, count = s.anchors, 0
    for site in anchors[: s.now.anchors]:
        if s.slot[site] != ABSENT:
            # A loose end comes first, since a search from there soon knows that it is stuck.
            place = count
            while place > 0 and s.near_count[anchors[place - 1]] > s.near_count[site]:
                anchors[place] = anchors[place - 1]
                place -= 1
            anchors[place] = site
            count += 1
    s.now.anchors, r.now.crossed_forced, rise = count, 0, 0.0
    for first in range(count - 1):
        if first >= 2 and not r.now.crossed_forced:
            break
        for second in range(first + 1, count):
            left = max(slack - rise, 0.0) if slack >= 0 else CHECK_ONLY
            rise += join_twice(s, r, anchors[first], anchors[second], left, effort)
            if rise == math.inf:
                return rise
    return rise


@subroutine
def rehang(s: State, r: Rules, slack: float, effort: int, may_drop: bool) -> float:
    """Give each stranded sensor a new way to a gateway, or drop it. Returns the slack that is left."""
    sensor = next_stranded(s, r)
    while sensor != ABSENT:
        if not journal_has_room(s):
            return -math.inf
        at_stake = loss(s, sensor) - s.cost[sensor] if may_drop and not s.fixed[sensor] else math.inf
        rise = math.inf
        if at_stake > 0 and slack > 0:
            start_at_site(s, sensor)
            rise = lay_path(s, r, slack, effort)
        if rise == math.inf:
            if at_stake > max(slack, 0.0):
                return -math.inf
            rise = cut_ear(s, r, sensor, 0.0)
        slack -= rise
        sensor = next_stranded(s, r)
    return slack


@subroutine
def mend(s: State, r: Rules, slack: float, effort: int) -> float:
    """After a cut, make the plan keep the rules. Returns the slack that is left."""
    slack = rehang(s, r, slack, effort, True)
    if r.now.survivable and slack > -math.inf:
        rise = join_anchors(s, r, slack, effort)
        slack = rehang(s, r, slack - rise, effort, False) if rise < math.inf else -math.inf
    return slack


@step
def _twin_of_new_path(s: State, r: Rules, begun: int) -> int:
    """An older sensor that the new path's tip must have two routes to, for no weak point to arise."""
    r.now.mark += 1
    for site in s.journal[begun : s.now.journal]:
        r.mark[site] = r.now.mark
    for place in range(s.now.journal - 1, begun - 1, -1):
        site = s.journal[place]
        start = s.link_start[site]
        for parent in s.near[start : start + s.near_count[site]]:
            if r.mark[parent] != r.now.mark:
                return _older_sibling(s, r, site, parent)
    return ABSENT


@step
def _older_sibling(s: State, r: Rules, site: int, parent: int) -> int:
    start, block = s.link_start[parent], link_block(r, site, parent)
    if not r.gateway[parent]:
        for other in s.near[start : start + s.near_count[parent]]:
            if r.mark[other] != r.now.mark and link_block(r, parent, other) == block:
                return other
    return parent


@subroutine
def attach(s: State, r: Rules, slack: float, effort: int) -> float:
    """Bring one of the sites on the heap into the plan, within the rules. Returns the rise, or infinity."""
    begun = s.now.journal
    rise = lay_path(s, r, slack, effort)
    if r.now.survivable and rise < math.inf:
        tip, twin = s.journal[s.now.journal - 1], _twin_of_new_path(s, r, begun)
        if twin != ABSENT:
            rise += join_twice(s, r, tip, twin, max(slack - rise, 0.0), effort)
        hopped = s.now.journal
        if rise < math.inf and rehang(s, r, slack - rise, effort, False) == -math.inf:
            return math.inf
        for site in s.journal[hopped : s.now.journal]:
            rise += s.cost[site]
    return rise


@subroutine
def trim(s: State, r: Rules, sensor: int, effort: int) -> float:
    """Drop the sensor with its loose ends, if that is no loss and breaks no rule. Returns the saving."""
    if s.slot[sensor] == ABSENT or s.fixed[sensor] or loss(s, sensor) > s.cost[sensor]:
        return 0.0
    begun = s.now.journal
    clear_anchors(s, r)
    rise = cut_ear(s, r, sensor, 0.0)
    if next_stranded(s, r) == ABSENT and not (
        r.now.survivable and join_anchors(s, r, CHECK_ONLY, effort) > 0
    ):
        return -rise
    undo_to(s, r, begun)
    return 0.0
