"""The commonest move: drop a sensor or shift it. Most tries are ruled out before the plan is touched."""

from __future__ import annotations

import math

from ...runtime.compiling import step, subroutine
from ..moves import GLANCES, STRIDE, TRIES, lift, some_effort
from ..state import ABSENT, State, allowance, below, gain, loss, uniform
from .hops import flip, hops_beside, next_stranded, undo_to
from .mending import anchor_neighbours, clear_anchors, join_anchors
from .routes import CHECK_ONLY, join_twice, link_block, may_hang
from .state import NO_LIMIT, Rules

SIGHT = 15
"""The least sensors that a check for second routes passes before it gives up."""


@step
def _mark_dependants(s: State, r: Rules, sensor: int) -> int:
    """Mark the neighbours that plainly cannot do without the sensor, and return their number."""
    now = r.now
    now.mark += 1
    count, start = 0, s.link_start[sensor]
    for other in s.near[start : start + s.near_count[sensor]]:
        if r.gateway[other]:
            continue
        depends = now.survivable and s.near_count[other] <= 2 and not may_hang(s, r, other, sensor)
        if not depends and r.hops[other] > r.hops[sensor]:
            depends = hops_beside(s, r, other, sensor) > min(now.most_hops, r.hops[other] + 1)
        if depends:
            r.mark[other] = now.mark
            count += 1
    return count


@step
def could_stand(s: State, r: Rules, site: int, without: int, dependants: int) -> bool:
    """Whether a new site keeps the rules itself, and links to all the marked dependants of `without`."""
    start, links, served = s.link_start[site], 0, 0
    for other in s.near[start : start + s.near_count[site]]:
        links += other != without
        served += r.mark[other] == r.now.mark
    if served < dependants or (links == 0 and s.now.sensors > (without != ABSENT)):
        return False
    if r.now.most_hops != NO_LIMIT and hops_beside(s, r, site, without) > r.now.most_hops:
        return False
    return links != 1 or not r.now.survivable or may_hang(s, r, site, without)


@step
def neighbour_of(s: State, sensor: int) -> int:
    """One of the sensors that it links to, or itself if there is none."""
    count = s.near_count[sensor]
    return s.near[s.link_start[sensor] + below(s.now, count)] if count else sensor


@step
def _find_heir(s: State, r: Rules, sensor: int, missed: int, dependants: int, slack: float) -> int:
    if missed != ABSENT and (dependants == 0 or uniform(s.now) < 0.5):
        sites = s.group_site[s.group_start[missed] : s.group_start[missed + 1]]
    else:
        sites = s.linked_site[s.link_start[sensor] : s.link_start[sensor + 1]]
    count, tries = len(sites), TRIES
    place, stride = below(s.now, count), STRIDE % max(count, 1)
    for _ in range(min(count, GLANCES)):
        place += stride - (count if place + stride >= count else 0)
        site = sites[place]
        if (
            s.near_count[site] >= dependants
            and s.slot[site] == ABSENT
            and r.gateway[site] == r.gateway[sensor]
            and could_stand(s, r, site, sensor, dependants)
        ):
            if gain(s, site) + slack >= s.cost[site]:
                return site
            tries -= 1
            if tries == 0:
                break
    return ABSENT


@step
def _survives_shift(s: State, r: Rules, sensor: int, heir: int, effort: int) -> bool:
    """In one block, it is enough that each neighbour that the heir lacks has two routes to it."""
    if s.near_count[sensor] <= 1:
        return True
    r.now.mark += 1
    start, block = s.link_start[heir], link_block(r, sensor, s.near[s.link_start[sensor]])
    for other in s.near[start : start + s.near_count[heir]]:
        r.mark[other] = r.now.mark
        if other != sensor and link_block(r, heir, other) != block:
            return False
    start = s.link_start[sensor]
    for other in s.near[start : start + s.near_count[sensor]]:
        if r.mark[other] != r.now.mark and join_twice(s, r, heir, other, CHECK_ONLY, effort) == math.inf:
            return False
    return True


@step
def _survives_without(s: State, r: Rules, sensor: int, effort: int) -> bool:
    clear_anchors(s, r)
    anchor_neighbours(s, r, sensor)
    return join_anchors(s, r, CHECK_ONLY, effort) == 0


@subroutine
def _replace(s: State, r: Rules, sensor: int, heir: int) -> bool:
    """Remove the sensor and add the heir, if there is one, unless that breaks a rule."""
    s.now.journal, r.now.barred = 0, sensor
    effort, shift = some_effort(s, SIGHT), heir != ABSENT and not r.gateway[sensor]
    if r.now.survivable and shift and not _survives_shift(s, r, sensor, heir, effort):
        return False
    if heir != ABSENT:
        flip(s, r, heir)
    if shift or not r.now.survivable or _survives_without(s, r, sensor, effort):
        flip(s, r, sensor)
        if next_stranded(s, r) == ABSENT:
            return True
    undo_to(s, r, 0)
    return False


@step
def relocate(s: State, r: Rules, sensor: int) -> None:
    slack = allowance(s.now) + s.cost[sensor] - loss(s, sensor)
    dependants = _mark_dependants(s, r, sensor)
    if dependants == 0 and slack >= 0 and s.now.sensors > 1 and _replace(s, r, sensor, ABSENT):
        return
    heir = _find_heir(s, r, sensor, lift(s, sensor, 1), dependants, slack)
    lift(s, sensor, -1)
    if heir != ABSENT:
        _replace(s, r, sensor, heir)
