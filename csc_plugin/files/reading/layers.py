"""Hands each kind of source to its reader."""

from __future__ import annotations

import os
from pathlib import Path

import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from ...errors import InputError
from ...layer import Layer
from ...options import ReadSettings
from ..names import distinct_names
from .archive import unpacked
from .crs import with_crs
from .delimited import read_delimited
from .positions import locate
from .request import Request
from .vector import read_vector
from .workbook import read_workbook

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
OTHER_SPREADSHEET_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers")


def read_layer(source: object, role: str, settings: ReadSettings | None = None) -> Layer:
    """Read a path, a GeoDataFrame, a GeoSeries, a DataFrame with coordinate columns or a Layer.

    `role` is what the layer is for, such as `sites`. Messages use it to name the option that helps.
    """
    settings = settings or ReadSettings()
    settings.validate(role)
    path: Path | None
    if isinstance(source, (str, os.PathLike)):
        path = Path(source).expanduser()
        request = Request(path.name or str(path), role, settings)
        frame = _read_path(path, request)
    elif isinstance(source, Layer):
        path = source.path
        request = Request(source.name, role, settings, list(source.notes))
        frame = _from_memory(source.frame, request)
    else:
        path = None
        request = Request(f"The {role} layer", role, settings)
        frame = _from_memory(source, request)
    return Layer(with_crs(frame, request), request.name, path, tuple(request.notes))


def _read_path(path: Path, request: Request) -> GeoDataFrame:
    try:
        if not path.exists():
            raise InputError(f"Cannot read the {request.role}: there is no file {path}.")
        if path.is_file() and path.stat().st_size == 0:
            raise request.error("is an empty file. Export or copy it again.")
        if path.suffix.lower() == ".zip":
            with unpacked(path, request) as (member, inner_request):
                return _read_file(member, inner_request)
        return _read_file(path, request)
    except OSError as error:
        raise request.error(f"cannot be read: {error.strerror or error}.") from error
    except ImportError as error:
        raise request.error(
            f"needs the Python package {error.name}. Install it with: python -m pip install {error.name}"
        ) from error


def _read_file(path: Path, request: Request) -> GeoDataFrame:
    suffix = path.suffix.lower()
    if suffix in TEXT_SUFFIXES:
        return read_delimited(path, request)
    if suffix in WORKBOOK_SUFFIXES:
        return read_workbook(path, request)
    if suffix in OTHER_SPREADSHEET_SUFFIXES:
        raise request.error("is in a spreadsheet format that is not read. Save it as .xlsx or .csv.")
    if suffix in (".dbf", ".shx", ".prj") and path.with_suffix(".shp").is_file():
        path = path.with_suffix(".shp")
    return read_vector(path, request)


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
    if active is None:
        return locate(table, request)
    return GeoDataFrame(table, geometry=source[active].values)
