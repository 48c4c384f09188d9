"""Hands each kind of source to its reader, and joins several sources into one layer."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from ...errors import InputError
from ...layer import Layer
from ...options import ReadSettings, flag
from ...options.kinds import each_of
from ..names import distinct_names
from . import archive, citygml, cut_short, geojson, kml, osm
from .crs import is_at_origin, with_crs
from .encodings import decode_json
from .positions.locating import correct_points, locate
from .records import read_records
from .request import Columns, Request, listing
from .spreadsheets import read_delimited, read_open_document, read_workbook
from .vector import PARQUET_SUFFIXES, read_parquet, read_vector

TEXT_SUFFIXES = (".csv", ".tsv", ".psv", ".tab", ".txt", ".dat")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
OTHER_SPREADSHEET_SUFFIXES = (".xls", ".xlsb", ".numbers")
MOST_NESTED_ARCHIVES = 2

_DTYPES = {"boolean": "boolean", "integer": "Int64", "floating": float, "mixed-integer-float": float}


def read_layer(source: object, role: str, settings: ReadSettings | None = None) -> Layer:
    """Read a path, a GeoDataFrame, a GeoSeries, a DataFrame with coordinate columns or a Layer.

    A list of these is joined, and so are the layers of a file when `settings` names several.

    `role` is what the layer is for, such as `sites`. Messages use it to name the option that helps.
    """
    settings = settings or ReadSettings()
    settings.validate(role)
    parts = _parts(source, settings, role)
    layers = [_read_one(each, role, replace(settings, layer=name)) for each, name in parts]
    if len(layers) == 1:
        return layers[0]
    one_file = len({layer.path for layer in layers}) == 1
    labels = [
        name if one_file and name else layer.path.stem if layer.path else f"part_{number}"
        for number, (layer, (_, name)) in enumerate(zip(layers, parts), 1)
    ]
    return _joined(layers, labels, role)


def read_tables(source: object, role: str, settings: ReadSettings, columns: Columns) -> list[Layer]:
    """Like `read_layer`, for tables that need no positions. Several are not joined."""
    settings.validate(role)
    parts = _parts(source, settings, role)
    return [_read_one(each, role, replace(settings, layer=name), columns) for each, name in parts]


def warnings_about(path: Path, name: str, role: str) -> tuple[str, ...]:
    """Return the warning for an incomplete download, for a file that QGIS has read instead of us."""
    request = Request(name, role, ReadSettings())
    if path.suffix.lower() in cut_short.SUFFIXES and os.path.isfile(path):
        cut_short.check_file(path, None, request)
    return tuple(request.warnings)


def _parts(source: object, settings: ReadSettings, role: str) -> list[tuple[object, Any]]:
    """Pair each source with the name of the layer to read from it, without repeats."""
    sources, names = each_of(source) or [source], each_of(settings.layer) or [None]
    if len(sources) == 1 and _is_path(sources[0]) and Path(sources[0]).suffix.lower() in kml.SUFFIXES:
        # KML folders can be nested, so they are chosen together to avoid reading a placemark twice.
        return [(sources[0], settings.layer)]
    if len(sources) == 1 or len(names) == 1:
        pairs = list(product(sources, names))
    elif len(sources) == len(names):
        pairs = list(zip(sources, names))
    else:
        raise InputError(
            f"There are {len(sources)} files of {role} and {len(names)} names of layers. "
            f"Give {flag(role + '_layer')} once for all the files, or once for each."
        )
    distinct: dict[object, tuple[object, Any]] = {}
    for each, name in pairs:
        identity = os.path.realpath(each) if _is_path(each) else id(each)
        distinct.setdefault((identity, name), (each, name))
    return list(distinct.values())


def _is_path(source: object) -> bool:
    return isinstance(source, (str, os.PathLike))


def _read_one(source: object, role: str, settings: ReadSettings, columns: Columns | None = None) -> Layer:
    path: Path | None
    if isinstance(source, (str, os.PathLike)):
        path = Path(source).expanduser()
        request = Request(path.name or str(path), role, settings, columns=columns)
        frame = _read_path(path, request)
    elif isinstance(source, Layer):
        path = source.path
        request = Request(
            source.name, role, settings, list(source.notes), list(source.warnings), [source.decimal], columns
        )
        frame = _from_memory(source.frame, request)
    else:
        path = None
        request = Request(f"The {role} layer", role, settings, columns=columns)
        frame = _from_memory(source, request)
    if columns is None:
        frame = with_crs(frame, request)
    mark = settings.decimal or next(iter(request.marks), None)
    notes, warnings = tuple(request.notes), tuple(dict.fromkeys(request.warnings))
    return Layer(frame, request.name, path, notes, warnings, mark, settings.decimal is not None)


def _read_path(path: Path, request: Request) -> GeoDataFrame:
    try:
        if not path.exists():
            raise InputError(f"Cannot read the {request.role}: there is no file {path}.")
        if path.is_file() and path.stat().st_size == 0:
            raise request.error("is an empty file. Export or copy it again.")
        return _read_file(path, request)
    except OSError as error:
        raise request.error(f"cannot be read: {error.strerror or error}.") from error
    except ImportError as error:
        raise request.error(
            f"needs the Python package {error.name}. Install it with: python -m pip install {error.name}"
        ) from error


def _read_file(path: Path, request: Request, depth: int = 0) -> GeoDataFrame:
    suffix = _format_of(path)
    if suffix in archive.SUFFIXES:
        if depth == MOST_NESTED_ARCHIVES:
            raise request.error("holds archives within archives. Unpack it yourself.")
        with archive.unpacked(path, suffix, request) as (member, inner_request):
            return _read_file(member, inner_request, depth + 1)
    if suffix in kml.SUFFIXES:
        with kml.flattened(path, request) as (flat, inner_request):
            return read_vector(flat, inner_request)
    if suffix == ".osm":
        with osm.in_order(path, request) as ordered:
            frame = read_vector(ordered, request)
        cut_short.check_file(path, len(frame), request)
        return frame
    if suffix in geojson.SUFFIXES:
        text = decode_json(path.read_bytes(), request)
        if geojson.map_type(text) is None:
            return read_records(text, request)
        with geojson.for_gdal(path, text, request) as whole:
            return read_vector(whole, request)
    if suffix == "CityGML":
        return citygml.read_citygml(path, request)
    if suffix in PARQUET_SUFFIXES:
        return _from_memory(read_parquet(path, request), request)
    if suffix in TEXT_SUFFIXES:
        return read_delimited(path, request)
    if suffix in WORKBOOK_SUFFIXES:
        return read_workbook(path, request)
    if suffix == ".ods":
        return read_open_document(path, request)
    if suffix in OTHER_SPREADSHEET_SUFFIXES:
        raise request.error("is in a spreadsheet format that is not read. Save it as .xlsx or .csv.")
    if suffix in (".dbf", ".shx", ".prj") and path.with_suffix(".shp").is_file():
        path = path.with_suffix(".shp")
    return read_vector(path, request)


def _format_of(path: Path) -> str:
    """Return the ending that the file should have, judging by its first bytes, or "CityGML" or "MapInfo"."""
    suffix = path.suffix.lower()
    if path.is_dir():
        return ""
    with path.open("rb") as stream:
        start = stream.read(4000).lstrip(b"\xef\xbb\xbf \t\r\n")
    if start.startswith(b"\x1f\x8b\x08"):
        return ".gz"
    if start.startswith(b"PK\x03\x04") and suffix in (*geojson.SUFFIXES, ".shp", ""):
        return ".zip"
    # Removing the byte-order mark and the zero bytes lets the patterns below match UTF-16 too.
    text = start.replace(b"\0", b"").lstrip(b"\xfe\xff")
    # Some files named .csv hold lines of GeoJSON, such as Microsoft's building footprints.
    if re.match(rb'[\x1e\s]*(\[\s*)?\{\s*"[^"]*"\s*:', text):
        return ".json"
    if citygml.is_citygml(text):
        return "CityGML"
    if suffix not in (".tab", ".txt", ".dat", ".xml", ""):
        return suffix
    # A binary .dat file holds MapInfo's attributes. Other .dat files are delimited text.
    if start.lower().startswith(b"!table") or (suffix == ".dat" and b"\0" in start[:32]):
        return "MapInfo"
    if root := re.search(rb"<(kml|osm)[\s>]", text):
        return f".{root[1].decode()}"
    return suffix


def _from_memory(source: object, request: Request) -> GeoDataFrame:
    if isinstance(source, GeoSeries):
        source = GeoDataFrame(geometry=source.values, index=source.index)
    if not isinstance(source, pd.DataFrame):
        raise request.error(f"must be a path, a GeoDataFrame or a GeoSeries, not {type(source).__name__}.")
    request.check_size(len(source))
    active = (
        source.geometry.name if isinstance(source, GeoDataFrame) and hasattr(source, "geometry") else None
    )
    table = pd.DataFrame(source if active is None else source.drop(columns=active))
    names = [str(name) for name in table.columns]
    table = table.set_axis(distinct_names(names, reserved=["geometry"]), axis=1)
    if active is None or request.columns is not None:
        return locate(table, request)
    return correct_points(GeoDataFrame(table, geometry=source[active].values), request)


def _joined(layers: Sequence[Layer], labels: Sequence[str], role: str) -> Layer:
    """Concatenate the layers in the CRS of the first. Each id gets its layer's label, as in `Steel:4`."""
    labels = distinct_names(labels)
    filled = [layer for layer in layers if len(layer.frame)] or [layers[0]]
    _check_all_have_a_crs(filled, role)
    crs = filled[0].frame.crs
    table = _stacked([pd.DataFrame(layer.frame.drop(columns="geometry")) for layer in filled])
    table.index = [f"{label}:{id_}" for label, layer in zip(labels, layers) for id_ in layer.frame.index]
    shapes = np.concatenate([_shapes_in(layer.frame.geometry, crs) for layer in filled])
    name = " + ".join(dict.fromkeys(layer.name for layer in layers))
    sizes = listing([f"{len(layer.frame):,} from {label}" for label, layer in zip(labels, layers)])
    paths = list(dict.fromkeys(layer.path for layer in layers if layer.path))
    marks = {layer.decimal for layer in layers}
    return replace(
        layers[0],
        frame=GeoDataFrame(table, geometry=shapes, crs=crs),
        name=name,
        notes=(*(note for layer in layers for note in layer.notes), f"{name}: joined features, {sizes}."),
        warnings=tuple(warning for layer in layers for warning in layer.warnings),
        decimal=marks.pop() if len(marks) == 1 else None,
        further_paths=tuple(path for path in paths if path != layers[0].path),
    )


def _check_all_have_a_crs(layers: Sequence[Layer], role: str) -> None:
    without_crs = [layer.name for layer in layers if layer.frame.crs is None]
    if 0 < len(without_crs) < len(layers):
        raise InputError(
            f"{without_crs[0]} has no coordinate system, so it cannot be joined to layers that have. "
            f"If all are in the same one, give it with {flag(role + '_crs')}; if not, save it with its own."
        )


def _shapes_in(shapes: GeoSeries, crs: object) -> np.ndarray:
    if shapes.crs is None or shapes.crs == crs:
        return np.asarray(shapes.values)
    # A point at 0, 0 means "no GPS fix", and would look like a real position once projected.
    no_fix = shapes.crs.is_geographic & is_at_origin(np.asarray(shapes.values))
    return np.where(no_fix, np.array(None), np.asarray(shapes.to_crs(crs).values))


def _stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate tables, matching fields in any letter case. A field with mixed types becomes text."""
    spellings: dict[str, str] = {}
    tables = [
        table.rename(columns=lambda name: spellings.setdefault(name.casefold(), name)) for table in tables
    ]
    columns = {}
    for name in spellings.values():
        parts = [table[name] if name in table else [None] * len(table) for table in tables]
        cells = [None if pd.isna(each) is True else each for part in parts for each in part]
        values = pd.Series(cells, dtype=object)
        kind = pd.api.types.infer_dtype(values)
        # pandas infers "date" for a mix of dates and datetimes, which would lose the times.
        if kind in ("mixed", "mixed-integer") or (kind == "date" and values.dropna().map(type).nunique() > 1):
            values = pd.Series([None if each is None else str(each) for each in values], dtype=object)
        columns[name] = values.astype(_DTYPES.get(kind, object))
    return pd.DataFrame(columns, index=range(sum(map(len, tables))))
