"""Sensing disks, and the search for those near a point or a curve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ...core.arrays import Floats, Indices, Matrix, pairs_matrix
from ...monitor import Monitor
from ..arrays import evenly, norms
from .curves import Curves

PAIRS_AT_ONCE = 400_000
BALLS_AT_ONCE = 2_000
SAMPLE = 150

HAIR = 2e-8
"""Metres: more than rounding moves a point, and less than the slack that every range is given."""


@dataclass(frozen=True, eq=False)
class Disks:
    centres: Floats
    radii: Floats
    monitor: Monitor
    """Asked between batches of work whether the user has cancelled."""

    def __len__(self) -> int:
        return len(self.radii)

    def __getitem__(self, which: Any) -> Disks:
        return replace(self, centres=self.centres[which], radii=self.radii[which])

    def grown(self, margin: Any) -> Disks:
        return replace(self, radii=self.radii + margin)

    def circles(self) -> Curves:
        return Curves.circles(self.centres, self.radii)

    @cached_property
    def largest(self) -> float:
        return float(self.radii.max(initial=0.0))

    @cached_property
    def _tree(self) -> cKDTree:
        # Raised this high above the plane, a centre is within `largest` of just the points of its own disk.
        heights = np.sqrt(self.largest**2 - self.radii**2)
        return cKDTree(np.column_stack([self.centres, heights]))

    def nearest(self, points: Floats, count: int) -> Indices:
        """Per point, the `count` disks that hold it most deeply, or miss it least."""
        ranks = list(range(1, min(count, len(self)) + 1))
        return self._tree.query(_on_the_plane(points), k=ranks)[1]

    def crowd(self, points: Floats, pads: Floats, count: int) -> Any:
        """Per point, whether `count` disks or more may come within its pad."""
        return self._tree.query(_on_the_plane(points), k=[count])[0][:, 0] <= self.largest + pads

    def near(self, points: Floats, pads: Any = 0.0) -> Iterator[tuple[Indices, Indices, Indices]]:
        """Batches of points, each with its pairs of a place in the batch and a disk within that pad."""
        pads = np.broadcast_to(pads, len(points))
        queries, limits = _on_the_plane(points), (self.largest + pads) * (1 + 1e-9)
        for batch in self._batches(points, pads):
            self.monitor.raise_if_cancelled()
            found = self._tree.query_ball_point(queries[batch], limits[batch], return_sorted=False)
            counts = np.fromiter(map(len, found), int, len(found))
            places = np.repeat(np.arange(len(batch)), counts)
            disks = np.fromiter(chain.from_iterable(found), int, len(places))
            gaps = norms(points[batch][places] - self.centres[disks]) - self.radii[disks]
            close = gaps <= pads[batch][places]
            yield batch, places[close], disks[close]

    def _batches(self, points: Floats, pads: Floats) -> Iterator[Indices]:
        for first in range(0, len(points), BALLS_AT_ONCE):
            block = np.arange(first, min(first + BALLS_AT_ONCE, len(points)))
            pairs = self.estimate_pairs(points[block], pads[block])
            yield from np.array_split(block, min(1 + int(pairs / PAIRS_AT_ONCE), len(block)))

    def covers(self, points: Floats, pads: Any = 0.0) -> Matrix:
        """Disks by points: whether the disk comes within the pad of the point."""
        blocks = [Matrix((0, len(self)), dtype=bool)]
        for batch, places, disks in self.near(points, pads):
            blocks.append(pairs_matrix(places, disks, (len(batch), len(self))))
        return sparse.vstack(blocks, format="csr").T.tocsr()

    def estimate_pairs(self, points: Floats, pads: Any = 0.0) -> float:
        """About how many pairs `near` would look at."""
        few = evenly(len(points), SAMPLE)
        limits = self.largest + np.broadcast_to(pads, len(points))[few]
        counts = self._tree.query_ball_point(_on_the_plane(points[few]), limits, return_length=True)
        return float(counts.sum()) * len(points) / max(len(few), 1)


def _on_the_plane(points: Floats) -> Floats:
    return np.column_stack([points, np.zeros(len(points))])
