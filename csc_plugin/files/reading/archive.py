"""Unpacks zip files, in which each data file counts as a layer, and single compressed files."""

from __future__ import annotations

import bz2
import gzip
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from .request import Request, listing, matching

MAX_UNPACKED_BYTES = 4 * 2**30

_OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
SUFFIXES = (".zip", *_OPENERS)

# The first of these groups that occurs in a zip holds the likely files. A lone one is read without asking.
_PRIORITIES = (
    {".shp", ".gpkg", ".geojson", ".kml", ".gpx", ".fgb"},
    {".gdb", ".tab", ".mif", ".gml", ".kmz", ".sqlite", ".osm", ".pbf", ".dxf", ".parquet", ".topojson"},
    {".csv", ".tsv", ".xlsx", ".xlsm", ".ods"},
    {".json", ".jsonl", ".ndjson", ".geojsonl", ".geojsons", ".zip", *_OPENERS},
)
_MAPS = _PRIORITIES[0] | _PRIORITIES[1] | {".geojsonl", ".geojsons", ".zip"}
_SIDE_FILES = {".dbf", ".shx", ".prj", ".cpg", ".dat", ".id", ".map", ".mid", ".xsd", ".pdf", ".html", ""}


@contextmanager
def unpacked(path: Path, packing: str, request: Request) -> Iterator[tuple[Path, Request]]:
    """Yield the chosen file, unpacked with its side files, and the request to read it with.

    `packing` is one of SUFFIXES. It may differ from the path's ending, since downloads are often misnamed.
    """
    with tempfile.TemporaryDirectory() as folder:
        try:
            if packing in _OPENERS:
                file = _decompress(path, packing, Path(folder), request)
            else:
                with zipfile.ZipFile(path) as archive:
                    member, request = _choose_member(archive, request)
                    file = _extract(archive, member, Path(folder), request)
        except (zipfile.BadZipFile, gzip.BadGzipFile, lzma.LZMAError, zlib.error, EOFError) as error:
            raise request.broken(error) from error
        except RuntimeError as error:
            raise request.error(f"cannot be unpacked ({error}). Unpack it yourself.") from error
        yield file, request


def check_unpacked_size(size: int, request: Request) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise request.error(f"unpacks to over {MAX_UNPACKED_BYTES >> 30} GB. Cut it to the area to plan.")


def _decompress(path: Path, packing: str, folder: Path, request: Request) -> Path:
    file = folder / (path.stem if path.suffix.lower() == packing else path.name)
    with _OPENERS[packing](path) as source, file.open("wb") as copy:
        while block := source.read(1 << 20):
            copy.write(block)
            check_unpacked_size(copy.tell(), request)
    return file


def _choose_member(archive: zipfile.ZipFile, request: Request) -> tuple[PurePosixPath, Request]:
    files = _members(archive)
    ranked = [[file for file in files if file.suffix.lower() in suffixes] for suffixes in _PRIORITIES]
    others = [file for file in files if file.suffix.lower() not in _SIDE_FILES]
    data = [file for rank in ranked for file in rank] or others
    if not data:
        raise request.error(f"holds no map or table, but only: {listing(files) or 'nothing'}.")
    likely = next(filter(None, ranked), data)
    stems = [file.stem for file in data]
    by_name = {file.stem if stems.count(file.stem) == 1 else str(file): file for file in data}
    wanted = request.settings.layer
    names_a_member = wanted is not None and matching(str(wanted), list(by_name)) is not None
    if len(likely) == 1 and likely[0].suffix.lower() != ".shp" and not (names_a_member and len(data) > 1):
        # If the user named a layer, it is looked for inside this file.
        chosen = likely[0]
    else:
        chosen = by_name[request.choose_layer(list(by_name), [n for n in by_name if by_name[n] in likely])]
        request = request.for_layer(None)
    if len(data) > 1 and not names_a_member:
        left = [file for file in data if file != chosen]
        # Only other maps deserve a warning. A file of the same name is a copy, and tables are metadata.
        maps = [file for file in left if file.stem != chosen.stem and _is_a_map(archive, file)]
        (request.warn if maps else request.note)(f"gives {chosen.name}, and not {listing(left, 5)}.")
    return chosen, request


def _is_a_map(archive: zipfile.ZipFile, file: PurePosixPath) -> bool:
    if file.suffix.lower() != ".json" or str(file) not in archive.namelist():
        return file.suffix.lower() in _MAPS
    with archive.open(str(file)) as stream:
        return b'"Feature' in stream.read(1000)


def _members(archive: zipfile.ZipFile) -> list[PurePosixPath]:
    """List the files, without hidden ones such as macOS adds. A File Geodatabase's folder counts as one."""
    files = [PurePosixPath(part.filename) for part in archive.infolist() if not part.is_dir()]
    shown = (file for file in files if not file.name.startswith("."))
    return list(
        dict.fromkeys(file.parent if file.parent.suffix.lower() == ".gdb" else file for file in shown)
    )


def _extract(archive: zipfile.ZipFile, member: PurePosixPath, folder: Path, request: Request) -> Path:
    stem, file = str(member.with_suffix("")).lower(), "layer" + "".join(member.suffixes[-2:]).lower()
    parts = {}
    # We choose the new names, so a path in the archive cannot lead out of the folder.
    for part in (part for part in archive.infolist() if not part.is_dir()):
        name = PurePosixPath(part.filename)
        if name.parent == member:
            parts[f"{file}/{name.name}"] = part
        elif part.filename.lower().rpartition(".")[0] == stem:
            parts[PurePosixPath(file).stem + name.suffix.lower()] = part
    check_unpacked_size(sum(part.file_size for part in parts.values()), request)
    for new_name, part in parts.items():
        part.filename = new_name
        archive.extract(part, folder)
    return folder / file
