"""The raster files behind what the user gave: a file, a compressed file, a zip, a folder, or several."""

from __future__ import annotations

import os
import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple, Union

from ...errors import InputError

Dem = Union[str, Path, Sequence[Union[str, Path]]]

TILE_SUFFIXES = {".tif", ".tiff", ".hgt", ".asc", ".dem", ".img", ".bil", ".flt", ".xyz", ".bt", ".nc"}
TILE_SUFFIXES |= {".dt0", ".dt1", ".dt2", ".sdat"}


class Source(NamedTuple):
    address: str
    """What GDAL opens."""
    chosen: bool = True
    """The user named it. Otherwise it was found in a folder or a zip, and may be something else."""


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
