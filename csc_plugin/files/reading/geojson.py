"""GeoJSON's pitfalls: other encodings, features that GDAL drops in silence, and an assumed CRS."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from geopandas import GeoDataFrame

from .crs import could_be_degrees, relabelled
from .encodings import decode_json
from .request import Request

SUFFIXES = (".geojson", ".json", ".jsonl", ".ndjson", ".topojson")

_MAP_MARK = re.compile(
    r'"type"\s*:\s*"(Feature|(Feature|Geometry)Collection|Topology|(Multi)?(Point|LineString|Polygon))"'
    r'|"(geometryType|spatialReference)"\s*:',
    re.IGNORECASE,
)


def is_for_gdal(text: str) -> bool:
    """Whether it is GeoJSON, TopoJSON or ArcGIS JSON from the top, and not just somewhere within."""
    if not text.lstrip().startswith(("{", "\x1e")):
        return False
    depth = 0
    for token in re.finditer(r'"(?:[^"\\]|\\.)*"|[{}]', text):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if depth == 1 and _MAP_MARK.match(text, token.start()):
            return True
        if depth == 0:
            break
    return False


@contextmanager
def in_utf8(path: Path, request: Request) -> Iterator[Path]:
    """GDAL takes JSON only as UTF-8, and PowerShell and Notepad save it otherwise."""
    data = path.read_bytes()
    request.check_size(data.count(b'"Feature"'))
    recoded = decode_json(data, request).encode()
    if recoded == data:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, path.name).write_bytes(recoded)
        yield Path(folder, path.name)


def checked(frame: GeoDataFrame, path: Path, request: Request) -> GeoDataFrame:
    """`frame` is what GDAL made of the file at `path`."""
    data = path.read_bytes()
    # Parsing the file again is slow, so it is done only when a quick count disagrees.
    if len(frame) < len(re.findall(rb'"geometry"\s*:', data)):
        _check_every_feature_is_read(data, len(frame), request)
    if frame.geometry.isna().any() and re.search(rb'"coordinates"\s*:[\s\[]*"', data):
        raise request.error("has coordinates in quotation marks. GeoJSON needs plain numbers: remove them.")
    # GeoJSON that names no CRS counts as WGS 84, whatever its numbers are.
    if frame.crs and frame.crs.is_geographic and not could_be_degrees(np.asarray(frame.geometry.values)):
        return relabelled(frame, None)
    return frame


def check_syntax(path: Path, request: Request) -> None:
    """For a file that GDAL has refused: unlike GDAL, say where the fault is."""
    try:
        json.loads(decode_json(path.read_bytes(), request), strict=False)
    except json.JSONDecodeError as error:
        raise request.broken(f"it is not valid JSON at line {error.lineno}, column {error.colno}") from None


def _check_every_feature_is_read(data: bytes, read: int, request: Request) -> None:
    features = json.loads(data, strict=False).get("features") or []
    if read < len(features):
        odd = [n for n, f in enumerate(features, 1) if not isinstance(f, dict) or f.get("type") != "Feature"]
        cause = f'feature {odd[0]} lacks "type": "Feature"' if odd else f"only {read:,} features can be read"
        raise request.broken(cause)
