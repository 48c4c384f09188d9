"""Points along lines and inside polygons, a given number of metres apart on the ground.

A shape's points do not depend on the other shapes, so they stay put when the layer is edited.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely
from pyproj import CRS

from ...core.arrays import Floats, Indices
from ..arrays import runs, sums
from . import WGS84, Plane, Shapes, Space
from .crs import GLOBE, choose_space, middle, own_plane, reproject, utm_code
from .parts import explode, first_vertices
from .placement import place_points, place_shapes

ZONE_DEGREES = 2.0
"""A polygon wider than this gets an equal-area projection of its own, in place of its UTM zone."""
STEP_TOLERANCE = 1e-6
"""A line gets no extra point if it exceeds a whole number of steps by less than this share of a step."""


class Spreader:
    """Spreads points over valid lines and polygons. The positions are returned in the shapes' own CRS."""

    def __init__(self, shapes: Shapes, crs: CRS | None, planar: bool) -> None:
        parts, owners = explode(shapes)
        kinds = shapely.get_dimensions(parts)
        self._crs, self._space = crs, _measuring_space(parts, crs, planar)
        self._parts, self._owners = parts, owners
        self._lines = np.flatnonzero(kinds == 1)

        self._vertices, lines = shapely.get_coordinates(parts[self._lines], return_index=True)
        placed = place_points(self._space, self._vertices, crs)
        steps = self._space.distances(placed[:-1], placed[1:]) * (np.diff(lines) == 0) if len(lines) else []
        self._along = np.r_[0.0, np.cumsum(steps)]
        self._starts = np.searchsorted(lines, np.arange(len(self._lines)))
        self._lengths = sums(lines[1:], steps, len(self._lines))

        self._areas = [
            (which, plane, place_shapes(plane, parts[which], crs))
            for which, plane in self._planes(np.flatnonzero(kinds == 2))
        ]

    def estimate(self, spacing: float) -> float:
        """Estimate the number of points without making them. The estimate errs on the high side."""
        count = len(self._parts) + len(self._lines) + self._lengths.sum() / spacing
        for _, _, polygons in self._areas:
            count += (shapely.area(polygons).sum() / spacing + shapely.length(polygons).sum() / 2) / spacing
        return float(count)

    def points(self, spacing: float) -> tuple[Floats, Indices]:
        """Return the positions in order of shape, and the shape of each. Every part gets at least one."""
        found = [self._along_lines(spacing)]
        for which, plane, polygons in self._areas:
            pieces, sources = explode(polygons)
            rings, owners = shapely.get_rings(pieces, return_index=True)
            piece, xy = grid_inside(rings, owners, spacing)
            found.append((reproject(xy / plane.unit, plane.crs, self._crs), which[sources[piece]]))
        bare = np.setdiff1d(np.arange(len(self._parts)), np.concatenate([parts for _, parts in found]))
        found.append((shapely.get_coordinates(shapely.point_on_surface(self._parts[bare])), bare))
        xy, parts = (np.concatenate(column) for column in zip(*found))
        order = np.argsort(parts, kind="stable")
        return xy[order], self._owners[parts[order]]

    def _along_lines(self, spacing: float) -> tuple[Floats, Indices]:
        """Place points at both ends of each line, and at equal steps of at most `spacing` between them."""
        if not len(self._lines):
            return np.empty((0, 2)), self._lines
        steps = np.maximum(np.ceil(self._lengths / spacing - STEP_TOLERANCE), 1).astype(np.int64)
        line, number = runs(steps + 1)
        first, last = self._starts[line], np.r_[self._starts[1:], len(self._vertices)][line] - 1
        wanted = self._along[first] + self._lengths[line] * number / steps[line]
        before = np.clip(np.searchsorted(self._along, wanted) - 1, first, last - 1)
        edge = self._along[before + 1] - self._along[before]
        share = np.clip((wanted - self._along[before]) / np.where(edge > 0, edge, 1), 0, 1)[:, None]
        xy = self._vertices[before] + share * (self._vertices[before + 1] - self._vertices[before])
        return np.where((number == steps[line])[:, None], self._vertices[last], xy), self._lines[line]

    def _planes(self, polygons: Indices) -> Iterator[tuple[Indices, Space]]:
        """Group the polygons by the projection for their grid. Neighbours share one, so their rows align."""
        if not self._space.geodesic:
            yield polygons, self._space
            return
        corners = shapely.bounds(self._parts[polygons]).reshape(-1, 2)
        corners = reproject(corners, self._crs, WGS84).reshape(-1, 2, 2)
        large = ~(np.abs(corners[:, 1] - corners[:, 0]).max(axis=1, initial=0) <= ZONE_DEGREES)
        small = polygons[~large]
        lonlat = reproject(first_vertices(self._parts[small]), self._crs, WGS84)
        zones = np.array([utm_code(lon, lat) for lon, lat in lonlat])
        for zone in np.unique(zones):
            yield small[zones == zone], Plane(CRS.from_epsg(int(zone)))
        for polygon in polygons[large]:
            lon, lat = middle(reproject(shapely.get_coordinates(self._parts[polygon]), self._crs, WGS84))
            centred = {"proj": "laea", "lon_0": round(lon, 4), "lat_0": round(lat, 4), "datum": "WGS84"}
            yield np.array([polygon]), Plane(CRS.from_dict(centred))


def _measuring_space(parts: Shapes, crs: CRS | None, planar: bool) -> Space:
    """Use the layer's own plane if it is true to scale or `planar` is set, and otherwise the globe."""
    if crs is None:
        return Plane()
    if planar:
        return own_plane(crs)
    if crs.is_geographic:
        return GLOBE
    space = choose_space(crs, reproject(shapely.get_coordinates(parts), crs, WGS84))
    return space if space.crs == crs else GLOBE


def grid_inside(rings: Shapes, owners: Indices, spacing: float) -> tuple[Indices, Floats]:
    """Return the polygon and the centre of each grid cell whose centre is inside one, row by row.

    `owners` gives each ring's polygon. This is a scanline fill, so a long thin polygon does not cost all the
    cells of its bounding box.
    """
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    x, y = (corners / spacing - 0.5).T
    edges = np.flatnonzero(np.diff(ring) == 0)
    low, high = np.ceil(np.sort([y[edges], y[edges + 1]], axis=0)).astype(np.int64)
    crossing, step = runs(high - low)
    edge, row = edges[crossing], low[crossing] + step
    passes = x[edge] + (row - y[edge]) * (x[edge + 1] - x[edge]) / (y[edge + 1] - y[edge])
    order = np.lexsort((passes, row, owners[ring[edge]]))
    entering, leaving = order[::2], order[1::2]
    columns = np.ceil(passes).astype(np.int64)
    span, step = runs(columns[leaving] - columns[entering])
    start = entering[span]
    return owners[ring[edge[start]]], (np.column_stack([columns[start] + step, row[start]]) + 0.5) * spacing
