"""Which sites sense which targets, when terrain and obstacles can hide them.

A point target is decided exactly. A line or area is tested at sample points, called spots, whose spacing the
result states.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy import sparse

from ....core.arrays import Floats, Indices, Matrix, entry_rows, pairs_matrix
from ....geo.areas.spots import Spots
from ....geo.neighbours.coverage import cover_matrix, estimate_covers, point_cover_matrix
from ....geo.space import Shapes
from ....monitor import Monitor
from .eyes import Eyes

PAIRS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Sight:
    eyes: Eyes
    shapes: Shapes
    """The targets' geometry."""
    spot_xy: Floats
    spot_targets: Indices
    spacing: float | None
    """None if the targets are all points."""
    whole: Spots | None = None
    """Set under --rule whole, where every spot of a target must be seen."""
    spot_covers: Matrix | None = None
    """With `whole`, the cover matrix of sites against spots. None if it is too large to list."""

    def of_targets(self, targets: Indices) -> Sight:
        """Restrict it to these targets, for use with `covers` and `blocks`."""
        numbers = np.full(len(self.shapes), -1)
        numbers[targets] = np.arange(len(targets))
        owners = numbers[self.spot_targets]
        xy, owners = self.spot_xy[owners >= 0], owners[owners >= 0]
        return replace(self, shapes=self.shapes[targets], spot_xy=xy, spot_targets=owners, spot_covers=None)

    def of_spots(self) -> Sight:
        """Return a `Sight` in which each spot is a point target."""
        points, numbers = shapely.points(self.spot_xy), np.arange(len(self.spot_xy))
        return Sight(self.eyes, points, self.spot_xy, numbers, None)

    def tested(self, targets: Indices) -> Shapes:
        """Return the geometry that is tested for each target: its spots under --rule whole, else its shape.

        `targets` must be in ascending order.
        """
        if self.whole is None or not len(targets):
            return self.shapes[targets]
        some = self.of_targets(targets)
        return shapely.multipoints(some.spot_xy, indices=some.spot_targets)

    def by_target(self, covers: Matrix) -> Matrix:
        """Turn a matrix of sites against spots into one against targets, where any one spot counts."""
        shape = covers.shape[0], len(self.shapes)
        return pairs_matrix(entry_rows(covers), self.spot_targets[covers.indices], shape)

    def covers(self, sites: Indices, ranges: Floats, monitor: Monitor) -> Matrix:
        """Return the cover matrix of these sites: whether each sees any part of each target in range."""
        blocks = [block for _, block in self.blocks(sites, ranges, monitor)]
        return sparse.vstack(blocks, format="csr")

    def blocks(self, sites: Indices, ranges: Floats, monitor: Monitor) -> Iterator[tuple[Indices, Matrix]]:
        """Yield the matrix of `covers` a few rows at a time, each block with its sites."""
        pairs = estimate_covers(self.eyes.space, self.eyes.xy[sites], ranges, shapely.points(self.spot_xy))
        batches = np.array_split(np.arange(len(sites)), 1 + int(pairs // PAIRS_AT_ONCE))
        for done, batch in enumerate(batches):
            stage = monitor.stage(done / len(batches), (done + 1) / len(batches))
            yield sites[batch], self._block(sites[batch], ranges[batch], stage)

    def _block(self, sites: Indices, ranges: Floats, monitor: Monitor) -> Matrix:
        eyes, shape = self.eyes, (len(sites), len(self.shapes))
        near = point_cover_matrix(eyes.space, eyes.xy[sites], ranges, self.spot_xy, monitor.stage(0, 0.2))
        rows, spots = entry_rows(near), near.indices
        known = Matrix(shape, dtype=bool)
        if self.whole is None and self.spacing is not None:
            known = self._nearest_points_seen(sites, ranges, monitor.stage(0.2, 0.4))
            keys = rows.astype(np.int64) * shape[1] + self.spot_targets[spots]
            open_ = ~np.isin(keys, entry_rows(known).astype(np.int64) * shape[1] + known.indices)
            rows, spots = rows[open_], spots[open_]
        seen = eyes.see(sites[rows], self.spot_xy, spots, monitor.stage(0.4, 1))
        return known + pairs_matrix(rows[seen], self.spot_targets[spots[seen]], shape)

    def _nearest_points_seen(self, sites: Indices, ranges: Floats, monitor: Monitor) -> Matrix:
        """Test each shape at its point nearest to each site.

        With nothing in the way, a shape then counts as soon as any of it is in range, whatever the spacing.
        """
        space, xy = self.eyes.space, self.eyes.xy[sites]
        near = cover_matrix(space, xy, ranges, self.shapes)
        rows, targets = entry_rows(near), near.indices
        lines = shapely.shortest_line(self.shapes[targets], shapely.points(xy)[rows])
        places = shapely.get_coordinates(lines)[::2]
        seen = self.eyes.see(sites[rows], places, np.arange(len(rows)), monitor)
        seen &= space.distances(xy[rows], places) <= space.with_tolerance(ranges[rows])
        return pairs_matrix(rows[seen], targets[seen], near.shape)
