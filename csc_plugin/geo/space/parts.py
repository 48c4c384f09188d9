"""Targets as simple parts, and the distance from a site to each, on the plane or on the globe."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ...core.arrays import Floats, Indices, Mask
from ..arrays import batches
from . import Shapes, Space

TILE_DEGREES = 2.0
EDGE_DEGREES = 0.05
METRES_PER_DEGREE = 111_700.0
"""At most."""
CHUNK_VERTICES = 200_000


def is_point(shapes: Shapes) -> Mask:
    return shapely.get_type_id(shapes) == shapely.GeometryType.POINT


def explode(shapes: Shapes) -> tuple[Shapes, Indices]:
    """Copies of the single points, lines and polygons in the shapes, and the shape that each is from."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owners = owners[inner]
    filled = ~shapely.is_empty(parts)
    return parts[filled], owners[filled]


def first_vertices(shapes: Shapes) -> Floats:
    counts = shapely.get_num_coordinates(shapes)
    return shapely.get_coordinates(shapes)[np.cumsum(counts) - counts]


def moved(shapes: Shapes, centres: Floats, move: Callable[[Floats, Floats], Floats]) -> Shapes:
    """Each shape to or from the local metres around its own centre."""
    each = np.repeat(centres, shapely.get_num_coordinates(shapes), axis=0)
    return shapely.transform(shapes, lambda xy: move(each, xy)) if len(each) else shapes


class Parts:
    def __init__(self, space: Space, shapes: Shapes) -> None:
        self.space = space
        self.shapes, self.owners = explode(shapes)
        if space.geodesic:
            self.shapes, self.owners = _tiles(self.shapes, self.owners)
        self.anchors = first_vertices(self.shapes)
        self._points = is_point(self.shapes)
        # The parts are copies, so no other thread can be using what this builds.
        shapely.prepare(self.shapes[~self._points])

    def spans(self) -> Floats:
        """Per part, a distance from its anchor that holds all of it."""
        west, south, east, north = shapely.bounds(self.shapes).T
        return np.hypot(east - west, north - south) * (METRES_PER_DEGREE if self.space.geodesic else 1.0)

    def boxes(self) -> Floats:
        """Per part, a box around it in the coordinates of `Space.flat`."""
        if not self.space.geodesic:
            return shapely.bounds(self.shapes)
        counts = shapely.get_num_coordinates(self.shapes)
        starts = np.cumsum(counts) - counts
        flat = self.space.flat(shapely.get_coordinates(self.shapes))
        bulge = 0.01 * self.spans()[:, None]
        low, high = np.minimum.reduceat(flat, starts), np.maximum.reduceat(flat, starts)
        return np.hstack([low - bulge, high + bulge])

    def within(self, parts: Indices, xy: Floats, radii: Floats) -> Mask:
        """Whether each of the parts is within its radius of its position."""
        near = self.space.distances(xy, self.anchors[parts]) <= radii
        unsure = ~near & ~self._points[parts]
        if self.space.geodesic:
            near[unsure] = self.distances(parts[unsure], xy[unsure]) <= radii[unsure]
        elif unsure.any():
            near[unsure] = shapely.dwithin(
                self.shapes[parts[unsure]], shapely.points(xy[unsure]), radii[unsure]
            )
        return near

    def distances(self, parts: Indices, xy: Floats) -> Floats:
        """From each of the parts to its position."""
        distances = self.space.distances(xy, self.anchors[parts])
        extended = np.flatnonzero(~self._points[parts])
        for batch in batches(shapely.get_num_coordinates(self.shapes[parts[extended]]), CHUNK_VERTICES):
            chunk = extended[batch]
            distances[chunk] = self._shape_distances(self.shapes[parts[chunk]], xy[chunk])
        return distances

    def _shape_distances(self, shapes: Shapes, xy: Floats) -> Floats:
        if not self.space.geodesic:
            return shapely.distance(shapes, shapely.points(xy))
        seen_from_site = moved(shapes, xy, self.space.to_local)
        distances = shapely.distance(seen_from_site, shapely.Point(0, 0))
        # A polygon around the far side of the earth seems to surround the site.
        to_anchor = self.space.distances(xy, first_vertices(shapes))
        return np.where(to_anchor > 150 * METRES_PER_DEGREE, to_anchor, distances)


def _tiles(parts: Shapes, owners: Indices) -> tuple[Shapes, Indices]:
    """Halve the large parts until each is small enough to be all but flat."""
    while True:
        bounds = shapely.bounds(parts)
        sides = bounds[:, 2:] - bounds[:, :2]
        large = sides.max(axis=1, initial=0) > TILE_DEGREES
        if not large.any():
            return shapely.segmentize(parts, 2 * EDGE_DEGREES), owners
        rows, axis = np.arange(large.sum()), sides[large].argmax(axis=1)
        lower = bounds[large] + [-1, -1, 1, 1]
        upper = lower.copy()
        lower[rows, axis + 2] = upper[rows, axis] = (lower[rows, axis] + lower[rows, axis + 2]) / 2
        windows = shapely.box(*np.vstack([lower, upper]).T)
        halves, sources = explode(shapely.intersection(np.tile(parts[large], 2), windows))
        parts = np.concatenate([parts[~large], halves])
        owners = np.concatenate([owners[~large], np.tile(owners[large], 2)[sources]])
