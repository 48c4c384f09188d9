"""An elevation raster as heights in metres, read a tile at a time.

Positions are in cells, as (column, row), with whole numbers at the centres of cells.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from pyproj import CRS

from ...core.arrays import Floats, Indices, Mask
from ...monitor import Monitor
from .rasters import Raster

TILE = 512
"""The raster is read in squares of this many cells a side, of which the latest TILES_KEPT are cached."""
TILES_KEPT = 64
# Heights outside this range are fill values, such as -9999 or 32767, that were not marked as "no data".
LOWEST_M, HIGHEST_M = -998.0, 30_000.0
EDGE_TOLERANCE = 1e-4
"""A position this many cells outside the raster still counts as on it."""
CLIFF_M = 50.0
"""A height above this beside a height of exactly 0 suggests that 0 stands for "no data"."""
WINDOW_MARGIN = 8
"""A `Window` extends this many cells beyond the sites, since a geodesic may curve out of their box."""

METRES_PER_UNIT = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), 0.3048),
    **dict.fromkeys(("us survey foot", "us survey feet", "us-ft", "ftus", "foot_us"), 1200 / 3937),
    **dict.fromkeys(("dm", "decimetre", "decimeter"), 0.1),
    **dict.fromkeys(("cm", "centimetre", "centimeter"), 0.01),
    **dict.fromkeys(("mm", "millimetre", "millimeter"), 0.001),
    **dict.fromkeys(("km", "kilometre", "kilometer"), 1000.0),
}


class Surface:
    def __init__(self, raster: Raster, monitor: Monitor, tiles_kept: int = TILES_KEPT) -> None:
        self.name, self.wkt = raster.name, raster.wkt
        self.drops_to_zero = False
        """Whether, in what has been read, high ground lies right beside a height of exactly 0."""
        self.crs = CRS.from_wkt(raster.wkt) if raster.wkt else None
        self._raster, self._monitor = raster, monitor
        self.size = np.array([raster.width, raster.height])
        grid = np.reshape(raster.geotransform, (2, 3))
        self._origin, self._cell = grid[:, 0], grid[:, 1:]
        self._metres_per_unit = self._height_unit()
        self._tile = lru_cache(tiles_kept)(self._read_tile)

    @property
    def turn(self) -> float | None:
        """The size of 360 degrees in the raster's unit, or None if its CRS is not geographic."""
        if self.crs is None or not self.crs.is_geographic:
            return None
        return 2 * math.pi / self.crs.axis_info[0].unit_conversion_factor

    @property
    def circles_the_earth(self) -> bool:
        return math.isclose(abs(self._cell[0, 0]) * self._raster.width, self.turn or 0, rel_tol=1e-6)

    def cells(self, xy: Floats, near: Floats | None = None) -> Floats:
        """Convert coordinates in the raster's CRS to cells, on the same side of 180° as the cells `near`."""
        if self.turn:
            home = self._origin[0] + (self.size / 2 if near is None else near) @ self._cell[0]
            xy = np.column_stack([xy[:, 0] - self.turn * np.round((xy[:, 0] - home) / self.turn), xy[:, 1]])
        return (xy - self._origin) @ np.linalg.inv(self._cell).T - 0.5

    def coordinates(self, cells: Floats) -> Floats:
        return (cells + 0.5) @ self._cell.T + self._origin

    def holds(self, cells: Floats) -> Mask:
        inside = np.abs(cells - (self.size - 1) / 2) <= self.size / 2 + EDGE_TOLERANCE
        return inside[:, 1] & (inside[:, 0] | self.circles_the_earth)

    def elevations(self, cells: Floats) -> Floats:
        """Return heights by bilinear interpolation, with NaN where there is no data."""
        heights = np.full(len(cells), np.nan)
        inside = self.holds(cells)
        patch = np.floor(cells[inside])
        heights[inside] = self.patches(*patch.astype(np.int64).T).at(*(cells[inside] - patch).T)
        return heights

    def patches(self, columns: Indices, rows: Indices) -> Patches:
        """Return the patch between the centre of each given cell and those of the next column and row."""
        # Tiles start one cell before the raster, so that the outer half of an edge cell has a patch too.
        columns = (columns % self._raster.width if self.circles_the_earth else columns) + 1
        rows = rows + 1
        across = self._raster.width // TILE + 1
        tiles = rows // TILE * across + columns // TILE
        places = rows % TILE * (TILE + 1) + columns % TILE
        steps = np.array([[0], [1], [TILE + 1], [TILE + 2]])
        corners = np.empty((4, len(tiles)))
        order = np.argsort(tiles, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1):
            if len(group):
                corners[:, group] = self._tile(*divmod(int(tiles[group[0]]), across))[places[group] + steps]
        return Patches(corners)

    def window(self, cells: Floats, most_cells: float) -> Window | None:
        """Read the part of the raster around the positions, or return None if it is too large or too thin."""
        low = np.maximum(np.floor(cells.min(axis=0)) - WINDOW_MARGIN, 0).astype(int)
        size = np.minimum(np.ceil(cells.max(axis=0)) + WINDOW_MARGIN, self.size).astype(int) - low
        if size.min() < 2 or size.prod() > min(most_cells, TILES_KEPT * TILE**2):
            return None
        heights = self.heights(*map(int, low), *map(int, size))
        self.drops_to_zero = self.drops_to_zero or _drops_to_zero(heights)
        return Window(self, low, heights)

    def has_zero_corner(self) -> bool:
        """Tell whether a corner is 0, as it is after reprojection without a "no data" value."""
        columns, rows = (0, self._raster.width - 1), (0, self._raster.height - 1)
        return any(self._raster.read(column, row, 1, 1)[0, 0] == 0 for column in columns for row in rows)

    def heights(self, column: int, row: int, width: int, height: int) -> Floats:
        """Return the heights of a window of cells in metres, with NaN where there is no data."""
        raster = self._raster
        stored = raster.read(column, row, width, height)
        with np.errstate(over="ignore"):
            heights = (stored * raster.scale + raster.offset) * self._metres_per_unit
        heights[(heights < LOWEST_M) | (heights > HIGHEST_M)] = np.nan
        return heights

    def _read_tile(self, tile_row: int, tile_column: int) -> Floats:
        self._monitor.raise_if_cancelled()
        raster, span = self._raster, np.arange(-1, TILE)
        columns = np.clip(tile_column * TILE + span, 0, raster.width - 1)
        rows = np.clip(tile_row * TILE + span, 0, raster.height - 1)
        left, top = int(columns[0]), int(rows[0])
        heights = self.heights(left, top, int(columns[-1]) - left + 1, int(rows[-1]) - top + 1)
        self.drops_to_zero = self.drops_to_zero or _drops_to_zero(heights)
        return heights[np.ix_(rows - top, columns - left)].ravel()

    def _height_unit(self) -> float:
        unit = self._raster.unit.strip().lower()
        if unit in METRES_PER_UNIT:
            return METRES_PER_UNIT[unit]
        axes = self.crs.axis_info if self.crs else []
        for axis in axes:
            if axis.direction == "up":
                return axis.unit_conversion_factor
        if unit or any("foot" in axis.unit_name.lower() for axis in axes):
            doubt = (
                f'gives its heights in "{unit}"' if unit else "has a CRS in feet and names no unit of height"
            )
            self._monitor.warn(
                f"{self.name} {doubt}; they were read as metres. If they are feet, "
                "use a copy that says so: gdal_translate FILE feet.tif, then gdal_edit.py -units ft feet.tif"
            )
        return 1.0


def _drops_to_zero(heights: Floats) -> bool:
    zero, high = heights == 0, heights > CLIFF_M
    sides = ((zero, high), (high, zero), (zero.T, high.T), (high.T, zero.T))
    return bool(zero.any()) and any((one[1:] & other[:-1]).any() for one, other in sides)


class Patches:
    """Bilinear pieces of ground, each between the centres of four cells."""

    def __init__(self, corners: Floats) -> None:
        self._missing = np.isnan(corners)
        self.touch_zero = (corners == 0).any(axis=0)
        # A missing corner takes the highest of the others, which errs towards blocking a link.
        first, right, below, last = np.where(self._missing, np.fmax.reduce(corners), corners)
        self._terms = first, right - first, below - first, first - right - below + last

    def at(self, across: Floats, down: Floats) -> Floats:
        """Return each patch's height at (across, down), from 0 to 1; NaN if the nearest cell has none."""
        base, slope_across, slope_down, twist = self._terms
        heights = base + slope_across * across + (slope_down + twist * across) * down
        if self._missing.any():
            nearest = (across > 0.5) + 2 * (down > 0.5)
            heights[self._missing[nearest, np.arange(len(heights))]] = np.nan
        return heights


class Window:
    """Part of a surface in one array, which gives the same heights several times faster than its tiles."""

    def __init__(self, surface: Surface, corner: Indices, heights: Floats) -> None:
        self._surface, self._corner = surface, corner - 1
        # Positions outside are clipped to a border of NaN, and every NaN is then looked up in the tiles.
        self._heights = np.pad(heights, ((1, 2), (1, 2)), constant_values=np.nan)

    def at(self, columns: Floats, rows: Floats) -> Floats:
        """Return interpolated heights, with NaN where there is no data. The positions must be finite."""
        (left, top), (height, width) = self._corner, self._heights.shape
        column, row = np.floor(columns), np.floor(rows)
        across, down = columns - column, rows - row
        row, column = np.clip(row - top, 0, height - 2), np.clip(column - left, 0, width - 2)
        places = (row * width + column).astype(int)
        flat = self._heights.ravel()
        first, right, below, last = (flat[step:].take(places) for step in (0, 1, width, width + 1))
        heights = first + (right - first) * across
        heights += (below - first + (first - right - below + last) * across) * down
        if (doubtful := np.isnan(heights)).any():
            heights[doubtful] = self._surface.elevations(np.column_stack([columns[doubtful], rows[doubtful]]))
        return heights
