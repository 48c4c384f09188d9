"""Moving shapes from a layer's own CRS into the space, and results back out."""

from __future__ import annotations

import numpy as np
import shapely
from pyproj import CRS

from ...core.arrays import Floats
from . import WGS84, Shapes, Space
from .cleaning import repair
from .crs import central_meridian, reproject, unit_size
from .parts import EDGE_DEGREES, METRES_PER_DEGREE
from .projection import GLOBE
from .seam import cut, has_jump, unwrap

HALF_THE_MAP_METRES = 15_000_000.0
CIRCLE_CORNERS = 64
LARGEST_DISK_METRES = 9_900_000.0
"""A larger one may hold both poles, and has no outline on a map."""


def place_points(space: Space, xy: Floats, crs: CRS | None) -> Floats:
    return reproject(xy, crs, space.crs) * space.unit


def place_strays(space: Space, lonlat: Floats, middle: Floats) -> Floats:
    """Positions at their true distance from the middle of the data, for where the projection may not hold."""
    return space.from_local(place_points(space, middle[None], WGS84), GLOBE.to_local(middle, lonlat))


def place_shapes(space: Space, shapes: Shapes, crs: CRS | None) -> Shapes:
    """Valid shapes in the space. An edge stays where it is drawn in its own CRS."""
    if crs is None or space.crs is None or (crs == space.crs and not space.geodesic):
        return shapes if space.unit == 1 else repair(shapely.transform(shapes, lambda xy: xy * space.unit))[0]
    longest = EDGE_DEGREES * (1 if crs.is_geographic else METRES_PER_DEGREE) / unit_size(crs)
    placed = shapely.transform(_with_short_edges(shapes, longest), lambda xy: place_points(space, xy, crs))
    return repair(unwrap(placed) if space.geodesic else placed)[0]


def restore_shapes(space: Space, shapes: Shapes, crs: CRS | None, middle: float = 0.0) -> Shapes:
    """Shapes of the space in `crs`, drawn the short way on a map around the longitude `middle`."""
    if crs is not None and space.crs is not None and crs != space.crs:
        shapes = _with_short_edges(shapes, EDGE_DEGREES * (10 if space.geodesic else METRES_PER_DEGREE))
    restored = shapely.transform(shapes, lambda xy: reproject(xy / space.unit, space.crs, crs))
    return draw_short_way(space, restored, crs, middle)


def draw_short_way(space: Space, shapes: Shapes, crs: CRS | None, middle: float = 0.0) -> Shapes:
    """Cut the shapes of `crs` that cross the edge of its map, so that none is drawn across the world."""
    if crs is None or space.crs is None or (crs == space.crs and not space.geodesic):
        return shapes
    if crs.is_geographic:
        turn = 360 / unit_size(crs)
        return cut(unwrap(shapes, turn), middle, turn)
    torn = has_jump(shapes, HALF_THE_MAP_METRES / unit_size(crs))
    meridian = central_meridian(crs)
    lonlat = shapely.transform(shapes[torn], lambda xy: reproject(xy, crs, WGS84))
    # Each cut end is kept a hair inside the map, so that it lands on its own side.
    inside = [meridian - 180 + 1e-9, -90], [meridian + 180 - 1e-9, 90]
    shapes = shapes.copy()
    shapes[torn] = shapely.transform(
        cut(unwrap(lonlat), meridian), lambda xy: reproject(np.clip(xy, *inside), WGS84, crs)
    )
    return shapes


def disks(space: Space, xy: Floats, radii: Floats) -> Shapes:
    if not len(xy):
        return np.empty(0, object)
    angles = np.linspace(0, 2 * np.pi, CIRCLE_CORNERS, endpoint=False)
    offsets = np.minimum(radii, LARGEST_DISK_METRES)[:, None, None] * np.column_stack(
        [np.cos(angles), np.sin(angles)]
    )
    corners = space.from_local(np.repeat(xy, CIRCLE_CORNERS, axis=0), offsets.reshape(-1, 2))
    polygons = shapely.polygons(corners.reshape(len(xy), CIRCLE_CORNERS, 2))
    return unwrap(polygons) if space.geodesic else polygons


def _with_short_edges(shapes: Shapes, longest: float) -> Shapes:
    long = shapely.length(shapes) > longest
    shapes = shapes.copy()
    shapes[long] = shapely.segmentize(shapes[long], longest)
    return shapes
