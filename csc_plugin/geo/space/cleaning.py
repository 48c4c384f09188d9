"""Checks for unusable geometry, and repairs."""

from __future__ import annotations

import numpy as np
import shapely
from pyproj import CRS

from ...core.arrays import Floats, Indices, Mask
from . import WGS84, Shapes
from .crs import reproject, unit_size
from .parts import explode, is_point

MAX_COORDINATE = 1e9
"""No CRS has coordinates this large, so such a value is a fill value or an error."""
NEAR_ANTIMERIDIAN = 160
"""A layer may have longitudes past 180 degrees if its median longitude is beyond this many, east or west."""


def has_numbers(shapes: Shapes) -> Mask:
    """Mark the shapes that have coordinates, all of which are finite and below MAX_COORDINATE."""
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    return _all_of(owners, (np.abs(xy) < MAX_COORDINATE).all(axis=1), len(shapes))


def on_earth(shapes: Shapes, crs: CRS) -> Mask:
    """Mark the shapes whose coordinates are all valid positions in this CRS. It may raise ProjError."""
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    placed = np.isfinite(reproject(xy, crs, WGS84)).all(axis=1)
    if not crs.is_geographic:
        return _all_of(owners, placed, len(shapes))
    lon, lat = (xy * unit_size(crs)).T
    # A layer centred near the antimeridian may have longitudes past 180. Elsewhere they are mistakes.
    typical = np.median(lon) if len(lon) else 0.0
    west, east = -360 if typical < -NEAR_ANTIMERIDIAN else -180, 360 if typical > NEAR_ANTIMERIDIAN else 180
    valid = (west - 1e-6 <= lon) & (lon <= east + 1e-6) & (np.abs(lat) <= 90)
    return _all_of(owners, placed & valid, len(shapes))


def has_heights(shapes: Shapes) -> bool:
    heights = shapely.get_coordinates(shapes[shapely.has_z(shapes)], include_z=True)[:, 2]
    return bool(np.nan_to_num(heights).any())


def without_measures(shapes: Shapes) -> Shapes:
    """Drop M values, which the file writers do not accept, and keep Z values."""
    shapes = shapes.copy()
    axes = shapely.get_coordinate_dimension(shapes)
    only_measured = (axes == 3) & ~shapely.has_z(shapes)
    shapes[only_measured] = shapely.force_2d(shapes[only_measured])
    shapes[axes == 4] = shapely.from_wkb(shapely.to_wkb(shapes[axes == 4], output_dimension=3))
    return shapes


def flatten(shapes: Shapes) -> Shapes:
    """Drop Z and M values, and turn a multipoint of one point into a point."""
    shapes = shapes.copy()
    extra = shapely.get_coordinate_dimension(shapes) > 2
    shapes[extra] = shapely.force_2d(shapes[extra])
    lone = ~is_point(shapes) & (shapely.get_num_coordinates(shapes) == 1)
    shapes[lone] = shapely.points(shapely.get_coordinates(shapes[lone]))
    return shapes


def repair(shapes: Shapes) -> tuple[Shapes, Mask]:
    """Return the shapes made valid, and a mask of those that were invalid."""
    invalid = ~shapely.is_valid(shapes)
    shapes = shapes.copy()
    shapes[invalid] = shapely.make_valid(shapes[invalid])
    return shapes, invalid


def fill_broken_holes(shapes: Shapes) -> tuple[Shapes, Mask]:
    """Remove the holes whose coordinates are unusable. Return the shapes, and a mask of those changed."""
    shapes, filled = shapes.copy(), np.zeros(len(shapes), bool)
    for place in np.flatnonzero(~has_numbers(shapes) & (shapely.get_dimensions(shapes) == 2)):
        outlines = [shapely.get_rings(part) for part in explode(shapes[[place]])[0]]
        if outlines and all(has_numbers(rings[:1]).any() for rings in outlines):
            mended = [shapely.Polygon(rings[0], rings[has_numbers(rings)][1:]) for rings in outlines]
            shapes[place], filled[place] = shapely.MultiPolygon(mended), True
    return shapes, filled


def site_points(shapes: Shapes) -> tuple[Floats, Indices]:
    """Return the candidate positions and each one's shape: every point, or one on each line or polygon."""
    if is_point(shapes).all():
        return shapely.get_coordinates(shapes), np.arange(len(shapes))
    shapes = shapes.copy()
    dimensions = shapely.get_dimensions(shapes)
    shapes[dimensions > 0] = shapely.point_on_surface(shapes[dimensions > 0])
    points, owners = explode(shapes)
    return shapely.get_coordinates(points), owners


def _all_of(owners: Indices, valid: Mask, count: int) -> Mask:
    """Mark the shapes that have at least one vertex, and only valid ones."""
    return (np.bincount(owners, minlength=count) > 0) & (np.bincount(owners[~valid], minlength=count) == 0)
