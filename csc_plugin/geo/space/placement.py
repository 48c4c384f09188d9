"""Moves shapes between a layer's CRS and the space, including across the antimeridian or round a pole."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ...core.arrays import Floats, Indices, Mask
from ..arrays import point_tree
from . import WGS84, Plane, Shapes, Space, geocentric, short_way
from .cleaning import repair
from .crs import GLOBE, central_meridian, own_plane, reproject, unit_size
from .parts import EDGE_DEGREES, METRES_PER_DEGREE, explode

HALF_THE_MAP_METRES = 15_000_000.0
"""A projected shape that is wider than this is taken to have jumped across the edge of a world map."""
CIRCLE_CORNERS = 64
LARGEST_DISK_METRES = 9_900_000.0
"""The largest radius that is drawn. A larger disk could contain both poles, and have no outline on a map."""


def place_points(space: Space, xy: Floats, crs: CRS | None) -> Floats:
    return reproject(xy, crs, space.crs) * space.unit


def place_strays(space: Space, lonlat: Floats, middle: Floats) -> Floats:
    """Place outliers by their true distance and bearing from `middle`, as the projection may fail there."""
    return space.from_local(place_points(space, middle[None], WGS84), GLOBE.to_local(middle, lonlat))


def place_shapes(space: Space, shapes: Shapes, crs: CRS | None) -> Shapes:
    """Transform shapes into the space and repair them. Long edges are split, so they keep their course."""
    if crs is None or space.crs is None or (crs == space.crs and not space.geodesic):
        return shapes if space.unit == 1 else repair(shapely.transform(shapes, lambda xy: xy * space.unit))[0]
    longest = EDGE_DEGREES * (1 if crs.is_geographic else METRES_PER_DEGREE) / unit_size(crs)
    placed = shapely.transform(_with_short_edges(shapes, longest), lambda xy: place_points(space, xy, crs))
    return repair(unwrap(placed) if space.geodesic else placed)[0]


def restore_shapes(space: Space, shapes: Shapes, crs: CRS | None, middle: float = 0.0) -> Shapes:
    """Transform shapes from the space to `crs`, and cut them at the edge of a map centred on `middle`."""
    if crs is not None and space.crs is not None and crs != space.crs:
        shapes = _with_short_edges(shapes, EDGE_DEGREES * (10 if space.geodesic else METRES_PER_DEGREE))
    restored = shapely.transform(shapes, lambda xy: reproject(xy / space.unit, space.crs, crs))
    return draw_short_way(space, restored, crs, middle)


def draw_short_way(space: Space, shapes: Shapes, crs: CRS | None, middle: float = 0.0) -> Shapes:
    """Cut the shapes in `crs` that cross the edge of its map, so that none is drawn across the world."""
    if crs is None or space.crs is None or (crs == space.crs and not space.geodesic):
        return shapes
    if crs.is_geographic:
        turn = 360 / unit_size(crs)
        return cut(unwrap(shapes, turn), middle, turn)
    torn = has_jump(shapes, HALF_THE_MAP_METRES / unit_size(crs))
    meridian = central_meridian(crs)
    lonlat = shapely.transform(shapes[torn], lambda xy: reproject(xy, crs, WGS84))
    # Cut ends are moved just inside the map, so that each is projected to its own side.
    inside = [meridian - 180 + 1e-9, -90], [meridian + 180 - 1e-9, 90]
    shapes = shapes.copy()
    shapes[torn] = shapely.transform(
        cut(unwrap(lonlat), meridian), lambda xy: reproject(np.clip(xy, *inside), WGS84, crs)
    )
    return shapes


def disks(space: Space, xy: Floats, radii: Floats) -> Shapes:
    """Return polygons in the space that approximate the circles of the given radii on the ground."""
    if not len(xy):
        return np.empty(0, object)
    angles = np.linspace(0, 2 * np.pi, CIRCLE_CORNERS, endpoint=False)
    unit_circle = np.column_stack([np.cos(angles), np.sin(angles)])
    offsets = np.minimum(radii, LARGEST_DISK_METRES)[:, None, None] * unit_circle
    corners = space.from_local(np.repeat(xy, CIRCLE_CORNERS, axis=0), offsets.reshape(-1, 2))
    polygons = shapely.polygons(corners.reshape(len(xy), CIRCLE_CORNERS, 2))
    return unwrap(polygons) if space.geodesic else polygons


def _with_short_edges(shapes: Shapes, longest: float) -> Shapes:
    long = shapely.length(shapes) > longest
    shapes = shapes.copy()
    shapes[long] = shapely.segmentize(shapes[long], longest)
    return shapes


def in_metres(xy: Floats, crs: CRS | None, own: CRS | None, planar: bool) -> Floats:
    """Return 2D or 3D coordinates in metres, to compare layers before a space is chosen.

    `crs` is the CRS of the points, and `own` is that of the sites.
    """
    if planar or own is None:
        return place_points(Plane() if own is None else own_plane(own), xy, crs)
    return geocentric(reproject(xy, crs, WGS84))


def pairs_within(first: Floats, second: Floats, metres: float) -> tuple[Indices, Indices, Floats]:
    """Return the two indices and the distance of every pair of points that is within `metres`."""
    pairs = point_tree(first).sparse_distance_matrix(point_tree(second), metres, output_type="ndarray")
    return pairs["i"], pairs["j"], pairs["v"]


def pairs_inside(
    polygons: Shapes, crs: CRS | None, xy: Floats, xy_crs: CRS | None
) -> tuple[Indices, Indices]:
    """Return the indices of each polygon and each point in or on it, tested in the polygons' CRS."""
    xy = reproject(xy, xy_crs, crs)
    placed = np.flatnonzero(np.isfinite(xy).all(axis=1))
    # The longitudes of a polygon that crosses the antimeridian continue past 180.
    turns = np.array([0, -360, 360]) / unit_size(crs) if crs is not None and crs.is_geographic else [0]
    copies = np.vstack([xy[placed] + (turn, 0) for turn in turns])
    polygon, point = shapely.STRtree(shapely.points(copies)).query(polygons, predicate="intersects")
    return polygon, np.tile(placed, len(turns))[point]


def has_jump(shapes: Shapes, length: float) -> Mask:
    """Mark the shapes wider than `length`, which is the sign of an edge that jumps across the map."""
    bounds = shapely.bounds(shapes)
    return bounds[:, 2] - bounds[:, 0] > length


def unwrap(shapes: Shapes, turn: float = 360.0) -> Shapes:
    """Shift longitudes by whole turns so that no edge spans over 180 degrees. They may then exceed 180."""
    shapes = shapes.copy()
    for index in np.flatnonzero(has_jump(shapes, turn / 2)):
        shapes[index] = _unwrap_shape(shapes[index], turn)
    return shapes


def cut(shapes: Shapes, middle: float = 0.0, turn: float = 360.0) -> Shapes:
    """Cut unwrapped shapes at the edges of the map around longitude `middle`, and move the pieces onto it."""
    shapes = shapes.copy()
    west, east = middle - turn / 2, middle + turn / 2
    bounds = shapely.bounds(shapes)
    window = shapely.box(west, -turn, east, turn)
    for index in np.flatnonzero((bounds[:, 0] < west) | (bounds[:, 2] > east)):
        shape = shapely.make_valid(shapes[index])
        copies = [
            shapely.transform(shape, lambda xy, x=shift * turn: xy + np.array([x, 0])) for shift in (-1, 0, 1)
        ]
        pieces = explode(shapely.intersection(copies, window))[0]
        shapes[index] = shapely.union_all(
            pieces[shapely.get_dimensions(pieces) == shapely.get_dimensions(shape)]
        )
    return shapes


def _unwrap_shape(shape: Any, turn: float) -> Any:
    if hasattr(shape, "geoms"):
        return type(shape)([_unwrap_shape(part, turn) for part in shape.geoms if not part.is_empty])
    if shape.geom_type == "Point":
        return shape
    if shape.geom_type != "Polygon":
        return shapely.LineString(_unwrap_path(shape, turn))
    shell, *holes = (_unwrap_ring(ring, turn) for ring in shapely.get_rings(shape))
    middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
    for hole in holes:
        hole[:, 0] -= turn * np.round((hole[:, 0].mean() - middle) / turn)
    return shapely.Polygon(shell, holes)


def _unwrap_path(line: Any, turn: float) -> Floats:
    xy = shapely.get_coordinates(line)
    steps = np.diff(xy[:, 0])
    # An edge of exactly 360 degrees is kept as drawn, since it bounds a band round the world.
    leaps = np.where(np.abs(steps) == turn, 0.0, short_way(steps, turn) - steps)
    xy[1:, 0] += turn * np.round(np.cumsum(leaps) / turn)
    return xy


def _unwrap_ring(ring: Any, turn: float) -> Floats:
    xy = _unwrap_path(ring, turn)
    if xy[0, 0] == xy[-1, 0]:
        return xy
    # The ring circles the earth, so it is closed through the nearer pole.
    pole = np.copysign(turn / 4, xy[:, 1].mean())
    return np.vstack([xy, [xy[-1, 0], pole], [xy[0, 0], pole], xy[0]])
