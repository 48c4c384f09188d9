"""The terrain under a set of sites, and the warnings about its missing elevation."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from ...core.arrays import Floats, Indices
from ...errors import InputError
from ...monitor import Monitor, Silent
from ...wording import count
from .opening import Dem, open_terrain
from .routes import PlanarRoutes, Routes
from .surface import Surface, Window

CELLS_PER_LOOKUP = 4
"""About this many cells can be read in the time that a `Window` saves on one lookup of a height."""


@dataclass(frozen=True, eq=False)
class Terrain:
    """The elevation files and the sites. It has no open file, so it can be sent to another process."""

    dem: Dem
    xy: Floats
    """The sites' positions in `crs`, or in the raster's own coordinates if that is None."""
    crs: CRS | None
    dem_crs: str | None = None

    @contextmanager
    def opened(self, monitor: Monitor) -> Iterator[Relief]:
        """Open the raster. On closing, warn of the missing elevation that was met."""
        with open_terrain(self.dem, self.dem_crs, monitor) as raster:
            relief = Relief(Surface(raster, monitor), self.xy, self.crs)
            yield relief
            _warn_of_missing(relief, monitor)
            _warn_of_zero_border(relief, monitor)


class Relief:
    """An open terrain. Its users add to `links_missing` and `links_over_zero`, which feed the warnings."""

    def __init__(self, surface: Surface, xy: Floats, crs: CRS | None) -> None:
        self.surface = surface
        self.routes = PlanarRoutes(surface, xy) if crs is None else Routes(surface, xy, crs)
        self.at_sites = surface.elevations(self.routes.site_cells)
        self._window: Window | None = None
        self.links_missing = self.links_over_zero = 0
        if np.isnan(self.at_sites).all():
            cause = "has no data at" if surface.holds(self.routes.site_cells).any() else "does not reach"
            raise InputError(
                f"{surface.name} {cause} any of the sites. Give --dem a raster of their area, "
                "and check the coordinate systems of both."
            )

    def expect(self, first: Indices, second: Indices) -> None:
        """Preload the ground around all the sites, if that saves time on the links that are to be tested."""
        if self._window is None:
            cells = self.routes.site_cells
            lookups = np.abs(cells[first] - cells[second]).sum()
            self._window = self.surface.window(cells[np.isfinite(self.at_sites)], CELLS_PER_LOOKUP * lookups)

    def heights_at(self, columns: Floats, rows: Floats) -> Floats:
        if self._window is not None:
            return self._window.at(columns, rows)
        return self.surface.elevations(np.column_stack([columns.ravel(), rows.ravel()])).reshape(rows.shape)


def _warn_of_missing(relief: Relief, monitor: Monitor) -> None:
    sites, links = np.isnan(relief.at_sites).sum(), relief.links_missing
    if sites or links:
        places = [f"at {count(sites, 'site')}"] if sites else []
        places += [f"along {count(links, 'possible link')}"] if links else []
        monitor.warn(
            f"{relief.surface.name} has no elevation {' and '.join(places)}. Links with missing elevation "
            "are not used: to use them, give a larger raster or fill its holes."
        )


def _warn_of_zero_border(relief: Relief, monitor: Monitor) -> None:
    surface, mostly_above_zero = relief.surface, (relief.at_sites == 0).mean() < 0.5
    if relief.links_over_zero and mostly_above_zero and (surface.drops_to_zero or surface.has_zero_corner()):
        monitor.warn(
            f"{surface.name} is exactly 0 under {count(relief.links_over_zero, 'possible link')}. That was "
            "read as sea level. If it stands for missing elevation, use a copy that marks it as no data: "
            "gdal_translate -a_nodata 0 FILE marked.tif"
        )


def ground_heights(dem: Dem, xy: Floats, crs: CRS | None, dem_crs: str | None = None) -> Floats:
    """Return the elevation at each point, or NaN. It gives no warnings, since the test of links does."""
    with open_terrain(dem, dem_crs, Silent()) as raster:
        surface = Surface(raster, Silent())
        routes = PlanarRoutes(surface, xy) if crs is None else Routes(surface, xy, crs)
        return surface.elevations(routes.site_cells)
