"""Virtual mosaics. Where one has no tile and names no "no data" value, GDAL gives 0, which is sea level."""

from __future__ import annotations

import html
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

HOLE = -32768
DEEPEST_NESTING = 8

_BAND = re.compile(r"<VRTRasterBand\b(?![^>]*subClass=.(?!VRTSourced))([^>]*)>(.*?)</VRTRasterBand>", re.S)
_SOURCE = re.compile(r"<(\w+Source)\b.*?</\1>", re.S)
_FILE = re.compile(r"<SourceFilename\b([^>]*)>(.*?)</SourceFilename>", re.S)


@contextmanager
def with_holes_marked(address: str) -> Iterator[tuple[str, list[str]]]:
    """Yield what to open in place of `address`, and the names of its tiles whose files are gone."""
    gone: list[str] = []
    if not _is_mosaic(address):
        yield address, gone
        return
    with tempfile.TemporaryDirectory() as folder:
        yield _marked_copy(Path(address), Path(folder), gone, DEEPEST_NESTING), gone


def _is_mosaic(address: str) -> bool:
    if not (address.lower().endswith(".vrt") and os.path.isfile(address)):
        return False
    return _BAND.search(_text(Path(address))) is not None


def _marked_copy(path: Path, folder: Path, gone: list[str], depth: int) -> str:
    def source(match: re.Match[str]) -> str:
        file = _FILE.search(match[0])
        if file is None:
            return match[0]
        address = html.unescape(file[2].strip())
        # The likes of /vsizip/ and NETCDF: are for GDAL to find.
        if re.match(r"/vsi|\w{2,}:", address):
            return match[0]
        if re.search(r"relativeToVRT=.1", file[1], re.I):
            address = str(path.absolute().parent / address)
        if not os.path.exists(address):
            gone.append(Path(address).name)
            return ""
        kept = match[0]
        if depth and _is_mosaic(address):
            address = _marked_copy(Path(address), folder, gone, depth - 1)
            kept = re.sub(r"<SourceProperties\b[^>]*/>", "", kept)
        return kept.replace(file[0], f"<SourceFilename>{html.escape(address)}</SourceFilename>")

    def band(match: re.Match[str]) -> str:
        attributes, body = match.groups()
        if "<NoDataValue" not in body and '"Byte"' not in attributes:
            attributes = re.sub(r'"UInt\d+"', '"Float64"', attributes)
            body = f"<NoDataValue>{HOLE}</NoDataValue>{body}"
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
