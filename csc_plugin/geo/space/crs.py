"""Small facts about coordinate systems, and moving coordinates between them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from pyproj import CRS, Transformer

from ...core.arrays import Floats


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
