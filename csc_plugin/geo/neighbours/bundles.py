"""Pairs of points that are close, found several times faster than by asking the R-tree about each point.

Points are packed into bundles of neighbours. The R-tree pairs the bundles, and numpy the points in them.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Floats, Indices
from ...monitor import Monitor
from .trees import BoxIndex, Pairs

SIZE = 8
CHUNK = 4096


def close_pairs(centres: Floats, radii: Floats, points: Floats, monitor: Monitor | None) -> Iterator[Pairs]:
    """Each centre with each point within its radius, in chunks."""
    if len(centres) and len(points):
        around, bare = _Bundles(centres, radii), _Bundles(points, np.zeros(len(points)))
        for asked, found in BoxIndex(around.boxes(around.radii)).query(bare.boxes(0.0), monitor):
            yield from around.pairs(found, bare, asked, monitor)


def close_pairs_among(points: Floats, radii: Floats, monitor: Monitor | None) -> Iterator[Pairs]:
    """Every two points within each other's radius, once; and some where only one is. In chunks."""
    if len(points):
        bundles = _Bundles(points, radii)
        for asked, found in BoxIndex(bundles.boxes(0.0)).query(bundles.boxes(bundles.radii), monitor):
            yield from bundles.pairs(asked[asked < found], bundles, found[asked < found], monitor)
            same = asked[asked == found]
            for first, second in bundles.pairs(same, bundles, same, monitor):
                yield first[first < second], second[first < second]


class _Bundles:
    """Each array has a row a bundle. A bundle that is not full has NaN for the points that it lacks."""

    def __init__(self, points: Floats, radii: Floats) -> None:
        count = len(points)
        strip_size = SIZE * int(np.ceil(np.sqrt(count / SIZE)))
        strips = np.empty(count, np.int32)
        strips[np.argsort(points[:, 0], kind="stable")] = np.arange(count) // strip_size
        order = np.append(np.lexsort((points[:, 1], strips)), np.full(-count % SIZE, count))
        self.members = order.astype(np.int32).reshape(-1, SIZE)
        self.x, self.y, self.radii = (np.append(each, np.nan)[self.members] for each in (*points.T, radii))

    def boxes(self, radii: Floats | float) -> Floats:
        lows = [np.nanmin(axis - radii, axis=1) for axis in (self.x, self.y)]
        highs = [np.nanmax(axis + radii, axis=1) for axis in (self.x, self.y)]
        return np.column_stack(lows + highs)

    def pairs(
        self, ours: Indices, other: _Bundles, theirs: Indices, monitor: Monitor | None
    ) -> Iterator[Pairs]:
        """The points of each of our bundles, with those of its partner that are within their radius."""
        for start in range(0, len(ours), CHUNK):
            (monitor or Monitor()).raise_if_cancelled()
            here, there = ours[start : start + CHUNK], theirs[start : start + CHUNK]
            squares = (self.x[here, :, None] - other.x[there, None, :]) ** 2
            squares += (self.y[here, :, None] - other.y[there, None, :]) ** 2
            pair, first, second = np.nonzero(squares <= self.radii[here, :, None] ** 2)
            yield self.members[here[pair], first], other.members[there[pair], second]
