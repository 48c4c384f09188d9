"""Joins several tiles into one raster of heights in metres, with NaN where there is no tile."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from pyproj import Transformer
from pyproj.exceptions import ProjError

from ...core.arrays import Floats
from ...errors import InputError
from ...monitor import Monitor
from .rasters import Raster
from .surface import Surface

ALIGNED_WITHIN_CELLS = 1e-3
"""A tile whose cells are this close to the mosaic's is copied. Any other is resampled."""
OUTLINE_STEPS = 21
"""A tile's extent on the mosaic is found by transforming a square grid with this many points a side."""


def mosaic(name: str, tiles: Sequence[Raster], monitor: Monitor) -> Raster:
    """Join the tiles on the grid of the finest. Where they overlap the finer wins, and then the earlier."""
    surfaces = [Surface(tile, monitor, tiles_kept=0) for tile in tiles]
    _check_crs_of_all(surfaces)
    areas = np.array([_Tile(each, surfaces[0]).cell_area for each in surfaces])
    order = np.argsort(np.round(np.log(areas), 2), kind="stable")
    placed = [_Tile(surfaces[number], surfaces[order[0]]) for number in order]
    _warn_of_same_extent(placed, monitor)
    start = np.min([tile.start for tile in placed], axis=0)
    width, height = np.max([tile.stop for tile in placed], axis=0) - start

    def read(column: int, row: int, columns: int, rows: int) -> Floats:
        heights, corner = np.full((rows, columns), np.nan), start + np.array([column, row])
        for tile in placed:
            low, high = np.maximum(tile.start, corner), np.minimum(tile.stop, corner + heights.shape[::-1])
            if (low < high).all():
                (left, top), (right, bottom) = low - corner, high - corner
                part = heights[top:bottom, left:right]
                if (empty := np.isnan(part)).any():
                    part[empty] = tile.heights(low, high)[empty]
        return heights

    base = tiles[order[0]]
    left, top = surfaces[order[0]].coordinates(start[None] - 0.5)[0]
    grid = (left, *base.geotransform[1:3], top, *base.geotransform[4:])
    return Raster(name, int(width), int(height), grid, base.wkt, 1.0, 0.0, "m", read)


class _Tile:
    """One tile on the grid of `base`, where it fills the cells from `start` up to `stop`."""

    def __init__(self, surface: Surface, base: Surface) -> None:
        self.surface, self._base = surface, base
        steps = np.linspace(0, 1, OUTLINE_STEPS)
        own = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * surface.size - 0.5
        middle = _convert_cells(own[[len(own) // 2]], surface, base)
        cells = _convert_cells(own, surface, base, near=middle)
        shift = np.round(cells[0] - own[0])
        self._aligned = bool(np.abs(cells - own - shift).max() < ALIGNED_WITHIN_CELLS)
        self.start = np.round(cells.min(axis=0) + 0.5).astype(np.int64)
        self.stop = np.round(cells.max(axis=0) + 0.5).astype(np.int64)
        sides = cells[[OUTLINE_STEPS - 1, -OUTLINE_STEPS]] - cells[0]
        self.cell_area = abs(np.linalg.det(sides)) / surface.size.prod()

    def heights(self, low: np.ndarray, high: np.ndarray) -> Floats:
        if self._aligned:
            return self.surface.heights(*map(int, low - self.start), *map(int, high - low))
        columns, rows = np.meshgrid(np.arange(low[0], high[0]), np.arange(low[1], high[1]))
        cells = _convert_cells(np.column_stack([columns.ravel(), rows.ravel()]), self._base, self.surface)
        return self.surface.elevations(cells).reshape(rows.shape)


def _convert_cells(cells: Floats, source: Surface, target: Surface, near: Floats | None = None) -> Floats:
    """Convert positions from the cells of one surface to those of another."""
    xy = source.coordinates(cells)
    if source.wkt != target.wkt:
        try:
            xy = np.column_stack(_projection(source.wkt, target.wkt)(*xy.T))
        except ProjError as error:
            raise InputError(
                f"{source.name} and {target.name} are in coordinate systems that cannot be related. "
                "If both are in one, give it with --dem-crs."
            ) from error
    return target.cells(xy, near)


@lru_cache(16)
def _projection(source: str, target: str) -> Callable[..., tuple[Floats, Floats]]:
    return Transformer.from_crs(source, target, always_xy=True).transform


def _check_crs_of_all(surfaces: Sequence[Surface]) -> None:
    unplaced = [each.name for each in surfaces if each.crs is None]
    if 0 < len(unplaced) < len(surfaces):
        raise InputError(
            f"{unplaced[0]} has no coordinate system, unlike other tiles. Give it with --dem-crs."
        )


def _warn_of_same_extent(tiles: Sequence[_Tile], monitor: Monitor) -> None:
    """Warn if two tiles have one extent, as when a download has both a terrain and a surface model."""
    seen: dict[tuple[int, ...], _Tile] = {}
    for tile in tiles:
        first = seen.setdefault((*tile.start, *tile.stop), tile)
        if first is not tile:
            monitor.warn(
                f"{first.surface.name} and {tile.surface.name} cover the same ground, and the second only "
                "fills holes in the first. If that is wrong, give --dem just the tiles of heights."
            )
            return
