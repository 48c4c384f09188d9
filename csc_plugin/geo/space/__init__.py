"""A space is where distances are measured: on a plane in metres, or on the WGS 84 ellipsoid."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Geod

from ...core.arrays import Floats

Shapes = NDArray[np.object_]

WGS84 = CRS.from_epsg(4326)
ELLIPSOID = Geod(ellps="WGS84")
ROUNDING = 1e-9
"""The relative and the absolute allowance for floating-point error in a distance."""
ROUNDING_METRES = 1e-7


class Space(ABC):
    """Positions are arrays of shape (n, 2). Ranges and distances are metres on the ground."""

    crs: CRS | None
    """It is None for data without a CRS, such as a floor plan."""
    unit: float
    """A coordinate in `crs`, times this, is a coordinate in the space."""
    name: str
    slack: float = ROUNDING
    """The relative error by which a computed distance may be too long."""
    geodesic = False

    def with_tolerance(self, ranges: Any) -> Any:
        """Add an allowance for rounding to the ranges, so that a point at exactly the range is in it."""
        return ranges * (1 + self.slack) + ROUNDING_METRES

    @abstractmethod
    def distances(self, first: Floats, second: Floats) -> Floats:
        """Return the distance from each position in `first` to the matching one in `second`."""

    @abstractmethod
    def cartesian(self, xy: Floats) -> Floats:
        """Return 2D or 3D metres for a k-d tree. Distances never grow, and short ones barely shrink."""

    @abstractmethod
    def flat(self, xy: Floats) -> Floats:
        """Return 2D metres for an R-tree. Distances never grow, so a search misses no neighbour."""

    @abstractmethod
    def to_local(self, centres: Floats, xy: Floats) -> Floats:
        """Return metres east and north of a centre (one, or one per point). Distances from it are exact."""

    @abstractmethod
    def from_local(self, centres: Floats, offsets: Floats) -> Floats:
        """Invert `to_local`."""


@dataclass(frozen=True, eq=False)
class Plane(Space):
    """A projection that is true to scale over the data. Positions are its coordinates in metres."""

    crs: CRS | None = None
    unit: float = 1.0
    name: str = "planar"
    slack: float = ROUNDING

    def distances(self, first: Floats, second: Floats) -> Floats:
        offsets = first - second
        return np.sqrt(offsets[..., 0] ** 2 + offsets[..., 1] ** 2)

    def cartesian(self, xy: Floats) -> Floats:
        return xy

    def flat(self, xy: Floats) -> Floats:
        return xy

    def to_local(self, centres: Floats, xy: Floats) -> Floats:
        return xy - centres

    def from_local(self, centres: Floats, offsets: Floats) -> Floats:
        return offsets + centres


@dataclass(frozen=True, eq=False)
class Globe(Space):
    """The space for data too wide for any projection. Positions are longitude and latitude on WGS 84.

    Shapes must have short edges. One that crosses the antimeridian continues past 180 degrees.
    """

    centre: tuple[float, float] = (0.0, 0.0)
    """The middle of the data, which is the centre of the orthographic projection that `flat` uses."""

    crs = WGS84
    unit = 1.0
    name = "geodesic (WGS 84)"
    geodesic = True

    def distances(self, first: Floats, second: Floats) -> Floats:
        return _geodesics(ELLIPSOID.inv, *_columns(first, second))[2]

    def cartesian(self, xy: Floats) -> Floats:
        return geocentric(xy)

    def flat(self, xy: Floats) -> Floats:
        lon, lat = np.radians(self.centre)
        east = [-np.sin(lon), np.cos(lon), 0.0]
        north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
        return geocentric(xy) @ np.transpose([east, north])

    def to_local(self, centres: Floats, xy: Floats) -> Floats:
        azimuths, _, distances = _geodesics(ELLIPSOID.inv, *_columns(centres, xy))
        angles = np.radians(azimuths)
        return np.column_stack([distances * np.sin(angles), distances * np.cos(angles)])

    def from_local(self, centres: Floats, offsets: Floats) -> Floats:
        lon, lat, east, north = _columns(centres, offsets)
        azimuths = np.degrees(np.arctan2(east, north))
        far_lon, far_lat, _ = _geodesics(ELLIPSOID.fwd, lon, lat, azimuths, np.hypot(east, north))
        return np.column_stack([lon + short_way(far_lon - lon), far_lat])


def geocentric(lonlat: Floats) -> Floats:
    """Convert longitude and latitude to earth-centred, earth-fixed (ECEF) coordinates in metres."""
    lon, lat = np.radians(lonlat).T
    normal = ELLIPSOID.a / np.sqrt(1 - ELLIPSOID.es * np.sin(lat) ** 2)
    from_axis = normal * np.cos(lat)
    height = normal * (1 - ELLIPSOID.es) * np.sin(lat)
    return np.column_stack([from_axis * np.cos(lon), from_axis * np.sin(lon), height])


def geographic(points: Floats) -> Floats:
    """Return the longitude and latitude of the ellipsoid's surface in the direction of each ECEF point."""
    x, y, z = points.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y) * (1 - ELLIPSOID.es))]))


def short_way(differences: Any, turn: float = 360.0) -> Any:
    """Wrap differences of longitude to within 180 degrees of 0. `turn` is 360 degrees in their unit."""
    return differences - turn * np.round(differences / turn)


def _columns(first: Floats, second: Floats) -> list[Floats]:
    pair = np.broadcast_arrays(np.atleast_2d(first), np.atleast_2d(second))
    return [np.array(side[:, axis], dtype=float) for side in pair for axis in (0, 1)]


def _geodesics(solve: Callable[..., Any], *columns: Floats) -> Floats:
    # pyproj mistakes an array of one element for a number, but not a list.
    return np.array(solve(*(column.tolist() if len(column) == 1 else column for column in columns)))
