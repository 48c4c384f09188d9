"""Changes to a plan that keep the rules' counts up to date, and that can be undone.

A rise is the increase in cost and penalties, and a slack is the rise that a move may still afford. Anchors
are the neighbours of the sensors that a move removed.
"""

from __future__ import annotations

from ..runtime.compiling import step, subroutine
from ..search.paths import LEAST_STEP, push
from ..search.state import ABSENT, State, loss, try_flip, undo_last, uniform
from .hop_limit.counts import update_hops
from .state import JOURNAL_ROOM, NO_LIMIT, RuleState


@subroutine
def flip(s: State, r: RuleState, site: int) -> float:
    """Add or remove the site as `try_flip` does, and update the rules' counts."""
    rise = try_flip(s, site)
    if r.now.most_hops != NO_LIMIT:
        update_hops(s, r, site)
    return rise


@subroutine
def undo_to(s: State, r: RuleState, length: int) -> None:
    """Take back flips until the journal has this length."""
    while s.now.journal > length:
        site = undo_last(s)
        if r.now.most_hops != NO_LIMIT:
            update_hops(s, r, site)


@step
def journal_has_room(s: State) -> bool:
    return 2 * s.now.journal < JOURNAL_ROOM * s.now.sites


@step
def clear_anchors(s: State, r: RuleState) -> None:
    s.now.anchors = 0
    r.now.mark += 1


@step
def anchor_neighbours(s: State, r: RuleState, sensor: int) -> None:
    start = s.link_start[sensor]
    for other in s.near[start : start + s.near_count[sensor]]:
        if r.mark[other] != r.now.mark:
            r.mark[other] = r.now.mark
            s.anchors[s.now.anchors] = other
            s.now.anchors += 1


@subroutine
def cut_ear(s: State, r: RuleState, sensor: int, chance: float) -> float:
    """Remove the sensor and the chain that it lies on (an ear, if it closed a loop). Returns the rise.

    The cut goes on through each leaf that is left, if that is not worth its cost or else with this `chance`.
    """
    rise, place = 0.0, s.now.anchors
    while sensor != ABSENT:
        anchor_neighbours(s, r, sensor)
        rise += flip(s, r, sensor)
        sensor = ABSENT
        while sensor == ABSENT and place < s.now.anchors:
            end = s.anchors[place]
            place += 1
            loose = s.slot[end] != ABSENT and s.near_count[end] <= 1 and not s.fixed[end]
            if loose and (loss(s, end) <= s.cost[end] or uniform(s.now) < chance):
                sensor = end
    return rise


@subroutine
def add_found_path(s: State, r: RuleState, site: int) -> float:
    """Add the new sites on the path from here back to the start of the search. Returns the rise."""
    rise = 0.0
    while site != ABSENT:
        if s.slot[site] == ABSENT:
            rise += flip(s, r, site)
        site = s.label[site]
    return rise


@step
def least_step(s: State, r: RuleState) -> float:
    """A lower bound on what one more site adds to a path's length."""
    return r.now.least_cost * (LEAST_STEP if s.now.uncovered else 1.0)


@step
def defer_scan(s: State, r: RuleState, site: int, delay: float, longest: float) -> None:
    """Put the site back on the heap, `delay` further on, since a path may end before its links are needed."""
    if s.distance[site] + delay <= longest:
        r.deferred[site] = 1
        push(s, site, s.distance[site] + delay, s.label[site])
