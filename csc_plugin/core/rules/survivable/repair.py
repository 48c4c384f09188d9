"""Local tests of whether a change leaves a plan survivable, and the second routes that repair it."""

from __future__ import annotations

import math

from ...runtime.compiling import step, subroutine
from ...search.state import ABSENT, State
from ..edits import anchor_neighbours, clear_anchors
from ..state import RuleState
from .routes import CHECK_ONLY, add_two_routes, link_block


@step
def may_be_leaf(s: State, r: RuleState, site: int, without: int) -> bool:
    """Whether a site with one link, besides that to `without`, hangs on a gateway or a forced weak point."""
    start = s.link_start[site]
    for parent in s.near[start : start + s.near_count[site]]:
        if parent != without:
            return r.gateway[parent] or _is_alone_in_block(s, r, site, parent, without)
    return False


@step
def _is_alone_in_block(s: State, r: RuleState, site: int, parent: int, without: int) -> bool:
    start, block = s.link_start[parent], link_block(r, site, parent)
    for other in s.near[start : start + s.near_count[parent]]:
        if other != site and other != without and link_block(r, parent, other) == block:
            return False
    return True


@step
def survives_shift(s: State, r: RuleState, sensor: int, heir: int, effort: int) -> bool:
    """Whether the heir can replace the sensor: in the same block, with two routes to each old neighbour."""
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
        if r.mark[other] != r.now.mark and add_two_routes(s, r, heir, other, CHECK_ONLY, effort) == math.inf:
            return False
    return True


@step
def survives_without(s: State, r: RuleState, sensor: int, effort: int) -> bool:
    """Whether the sensor's neighbours have two routes between them that avoid the barred site."""
    clear_anchors(s, r)
    anchor_neighbours(s, r, sensor)
    return join_anchors(s, r, CHECK_ONLY, effort) == 0


@subroutine
def join_anchors(s: State, r: RuleState, slack: float, effort: int) -> float:
    """Make the plan survivable again, and return the rise.

    A new weak point would part two of the anchors. Routes from two of them to all others rule that out,
    unless a forced weak point lies between them: behind it, two more could be parted unseen.
    """
    anchors, count = s.anchors, 0
    for site in anchors[: s.now.anchors]:
        if s.slot[site] != ABSENT:
            # Insertion sort by links, since a search from a sensor with few links fails soonest.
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
            rise += add_two_routes(s, r, anchors[first], anchors[second], left, effort)
            if rise == math.inf:
                return rise
    return rise


@step
def second_route_end(s: State, r: RuleState, begun: int) -> int:
    """The old sensor to which the new path's tip needs two routes, so that the path adds no weak point."""
    r.now.mark += 1
    for site in s.journal[begun : s.now.journal]:
        r.mark[site] = r.now.mark
    for place in range(s.now.journal - 1, begun - 1, -1):
        site = s.journal[place]
        start = s.link_start[site]
        for parent in s.near[start : start + s.near_count[site]]:
            if r.mark[parent] != r.now.mark:
                return _old_neighbour_in_block(s, r, site, parent)
    return ABSENT


@step
def _old_neighbour_in_block(s: State, r: RuleState, site: int, parent: int) -> int:
    start, block = s.link_start[parent], link_block(r, site, parent)
    if not r.gateway[parent]:
        for other in s.near[start : start + s.near_count[parent]]:
            if r.mark[other] != r.now.mark and link_block(r, parent, other) == block:
                return other
    return parent
