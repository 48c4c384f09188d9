"""Opens the user's terrain (files, folders, zips or a VRT) as one raster, and warns if it looks wrong."""

from __future__ import annotations

import html
import os
import re
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple, Union

from pyproj import CRS
from pyproj.exceptions import CRSError

from ...errors import InputError
from ...monitor import Monitor
from ...wording import count
from .mosaic import mosaic
from .rasters import Raster, open_raster

_NOT_HEIGHTS = re.compile(r"hill_?shade|shaded|(?<![a-z])(shade|slope|aspect)(?![a-z])", re.I)

Dem = Union[str, Path, Sequence[Union[str, Path]]]

TILE_SUFFIXES = {".tif", ".tiff", ".hgt", ".asc", ".dem", ".img", ".bil", ".flt", ".xyz", ".bt", ".nc"}
TILE_SUFFIXES |= {".dt0", ".dt1", ".dt2", ".sdat"}

NO_DATA = -32768
"""The "no data" value that is given to a VRT band without one."""
DEEPEST_NESTING = 8
"""VRT files that refer to other VRT files are followed to this depth."""

_BAND = re.compile(r"<VRTRasterBand\b(?![^>]*subClass=.(?!VRTSourced))([^>]*)>(.*?)</VRTRasterBand>", re.S)
_SOURCE = re.compile(r"<(\w+Source)\b.*?</\1>", re.S)
_FILE = re.compile(r"<SourceFilename\b([^>]*)>(.*?)</SourceFilename>", re.S)


@contextmanager
def open_terrain(dem: Dem, crs: str | None, monitor: Monitor) -> Iterator[Raster]:
    """Open all the tiles as one raster. `crs` is the value of --dem-crs."""
    wkt, sources = _wkt(crs), sources_of(dem)
    with ExitStack() as stack:
        tiles = [_tile(source.address, stack, monitor) for source in sources]
        found = [tile for tile, source in zip(tiles, sources) if not source.chosen]
        pictures = [tile for tile in found if tile.is_colour or _sign_of_picture(tile)]
        if 0 < len(pictures) < len(tiles):
            tiles = [tile for tile in tiles if tile not in pictures]
            monitor.warn(f"{name_of(dem)}: left out what looks like a picture: {_names(pictures)}.")
        _check_for_pictures(tiles, monitor)
        if wkt:
            tiles = _in_crs(tiles, wkt, monitor)
        yield tiles[0] if len(tiles) == 1 else mosaic(name_of(dem), tiles, monitor)


def _tile(address: str, stack: ExitStack, monitor: Monitor) -> Raster:
    """Read a tile's header, and reopen the file on first use, since the number of open files is limited."""
    marked, missing = stack.enter_context(with_holes_marked(address))
    if missing:
        monitor.warn(
            f"{Path(address).name} lists {count(len(missing), 'tile')} that cannot be found, "
            f"such as {missing[0]}. There is no elevation there."
        )
    opened = cache(lambda: stack.enter_context(open_raster(marked)))
    with open_raster(marked) as raster:
        return replace(raster, read=lambda *window: opened().read(*window))


def _check_for_pictures(tiles: list[Raster], monitor: Monitor) -> None:
    for tile in tiles:
        if tile.is_colour:
            raise InputError(f"{tile.name} is a colour picture. Give --dem a raster of heights.")
    if doubtful := list(filter(_sign_of_picture, tiles)):
        monitor.warn(
            f"{_names(doubtful)} looks like a picture, such as a hillshade, and not like heights: "
            f"{_sign_of_picture(doubtful[0])}. It was read as heights all the same. If it is a picture, "
            "give --dem the elevation raster that it was made from."
        )


def _sign_of_picture(tile: Raster) -> str:
    """Return why the tile looks like a picture, such as a hillshade, or "" if it looks like heights."""
    if tile.unit or tile.scale != 1 or tile.offset:
        return ""
    if tile.is_bytes:
        return "it can hold only whole numbers from 0 to 255"
    return "its name says so" if _NOT_HEIGHTS.search(tile.name) else ""


def _in_crs(tiles: list[Raster], wkt: str, monitor: Monitor) -> list[Raster]:
    """Give the CRS to the tiles that state none. If all state one, it overrides theirs."""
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


class Source(NamedTuple):
    address: str
    """The path that GDAL opens, which may begin with /vsizip/ or /vsigzip/."""
    chosen: bool = True
    """Whether the user named this file. One found in a folder or a zip may not be elevation at all."""


def sources_of(dem: Dem) -> list[Source]:
    given = [dem] if isinstance(dem, (str, os.PathLike)) else dem
    found = [source for each in given for source in _expanded(os.path.expanduser(each))]
    return list(dict.fromkeys(found))


def name_of(dem: Dem) -> str:
    if isinstance(dem, (str, os.PathLike)):
        return Path(dem).name or str(dem)
    first, *others = (Path(each).name for each in dem)
    return " + ".join([first, *others]) if len(others) < 3 else f"{first} + {len(others):,} more"


def _expanded(address: str) -> list[Source]:
    path = Path(address)
    # An ArcInfo grid is a folder too.
    if os.path.isdir(path) and not (path / "hdr.adf").exists():
        files = sorted(file for file in path.rglob("*") if file.is_file() and not file.name.startswith("."))
        tiles = [tile for file in files for tile in _tiles_in(file)]
        tiles = tiles or [str(file) for file in files if file.suffix.lower() in (".vrt", ".adf")][:1]
    elif os.path.isfile(path) and path.suffix.lower() == ".zip":
        tiles = _tiles_in(path)
    else:
        return [Source(_through_gzip(address))]
    if not tiles:
        raise InputError(f"{name_of(path)} holds no elevation raster, such as a .tif, .hgt or .asc file.")
    return [Source(tile, chosen=False) for tile in tiles]


def _tiles_in(file: Path) -> list[str]:
    if file.suffix.lower() != ".zip":
        return [_through_gzip(str(file))] if _is_tile(file.name) else []
    try:
        with zipfile.ZipFile(file) as archive:
            members = sorted(filter(_is_tile, archive.namelist()))
    except (zipfile.BadZipFile, OSError) as error:
        raise InputError(f"{file.name} is damaged or cut off ({error}). Download it again.") from error
    return [_through_gzip(f"/vsizip/{file.absolute()}/{member}") for member in members]


def _is_tile(name: str) -> bool:
    file = PurePosixPath(name.lower().removesuffix(".gz"))
    return file.suffix in TILE_SUFFIXES and not file.name.startswith(".")


def _through_gzip(address: str) -> str:
    packed = address.lower().endswith(".gz") and not address.startswith("/vsigzip/")
    return f"/vsigzip/{address}" if packed else address


@contextmanager
def with_holes_marked(address: str) -> Iterator[tuple[str, list[str]]]:
    """Yield the path to open in place of `address`, and the names of its tiles that are missing.

    GDAL reads the gaps in a VRT without a "no data" value as 0, which would pass for sea level. So a VRT is
    replaced by a temporary copy that has such a value.
    """
    missing: list[str] = []
    if not _is_mosaic(address):
        yield address, missing
        return
    with tempfile.TemporaryDirectory() as folder:
        yield _marked_copy(Path(address), Path(folder), missing, DEEPEST_NESTING), missing


def _is_mosaic(address: str) -> bool:
    if not (address.lower().endswith(".vrt") and os.path.isfile(address)):
        return False
    return _BAND.search(_text(Path(address))) is not None


def _marked_copy(path: Path, folder: Path, missing: list[str], depth: int) -> str:
    def source(match: re.Match[str]) -> str:
        file = _FILE.search(match[0])
        if file is None:
            return match[0]
        address = html.unescape(file[2].strip())
        # Addresses such as /vsizip/ and NETCDF: are left for GDAL to resolve.
        if re.match(r"/vsi|\w{2,}:", address):
            return match[0]
        if re.search(r"relativeToVRT=.1", file[1], re.I):
            address = str(path.absolute().parent / address)
        if not os.path.exists(address):
            missing.append(Path(address).name)
            return ""
        kept = match[0]
        if depth and _is_mosaic(address):
            address = _marked_copy(Path(address), folder, missing, depth - 1)
            kept = re.sub(r"<SourceProperties\b[^>]*/>", "", kept)
        return kept.replace(file[0], f"<SourceFilename>{html.escape(address)}</SourceFilename>")

    def band(match: re.Match[str]) -> str:
        attributes, body = match.groups()
        if "<NoDataValue" not in body and '"Byte"' not in attributes:
            attributes = re.sub(r'"UInt\d+"', '"Float64"', attributes)
            body = f"<NoDataValue>{NO_DATA}</NoDataValue>{body}"
        elif "<NoDataValue" not in body:
            body = f"<NoDataValue>255</NoDataValue>{body}"
        return f"<VRTRasterBand{attributes}>{body}</VRTRasterBand>"

    text = _BAND.sub(band, _SOURCE.sub(source, _text(path)))
    copy = folder / str(len(os.listdir(folder))) / path.name
    copy.parent.mkdir()
    copy.write_text(text, encoding="utf-8", errors="surrogateescape")
    return str(copy)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="surrogateescape")
