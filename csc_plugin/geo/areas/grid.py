"""A region cut by a square grid: how much of it lies in each square."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats, Indices
from ..arrays import runs, sums
from .charted import AREA, LINE
from .curves import Curves, ends_of, order_along
from .region import Region

CHORD_TURN = 0.05
CHORD_DEPTH = 1 - np.cos(CHORD_TURN / 2)
"""Arcs count as chords, which cut at most this share of the radius off a disk."""
DUST = 1e-10


def squares(region: Region, densities: Floats, side: float) -> tuple[Floats, Floats]:
    """The centre of each square that the region meets, and its size there times the density of its parts."""
    charted = region.charted
    edges = _cut_by_grid(region.boundary[densities[region.boundary.owners] > 0], side)
    if not len(edges):
        return np.empty((0, 2)), np.empty(0)
    middles, dimensions = edges.at(0.5), charted.dimensions[edges.owners]
    places = np.floor(middles / side).astype(np.int64)
    corner = places.min(axis=0)
    width = places[:, 0].max() - corner[0] + 1
    numbers = (places[:, 1] - corner[1]) * width + places[:, 0] - corner[0]

    # An edge that runs down has its area on its right: the rest of its own square, and the whole row beyond.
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
    """The side at which the region meets about `count` squares, not counting its single points."""
    dimensions = region.charted.dimensions
    area = region.sizes[dimensions == AREA].sum()
    length = region.boundary.lengths[dimensions[region.boundary.owners] >= LINE].sum()
    return float((length + np.sqrt(length**2 + 4 * count * area)) / (2 * count))


def _cut_by_grid(boundary: Curves, side: float) -> Curves:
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
    """Squares and their areas, from what each edge adds to its own square and to all on its right."""
    edged, where = np.unique(numbers, return_inverse=True)
    own, beyond = sums(where, own), sums(where, beyond)
    carried = np.cumsum(beyond)
    dust = DUST * np.abs(beyond).max()
    same_row = np.diff(edged // width, append=-1) == 0
    which, steps = runs(np.where(same_row & (carried > dust), np.diff(edged, append=0) - 1, 0))
    filled = np.concatenate([edged, edged[which] + steps + 1])
    areas = np.concatenate([own + carried - beyond, carried[which]])
    return filled[areas > dust], areas[areas > dust]
