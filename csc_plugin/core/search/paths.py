"""Cheap paths of new sensors to the plan: Dijkstra's search, with a discount for what a site covers."""

from __future__ import annotations

import math

from ..runtime.compiling import step
from .pieces import piece_of
from .state import ABSENT, State, gain, try_flip, uniform

LEAST_STEP = 0.3
"""No discount takes a step below this share of its cost."""
NOISE = 0.02
"""Breaks ties between paths at random, as a share of a typical cost."""


@step
def push(s: State, site: int, distance: float, previous: int) -> None:
    s.stamp[site] = s.now.stamp
    s.label[site] = previous
    s.distance[site] = distance
    place = s.now.heap
    s.now.heap += 1
    while place > 0 and s.distance[s.heap[(place - 1) >> 1]] > distance:
        s.heap[place] = s.heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    s.heap[place] = site


@step
def pop(s: State) -> int:
    heap, distance = s.heap, s.distance
    nearest = heap[0]
    s.now.heap -= 1
    size = s.now.heap
    last = heap[size]
    place, child = 0, 1
    while child < size:
        if child + 1 < size and distance[heap[child + 1]] < distance[heap[child]]:
            child += 1
        if distance[heap[child]] >= distance[last]:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = last
    return nearest


@step
def step_to(s: State, site: int, previous: int, distance: float, longest: float) -> None:
    """Extend a path of this length to the site, or close the site if that is too long. Sensors are free."""
    if s.slot[site] == ABSENT:
        distance += max(s.cost[site] - gain(s, site), LEAST_STEP * s.cost[site])
    if distance <= longest:
        push(s, site, distance + NOISE * s.now.unit * uniform(s.now), previous)
    else:
        s.stamp[site] = s.now.stamp


@step
def start_at_target(s: State, target: int) -> None:
    s.now.stamp += 1
    s.now.heap = 0
    for site in s.group_site[s.group_start[target] : s.group_start[target + 1]]:
        if s.slot[site] == ABSENT:
            push(s, site, s.cost[site] - gain(s, site) + NOISE * s.now.unit * uniform(s.now), ABSENT)


@step
def start_at_site(s: State, site: int) -> None:
    s.now.stamp += 1
    s.now.heap = 0
    push(s, site, 0.0, ABSENT)


@step
def keep_closed_piece(s: State) -> int:
    """Leave in the queue one piece that the last `count_pieces` explored fully, and return its size."""
    size, closed = 0, ABSENT
    for place in range(s.now.visited):
        sensor = s.queue[place]
        piece = piece_of(s, sensor)
        if closed == ABSENT and s.pending[piece] == 0:
            closed = piece
        if piece == closed:
            s.queue[size] = sensor
            size += 1
    return size


@step
def start_at_queue(s: State, size: int, barred: int) -> None:
    s.now.stamp += 1
    s.now.heap = 0
    if barred != ABSENT:
        s.stamp[barred] = s.now.stamp
    for sensor in s.queue[:size]:
        push(s, sensor, 0.0, ABSENT)


@step
def _touches_plan(s: State, site: int) -> bool:
    """Whether the site links to a sensor that the search did not start at."""
    start = s.link_start[site]
    for sensor in s.near[start : start + s.near_count[site]]:  # noqa: SIM110 (numba has no generators)
        if s.stamp[sensor] != s.now.stamp:
            return True
    return False


@step
def add_path(s: State, longest: float, effort: int) -> float:
    """Add the cheapest path from the start to the plan, and return the rise; infinity if none is found."""
    now, stamp = s.now, s.stamp
    while now.heap > 0 and effort > 0:
        site = pop(s)
        distance = s.distance[site]
        if distance > longest:
            break
        if now.sensors == 0 or _touches_plan(s, site):
            rise = 0.0
            while site != ABSENT and s.slot[site] == ABSENT:
                rise += try_flip(s, site)
                site = s.label[site]
            return rise
        effort -= 1
        for other in s.linked_site[s.link_start[site] : s.link_start[site + 1]]:
            if stamp[other] != now.stamp:
                step_to(s, other, site, distance, longest)
    return math.inf
