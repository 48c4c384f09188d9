"""Keeps each sensor's hop count exact as sensors come and go. A change costs the size of its subtree."""

from __future__ import annotations

from ...runtime.compiling import step, subroutine
from ...search.state import ABSENT, State
from ..state import RuleState


@step
def hops_via_plan(s: State, r: RuleState, site: int, without: int) -> int:
    """The site's hop count by way of its best neighbour in the plan, other than `without`."""
    if r.gateway[site]:
        return 0
    fewest, start = r.now.most_hops + 1, s.link_start[site]
    for other in s.near[start : start + s.near_count[site]]:
        if r.hops[other] + 1 < fewest and other != without:
            fewest = r.hops[other] + 1
    return fewest


@step
def _lower_hops(s: State, r: RuleState, sensor: int) -> None:
    """Lower the sensor's hop count if a neighbour allows it, and spread the gain breadth first."""
    hops, fewest = r.hops, hops_via_plan(s, r, sensor, ABSENT)
    if fewest >= hops[sensor]:
        return
    hops[sensor] = fewest
    r.wave[0] = sensor
    done, count = 0, 1
    while done < count:
        parent = r.wave[done]
        done += 1
        start = s.link_start[parent]
        for child in s.near[start : start + s.near_count[parent]]:
            if hops[child] > hops[parent] + 1:
                hops[child] = hops[parent] + 1
                r.wave[count] = child
                count += 1


@step
def _find_orphans(s: State, r: RuleState, gone: int) -> int:
    """List the removed sensor, and those whose shortest routes all led through it. Returns how many."""
    hops, most = r.hops, r.now.most_hops
    r.orphans[0], r.orphan_hops[0] = gone, hops[gone]
    done, count = 0, 1
    while done < count:
        parent, level = r.orphans[done], r.orphan_hops[done] + 1
        done += 1
        start = s.link_start[parent]
        for child in s.near[start : start + s.near_count[parent]]:
            if hops[child] == level <= most and hops_via_plan(s, r, child, ABSENT) > level:
                hops[child] = most + 1
                r.orphans[count], r.orphan_hops[count] = child, level
                count += 1
    return count


@subroutine
def update_hops(s: State, r: RuleState, site: int) -> None:
    """Correct the hop counts after the site was added or removed, and list the sensors that are stranded."""
    now = r.now
    if s.slot[site] == ABSENT:
        changed = r.orphans[1 : _find_orphans(s, r, site)]
    else:
        r.hops[site], r.orphans[0] = now.most_hops + 1, site
        changed = r.orphans[0:1]
    for sensor in changed:
        _lower_hops(s, r, sensor)
    for sensor in changed:
        if r.hops[sensor] > now.most_hops and not r.is_listed[sensor]:
            r.is_listed[sensor] = 1
            r.stranded[now.stranded] = sensor
            now.stranded += 1


@step
def next_stranded(s: State, r: RuleState) -> int:
    """The last listed sensor that is still over the limit, and so among the furthest; or ABSENT."""
    now = r.now
    while now.stranded > 0:
        sensor = r.stranded[now.stranded - 1]
        if s.slot[sensor] != ABSENT and r.hops[sensor] > now.most_hops:
            return sensor
        r.is_listed[sensor] = 0
        now.stranded -= 1
    return ABSENT
