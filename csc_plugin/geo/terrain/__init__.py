"""The ground between sites, from an elevation raster: lines of sight, and profiles for diffraction."""

from __future__ import annotations

import numpy as np
from pyproj import CRS

from ...core.arrays import Floats, Indices
from ...monitor import Monitor, Silent
from .opening import Dem, open_terrain
from .relief import Relief, Terrain
from .sight import clearances_over

__all__ = ["Relief", "Terrain", "check_dem", "clearances_over", "link_clearances"]


def check_dem(dem: Dem, dem_crs: str | None = None) -> None:
    """Raise InputError if the file is not a raster of heights, before any work is spent."""
    with open_terrain(dem, dem_crs, Silent()) as raster:
        raster.read(0, 0, 1, 1)


def link_clearances(
    dem: Dem,
    xy: Floats,
    crs: CRS | None,
    heights: Floats | float,
    first: Indices,
    second: Indices,
    frequency_mhz: float | None = None,
    monitor: Monitor | None = None,
    dem_crs: str | None = None,
) -> Floats:
    """Return each link's least clearance in metres: negative if blocked, NaN if elevation is missing.

    `xy` is in `crs`, or in the raster's own coordinates if that is None. `heights` are above the ground.
    """
    monitor = monitor or Monitor()
    if not len(xy):
        return np.full(len(first), np.nan)
    with Terrain(dem, xy, crs, dem_crs).opened(monitor) as relief:
        return clearances_over(relief, heights, first, second, frequency_mhz, monitor)
