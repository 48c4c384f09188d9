"""Turns a region's boundary into separate shapes for the map, each with its exact size."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...core.arrays import Floats, Indices, pairs_matrix
from ..arrays import norms, ranks, runs, sums
from ..space import Shapes
from .chart import AREA, LINE, POINT, ChartedTargets
from .curves import Curves
from .region import Region

DRAWN_TURN = np.radians(2)
"""Arcs are drawn as chords that each span at most this angle."""
JOIN_METRES = 1e-8
"""Ends of curves that are closer than this are the same corner."""


class Pieces(NamedTuple):
    shapes: Shapes
    """They are in the chart's coordinates. Arcs are drawn as chords, but corners are exact."""
    parts: Indices
    sizes: Floats


def pieces_of(region: Region) -> Pieces:
    """Return every connected piece of the region, in the order of the target parts."""
    charted, boundary = region.charted, region.boundary
    dimensions = charted.dimensions[boundary.owners]
    points = boundary[dimensions == POINT]
    found = [Pieces(shapely.points(points.origins), points.owners, np.ones(len(points)))]
    for dimension, draw in ((LINE, _lines), (AREA, _areas)):
        if (dimensions == dimension).any():
            found.append(draw(charted, boundary[dimensions == dimension]))
    shapes, parts, sizes = (np.concatenate(column) for column in zip(*found))
    order = np.argsort(parts, kind="stable")
    return Pieces(shapes[order], parts[order], sizes[order])


def _lines(charted: ChartedTargets, segments: Curves) -> Pieces:
    starts, ends = segments.at(0.0), segments.at(1.0)
    order, paths = _chains(_successors(starts, ends, segments.owners, closed=False))
    last = np.flatnonzero(np.diff(paths, append=-1))
    vertices = np.insert(starts[order], last + 1, ends[order[last]], axis=0)
    lines = shapely.linestrings(vertices, indices=np.insert(paths, last + 1, paths[last]))
    return Pieces(lines, segments.owners[order[last]], sums(paths, charted.contributions(segments[order])))


def _areas(charted: ChartedTargets, boundary: Curves) -> Pieces:
    backwards = (boundary.sides < 0).astype(float)
    starts, ends = boundary.at(backwards), boundary.at(1 - backwards)
    order, loops = _chains(_successors(starts, ends, boundary.owners, closed=True))
    boundary, firsts = boundary[order], np.flatnonzero(np.diff(loops, prepend=-1))
    # Each ring's pivot is one of its own corners, so that rounding cannot flip a tiny area's sign.
    areas = sums(loops, charted.chart.swept(boundary, starts[order[firsts]][loops]))
    rings, owners = _rings(boundary, loops), boundary.owners[firsts]
    shells = _shells(rings, owners, areas)
    by_shell = np.lexsort((shells != np.arange(len(rings)), shells))
    outer, numbers = np.unique(shells[by_shell], return_inverse=True)
    polygons = _valid(shapely.polygons(rings[by_shell], indices=numbers))
    return Pieces(polygons, owners[outer], np.abs(sums(numbers, areas[by_shell])))


def _successors(starts: Floats, ends: Floats, owners: Indices, closed: bool) -> Indices:
    """For each curve, find one of the same owner that starts where it ends, or -1. None is used twice."""
    count = len(owners)
    tips = np.column_stack([np.vstack([starts, ends]), np.tile(owners, 2)])
    close = cKDTree(tips).query_pairs(JOIN_METRES, output_type="ndarray")
    graph = pairs_matrix(close[:, 0], close[:, 1], (2 * count, 2 * count))
    corners = connected_components(graph, directed=False)[1]
    leaving, arriving = _occurrence_keys(corners[:count]), _occurrence_keys(corners[count:])
    _, before, after = np.intersect1d(arriving, leaving, assume_unique=True, return_indices=True)
    successors = np.full(count, -1)
    successors[before] = after
    if closed:
        # Where circles nearly touch, rounding can exceed JOIN_METRES, so the nearest free start is taken.
        free = np.setdiff1d(np.arange(count), after)
        for curve in np.flatnonzero(successors < 0):
            own = free[owners[free] == owners[curve]]
            successors[curve] = own[norms(starts[own] - ends[curve]).argmin()]
            free = free[free != successors[curve]]
    return successors


def _occurrence_keys(labels: Indices) -> Indices:
    """Return a distinct key for each pair of a label and its occurrence (first, second and so on)."""
    return ranks(labels, labels) * 2 * len(labels) + labels


def _chains(successors: Indices) -> tuple[Indices, Indices]:
    """Return the curves in order along their paths and loops, and the number of each one's path or loop."""
    heads = np.setdiff1d(np.arange(len(successors)), successors)
    following, unseen = successors.tolist(), [True] * len(successors) + [False]
    order, firsts = [], []
    for first in [*heads.tolist(), *range(len(successors))]:
        curve = first
        while unseen[curve]:
            unseen[curve] = False
            order.append(curve)
            firsts.append(first)
            curve = following[curve]
    return np.array(order), np.cumsum(np.diff(firsts, prepend=firsts[0]) != 0)


def _rings(boundary: Curves, loops: Indices) -> Shapes:
    alone = np.bincount(loops)[loops] < 3
    counts = np.maximum(np.ceil(boundary.turns / DRAWN_TURN), np.where(alone, 3, 1)).astype(int)
    which, steps = runs(counts)
    along = steps / counts[which]
    vertices = boundary[which].at(np.where(boundary.sides[which] < 0, 1 - along, along))
    return shapely.linearrings(vertices, indices=loops[which])


def _shells(rings: Shapes, owners: Indices, areas: Floats) -> Indices:
    """Return each ring's exterior ring: itself, or for a hole the smallest ring around it."""
    shells = np.arange(len(rings))
    outer, holes = np.flatnonzero(areas >= 0), np.flatnonzero(areas < 0)
    inner_points = shapely.point_on_surface(shapely.polygons(rings[holes]))
    around, held = shapely.STRtree(inner_points).query(shapely.polygons(rings[outer]), predicate="intersects")
    around, held = outer[around], holes[held]
    fits = np.flatnonzero((owners[around] == owners[held]) & (areas[around] >= -areas[held]))
    largest_first = fits[np.argsort(-areas[around[fits]])]
    shells[held[largest_first]] = around[largest_first]
    return shells


def _valid(polygons: Shapes) -> Shapes:
    """Repair the polygons that became invalid because chords cross where their arcs only come close."""
    for place in np.flatnonzero(~shapely.is_valid(polygons)):
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(polygons[place])))
        areas = parts[shapely.get_dimensions(parts) == AREA]
        if not len(areas):
            areas = [shapely.buffer(shapely.centroid(polygons[place]), JOIN_METRES, quad_segs=1)]
        polygons[place] = areas[0] if len(areas) == 1 else shapely.multipolygons(areas)
    return polygons
