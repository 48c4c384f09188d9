"""Prepares a shapefile for GDAL: detects truncation, rebuilds a missing index and finds the encoding."""

from __future__ import annotations

import math
import shutil
import struct
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .encodings import FALLBACK, note_guess
from .request import Request

_HEADER_BYTES = 100
# The .dbf's language bytes for "not set" and for "whatever this computer uses".
_VAGUE_LANGUAGES = (0x00, 0x57)


@contextmanager
def whole_shapefile(path: Path, request: Request) -> Iterator[Path]:
    """Yield a shapefile that GDAL can open: `path`, or a copy with its index rebuilt."""
    if short := cut_off_part(path):
        raise request.broken(f"its {short} file is shorter than its header says")
    if _side_file(path, ".dbf") is None:
        request.warn("has no .dbf file beside it, so its features have no attributes.")
    if _side_file(path, ".shx"):
        yield path
        return
    # GDAL can rebuild the index too, but only by writing into the user's folder.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.stem + ".shp")
        for suffix in (".shp", ".dbf", ".prj", ".cpg"):
            if part := _side_file(path, suffix):
                shutil.copyfile(part, copy.with_suffix(suffix))
        copy.with_suffix(".shx").write_bytes(_index_of(copy.read_bytes()))
        yield copy


def cut_off_part(path: Path) -> str | None:
    """Return the ending of a truncated .shp, .shx or .dbf, or None. GDAL would read what is lost as nulls."""
    parts = filter(None, (path, _side_file(path, ".shx"), _side_file(path, ".dbf")))
    return next((part.suffix for part in parts if part.stat().st_size < _stated_length(part)), None)


def attribute_encoding(path: Path, request: Request) -> str | None:
    """Return the encoding to read the .dbf with, or None to let GDAL use the one that is stated."""
    table = _side_file(path, ".dbf")
    if request.settings.encoding or table is None or _side_file(path, ".cpg"):
        return request.settings.encoding
    data = table.read_bytes()
    (header_bytes,) = struct.unpack_from("<H", data, 8)
    names = b" ".join(data[start : start + 11] for start in range(32, header_bytes - 1, 32))
    text = names + data[header_bytes:]
    # Other encodings are almost never valid UTF-8, and many programs write UTF-8 without saying so.
    if "\ufffd" not in text.decode("utf-8", "replace"):
        return "utf-8"
    if data[29] not in _VAGUE_LANGUAGES:
        return None
    note_guess(text.decode(FALLBACK, "replace"), request)
    return FALLBACK


def _side_file(path: Path, suffix: str) -> Path | None:
    return next(
        (p for p in (path.with_suffix(suffix), path.with_suffix(suffix.upper())) if p.is_file()), None
    )


def _stated_length(part: Path) -> float:
    with part.open("rb") as stream:
        header = stream.read(_HEADER_BYTES).ljust(_HEADER_BYTES, b"\xff")
    if part.suffix.lower() == ".dbf":
        records, header_bytes, record_bytes = struct.unpack_from("<IHH", header, 4)
        # A failed write leaves zeros in the header, so such a file counts as truncated.
        return header_bytes + records * record_bytes if header_bytes and record_bytes else math.inf
    return max(2 * struct.unpack_from(">I", header, 24)[0], _HEADER_BYTES)


def _index_of(shapes: bytes) -> bytes:
    """Build the .shx for a .shp: its header, then each record's offset and length in 16-bit words."""
    entries = bytearray()
    offset, end = _HEADER_BYTES, 2 * struct.unpack_from(">I", shapes, 24)[0]
    while offset + 8 <= end:
        (words,) = struct.unpack_from(">I", shapes, offset + 4)
        entries += struct.pack(">II", offset // 2, words)
        offset += 8 + 2 * words
    length = struct.pack(">I", (_HEADER_BYTES + len(entries)) // 2)
    return shapes[:24] + length + shapes[28:_HEADER_BYTES] + entries
