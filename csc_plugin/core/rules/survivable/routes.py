"""Two routes between two sensors, which share only gateways and the weak points that the sites force.

They are found as a flow of two units with a capacity of one at each sensor: one route, and then an augmenting
path. That path cannot pass through a sensor of the first route, but on meeting one it may go on from any
earlier one. Sensors are free and new sites have their price, so one search both tests a plan and repairs it.
The search is limited, so it may miss a route, but each route that it finds is real.
"""

from __future__ import annotations

import math

from ...runtime.compiling import step, subroutine
from ...search.paths import pop, step_to
from ...search.state import ABSENT, State
from ..edits import add_found_path, defer_scan, least_step
from ..state import RuleState

DETOUR = 0.03
"""The price of passing a sensor, as a share of a typical cost. It makes the search try nearby sites first."""
CHECK_ONLY = -1.0
"""Given as a slack, it means that the plan is only tested, and no site may be added."""


@step
def link_block(r: RuleState, first: int, second: int) -> int:
    return max(r.block[first], r.block[second])


@step
def _is_forced(r: RuleState, place: int) -> bool:
    """Whether the first route has a forced weak point here, between two blocks of the candidates."""
    site = r.route[place]
    return link_block(r, r.route[place - 1], site) != link_block(r, site, r.route[place + 1])


@subroutine
def _flood(s: State, r: RuleState, source: int, end: int, longest: float) -> bool:
    """Search breadth first from the source over the plan's sensors, and say whether it meets the end."""
    now, stamp, queue, distance = r.now, s.stamp, s.queue, s.distance
    queue[0] = source
    done, count = 0, 1
    while done < count and (now.visits_left > 0 or done == 0):
        site = queue[done]
        done += 1
        now.visits_left -= 1
        start, first_new = s.link_start[site], count
        for other in s.near[start : start + s.near_count[site]]:
            if other == end:
                s.label[end] = site
                return True
            if stamp[other] == s.now.stamp:
                continue
            if r.route_mark[other] != now.route_mark:
                queue[count] = other
                count += 1
                continue
            place = r.route_place[other]
            while now.released < (place if r.gateway[other] or _is_forced(r, place) else place - 1):
                now.released += 1
                queue[count] = r.route[now.released]
                stamp[queue[count]] = s.now.stamp
                count += 1
        for other in queue[first_new:count]:
            stamp[other], s.label[other] = s.now.stamp, site
            if longest >= 0:
                distance[other] = distance[site] + DETOUR * s.now.unit
    if longest >= 0:
        for site in queue[:count]:
            defer_scan(s, r, site, least_step(s, r), longest)
    return False


@subroutine
def _search(s: State, r: RuleState, start: int, end: int, longest: float, effort: int) -> bool:
    """Seek a path from the start to the end, over sensors and new sites. `s.label` leads back along it."""
    now, stamp = s.now, s.stamp
    now.stamp += 1
    now.heap, r.now.visits_left, r.now.released = 0, effort, 0
    if r.now.barred != ABSENT:
        stamp[r.now.barred] = now.stamp
    stamp[start], s.label[start], s.distance[start] = now.stamp, ABSENT, 0.0
    if _flood(s, r, start, end, longest):
        return True
    while now.heap > 0 and effort > 0:
        site = pop(s)
        if not r.deferred[site]:
            r.now.visits_left = effort
            if _flood(s, r, site, end, longest):
                return True
            continue
        effort -= 1
        reached = s.distance[site] - least_step(s, r)
        for other in s.linked_site[s.link_start[site] : s.link_start[site + 1]]:
            if stamp[other] != now.stamp and s.slot[other] == ABSENT:
                r.deferred[other] = 0
                step_to(s, other, site, reached, longest)
    return False


@step
def _keep_as_route(s: State, r: RuleState, end: int) -> int:
    """Store the path that was found as the first route, and return its number of sensors."""
    length, site = 0, end
    while site != ABSENT:
        length += 1
        site = s.label[site]
    site = end
    for place in range(length - 1, -1, -1):
        r.route[place], r.route_place[site], r.route_mark[site] = site, place, r.now.route_mark
        site = s.label[site]
    for place in range(1, length - 1):
        if not r.gateway[r.route[place]] and _is_forced(r, place):
            r.now.crossed_forced = 1
    return length


@subroutine
def add_two_routes(s: State, r: RuleState, start: int, end: int, slack: float, effort: int) -> float:
    """Give the two sites two routes, and return the rise; infinity if none are found within the slack."""
    r.now.route_mark += 1
    mending, rise = slack >= 0, 0.0
    for turn in range(2):
        if not _search(s, r, start, end, max(slack - rise, 0.0) if mending else CHECK_ONLY, effort):
            return math.inf
        if mending:
            rise += add_found_path(s, r, end)
        if turn == 0 and _keep_as_route(s, r, end) == 2:
            break
    return rise
