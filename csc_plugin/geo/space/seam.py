"""Shapes that cross the antimeridian or go round a pole."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...core.arrays import Floats, Mask
from . import Shapes, short_way
from .parts import explode


def has_jump(shapes: Shapes, length: float) -> Mask:
    """Whether a shape is wider than `length`, as it is when an edge leaps across the map."""
    bounds = shapely.bounds(shapes)
    return bounds[:, 2] - bounds[:, 0] > length


def unwrap(shapes: Shapes, turn: float = 360.0) -> Shapes:
    """Let every edge go the short way round, even if its longitudes then run past half a turn."""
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
    # An edge from one side of the map right to the other is meant as drawn: a band round the world.
    leaps = np.where(np.abs(steps) == turn, 0.0, short_way(steps, turn) - steps)
    xy[1:, 0] += turn * np.round(np.cumsum(leaps) / turn)
    return xy


def _unwrap_ring(ring: Any, turn: float) -> Floats:
    xy = _unwrap_path(ring, turn)
    if xy[0, 0] == xy[-1, 0]:
        return xy
    # It has gone round the earth, so it holds the nearer pole.
    pole = np.copysign(turn / 4, xy[:, 1].mean())
    return np.vstack([xy, [xy[-1, 0], pole], [xy[0, 0], pole], xy[0]])
