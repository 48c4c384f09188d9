"""Synthetic terrain, in a CRS whose metres are true on the ground."""

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.transform import Affine

from csc_plugin.geo.terrain import link_clearances
from csc_plugin.monitor import Monitor

LOCAL = CRS("+proj=aeqd +lat_0=46 +lon_0=8 +datum=WGS84 +units=m")
RADIO_EARTH_RADIUS = 6_371_008.8 * 4 / 3


class Recorder(Monitor):
    def __init__(self):
        self.warnings, self.fractions = [], []

    def warn(self, message):
        self.warnings.append(message)

    def progress(self, fraction, activity):
        self.fractions.append(fraction)


def write_dem(path, heights, cell=10.0, crs=LOCAL, origin=(0, 0), transform=None, band=None, **profile):
    """The centre of `heights[row, column]` is at origin + cell * (column, -row)."""
    transform = transform or Affine(cell, 0, origin[0] - cell / 2, 0, -cell, origin[1] + cell / 2)
    rows, columns = heights.shape
    wkt = crs and CRS(crs).to_wkt()
    with rasterio.open(path, "w", "GTiff", columns, rows, 1, wkt, transform, heights.dtype, **profile) as dem:
        dem.write(heights, 1)
        for name, value in (band or {}).items():
            setattr(dem, name, (value,))
    return path


def ridge(height=130.0, plain=100.0):
    """A plain, 1,000 m by 200 m, with a ridge one cell wide at x = 500."""
    heights = np.full((21, 101), plain)
    heights[:, 50] = height
    return heights


def clearance(dem, start, end, height=10.0, crs=LOCAL, **keywords):
    xy = np.array([start, end], float)
    return link_clearances(dem, xy, crs, np.asarray(height), np.array([0]), np.array([1]), **keywords)[0]


def bulge(before, after):
    return before * after / (2 * RADIO_EARTH_RADIUS)
