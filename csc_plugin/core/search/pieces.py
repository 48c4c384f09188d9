"""Count a plan's connected components (pieces), by breadth-first searches from a few anchors at once.

Searches that meet are merged by union-find. They stop once only one is still growing, so the work is about
the size of the smaller pieces.
"""

from __future__ import annotations

from ..runtime.compiling import step
from .state import ABSENT, State


@step
def piece_of(s: State, sensor: int) -> int:
    """The piece of a sensor that the last search visited."""
    piece = s.label[sensor]
    while s.leader[piece] != piece:
        piece = s.leader[piece]
    return piece


@step
def count_pieces(s: State, without: int, effort: int) -> int:
    """Into how many pieces the anchors fall, once the sensor `without` is gone.

    After `effort` further sensors it gives up, and may then count too many, but never too few.
    `now.open_piece` is the piece of all unvisited sensors, if that is known, or else ABSENT.
    """
    now, stamp, queue, pending = s.now, s.stamp, s.queue, s.pending
    now.stamp += 1
    visited = 0
    for anchor in s.anchors[: now.anchors]:
        if stamp[anchor] != now.stamp and s.slot[anchor] != ABSENT:
            stamp[anchor] = now.stamp
            s.label[anchor] = s.leader[visited] = visited
            pending[visited] = 1
            queue[visited] = anchor
            visited += 1
    pieces = growing = anchors = visited
    head = 0
    while growing > 1 and head < anchors + effort:
        sensor = queue[head]
        head += 1
        piece = piece_of(s, sensor)
        start = s.link_start[sensor]
        for other in s.near[start : start + s.near_count[sensor]]:
            if other == without:
                continue
            if stamp[other] != now.stamp:
                stamp[other] = now.stamp
                s.label[other] = piece
                pending[piece] += 1
                queue[visited] = other
                visited += 1
            elif s.label[other] != piece:
                met = piece_of(s, other)
                if met != piece:
                    s.leader[met] = piece
                    pending[piece] += pending[met]
                    pieces -= 1
                    growing -= 1
        pending[piece] -= 1
        if pending[piece] == 0:
            growing -= 1
    now.visited = visited
    now.open_piece = piece_of(s, queue[head]) if growing == 1 and head < visited else ABSENT
    return pieces


@step
def pieces_without(s: State, sensor: int, effort: int) -> int:
    start = s.link_start[sensor]
    s.now.anchors = s.near_count[sensor]
    for place in range(s.near_count[sensor]):
        s.anchors[place] = s.near[start + place]
    return count_pieces(s, sensor, effort)


@step
def joins_pieces(s: State, site: int, without: int, pieces: int) -> bool:
    """Whether the site links to each of the pieces that were last counted."""
    if pieces > 60:
        return False
    seen = touched = 0
    start = s.link_start[site]
    for sensor in s.near[start : start + s.near_count[site]]:
        if sensor != without:
            piece = piece_of(s, sensor) if s.stamp[sensor] == s.now.stamp else s.now.open_piece
            # Two pieces may share a bit, which can only hide a site that would do.
            if piece != ABSENT and not seen >> piece % 60 & 1:
                seen |= 1 << piece % 60
                touched += 1
    return touched >= pieces
