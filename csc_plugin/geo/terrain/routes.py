"""The path of each link over the raster: a geodesic, cut into legs short enough to be straight in any CRS."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ...core.arrays import Floats, Indices
from ...errors import InputError
from ..arrays import runs
from ..space import ELLIPSOID, WGS84, geocentric, geographic
from ..space.crs import utm_code
from .surface import Surface

LEG_M = 2000.0
"""A link is cut into equal legs that are shorter than this many metres."""
# A leg this long in the raster's CRS has jumped over the seam of a world map.
SEAM_JUMP = 1e6


class Legs(NamedTuple):
    link: Indices
    start: Floats
    """The position in the raster's cells. It is NaN if the point cannot be projected."""
    end: Floats
    start_share: Floats
    """The share of its link, from 0 to 1, at which the leg starts."""
    share: Floats
    """The leg's length as a share of its link's."""

    def take(self, which: Indices) -> Legs:
        return Legs(*(column[which] for column in self))  # type: ignore[arg-type]


class Routes:
    """Geodesic paths between sites that have a CRS."""

    def __init__(self, surface: Surface, xy: Floats, crs: CRS) -> None:
        if surface.crs is None:
            raise InputError(f"{surface.name} has no coordinate system. {_crs_advice(surface, xy, crs)}")
        try:
            self._to_raster = Transformer.from_crs(WGS84, surface.crs, always_xy=True)
        except ProjError as error:
            raise InputError(
                f"The coordinate system of {surface.name}, {surface.crs.name}, is not tied to the earth. "
                "Give the right one with --dem-crs, or use --planar if the sites share its coordinates."
            ) from error
        self._surface = surface
        self._lon_lat = np.column_stack(Transformer.from_crs(crs, WGS84, always_xy=True).transform(*xy.T))
        self._xy = self._project(*self._lon_lat.T)
        self.site_cells = surface.cells(self._xy)
        with np.errstate(invalid="ignore"):
            self._geocentric = geocentric(self._lon_lat)

    def lengths(self, first: Indices, second: Indices) -> Floats:
        return ELLIPSOID.inv(*self._lon_lat[first].T, *self._lon_lat[second].T)[2]

    def legs(self, first: Indices, second: Indices, lengths: Floats) -> Legs:
        counts = leg_counts(lengths)
        link, rank = runs(counts)
        share: Floats = 1 / counts[link]
        start_share: Floats = share * rank
        start, end = self._xy[first[link]], self._xy[second[link]]
        later = np.flatnonzero(rank)
        if len(later):
            lon, lat = self._lon_lat[first[link[later]]].T
            bearing, _, length = ELLIPSOID.inv(lon, lat, *self._lon_lat[second[link[later]]].T)
            lon, lat, _ = ELLIPSOID.fwd(lon, lat, bearing, length * start_share[later])
            start[later] = end[later - 1] = self._project(lon, lat)
        end[np.hypot(*(end - start).T) > SEAM_JUMP] = np.nan
        start_cells = self._surface.cells(start)
        return Legs(link, start_cells, self._surface.cells(end, near=start_cells), start_share, share)

    def cells_along(self, first: Indices, second: Indices, shares: Floats | float) -> Floats:
        """Return the cell position a share of the way along each link, measured on its chord in 3D."""
        start, end = self._geocentric[first], self._geocentric[second]
        lon, lat = geographic(start + np.reshape(shares, (-1, 1)) * (end - start)).T
        return self._surface.cells(self._project(lon, lat))

    def _project(self, lon: Floats, lat: Floats) -> Floats:
        xy = np.column_stack(self._to_raster.transform(lon, lat))
        return np.where(np.isfinite(xy), xy, np.nan)


class PlanarRoutes:
    """Straight paths between sites that are in the raster's own coordinates, which are metres."""

    def __init__(self, surface: Surface, xy: Floats) -> None:
        self._xy = xy
        self.site_cells = surface.cells(xy)

    def lengths(self, first: Indices, second: Indices) -> Floats:
        return np.hypot(*(self._xy[first] - self._xy[second]).T)

    def legs(self, first: Indices, second: Indices, lengths: Floats) -> Legs:
        count, cells = len(lengths), self.site_cells
        return Legs(np.arange(count), cells[first], cells[second], np.zeros(count), np.ones(count))

    def cells_along(self, first: Indices, second: Indices, shares: Floats | float) -> Floats:
        start, end = self.site_cells[first], self.site_cells[second]
        return start + np.reshape(shares, (-1, 1)) * (end - start)


def _crs_advice(surface: Surface, xy: Floats, crs: CRS) -> str:
    """Advise on --dem-crs, and name a common CRS if it would put the raster under the sites."""
    lon, lat = Transformer.from_crs(crs, WGS84, always_xy=True).transform(*np.median(xy, axis=0))
    for code in filter(None, (crs.to_epsg(), 4326, utm_code(lon, lat))):
        spot = Transformer.from_crs(WGS84, code, always_xy=True).transform(lon, lat)
        if surface.holds(surface.cells(np.array([spot])))[0]:
            return f"If it is in EPSG:{code}, as its numbers suggest, give --dem-crs EPSG:{code}."
    return "Give it with --dem-crs, as a code such as EPSG:26986."


def leg_counts(lengths: Floats) -> Indices:
    return (lengths // LEG_M).astype(np.int64) + 1
