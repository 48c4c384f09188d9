"""Points that stand for a region."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ..arrays import distinct_points
from .cells import Cells, estimate_work
from .curves import Curves
from .disks import Disks
from .grid import side_for, squares
from .region import Region

MOST_CELL_WORK = 3_000_000
MOST_SQUARES = 200_000
SQUARES_PER_DISK = 600
DEMAND_PER_DISK = 200
HALF_DIAGONAL = np.sqrt(0.5) * (1 + 1e-9)


@dataclass(frozen=True, eq=False)
class Grid:
    """The squares that a region meets."""

    centres: Floats
    side: float
    amounts: Floats
    """Per square, the size of the region in it, times the density of its parts."""
    most_amounts: Floats
    """The same, rounded up where the chart's scale varies within a square."""

    @property
    def half_diagonal(self) -> float:
        return self.side * HALF_DIAGONAL

    @classmethod
    def over(
        cls,
        region: Region,
        densities: Floats,
        disks: Disks,
        most_pairs: float,
        per_disk: int = SQUARES_PER_DISK,
    ) -> Grid:
        """The finest grid that has no more pairs of a disk and a square than is asked for."""
        # A few disks can afford far more squares each.
        most_pairs = min(most_pairs, per_disk * max(len(disks), 100))
        side = max(side_for(region, MOST_SQUARES / 10), disks.largest * 1e-6)
        centres, amounts = squares(region, densities, side)
        pairs = disks.estimate_pairs(centres)
        side = max(side * np.sqrt(pairs / most_pairs), side_for(region, MOST_SQUARES), side / 4)
        while True:
            centres, amounts = squares(region, densities, side)
            if len(centres) <= 4 or disks.estimate_pairs(centres) <= most_pairs * 1.2:
                break
            side *= 1.25
        scales = region.charted.chart.scales
        steps = side / 2 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
        stretch = np.max([scales(centres + step) for step in steps], axis=0) / scales(centres)
        return cls(centres, side, amounts, amounts * np.maximum(stretch, 1) ** 2)


def corners(region: Region) -> Curves:
    """The ends and the middle of every curve that bounds the region."""
    boundary = region.boundary
    return Curves.join(*(Curves.points(boundary.at(t), boundary.owners) for t in (0.0, 0.5, 1.0)))


def hardest_points(
    regions: list[Region], disks: Disks, depth: int, most_pairs: float, per_part: bool = False
) -> tuple[Curves, bool]:
    """Points of the regions that are hard to cover, and whether to cover them is to cover everything.

    That holds unless the disks make too many cells: the points are then spread evenly.
    """
    if sum(estimate_work(region, disks) for region in regions) <= MOST_CELL_WORK:
        points = Curves.join(*(Cells.of(region, disks).hardest(depth, per_part) for region in regions))
        if disks.estimate_pairs(points.origins) <= most_pairs:
            return points, True
    return Curves.join(*(_spread(region, disks, most_pairs / len(regions)) for region in regions)), False


def _spread(region: Region, disks: Disks, most_pairs: float) -> Curves:
    """Points on a grid within the region, and one in each square that its boundary passes."""
    if not len(region.boundary):
        return region.boundary
    grid = Grid.over(region, np.ones(len(region.charted)), disks, most_pairs, DEMAND_PER_DISK)
    steps = region.boundary.split(region.boundary.lengths / grid.side)[0]
    along = Curves.points(steps.at(0.0), steps.owners)
    one_a_square = distinct_points(np.floor(along.origins / grid.side))
    return along[one_a_square].join(region.points_inside(grid.centres))
