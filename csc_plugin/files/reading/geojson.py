"""Guards GDAL's reading of GeoJSON against other encodings, silently dropped features and a wrong CRS."""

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

SUFFIXES = (".geojson", ".json", ".jsonl", ".ndjson", ".topojson", ".geojsonl", ".geojsons")

_SEPARATORS = " \t\r\n,\x1e\ufeff"

_MAP_MARK = re.compile(
    r'"type"\s*:\s*"(Feature|(Feature|Geometry)Collection|Topology|(Multi)?(Point|LineString|Polygon))"'
    r'|"(geometryType|spatialReference)"\s*:',
    re.IGNORECASE,
)


def map_type(text: str) -> str | None:
    """Return the top-level object's type in lower case if it is GeoJSON, TopoJSON or ArcGIS JSON, or None."""
    if not text.lstrip().startswith("{"):
        return None
    depth = 0
    for token in re.finditer(r'"(?:[^"\\]|\\.)*"|[{}]', text):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if depth == 1 and (mark := _MAP_MARK.match(text, token.start())):
            return (mark[1] or "ArcGIS").lower()
        if depth == 0:
            break
    return None


@contextmanager
def for_gdal(path: Path, text: str, request: Request) -> Iterator[Path]:
    """Yield a file that holds `text` as one JSON document in UTF-8, with an ending that GDAL recognises."""
    request.check_size(text.count('"Feature"'))
    kind = map_type(text)
    is_one_collection = kind == "featurecollection" and text.count('"FeatureCollection"') < 2
    if not is_one_collection and kind not in ("topology", "arcgis"):
        text = _as_one_collection(text, request)
    data = text.encode()
    if path.suffix.lower() in (".geojson", ".json", ".topojson") and data == path.read_bytes():
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"{path.stem}.json")
        copy.write_bytes(data)
        yield copy


def _as_one_collection(text: str, request: Request) -> str:
    """Join a sequence of features, geometries or collections. GDAL would skip a damaged line in silence."""
    decoder, crs = json.JSONDecoder(strict=False), None
    features: list[str] = []
    start, values = _after_separators(text, 0), 0
    while start < len(text):
        try:
            value, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise _syntax_error(error, request) from None
        kind = str(value.get("type")).lower() if isinstance(value, dict) else None
        if kind == "featurecollection":
            features += map(json.dumps, value.get("features") or [])
        elif kind == "feature":
            features.append(text[start:end])
        elif kind and value.keys() & {"coordinates", "geometries"}:
            features.append(f'{{"type": "Feature", "properties": {{}}, "geometry": {text[start:end]}}}')
        else:
            line = text.count("\n", 0, start) + 1
            raise request.broken(f"line {line} is not a GeoJSON feature")
        crs, start, values = crs or value.get("crs"), _after_separators(text, end), values + 1
    if values == 1:
        return text.strip(_SEPARATORS)
    stated = f'"crs": {json.dumps(crs)}, ' if crs else ""
    return f'{{"type": "FeatureCollection", {stated}"features": [{",".join(features)}]}}'


def _after_separators(text: str, start: int) -> int:
    while start < len(text) and text[start] in _SEPARATORS:
        start += 1
    return start


def _syntax_error(error: json.JSONDecodeError, request: Request) -> Exception:
    return request.broken(f"it is not valid JSON at line {error.lineno}, column {error.colno}")


def checked(frame: GeoDataFrame, path: Path, request: Request) -> GeoDataFrame:
    """Raise an error if GDAL lost features of the file. Drop a geographic CRS that the numbers rule out."""
    data = path.read_bytes()
    # Parsing the file again is slow, so it is done only when a quick count disagrees.
    if len(frame) < len(re.findall(rb'"geometry"\s*:', data)):
        _check_every_feature_is_read(data, len(frame), request)
    if frame.geometry.isna().any() and re.search(rb'"coordinates"\s*:[\s\[]*"', data):
        raise request.error("has coordinates in quotation marks. GeoJSON needs plain numbers: remove them.")
    # GDAL assumes WGS 84 for GeoJSON that names no CRS, even if the numbers cannot be degrees.
    if frame.crs and frame.crs.is_geographic and not could_be_degrees(np.asarray(frame.geometry.values)):
        return relabelled(frame, None)
    return frame


def check_syntax(path: Path, request: Request) -> None:
    """Raise an error with the line and column if the file is not valid JSON. GDAL's error has neither."""
    try:
        json.loads(decode_json(path.read_bytes(), request), strict=False)
    except json.JSONDecodeError as error:
        raise _syntax_error(error, request) from None


def _check_every_feature_is_read(data: bytes, read: int, request: Request) -> None:
    features = json.loads(data, strict=False).get("features") or []
    if read < len(features):
        odd = [n for n, f in enumerate(features, 1) if not isinstance(f, dict) or f.get("type") != "Feature"]
        cause = f'feature {odd[0]} lacks "type": "Feature"' if odd else f"only {read:,} features can be read"
        raise request.broken(cause)
