"""The moves of the local search. Each leaves the plan one network, and is kept by the Metropolis rule."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from ..runtime.compiling import step
from .paths import add_path, keep_closed_piece, start_at_queue, start_at_target
from .pieces import count_pieces, joins_pieces, pieces_without
from .state import ABSENT, State, add, allowance, below, gain, loss, remove, try_flip, undo, uniform

GLANCES, TRIES = 24, 8
"""The most sites that one move checks for their links, and the most that it checks for their coverage."""
LOCAL, WIDE = 3, 80
"""The least sensors or sites that a search for pieces or paths visits before it gives up."""
STRIDE = 7919
"""A prime, to try the sites of a row in scattered order."""


@step
def some_effort(s: State, least: int) -> int:
    """A random search limit with a heavy tail, least / uniform, so that long loops are sometimes seen too."""
    return int(least / uniform(s.now))


@step
def lift(s: State, sensor: int, change: int) -> int:
    """Take the sensor out of the cover counts (1), or put it back (-1). Returns a target left uncovered."""
    missed, missing = ABSENT, s.missing
    targets = s.covered_target[s.cover_start[sensor] : s.cover_start[sensor + 1]]
    wait = below(s.now, len(targets))
    for target in targets:
        missing[target] += change
        if missing[target] > 0 and (wait >= 0 or missed == ABSENT):
            missed = target
        wait -= 1
    return missed


@step
def site_beside(s: State, sensor: int) -> int:
    """A site that the sensor links to, or itself if there is none."""
    start = s.link_start[sensor]
    count = s.link_start[sensor + 1] - start
    return s.linked_site[start + below(s.now, count)] if count else sensor


@step
def find_heir(
    s: State, sensor: int, missed: int, least_near: int, slack: float, fits: Callable[..., bool], facts: Any
) -> int:
    """Sample sites for one that can replace the lifted sensor within the slack. Returns ABSENT if none does.

    They are the sites that cover the `missed` target or, if that is ABSENT, those that the sensor links to.
    An heir links to `least_near` sensors or more, and passes the caller's test `fits(s, site, *facts)`.
    """
    if missed != ABSENT:
        sites = s.group_site[s.group_start[missed] : s.group_start[missed + 1]]
    else:
        sites = s.linked_site[s.link_start[sensor] : s.link_start[sensor + 1]]
    count, tries = len(sites), TRIES
    place, stride = below(s.now, count), STRIDE % max(count, 1)
    for _ in range(min(count, GLANCES)):
        place += stride - (count if place + stride >= count else 0)
        site = sites[place]
        if s.near_count[site] >= least_near and s.slot[site] == ABSENT and fits(s, site, *facts):
            if gain(s, site) + slack >= s.cost[site]:
                return site
            tries -= 1
            if tries == 0:
                break
    return ABSENT


@step
def relocate(s: State, sensor: int) -> None:
    """Drop the sensor, or else move it to a site that does its work."""
    slack = allowance(s.now) + s.cost[sensor] - loss(s, sensor)
    pieces = pieces_without(s, sensor, some_effort(s, LOCAL))
    if pieces == 1 and slack >= 0:
        remove(s, sensor)
        return
    missed = lift(s, sensor, 1)
    if missed != ABSENT and pieces >= 2 and uniform(s.now) >= 0.3:
        missed = ABSENT
    heir = find_heir(s, sensor, missed, pieces + (missed == ABSENT), slack, joins_pieces, (sensor, pieces))
    lift(s, sensor, -1)
    if heir != ABSENT:
        remove(s, sensor)
        add(s, heir)


@step
def extend(s: State, sensor: int) -> None:
    """Add a site beside the sensor."""
    site = site_beside(s, sensor)
    if s.slot[site] == ABSENT and s.cost[site] - gain(s, site) < allowance(s.now):
        add(s, site)


@step
def connect(s: State, target: int) -> None:
    """Add a path of sensors out to an uncovered target."""
    slack = allowance(s.now)
    s.now.journal = 0
    start_at_target(s, target)
    if add_path(s, slack, some_effort(s, WIDE // 4)) > slack:
        undo(s)


@step
def _cut(s: State, sensor: int) -> float:
    """Remove the sensor, and list its neighbours as anchors, from which `count_pieces` will search."""
    start = s.link_start[sensor]
    for other in s.near[start : start + s.near_count[sensor]]:
        if s.now.anchors < s.now.sites:
            s.anchors[s.now.anchors] = other
            s.now.anchors += 1
    return try_flip(s, sensor)


@step
def _cut_chain(s: State, sensor: int) -> float:
    """Remove the sensor, and then the loose ends that no longer pay for themselves."""
    s.now.anchors = 0
    rise = 0.0
    place = 0
    while sensor != ABSENT:
        rise += _cut(s, sensor)
        sensor = ABSENT
        while sensor == ABSENT and place < s.now.anchors:
            end = s.anchors[place]
            place += 1
            loose = s.slot[end] != ABSENT and s.near_count[end] == 1 and not s.fixed[end]
            if loose and loss(s, end) < s.cost[end]:
                sensor = end
    return rise


@step
def _drop_queue(s: State, size: int) -> float:
    rise = 0.0
    for sensor in s.queue[:size]:
        if s.fixed[sensor]:
            return math.inf
        rise += try_flip(s, sensor)
    return rise


@step
def reroute(s: State, sensor: int, abandon: bool) -> None:
    """Cut out a chain of sensors. Join the pieces by other paths, or abandon all but the largest."""
    now = s.now
    now.journal = 0
    slack = allowance(now) - _cut_chain(s, sensor)
    effort = some_effort(s, WIDE)
    while now.anchors < s.now.sites and slack > -math.inf:
        if count_pieces(s, ABSENT, effort) <= 1:
            if slack >= 0:
                return
            break
        size = keep_closed_piece(s)
        if size == 0:
            break
        if abandon:
            slack -= _drop_queue(s, size)
        else:
            start_at_queue(s, size, sensor)
            slack -= add_path(s, slack, size + some_effort(s, WIDE))
    undo(s)
