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
"""A projection is used only if it changes no distance in the data by more than this share."""
MAX_SLACK = 1e-5
"""The largest share that is added to ranges to allow for the local projection's scale error."""
US_FOOT = 1200 / 3937
STRAY_METRES = 100_000.0
STRAY_FACTOR = 10
"""A stray is beyond both STRAY_METRES and this many times the median distance from the data's centre."""
PROBES = 500
PROBE_METRES = 10.0
"""A projection's scale is measured over steps of this length, at up to PROBES sampled positions."""

GLOBE = Globe()


def horizontal(crs: Any) -> CRS | None:
    """Return the horizontal part of a CRS, or None if it is neither geographic nor projected."""
    if crs is None:
        return None
    crs = CRS.from_user_input(crs)
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    return crs if (crs.is_projected or crs.is_geographic) and not is_placeholder(crs) else None


def is_placeholder(crs: CRS) -> bool:
    """Tell whether this is a GeoPackage's entry for "no CRS", which GDAL reports as a real one."""
    return crs.name.lower().startswith("undefined")


def unit_size(crs: CRS) -> float:
    """Return the size of the CRS's unit in metres, or in degrees if the CRS is geographic."""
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
    """Transform coordinates, unless a CRS is None. A position that cannot be transformed becomes infinite."""
    if source is None or target is None or source == target or not len(xy):
        return xy
    transformer = Transformer.from_crs(source, target, always_xy=True)
    # pyproj mistakes an array of one element for a number, with a warning.
    x, y = xy.T if len(xy) > 1 else xy[0]
    return np.column_stack(transformer.transform(x, y))


def utm_code(lon: float, lat: float) -> int:
    """Return the EPSG code of the UTM zone that contains the position."""
    return (32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6)


def choose_space(own: CRS, lonlat: Floats) -> Space:
    """Use the sites' `own` CRS if it is true to scale here, else a local projection, else the globe."""
    probes = _probes(lonlat)
    if own.is_projected and scale_error(own, probes) <= MAX_SCALE_ERROR:
        return own_plane(own)
    lon, lat = probes[0].round(4)
    definition = f"+proj=aeqd +lat_0={lat:.4f} +lon_0={lon:.4f} +datum=WGS84 +units=m"
    local = CRS.from_proj4(definition)
    error = scale_error(local, probes)
    if error > MAX_SCALE_ERROR:
        return Globe((lon, lat))
    # This projection only lengthens distances, so the slack keeps sites at exactly the range linked.
    return Plane(local, 1.0, definition, ROUNDING + min(error, MAX_SLACK))


def own_plane(crs: CRS) -> Plane:
    unit = unit_size(crs)
    # Sites 500 US survey feet apart must link at a range of 500ft, which is two millionths shorter.
    feet = US_FOOT / 0.3048 - 1 if abs(unit - US_FOOT) < ROUNDING else 0.0
    return Plane(crs, unit, label(crs), ROUNDING + feet)


def find_strays(lonlat: Floats, longest_range: float) -> Mask:
    """Mark the outliers: positions far from most of the data, with no other within twice the range."""
    points = geocentric(lonlat)
    distances = np.linalg.norm(points - np.quantile(points, 0.5, axis=0, method="lower"), axis=1)
    strays = distances > max(STRAY_METRES, STRAY_FACTOR * np.quantile(distances, 0.5, method="lower"))
    if strays.any():
        # Failed geocodes share one position, so identical points do not count as neighbours.
        distinct = distinct_points(lonlat)
        strays[strays] = point_tree(points[distinct]).query(points[strays], k=2)[0][:, 1] > 2 * longest_range
    return strays if not strays.all() else ~strays


def middle(lonlat: Floats) -> Floats:
    """Return the longitude and latitude of the centre of the positions' 3D bounding box."""
    points = geocentric(lonlat)
    return geographic((points.min(axis=0) + points.max(axis=0))[None] / 2)[0]


def scale_error(crs: CRS, probes: Floats) -> float:
    """Return the projection's largest relative error in distance, at the probes and between them."""
    steps = [GLOBE.from_local(probes, step) for step in np.diag([PROBE_METRES, PROBE_METRES])]
    projected = reproject(np.vstack([probes, *steps]), WGS84, crs) * unit_size(crs)
    if not np.isfinite(projected).all():
        return np.inf
    here, east, north = np.split(projected, 3)
    scales = np.linalg.svd(np.stack([east - here, north - here], axis=2), compute_uv=False) / PROBE_METRES
    # The scale can be right at every probe while the edge of the map runs between them.
    on_ground, on_map = GLOBE.distances(probes[0], probes), np.hypot(*(here - here[0]).T)
    tears = np.abs(on_map - on_ground) / np.maximum(on_ground, STRAY_METRES)
    return float(max(np.abs(scales - 1).max(), tears.max()))


def _probes(lonlat: Floats) -> Floats:
    """Choose where to test a projection: the data's middle, its extremes in 16 directions, and a sample."""
    centre = middle(lonlat)
    flat = Globe((centre[0], centre[1])).flat(lonlat)
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    outermost = [int(np.argmax(flat @ [np.cos(angle), np.sin(angle)])) for angle in angles]
    return np.vstack([centre, lonlat[outermost], lonlat[sample(len(lonlat), PROBES)]])
