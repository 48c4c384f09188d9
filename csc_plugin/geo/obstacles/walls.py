"""The walls of footprints, and an angular sweep that finds where segments cross them.

The segments from one origin form a fan, sorted by bearing. A wall spans a contiguous range of the fan, which
two binary searches find, so a segment is tested only against the walls in its direction.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import Floats, Indices
from ...monitor import Monitor
from ..arrays import batches, norms, runs
from ..space import ELLIPSOID, Shapes, Space

GRAZE_METRES = 1e-6
"""Walls are inset by this much, so that a line along a wall or through a corner does not cross it."""
CHAIN_WALLS = 8
"""The R-tree holds chains of up to this many consecutive walls, as single walls would make it slow."""
BOX_MARGIN_METRES = 1.0
"""A chain's box is padded by this much, since on the globe a wall may curve out of the box of its ends."""

# These batch sizes bound the memory. A trial is one test of a segment against a wall.
SEGMENTS_AT_ONCE = 20_000
WALLS_AT_ONCE = 40_000
TRIALS_AT_ONCE = 100_000
MOST_CHAINS_FOUND = 10_000_000
FEWEST_FANS = 8
"""A block is limited to MOST_CHAINS_FOUND pairs of a fan and a chain, but may always have this many fans."""
FAN_SPACING = 8.0
"""A sort key is fan * FAN_SPACING + bearing. This exceeds 2 pi, so the keys of two fans never overlap."""

Hits = tuple[Indices, Floats, Indices]
"""For each crossing: the segment, the share of the way along it, and the footprint."""
NO_HITS: Hits = (np.empty(0, np.int64), np.empty(0), np.empty(0, np.int64))


class Walls(NamedTuple):
    """Wall i runs from corner i to i + 1. A ring ends with its first corner again, which starts no wall."""

    corners: Floats
    footprint: Indices
    """The footprint of each corner."""
    chain_start: Indices
    """The first corner of each chain. `chain_walls` has its number of walls."""
    chain_walls: Indices
    chains: shapely.STRtree
    """An R-tree of the chains' boxes, in the coordinates of `Space.flat`."""


def walls_of(space: Space, footprints: shapely.STRtree) -> Walls:
    rings, owners = shapely.get_rings(footprints.geometries, return_index=True)
    rings = _with_inside_on_the_left(rings, owners)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    sizes = shapely.get_num_coordinates(rings)
    lasts = np.cumsum(sizes) - 1
    firsts = lasts - sizes + 1
    corners = _inset_corners(space, corners, firsts, lasts, footprints)

    chain_ring, rank = runs((sizes - 2) // CHAIN_WALLS + 1)
    starts = firsts[chain_ring] + rank * CHAIN_WALLS
    counts = np.minimum(CHAIN_WALLS, lasts[chain_ring] - starts)
    flat = space.flat(corners)
    low = np.minimum(np.minimum.reduceat(flat, starts), flat[starts + counts]) - BOX_MARGIN_METRES
    high = np.maximum(np.maximum.reduceat(flat, starts), flat[starts + counts]) + BOX_MARGIN_METRES
    return Walls(corners, owners[ring], starts, counts, shapely.STRtree(shapely.box(*low.T, *high.T)))


def _with_inside_on_the_left(rings: Shapes, owners: Indices) -> Shapes:
    outer = np.diff(owners, prepend=-1) != 0
    return np.where(shapely.is_ccw(rings) == outer, rings, shapely.reverse(rings))


def _inset_corners(
    space: Space, corners: Floats, firsts: Indices, lasts: Indices, footprints: shapely.STRtree
) -> Floats:
    """Move each wall inward by GRAZE_METRES. A shared wall moves outward, so that no line slips along it."""
    following = np.arange(1, len(corners) + 1)
    following[lasts] = firsts + 1
    along = space.to_local(corners, corners[following])
    inwards = GRAZE_METRES * along[:, ::-1] * [-1, 1] / np.maximum(norms(along), 1e-300)[:, None]
    shared = np.arange(len(corners))
    for share in (0.5, 0.001, 0.999):
        outside = space.from_local(corners[shared], along[shared] * share - inwards[shared])
        shared = shared[np.unique(footprints.query(shapely.points(outside), "intersects")[0])]
    inwards[shared] *= -2
    previous = np.arange(len(corners)) - 1
    previous[firsts] = lasts - 1
    return space.from_local(corners, inwards + inwards[previous])


def join_hits(parts: list[Hits]) -> Hits:
    segment, share, footprint = (np.concatenate(column) for column in zip(NO_HITS, *parts))
    return segment, share, footprint


def fan_blocks(origins: Indices, walls: Walls) -> Iterator[Indices]:
    """Sort the segments by origin, and yield their indices in blocks small enough for `Fans`."""
    order = np.argsort(origins, kind="stable")
    most_fans = max(FEWEST_FANS, MOST_CHAINS_FOUND // max(1, len(walls.chain_start)))
    for start in range(0, len(order), SEGMENTS_AT_ONCE):
        block = order[start : start + SEGMENTS_AT_ONCE]
        yield from np.split(block, np.flatnonzero(np.diff(origins[block]))[most_fans - 1 :: most_fans] + 1)


class Fans:
    """Segments grouped into fans. Those with the same origin must be consecutive."""

    def __init__(self, space: Space, xy: Floats, origins: Indices, ends: Indices) -> None:
        self._space = space
        is_first = np.diff(origins, prepend=-1) != 0
        self._firsts, self._fan = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        self._sizes = np.diff(self._firsts, append=len(origins))
        self._centres, self._ends = xy[origins[self._firsts]], xy.take(ends, axis=0)
        self._offsets = space.to_local(xy.take(origins, axis=0), self._ends)
        self.lengths = norms(self._offsets)

    def hits(self, walls: Walls, reach: float, monitor: Monitor) -> Hits:
        """Return every crossing within `reach` metres of its segment's origin, and some that are further."""
        fans, chains = walls.chains.query(self._boxes(reach))
        if not len(fans):
            return NO_HITS
        keys = _bearing_keys(self._fan, *self._offsets.T)
        order = np.argsort(keys)
        keys, (east, north) = keys[order], self._offsets[order].T.copy()
        parts: list[Hits] = []
        for batch in batches(walls.chain_walls[chains], WALLS_AT_ONCE):
            for place, share, corner in self._sweep(walls, fans[batch], chains[batch], keys, east, north):
                monitor.raise_if_cancelled()
                parts.append((order[place], share, walls.footprint[corner]))
        return join_hits(parts)

    def _boxes(self, reach: float) -> np.ndarray:
        centres, ends = self._space.flat(self._centres), self._space.flat(self._ends)
        longest = np.maximum.reduceat(self.lengths, self._firsts)[:, None]
        bend = longest**2 / ELLIPSOID.a
        low = np.minimum(centres, np.minimum.reduceat(ends, self._firsts)) - bend
        high = np.maximum(centres, np.maximum.reduceat(ends, self._firsts)) + bend
        return shapely.box(*np.maximum(low, centres - reach).T, *np.minimum(high, centres + reach).T)

    def _sweep(
        self, walls: Walls, fans: Indices, chains: Indices, keys: Floats, east: Floats, north: Floats
    ) -> Iterator[Hits]:
        """Yield each crossing's segment (as an index into `keys`), its share and its wall."""
        chain, rank = runs(walls.chain_walls[chains] + 1)
        corner, fan = walls.chain_start[chains][chain] + rank, fans[chain]
        x, y = self._space.to_local(self._centres.take(fan, axis=0), walls.corners.take(corner, axis=0)).T
        corner_keys = _bearing_keys(fan, x, y)
        places = np.searchsorted(keys, corner_keys)

        # Adjacent walls use the same place for their shared corner, so no segment slips between them.
        turns, steps = np.diff(corner_keys), np.diff(places)
        wraps = np.abs(turns) > np.pi
        counts = np.where(wraps, self._sizes[fan[1:]] - np.abs(steps), np.abs(steps))
        spanning = np.flatnonzero((counts > 0) & (rank[1:] > 0))
        for batch in batches(counts[spanning], TRIALS_AT_ONCE):
            near = spanning[batch]
            far = near + 1
            start = np.where((turns[near] > 0) != wraps[near], places[near], places[far])
            wall, step = runs(counts[near])
            place = start[wall] + step
            size = self._sizes[fan[near]]
            place -= size[wall] * (place >= (self._firsts[fan[near]] + size)[wall])
            across, up = x[far] - x[near], y[far] - y[near]
            with np.errstate(divide="ignore", invalid="ignore"):
                share = (x[near] * up - y[near] * across)[wall] / (
                    east[place] * up[wall] - north[place] * across[wall]
                )
            met = np.flatnonzero((share > 0) & (share < 1))
            yield place[met], share[met], corner[near][wall[met]]


def _bearing_keys(fan: Indices, east: Floats, north: Floats) -> Floats:
    return fan * FAN_SPACING + np.arctan2(north, east)
