"""Splits shapes into single points, lines and polygons, and measures the distance from a site to each."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ...core.arrays import Floats, Indices, Mask
from ..arrays import batches
from . import Shapes, Space

TILE_DEGREES = 2.0
"""On the globe, a part is cut into tiles no wider than this, which are nearly flat."""
EDGE_DEGREES = 0.05
"""Edges are split to about this length before they are reprojected, so that they keep their course."""
METRES_PER_DEGREE = 111_700.0
"""An upper bound on the length of one degree, anywhere on the earth."""
CHUNK_VERTICES = 200_000


def is_point(shapes: Shapes) -> Mask:
    return shapely.get_type_id(shapes) == shapely.GeometryType.POINT


def explode(shapes: Shapes) -> tuple[Shapes, Indices]:
    """Return copies of the non-empty single parts of the shapes, and the index of each part's shape."""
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
    """Apply `move`, which is a space's `to_local` or `from_local`, to each shape about its own centre."""
    each = np.repeat(centres, shapely.get_num_coordinates(shapes), axis=0)
    return shapely.transform(shapes, lambda xy: move(each, xy)) if len(each) else shapes


class Parts:
    """The single parts of some shapes. A part's owner is its shape, and its anchor is its first vertex."""

    def __init__(self, space: Space, shapes: Shapes) -> None:
        self.space = space
        self.shapes, self.owners = explode(shapes)
        if space.geodesic:
            self.shapes, self.owners = _tiles(self.shapes, self.owners)
        self.anchors = first_vertices(self.shapes)
        self._points = is_point(self.shapes)
        # Preparing is not thread-safe, but these parts are copies that no other thread has.
        shapely.prepare(self.shapes[~self._points])

    def spans(self) -> Floats:
        """Return an upper bound on the distance from each part's anchor to the rest of the part."""
        west, south, east, north = shapely.bounds(self.shapes).T
        return np.hypot(east - west, north - south) * (METRES_PER_DEGREE if self.space.geodesic else 1.0)

    def boxes(self) -> Floats:
        """Return a bounding box of each part, in the coordinates of `Space.flat`."""
        if not self.space.geodesic:
            return shapely.bounds(self.shapes)
        counts = shapely.get_num_coordinates(self.shapes)
        starts = np.cumsum(counts) - counts
        flat = self.space.flat(shapely.get_coordinates(self.shapes))
        bulge = 0.01 * self.spans()[:, None]
        low, high = np.minimum.reduceat(flat, starts), np.maximum.reduceat(flat, starts)
        return np.hstack([low - bulge, high + bulge])

    def within(self, parts: Indices, xy: Floats, radii: Floats) -> Mask:
        """For each i, tell whether part `parts[i]` comes within `radii[i]` of `xy[i]`."""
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
        """For each i, return the distance from `xy[i]` to the nearest point of part `parts[i]`."""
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
        # In this projection, a polygon around the site's antipode would seem to contain the site.
        to_anchor = self.space.distances(xy, first_vertices(shapes))
        return np.where(to_anchor > 150 * METRES_PER_DEGREE, to_anchor, distances)


def _tiles(parts: Shapes, owners: Indices) -> tuple[Shapes, Indices]:
    """Halve the parts until none is wider than TILE_DEGREES, and split their long edges."""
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
