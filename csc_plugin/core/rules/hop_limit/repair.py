"""Brings sites within the hop limit by cheapest paths. With no limit, any path to the plan will do."""

from __future__ import annotations

import math

from ...runtime.compiling import subroutine
from ...search.paths import pop, start_at_site, step_to
from ...search.state import ABSENT, State, loss
from ..edits import add_found_path, cut_ear, defer_scan, journal_has_room, least_step
from ..state import RuleState
from .counts import hops_via_plan, next_stranded


@subroutine
def add_short_path(s: State, r: RuleState, longest: float, effort: int) -> float:
    """Join a site on the heap to the plan by a cheap path within the limit. Returns the rise, or infinity.

    A site keeps the first path that reaches it, though a dearer one may have fewer hops. That leads to no
    dead end, since a site is entered only if its own least hops still fit.
    """
    now, stamp, most = s.now, s.stamp, r.now.most_hops
    for site in s.heap[: now.heap]:
        r.depth[site] = r.deferred[site] = 0
    while now.heap > 0 and effort > 0:
        site = pop(s)
        reached, depth = s.distance[site], r.depth[site]
        if reached > longest:
            break
        if not r.deferred[site]:
            if now.sensors == 0 or hops_via_plan(s, r, site, ABSENT) + depth <= most:
                return add_found_path(s, r, site)
            defer_scan(s, r, site, least_step(s, r), longest)
            continue
        effort -= 1
        reached -= least_step(s, r)
        for other in s.linked_site[s.link_start[site] : s.link_start[site + 1]]:
            if stamp[other] != now.stamp and r.least_hops[other] + depth < most and other != r.now.barred:
                if r.gateway[other] and r.now.keeps_gateways:
                    continue
                r.depth[other], r.deferred[other] = depth + 1, 0
                step_to(s, other, site, reached, longest)
    return math.inf


@subroutine
def reattach(s: State, r: RuleState, slack: float, effort: int, may_drop: bool) -> float:
    """Give each stranded sensor a new path, or drop it. Returns the slack left, or minus infinity."""
    sensor = next_stranded(s, r)
    while sensor != ABSENT:
        if not journal_has_room(s):
            return -math.inf
        at_stake = loss(s, sensor) - s.cost[sensor] if may_drop and not s.fixed[sensor] else math.inf
        rise = math.inf
        if at_stake > 0 and slack > 0:
            start_at_site(s, sensor)
            rise = add_short_path(s, r, slack, effort)
        if rise == math.inf:
            if at_stake > max(slack, 0.0):
                return -math.inf
            rise = cut_ear(s, r, sensor, 0.0)
        slack -= rise
        sensor = next_stranded(s, r)
    return slack
