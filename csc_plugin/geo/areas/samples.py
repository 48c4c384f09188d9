"""Finite sets of points that represent a region, since the solvers take only points as targets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Indices
from ..arrays import distinct_points, runs, sums
from .cells import Cells, estimate_work
from .chart import AREA, LINE
from .curves import Curves, ends_of, order_along
from .disks import Disks
from .region import Region

MOST_CELL_WORK = 3_000_000
"""The cells are computed exactly only if that examines at most this many pairs of a curve and a disk."""
MOST_SQUARES = 200_000
"""A grid has at most about this many squares that meet the region."""
SQUARES_PER_DISK = 600
"""The most squares per disk, on average, in a grid that measures coverage."""
DEMAND_PER_DISK = 200
"""The most squares per disk, on average, in a grid whose points must all be covered."""
HALF_DIAGONAL = np.sqrt(0.5) * (1 + 1e-9)

CHORD_TURN = 0.05
"""In a grid, arcs are replaced by chords that each span at most this many radians."""
CHORD_DEPTH = 1 - np.cos(CHORD_TURN / 2)
"""A chord that spans CHORD_TURN cuts this share of the radius off a disk."""
NEGLIGIBLE_SHARE = 1e-10
"""An area below this share of the largest term in its sum is rounding error."""


@dataclass(frozen=True, eq=False)
class Grid:
    """The squares of a grid that a region meets."""

    centres: Floats
    side: float
    amounts: Floats
    """The size of the region within each square, weighted by the densities of the target parts."""
    most_amounts: Floats
    """An upper bound on `amounts`, which allows for the chart's scale varying within a square."""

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
        """Return about the finest grid that has at most `most_pairs` pairs of a disk and a square in it."""
        # Fewer than 100 disks share the allowance of 100, so that a small problem gets a fine grid.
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
    """Return the two ends and the middle of every curve that bounds the region."""
    boundary = region.boundary
    return Curves.join(*(Curves.points(boundary.at(t), boundary.owners) for t in (0.0, 0.5, 1.0)))


def hardest_points(
    regions: list[Region], disks: Disks, depth: int, most_pairs: float, per_part: bool = False
) -> tuple[Curves, bool]:
    """Return points to cover in place of the regions, and whether covering them covers the regions.

    They come from `Cells.hardest`, which is exact. If there are too many cells, they are an even sample.
    """
    if sum(estimate_work(region, disks) for region in regions) <= MOST_CELL_WORK:
        points = Curves.join(*(Cells.of(region, disks).hardest(depth, per_part) for region in regions))
        if disks.estimate_pairs(points.origins) <= most_pairs:
            return points, True
    return Curves.join(*(_even_sample(region, disks, most_pairs / len(regions)) for region in regions)), False


def _even_sample(region: Region, disks: Disks, most_pairs: float) -> Curves:
    """Return grid points inside the region, and a boundary point in each square that the boundary visits."""
    if not len(region.boundary):
        return region.boundary
    grid = Grid.over(region, np.ones(len(region.charted)), disks, most_pairs, DEMAND_PER_DISK)
    steps = region.boundary.split(region.boundary.lengths / grid.side)[0]
    along = Curves.points(steps.at(0.0), steps.owners)
    one_a_square = distinct_points(np.floor(along.origins / grid.side))
    return along[one_a_square].join(region.points_inside(grid.centres))


def squares(region: Region, densities: Floats, side: float) -> tuple[Floats, Floats]:
    """Return the centre of each square that the region meets, and the region's weighted size within it."""
    charted = region.charted
    edges = _cut_by_grid(region.boundary[densities[region.boundary.owners] > 0], side)
    if not len(edges):
        return np.empty((0, 2)), np.empty(0)
    middles, dimensions = edges.at(0.5), charted.dimensions[edges.owners]
    places = np.floor(middles / side).astype(np.int64)
    corner = places.min(axis=0)
    width = places[:, 0].max() - corner[0] + 1
    numbers = (places[:, 1] - corner[1]) * width + places[:, 0] - corner[0]

    # This is a scanline sum: each edge adds a signed area to its own square and to all on its right.
    drops = -edges.vectors[:, 1] * edges.sides * densities[edges.owners]
    own = drops * ((places[:, 0] + 1) * side - middles[:, 0])
    filled, areas = _fill_rows(numbers, own, drops * side, width)
    thin = dimensions != AREA
    amounts = charted.contributions(edges[thin]) * densities[edges.owners[thin]]

    def centres(numbers: Indices) -> Floats:
        return (np.column_stack([numbers % width, numbers // width]) + corner + 0.5) * side

    areas = areas * charted.chart.scales(centres(filled)) ** 2
    numbers, where = np.unique(np.concatenate([filled, numbers[thin]]), return_inverse=True)
    return centres(numbers), sums(where, np.concatenate([areas, amounts]), len(numbers))


def side_for(region: Region, count: float) -> float:
    """Return the side of square at which the region's lines and areas meet about `count` squares."""
    dimensions = region.charted.dimensions
    area = region.sizes[dimensions == AREA].sum()
    length = region.boundary.lengths[dimensions[region.boundary.owners] >= LINE].sum()
    return float((length + np.sqrt(length**2 + 4 * count * area)) / (2 * count))


def _cut_by_grid(boundary: Curves, side: float) -> Curves:
    """Replace arcs by chords, and cut every edge at the grid lines, so that each lies in one square."""
    short = boundary.split(boundary.turns / CHORD_TURN)[0]
    edges = Curves.segments(short.at(0.0), short.at(1.0), short.sides, short.owners)
    cuts: list[tuple[Indices, Floats]] = [(np.arange(len(edges)), np.zeros(len(edges)))]
    for starts, steps in zip(edges.origins.T / side, edges.vectors.T / side):
        low, high = np.floor(np.minimum(starts, starts + steps)), np.floor(np.maximum(starts, starts + steps))
        which, lines = runs((high - low).astype(int))
        cuts.append((which, np.clip((low[which] + lines + 1 - starts[which]) / steps[which], 0, 1)))
    which, at = (np.concatenate(column) for column in zip(*cuts))
    order = order_along(which, at)
    which, at = which[order], at[order]
    until = ends_of(which, at)
    return edges.cut(which[at < until], at[at < until], until[at < until])


def _fill_rows(numbers: Indices, own: Floats, beyond: Floats, width: int) -> tuple[Indices, Floats]:
    """Return squares and their areas. An edge adds `own` to its square and `beyond` to all on its right."""
    edged, where = np.unique(numbers, return_inverse=True)
    own, beyond = sums(where, own), sums(where, beyond)
    carried = np.cumsum(beyond)
    negligible = NEGLIGIBLE_SHARE * np.abs(beyond).max()
    same_row = np.diff(edged // width, append=-1) == 0
    which, steps = runs(np.where(same_row & (carried > negligible), np.diff(edged, append=0) - 1, 0))
    filled = np.concatenate([edged, edged[which] + steps + 1])
    areas = np.concatenate([own + carried - beyond, carried[which]])
    return filled[areas > negligible], areas[areas > negligible]
