"""What the user gave as terrain, opened as one raster, with a warning of whatever is doubtful in it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

from pyproj import CRS
from pyproj.exceptions import CRSError

from ...errors import InputError
from ...monitor import Monitor
from ...wording import count
from .mosaic import mosaic
from .rasters import Raster, open_raster
from .sources import Dem, name_of, sources_of
from .vrt import with_holes_marked

_NOT_HEIGHTS = re.compile(r"hill_?shade|shaded|(?<![a-z])(shade|slope|aspect)(?![a-z])", re.I)


@contextmanager
def open_terrain(dem: Dem, crs: str | None, monitor: Monitor) -> Iterator[Raster]:
    """`crs` is what the user says of the tiles that state none."""
    wkt, sources = _wkt(crs), sources_of(dem)
    with ExitStack() as stack:
        tiles = [_tile(source.address, stack, monitor) for source in sources]
        found = [tile for tile, source in zip(tiles, sources) if not source.chosen]
        pictures = [tile for tile in found if tile.is_colour or _doubt(tile)]
        if 0 < len(pictures) < len(tiles):
            tiles = [tile for tile in tiles if tile not in pictures]
            monitor.warn(f"{name_of(dem)}: left out what looks like a picture: {_names(pictures)}.")
        _check_for_pictures(tiles, monitor)
        if wkt:
            tiles = _in_crs(tiles, wkt, monitor)
        yield tiles[0] if len(tiles) == 1 else mosaic(name_of(dem), tiles, monitor)


def _tile(address: str, stack: ExitStack, monitor: Monitor) -> Raster:
    """A folder may hold more tiles than a process can keep open, so one stays open only once it is read."""
    marked, gone = stack.enter_context(with_holes_marked(address))
    if gone:
        monitor.warn(
            f"{Path(address).name} lists {count(len(gone), 'tile')} that cannot be found, "
            f"such as {gone[0]}. There is no elevation there."
        )
    opened = cache(lambda: stack.enter_context(open_raster(marked)))
    with open_raster(marked) as raster:
        return replace(raster, read=lambda *window: opened().read(*window))


def _check_for_pictures(tiles: list[Raster], monitor: Monitor) -> None:
    for tile in tiles:
        if tile.is_colour:
            raise InputError(f"{tile.name} is a colour picture. Give --dem a raster of heights.")
    if doubtful := list(filter(_doubt, tiles)):
        monitor.warn(
            f"{_names(doubtful)} looks like a picture, such as a hillshade, and not like heights: "
            f"{_doubt(doubtful[0])}. It was read as heights all the same. If it is a picture, "
            "give --dem the elevation raster that it was made from."
        )


def _doubt(tile: Raster) -> str:
    if tile.unit or tile.scale != 1 or tile.offset:
        return ""
    if tile.is_bytes:
        return "it can hold only whole numbers from 0 to 255"
    return "its name says so" if _NOT_HEIGHTS.search(tile.name) else ""


def _in_crs(tiles: list[Raster], wkt: str, monitor: Monitor) -> list[Raster]:
    """Where every tile states a CRS, the user can only mean that it is wrong."""
    if not all(tile.wkt for tile in tiles):
        return [replace(tile, wkt=tile.wkt or wkt) for tile in tiles]
    stated, given = CRS(tiles[0].wkt), CRS(wkt)
    if not (stated.is_engineering or stated.equals(given, ignore_axis_order=True)):
        monitor.warn(
            f"{tiles[0].name} says that it is in {stated.name}. It is read as {given.name}, as you asked."
        )
    return [replace(tile, wkt=wkt) for tile in tiles]


def _wkt(crs: str | None) -> str:
    try:
        return "" if crs is None else CRS.from_user_input(crs).to_wkt()
    except CRSError:
        raise InputError(
            f"--dem-crs {crs} is not a known coordinate system. Give a code such as EPSG:32618."
        ) from None


def _names(tiles: list[Raster]) -> str:
    return tiles[0].name + (f" (and {len(tiles) - 1:,} more)" if len(tiles) > 1 else "")
