"""Whether to believe the CRS that a layer states, so that degrees are never read as metres."""

from __future__ import annotations

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from ...core.arrays import Floats, Mask
from ...errors import InputError
from ...geo.space import Shapes, cleaning
from ...geo.space.crs import horizontal, label
from ...layer import Layer
from ...monitor import Monitor
from ...options import Options
from ...options.roles import SITES, Role

CITY_DEGREES = 2.0


def crs_to_use(layer: Layer, role: Role, shapes: Shapes, options: Options, monitor: Monitor) -> CRS | None:
    """Return the layer's CRS, or None for a floor plan. `shapes` are its features that have coordinates."""
    crs, xy = horizontal(layer.frame.crs), shapely.get_coordinates(shapes)
    suspect = role is SITES and _looks_like_a_city_in_degrees(xy, options)
    if crs is None:
        if len(xy) and not options.planar:
            raise _no_crs(layer, role, xy)
    elif crs.is_projected:
        if suspect and not options.planar:
            raise InputError(
                f"{layer.name} is said to be in {label(crs)}, but its coordinates look like degrees. "
                "If they are, give --sites-crs EPSG:4326; if they are not, add --planar."
            )
    elif options.planar:
        # GeoJSON claims degrees even for a floor plan.
        if suspect:
            raise InputError(
                f"{layer.name} is in degrees, which --planar would read as metres. Leave out --planar."
            )
        monitor.warn(f"{layer.name} says that it is in degrees, but with --planar it is read as metres.")
        return None
    return crs


def in_range_of_crs(layer: Layer, role: Role, shapes: Shapes, crs: CRS) -> Mask:
    """Per shape, whether it is a place on the earth. If none is, the fault is in the CRS."""
    try:
        valid = cleaning.on_earth(shapes, crs)
    except ProjError as error:
        raise InputError(
            f"{layer.name} is in {crs.name}, which cannot be related to the earth. "
            f"Give another coordinate system with {role.flag}-crs."
        ) from error
    if valid.any():
        return valid
    x, y = shapely.get_coordinates(shapes[0])[0]
    advice = f"Give the right CRS with {role.flag}-crs, or use --planar for a floor plan in metres."
    if crs.is_geographic and abs(x) <= 90 < abs(y) <= 180:
        advice = (
            "The axes look swapped: put longitude first, "
            f"or name the columns with {role.flag}-x and {role.flag}-y."
        )
    raise InputError(
        f"{layer.name} is said to be in {label(crs)}, but its coordinates, such as ({x:.8g}, {y:.8g}), "
        f"are out of range for that. {advice}"
    )


def _looks_like_a_city_in_degrees(xy: Floats, options: Options) -> bool:
    """Whether the coordinates fit degrees, and as metres would span less than 2 m and less than one link."""
    if not len(xy) or (np.abs(xy) > [180, 90]).any():
        return False
    return bool(0 < np.ptp(xy, axis=0).max() < min(CITY_DEGREES, options.comm_range or np.inf))


def _no_crs(layer: Layer, role: Role, xy: Floats) -> InputError:
    x, y = np.abs(xy).max(axis=0)
    lack = "no coordinate system" + ("" if layer.frame.crs is None else " that places it on a map")
    evidence, example = ". Its coordinates could be degrees or metres", "EPSG:4326 for degrees"
    if x > 360 or y > 90:
        axis, extreme = ("x", x) if x > 360 else ("y", y)
        evidence = f" and its {axis} values run to {extreme:,.0f}, so they are not degrees"
        example = "EPSG:26986"
    return InputError(
        f"{layer.name} has {lack}{evidence}. Give one with {role.flag}-crs, for example {example}; "
        "or use --planar for a floor plan in metres."
    )
