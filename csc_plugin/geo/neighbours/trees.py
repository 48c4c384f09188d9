"""Neighbour search with an R-tree: the rtree package's where it can be used, or else shapely's."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Floats, Indices
from ...monitor import Monitor
from ..arrays import point_tree, sample

try:
    import rtree
except (ImportError, OSError):
    rtree = None  # type: ignore[assignment]

Pairs = tuple[Indices, Indices]

# Work is done in chunks of about these sizes, which bounds the memory and the delay of a cancel.
CHUNK_PAIRS = 250_000
CHUNK_QUERIES = 10_000
SAMPLE_QUERIES = 500
SAMPLE_POINTS = 100_000
"""`estimate_pairs` samples at most SAMPLE_QUERIES centres and this many points."""

BUNDLE_SIZE = 8
"""The number of nearby points that share one box in the R-tree."""
CHUNK_BUNDLE_PAIRS = 4096


class BoxIndex:
    """An R-tree of boxes, each given as a row (xmin, ymin, xmax, ymax)."""

    def __init__(self, boxes: Floats) -> None:
        self._size = len(boxes)
        if self._size:
            self._tree = _RTree(boxes) if _has_bulk_rtree() else _STRTree(boxes)

    def query(self, boxes: Floats, monitor: Monitor | None = None) -> Iterator[Pairs]:
        """Yield, in chunks, the indices of each given box and of each indexed box that it intersects."""
        if not self._size or not len(boxes):
            return
        monitor = monitor or Monitor()
        for done, asked, found in self._tree.chunks(boxes):
            monitor.raise_if_cancelled()
            yield asked.astype(np.int32), found.astype(np.int32)
            monitor.progress(done, "Finding neighbours")


def _has_bulk_rtree() -> bool:
    return (
        rtree is not None
        # QGIS links a libspatialindex of its own, and mixing that with rtree's crashes it.
        and "qgis.core" not in sys.modules
        and hasattr(rtree.index.Index, "intersection_v")
        and hasattr(rtree.core.rt, "Index_Intersects_id_v")
    )


class _RTree:
    def __init__(self, boxes: Floats) -> None:
        shape = rtree.index.Property(
            leaf_capacity=32, index_capacity=32, fill_factor=0.9, near_minimum_overlap_factor=4
        )
        self._size = len(boxes)
        self._index = rtree.index.Index((np.arange(self._size), *_corners(boxes)), properties=shape)

    def chunks(self, boxes: Floats) -> Iterator[tuple[float, Indices, Indices]]:
        # This is the routine behind `intersection_v`. That wrapper grows its buffer without bound, and in
        # rtree 1.4 fails as it does so under numpy 1. The routine itself stops when the buffer is full.
        intersect = rtree.core.rt.Index_Intersects_id_v
        found = np.empty(max(CHUNK_PAIRS, self._size) + 1, np.int64)
        counts = np.empty(CHUNK_QUERIES, np.int64)
        answered = ctypes.c_int64()
        start = 0
        while start < len(boxes):
            low, high = _corners(boxes[start : start + CHUNK_QUERIES])
            addresses = [array.ctypes.data for array in (low, high, found, counts)]
            intersect(self._index.handle, len(low), 2, len(found), 2, 1, *addresses, ctypes.byref(answered))
            asked = np.repeat(np.arange(start, start + answered.value), counts[: answered.value])
            start += answered.value
            yield start / len(boxes), asked, found[: len(asked)]


class _STRTree:
    def __init__(self, boxes: Floats) -> None:
        self._tree = shapely.STRtree(_diagonals(boxes))

    def chunks(self, boxes: Floats) -> Iterator[tuple[float, Indices, Indices]]:
        trial = boxes[:: max(1, len(boxes) // 32)]
        expected = self._tree.query(_diagonals(trial)).shape[1] / len(trial) * len(boxes)
        count = min(len(boxes), 1 + int(max(expected / CHUNK_PAIRS, len(boxes) / CHUNK_QUERIES)))
        for chunk in range(count):
            # Each chunk takes every n-th box, so that none falls wholly in a dense area.
            asked, found = self._tree.query(_diagonals(boxes[chunk::count]))
            yield (chunk + 1) / count, chunk + asked * count, found


def _corners(boxes: Floats) -> tuple[Floats, Floats]:
    return np.ascontiguousarray(boxes[:, :2], float), np.ascontiguousarray(boxes[:, 2:], float)


def _diagonals(boxes: Floats) -> Any:
    """Return each box's diagonal, which is the cheapest geometry that has the box as its bounds."""
    return shapely.linestrings(boxes.reshape(-1, 2, 2))


def boxes_around(xy: Floats, radii: Any) -> Floats:
    radii = np.reshape(radii, (-1, 1))
    return np.hstack([xy - radii, xy + radii])


def join_pairs(chunks: Sequence[Pairs]) -> Pairs:
    nothing = np.empty(0, np.int32)
    return (
        np.concatenate([nothing, *(first for first, _ in chunks)]),
        np.concatenate([nothing, *(second for _, second in chunks)]),
    )


def estimate_pairs(centres: Floats, radii: Floats, points: Floats) -> float:
    """Estimate from samples the number of pairs of a centre and a point within its radius."""
    if not len(centres) or not len(points):
        return 0.0
    asked, held = sample(len(centres), SAMPLE_QUERIES), sample(len(points), SAMPLE_POINTS, seed=1)
    counts = point_tree(points[held]).query_ball_point(centres[asked], radii[asked], return_length=True)
    return float(counts.mean()) * len(centres) * len(points) / len(held)


def close_pairs(centres: Floats, radii: Floats, points: Floats, monitor: Monitor | None) -> Iterator[Pairs]:
    """Yield, in chunks, the indices of each centre and of each point within its radius."""
    if len(centres) and len(points):
        around, bare = _Bundles(centres, radii), _Bundles(points, np.zeros(len(points)))
        for asked, found in BoxIndex(around.boxes(around.radii)).query(bare.boxes(0.0), monitor):
            yield from around.pairs(found, bare, asked, monitor)


def close_pairs_among(points: Floats, radii: Floats, monitor: Monitor | None) -> Iterator[Pairs]:
    """Yield once each pair of points within both their radii, and some pairs that are within only one."""
    if len(points):
        bundles = _Bundles(points, radii)
        for asked, found in BoxIndex(bundles.boxes(0.0)).query(bundles.boxes(bundles.radii), monitor):
            yield from bundles.pairs(asked[asked < found], bundles, found[asked < found], monitor)
            same = asked[asked == found]
            for first, second in bundles.pairs(same, bundles, same, monitor):
                yield first[first < second], second[first < second]


class _Bundles:
    """Nearby points in bundles, by sort-tile-recursive packing. Each array has a NaN-padded row per bundle.

    The R-tree pairs the bundles and numpy compares their points, which is several times faster than one query
    for each point.
    """

    def __init__(self, points: Floats, radii: Floats) -> None:
        count = len(points)
        strip_size = BUNDLE_SIZE * int(np.ceil(np.sqrt(count / BUNDLE_SIZE)))
        strips = np.empty(count, np.int32)
        strips[np.argsort(points[:, 0], kind="stable")] = np.arange(count) // strip_size
        order = np.append(np.lexsort((points[:, 1], strips)), np.full(-count % BUNDLE_SIZE, count))
        self.members = order.astype(np.int32).reshape(-1, BUNDLE_SIZE)
        self.x, self.y, self.radii = (np.append(each, np.nan)[self.members] for each in (*points.T, radii))

    def boxes(self, radii: Floats | float) -> Floats:
        lows = [np.nanmin(axis - radii, axis=1) for axis in (self.x, self.y)]
        highs = [np.nanmax(axis + radii, axis=1) for axis in (self.x, self.y)]
        return np.column_stack(lows + highs)

    def pairs(
        self, ours: Indices, other: _Bundles, theirs: Indices, monitor: Monitor | None
    ) -> Iterator[Pairs]:
        """Yield the close pairs of points between bundle `ours[i]` and bundle `theirs[i]` of `other`."""
        for start in range(0, len(ours), CHUNK_BUNDLE_PAIRS):
            (monitor or Monitor()).raise_if_cancelled()
            here, there = ours[start : start + CHUNK_BUNDLE_PAIRS], theirs[start : start + CHUNK_BUNDLE_PAIRS]
            squares = (self.x[here, :, None] - other.x[there, None, :]) ** 2
            squares += (self.y[here, :, None] - other.y[there, None, :]) ** 2
            pair, first, second = np.nonzero(squares <= self.radii[here, :, None] ** 2)
            yield self.members[here[pair], first], other.members[there[pair], second]
