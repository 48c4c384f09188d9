"""The incremental tests and repairs that the moves call. Each asks every rule in force, so no move names one.

numba cannot call a rule's methods, so each rule has a switch in the state, and its steps are called by name.
"""

from __future__ import annotations

import math

from ..runtime.compiling import step, subroutine
from ..search.moves import some_effort
from ..search.state import ABSENT, State, loss
from .edits import clear_anchors, cut_ear, flip, undo_to
from .hop_limit.counts import hops_via_plan, next_stranded
from .hop_limit.repair import add_short_path, reattach
from .state import NO_LIMIT, RuleState
from .survivable.repair import join_anchors, may_be_leaf, second_route_end, survives_shift, survives_without
from .survivable.routes import CHECK_ONLY, add_two_routes

CHECK_VISITS = 15
"""The fewest sensors that a test for second routes visits before it gives up."""


@step
def mark_dependants(s: State, r: RuleState, sensor: int) -> int:
    """Mark the neighbours that a quick test shows to need the sensor, and return their number."""
    now = r.now
    now.mark += 1
    count, start = 0, s.link_start[sensor]
    for other in s.near[start : start + s.near_count[sensor]]:
        if r.gateway[other]:
            continue
        depends = now.survivable and s.near_count[other] <= 2 and not may_be_leaf(s, r, other, sensor)
        if not depends and r.hops[other] > r.hops[sensor]:
            depends = hops_via_plan(s, r, other, sensor) > min(now.most_hops, r.hops[other] + 1)
        if depends:
            r.mark[other] = now.mark
            count += 1
    return count


@step
def could_join(s: State, r: RuleState, site: int, without: int, dependants: int) -> bool:
    """A quick test: whether a new site keeps the rules itself, and links to `without`'s dependants."""
    start, links, served = s.link_start[site], 0, 0
    for other in s.near[start : start + s.near_count[site]]:
        links += other != without
        served += r.mark[other] == r.now.mark
    if served < dependants or (links == 0 and s.now.sensors > (without != ABSENT)):
        return False
    if r.now.most_hops != NO_LIMIT and hops_via_plan(s, r, site, without) > r.now.most_hops:
        return False
    return links != 1 or not r.now.survivable or may_be_leaf(s, r, site, without)


@subroutine
def try_replace(s: State, r: RuleState, sensor: int, heir: int) -> bool:
    """Remove the sensor and add the heir, if there is one, unless that breaks a rule."""
    s.now.journal, r.now.barred = 0, sensor
    effort, shift = some_effort(s, CHECK_VISITS), heir != ABSENT and not r.gateway[sensor]
    if r.now.survivable and shift and not survives_shift(s, r, sensor, heir, effort):
        return False
    if heir != ABSENT:
        flip(s, r, heir)
    if shift or not r.now.survivable or survives_without(s, r, sensor, effort):
        flip(s, r, sensor)
        if next_stranded(s, r) == ABSENT:
            return True
    undo_to(s, r, 0)
    return False


@subroutine
def trim(s: State, r: RuleState, sensor: int, effort: int) -> float:
    """Drop the sensor and its idle chain, if that is no loss and breaks no rule. Returns the saving."""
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


@subroutine
def mend(s: State, r: RuleState, slack: float, effort: int) -> float:
    """After a cut, make the plan keep the rules. Returns the slack left, or minus infinity on failure."""
    slack = reattach(s, r, slack, effort, True)
    if r.now.survivable and slack > -math.inf:
        rise = join_anchors(s, r, slack, effort)
        slack = reattach(s, r, slack - rise, effort, False) if rise < math.inf else -math.inf
    return slack


@subroutine
def attach(s: State, r: RuleState, slack: float, effort: int) -> float:
    """Bring one of the sites on the heap into the plan, within the rules. Returns the rise, or infinity."""
    begun = s.now.journal
    rise = add_short_path(s, r, slack, effort)
    if r.now.survivable and rise < math.inf:
        tip, end = s.journal[s.now.journal - 1], second_route_end(s, r, begun)
        if end != ABSENT:
            rise += add_two_routes(s, r, tip, end, max(slack - rise, 0.0), effort)
        before_repair = s.now.journal
        if rise < math.inf and reattach(s, r, slack - rise, effort, False) == -math.inf:
            return math.inf
        for site in s.journal[before_repair : s.now.journal]:
            rise += s.cost[site]
    return rise
