"""Coordinate systems, and the choice of where to measure: the sites' own, a local one or the ellipsoid."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from pyproj import CRS, Transformer

from ...core.arrays import Floats, Mask
from ..arrays import distinct_points, point_tree, sample
from . import ROUNDING, WGS84, Globe, Plane, Space, geocentric, geographic

MAX_SCALE_ERROR = 0.002
MAX_SLACK = 1e-5
US_FOOT = 1200 / 3937
STRAY_METRES = 100_000.0
STRAY_FACTOR = 10
PROBES = 500
PROBE_METRES = 10.0

GLOBE = Globe()


def horizontal(crs: Any) -> CRS | None:
    """The part of a CRS that places a point on the earth, or None if it has no such part."""
    if crs is None:
        return None
    crs = CRS.from_user_input(crs)
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    return crs if (crs.is_projected or crs.is_geographic) and not is_placeholder(crs) else None


def is_placeholder(crs: CRS) -> bool:
    """A GeoPackage has stand-ins for "no CRS", and GDAL reports them as if they were real."""
    return crs.name.lower().startswith("undefined")


def unit_size(crs: CRS) -> float:
    """Metres, or for a geographic CRS degrees, in one unit."""
    factor = crs.axis_info[0].unit_conversion_factor
    return round(math.degrees(factor), 12) if crs.is_geographic else factor


def label(crs: CRS) -> str:
    code = crs.to_authority(min_confidence=100)
    return ":".join(code) if code else crs.name


def central_meridian(crs: CRS) -> float:
    operation = (crs.source_crs if crs.is_bound else crs).coordinate_operation  # type: ignore[union-attr]
    for parameter in operation.params if operation else ():
        if parameter.name.startswith("Longitude"):
            return math.degrees(float(parameter.value) * parameter.unit_conversion_factor)
    return 0.0


def reproject(xy: Floats, source: CRS | None, target: CRS | None) -> Floats:
    """Infinite where a position has no place in the other CRS."""
    if source is None or target is None or source == target or not len(xy):
        return xy
    transformer = Transformer.from_crs(source, target, always_xy=True)
    # pyproj mistakes an array of one element for a number, with a warning.
    x, y = xy.T if len(xy) > 1 else xy[0]
    return np.column_stack(transformer.transform(x, y))


def utm_code(lon: float, lat: float) -> int:
    """The EPSG code of the UTM zone of a place."""
    return (32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6)


def choose_space(own: CRS, lonlat: Floats) -> Space:
    """The space for data at these longitudes and latitudes, whose sites came in the CRS `own`."""
    probes = _probes(lonlat)
    if own.is_projected and scale_error(own, probes) <= MAX_SCALE_ERROR:
        return own_plane(own)
    lon, lat = probes[0].round(4)
    definition = f"+proj=aeqd +lat_0={lat:.4f} +lon_0={lon:.4f} +datum=WGS84 +units=m"
    local = CRS.from_proj4(definition)
    error = scale_error(local, probes)
    if error > MAX_SCALE_ERROR:
        return Globe((lon, lat))
    # This projection only ever stretches, which must not part two sites that are exactly in range.
    return Plane(local, 1.0, definition, ROUNDING + min(error, MAX_SLACK))


def own_plane(crs: CRS) -> Plane:
    unit = unit_size(crs)
    # A grid of 500 US survey feet must link at 500ft, which is two millionths shorter.
    feet = US_FOOT / 0.3048 - 1 if abs(unit - US_FOOT) < ROUNDING else 0.0
    return Plane(crs, unit, label(crs), ROUNDING + feet)


def find_strays(lonlat: Floats, longest_range: float) -> Mask:
    """Positions far from the bulk and with no other in range, whose distances decide no plan."""
    points = geocentric(lonlat)
    distances = np.linalg.norm(points - np.quantile(points, 0.5, axis=0, method="lower"), axis=1)
    strays = distances > max(STRAY_METRES, STRAY_FACTOR * np.quantile(distances, 0.5, method="lower"))
    if strays.any():
        # Failed geocodes pile up on one spot, so a position's twins are not its neighbours.
        distinct = distinct_points(lonlat)
        strays[strays] = point_tree(points[distinct]).query(points[strays], k=2)[0][:, 1] > 2 * longest_range
    return strays if not strays.all() else ~strays


def middle(lonlat: Floats) -> Floats:
    points = geocentric(lonlat)
    return geographic((points.min(axis=0) + points.max(axis=0))[None] / 2)[0]


def scale_error(crs: CRS, probes: Floats) -> float:
    """The largest share by which the projection stretches or shrinks, at the probes or between them."""
    steps = [GLOBE.from_local(probes, step) for step in np.diag([PROBE_METRES, PROBE_METRES])]
    projected = reproject(np.vstack([probes, *steps]), WGS84, crs) * unit_size(crs)
    if not np.isfinite(projected).all():
        return np.inf
    here, east, north = np.split(projected, 3)
    scales = np.linalg.svd(np.stack([east - here, north - here], axis=2), compute_uv=False) / PROBE_METRES
    # A projection may be true everywhere and still tear the data apart at the edge of its map.
    on_ground, on_map = GLOBE.distances(probes[0], probes), np.hypot(*(here - here[0]).T)
    tears = np.abs(on_map - on_ground) / np.maximum(on_ground, STRAY_METRES)
    return float(max(np.abs(scales - 1).max(), tears.max()))


def _probes(lonlat: Floats) -> Floats:
    """The middle of the data, then its outermost positions in many directions, then some from within."""
    centre = middle(lonlat)
    flat = Globe((centre[0], centre[1])).flat(lonlat)
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    outermost = [int(np.argmax(flat @ [np.cos(angle), np.sin(angle)])) for angle in angles]
    return np.vstack([centre, lonlat[outermost], lonlat[sample(len(lonlat), PROBES)]])
