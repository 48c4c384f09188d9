"""The ground that obstacles hide from a viewpoint on flat terrain, as polygons."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats
from ..arrays import crosses, norms
from ..space import Shapes
from ..space.parts import METRES_PER_DEGREE
from . import Obstacles

FAR_FACTOR = 3.0
"""An endless shadow is cut off at this many times the range or more, which is well outside the disk."""


def shadows_around(obstacles: Obstacles, eye: Floats, height: float, level: float, reach: float) -> Shapes:
    """Return polygons that cover all that is hidden at height `level`, within `reach` of the eye.

    The eye is at `height`, and the polygons are in metres from it.
    """
    space = obstacles.space
    half = reach * (1.1 / METRES_PER_DEGREE / np.cos(np.radians(eye[1])) if space.geodesic else 1)
    near = obstacles.around(np.array([eye - half, eye + half]))
    near = near[obstacles.tops[near] > min(height, level)]
    if not len(near):
        return np.empty(0, object)
    footprints = shapely.transform(obstacles.footprints[near], lambda xy: space.to_local(eye, xy))
    tops = obstacles.tops[near]

    rings, owners = shapely.get_rings(shapely.normalize(footprints), return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    walls = np.flatnonzero(np.diff(ring) == 0)
    start, end, top = corners[walls], corners[walls + 1], tops[owners[ring[walls]]]
    # A falling line of sight is lowest where it leaves a footprint, and a rising one where it enters.
    facing_away = -crosses(start, end) / np.maximum(norms(end - start), 1e-300)
    casts = np.where(top > level, facing_away, -facing_away) > 1e-6
    casts &= shapely.distance(shapely.linestrings(np.stack([start, end], 1)), shapely.Point(0, 0)) < reach
    start, end, top = start[casts], end[casts], top[casts]

    # The line through the top of a wall meets the level at this many times the wall's distance.
    with np.errstate(divide="ignore", invalid="ignore"):
        meets = (height - level) / (height - top)
    nearest, furthest = np.where(top > level, 1.0, meets), np.where(top < height, meets, np.inf)
    return np.concatenate([footprints[tops > level], _shadows_behind(start, end, nearest, furthest, reach)])


def _shadows_behind(start: Floats, end: Floats, nearest: Floats, furthest: Floats, reach: float) -> Shapes:
    """Return the polygon behind each wall, from `nearest` to `furthest` times its distance from the eye."""
    if not len(start):
        return np.empty(0, object)
    near = [start * nearest[:, None], end * nearest[:, None]]
    radius = FAR_FACTOR * np.maximum.reduce([*map(norms, near), np.full(len(start), reach)])[:, None]
    # A third corner midway keeps the far side outside the disk, even if the wall fills half the view.
    bearings = _unit(start), _unit(_unit(start) + _unit(end)), _unit(end)
    endless = np.stack([*near, *(radius * bearing for bearing in bearings)], axis=1)
    scale = np.where(np.isfinite(furthest), furthest, 1)[:, None]
    ending = np.stack([*near, start * scale, start * scale, end * scale], axis=1)
    corners = np.where(np.isfinite(furthest)[:, None, None], ending, endless)
    return shapely.convex_hull(shapely.linestrings(corners))


def _unit(vectors: Floats) -> Floats:
    return vectors / norms(vectors)[:, None]
