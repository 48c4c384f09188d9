"""Targets that count only as far as every point of them is covered."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ....core.arrays import Mask
from ....geo.areas.cells import Cells, estimate_work
from ....geo.areas.chart import AREA, LINE
from ....geo.areas.disks import Disks
from ....geo.areas.region import Cover, Region
from ....geo.areas.samples import CHORD_DEPTH, Grid
from .targets import MOST_ENTRIES, Sample
from .whole_coverable import WholeCoverable
from .whole_shapes import WholeShapes

MOST_CELL_WORK = {LINE: 4_000_000, AREA: 2_000_000}
"""Up to this `estimate_work`, a budget or a share is solved on the cells themselves, and else on a grid."""
MOST_CELL_ENTRIES = 4_000_000
"""With more pairs of a disk and a cell of an area, the grid is smaller and leaves more time to solve."""
THINNING = 4
"""The number of cells is estimated from one disk in so many."""


class WholeTargets(WholeShapes):
    def coverable(self, network: Mask) -> WholeCoverable:
        return WholeCoverable(self, network)

    def sample(self) -> Sample:
        region, disks = Region.of(self.charted).only(self.densities > 0), self.disks[self._sites]
        kind = AREA if region.boundary.sides.any() else LINE
        if estimate_work(region, disks) <= MOST_CELL_WORK[kind] and (
            kind == LINE or self._estimate_entries(region, disks) <= MOST_CELL_ENTRIES
        ):
            points, weights = Cells.of(region, disks).weighed(self.densities)
            if disks.estimate_pairs(points) <= MOST_ENTRIES:
                return Sample(self.covers(self._sites, points), weights, exact=True)
        return Sample(self.covers(self._sites, self._grid.centres), self._grid.amounts)

    def _estimate_entries(self, areas: Region, disks: Disks) -> float:
        """About how many pairs of a cell and a disk there are. They grow as the cube of the disks' number."""
        few = disks[np.arange(0, len(disks), THINNING)]
        return THINNING**3 * few.estimate_pairs(Cells.of(areas, few).weighed(self.densities)[0])

    def generous_sample(self) -> Sample:
        grid = self._grid
        return Sample(self.covers(self._sites, grid.centres, grid.half_diagonal), grid.most_amounts)

    @cached_property
    def _grid(self) -> Grid:
        # Even drawn with chords, these disks hold all that any site can cover.
        disks = self.disks[self._sites]
        near = (
            Region.of(self.charted)
            .only(self.densities > 0)
            .inside(Cover(disks.grown(2 * CHORD_DEPTH * disks.radii)))
        )
        return Grid.over(near, self.densities, disks, MOST_ENTRIES)
