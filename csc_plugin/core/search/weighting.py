"""Local search with target weights, as in row weighting for set cover. The plan stays below the best cost.

Each swap covers one target, drops the sensors with the least loss for their cost, and raises the penalty of
every target that is still uncovered. It looks at the whole plan each time, so it suits small windows.
"""

from __future__ import annotations

import math

from ..runtime.compiling import step
from .paths import add_path, start_at_target
from .state import ABSENT, State, add, below, gain, loss, remove, uniform

CUT = -1
TABU = 3
"""A dropped sensor stays out for up to so many swaps."""
PATH_CHANCE = 0.2
"""The chance of adding a path to a target that no site beside the plan can cover."""


@step
def _mark_cut_sensors(s: State) -> None:
    """Set `pending` to CUT for each sensor whose loss would split the plan: Tarjan's search, by a stack."""
    now, order, low, following = s.now, s.label, s.leader, s.anchors
    now.stamp += 1
    root = s.queue[0] = s.sensors[0]
    s.stamp[root] = now.stamp
    order[root] = low[root] = following[root] = s.pending[root] = 0
    depth, seen, branches = 0, 1, 0
    while True:
        sensor = s.queue[depth]
        if following[sensor] < s.near_count[sensor]:
            other = s.near[s.link_start[sensor] + following[sensor]]
            following[sensor] += 1
            if s.stamp[other] == now.stamp:
                low[sensor] = min(low[sensor], order[other])
                continue
            s.stamp[other] = now.stamp
            order[other] = low[other] = seen
            following[other] = s.pending[other] = 0
            seen += 1
            depth += 1
            s.queue[depth] = other
        elif depth == 0:
            s.pending[root] = CUT if branches > 1 else 0
            return
        else:
            depth -= 1
            parent = s.queue[depth]
            low[parent] = min(low[parent], low[sensor])
            branches += depth == 0
            if low[sensor] >= order[parent]:
                s.pending[parent] = CUT


@step
def _drop_least_missed(s: State) -> bool:
    _mark_cut_sensors(s)
    best, least = ABSENT, math.inf
    for sensor in s.sensors[: s.now.sensors]:
        if s.pending[sensor] != CUT and not s.fixed[sensor] and s.cost[sensor] > 0:
            missed = loss(s, sensor) / s.cost[sensor] + (1e30 if s.changed[sensor] > s.now.swaps else 0.0)
            if missed < least or (missed == least and s.changed[sensor] < s.changed[best]):
                best, least = sensor, missed
    if best == ABSENT or s.now.sensors == 1:
        return False
    remove(s, best)
    s.changed[best] = s.now.swaps + 1 + below(s.now, TABU)
    return True


@step
def _cover(s: State, target: int) -> None:
    best, most = ABSENT, 0.0
    for site in s.group_site[s.group_start[target] : s.group_start[target + 1]]:
        if s.slot[site] == ABSENT and s.near_count[site] > 0 and s.changed[site] < s.now.swaps:
            merit = gain(s, site) / (s.cost[site] + 1e-9 * s.now.unit)
            if merit > most or (merit == most and s.changed[site] < s.changed[best]):
                best, most = site, merit
    s.now.journal = 0
    if best != ABSENT:
        add(s, best)
        s.changed[best] = s.now.swaps + 1
    elif uniform(s.now) < PATH_CHANCE:
        start_at_target(s, target)
        add_path(s, math.inf, 400)
        for site in s.journal[: s.now.journal]:
            s.changed[site] = s.now.swaps + 1


@step
def swap(s: State) -> None:
    now = s.now
    now.swaps += 1
    if now.uncovered > 0:
        _cover(s, s.uncovered[below(now, now.uncovered)])
    while now.cost > now.best_score - 1e-6 * now.unit and _drop_least_missed(s):
        pass
    for target in s.uncovered[: now.uncovered]:
        s.penalty[target] += now.unit
