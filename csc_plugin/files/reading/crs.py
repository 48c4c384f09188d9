"""Decides a layer's CRS: the one that the user gave, else the one that it states, else by its columns."""

from __future__ import annotations

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...geo.space import WGS84
from ...geo.space.crs import is_placeholder
from .positions.coordinates import plain_numbers
from .positions.headers import degree_pairs
from .request import Request


def given_crs(request: Request) -> CRS | None:
    if request.settings.crs is None:
        return None
    try:
        return CRS.from_user_input(request.settings.crs)
    except CRSError:
        raise request.error(
            f"cannot take {request.flag('crs')} {request.settings.crs}: that is not a known coordinate "
            "system. Give a code such as EPSG:4326 or EPSG:26986."
        ) from None


def with_crs(frame: GeoDataFrame, request: Request) -> GeoDataFrame:
    crs = given_crs(request)
    stated = None if frame.crs is None or is_placeholder(frame.crs) else frame.crs
    if crs is not None and stated is not None and not crs.equals(stated, ignore_axis_order=True):
        request.warn(f"says that it is in {stated.name}. It is read as {crs.name}, as you asked.")
    return relabelled(frame, crs or stated or (WGS84 if _matches_lon_lat_columns(frame) else None))


def relabelled(frame: GeoDataFrame, crs: object) -> GeoDataFrame:
    """Return a copy with another CRS, or none, and the same coordinates. `frame` is not changed."""
    return GeoDataFrame(frame.drop(columns="geometry"), geometry=np.array(frame.geometry.values), crs=crs)


def could_be_degrees(geometry: np.ndarray) -> bool:
    """Whether at least half of the features have coordinates within ±360, so that outliers do not decide."""
    magnitudes = np.abs(shapely.bounds(geometry)).max(axis=1, initial=0)
    magnitudes = magnitudes[np.isfinite(magnitudes)]
    return 2 * np.count_nonzero(magnitudes <= 360) >= len(magnitudes)


def is_at_origin(geometry: np.ndarray) -> np.ndarray:
    """Whether each feature is a point at exactly 0, 0, which is what a GPS receiver with no fix reports."""
    return (shapely.bounds(geometry) == 0).all(axis=1)


def _matches_lon_lat_columns(frame: GeoDataFrame) -> bool:
    """Whether the points' coordinates equal the values in a pair of longitude and latitude columns."""
    geometry = np.asarray(frame.geometry.values)
    for names in degree_pairs(list(frame.columns)):
        lon, lat = plain_numbers(frame, names).T
        with np.errstate(all="ignore"):
            apart = np.hypot(shapely.get_x(geometry) - lon, shapely.get_y(geometry) - lat)
        apart = apart[~np.isnan(apart)]
        if len(apart) and np.median(apart) < 1e-4 and could_be_degrees(geometry):
            return True
    return False
