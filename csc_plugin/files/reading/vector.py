"""Reads the vector formats: GeoPackage and all others that GDAL knows, and Parquet through pyarrow."""

from __future__ import annotations

import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from pyproj.exceptions import CRSError

from ...errors import CscError
from ...options.roles import OBSTACLES
from ..plain_path import plain_path
from . import cut_short, geojson, osm
from .columns import column_from_field, table_of
from .geometry import geometry_from_wkb
from .positions.locating import correct_points, locate, offers_a_position
from .request import Request
from .shapefile import attribute_encoding, whole_shapefile

# These drivers add a field for every element of their format, even if the file never uses it.
_FIXED_FIELD_DRIVERS = ("GPX", "KML", "LIBKML")
_KML_DISPLAY_FIELDS = ["altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"]
_GPX_VERTEX_LAYERS = ("route_points", "track_points")
_LARGEST_EXACT_FLOAT = 2**53

PARQUET_SUFFIXES = (".parquet", ".geoparquet", ".feather", ".arrow")


def read_vector(path: Path, request: Request) -> GeoDataFrame:
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with _prepared(path, request) as (source, encoding), warnings.catch_warnings():
            # GDAL warns of dropped M values, renumbered ids and the like, none of which affects a plan.
            warnings.simplefilter("ignore")
            with plain_path(source) as plain, leaving_no_side_file(), osm.opening(path, request) as opening:
                frame = _read(str(plain), encoding, opening, request)
    except CscError:
        raise
    except UnicodeError as error:
        raise request.error(
            f"has text in another encoding than it states. Give it with {request.flag('encoding')}."
        ) from error
    except (DataSourceError, DataLayerError, RuntimeError, ValueError) as error:
        if path.suffix.lower() in geojson.SUFFIXES:
            geojson.check_syntax(path, request)
        if re.search(r"type is not supported: [123]?0?1[567]\b", str(error)):
            raise request.error(
                "holds 3D solids or surfaces, which are not read from this format. Give their footprints: "
                "ogr2ogr -nlt MULTIPOLYGONZ converts them."
            ) from error
        if "not recognized as" in str(error):
            raise request.error(
                "is in a format that is not read, or is not whole. "
                "Give a GeoPackage, a shapefile, or a GeoJSON, KML, GPX, CSV or xlsx file."
            ) from error
        raise request.broken(error) from error
    if path.suffix.lower() in cut_short.SUFFIXES:
        cut_short.check_file(path, len(frame), request)
    return frame


@contextmanager
def leaving_no_side_file() -> Iterator[None]:
    """Stop GDAL from writing an .aux.xml file beside a GeoPackage whose metadata it reads."""
    from pyogrio import get_gdal_config_option, set_gdal_config_options

    before = get_gdal_config_option("GDAL_PAM_ENABLED")
    set_gdal_config_options({"GDAL_PAM_ENABLED": False})
    try:
        yield
    finally:
        set_gdal_config_options({"GDAL_PAM_ENABLED": before})


@contextmanager
def _prepared(path: Path, request: Request) -> Iterator[tuple[Path, str | None]]:
    """Yield a path that GDAL can safely read, which may be a temporary copy, and the encoding to use."""
    suffix = path.suffix.lower()
    if suffix == ".shp":
        with whole_shapefile(path, request) as whole:
            yield whole, attribute_encoding(whole, request)
    elif suffix in (".gml", ".xml"):
        # GDAL saves the schema that it finds in a .gfs file beside the GML, so it gets a copy.
        with tempfile.TemporaryDirectory() as folder:
            for file in (path, *map(path.with_suffix, (".xsd", ".gfs"))):
                if file.is_file():
                    shutil.copyfile(file, Path(folder, file.name))
            yield Path(folder, path.name), None
    else:
        yield path, None


def _read(source: str, encoding: str | None, opening: dict[str, str], request: Request) -> GeoDataFrame:
    from pyogrio import raw, read_info

    layer = _choose_layer(source, opening, request)
    info = read_info(source, layer=layer, encoding=encoding, **opening)
    request.check_size(info["features"])
    meta, ids, wkb, fields = raw.read(
        source, layer=layer, encoding=encoding, return_fids=True, datetime_as_string=True, **opening
    )
    columns = []
    for name, dtype, values in zip(meta["fields"], meta["dtypes"], fields):
        if dtype == "int64" and values.dtype.kind == "f" and (np.abs(values) >= _LARGEST_EXACT_FLOAT).any():
            values = _exact_integers(source, layer, name, values)
        columns.append(column_from_field(values, dtype))
    table = table_of(list(meta["fields"]), columns, ids)
    if info["driver"] in _FIXED_FIELD_DRIVERS:
        table = table.drop(columns=_KML_DISPLAY_FIELDS, errors="ignore").dropna(axis=1, how="all")
    if request.columns is not None:
        return locate(table, request)
    if wkb is None or (len(wkb) and not any(wkb)):
        if offers_a_position(table, request) or request.settings.x or request.settings.wkt:
            return locate(table, request)
        if wkb is None:
            raise request.error(
                f"has no geometry in its layer {layer}. Choose another with {request.flag('layer')}, or name "
                f"the columns of the position with {request.flag('x')} and {request.flag('y')}."
            )
    frame = GeoDataFrame(table, geometry=geometry_from_wkb(wkb))
    try:
        frame = frame.set_crs(meta["crs"]) if meta["crs"] else frame
    except CRSError:
        request.warn("states a coordinate system that cannot be understood.")
    if info["driver"] == "GeoJSON":
        frame = geojson.checked(frame, Path(source), request)
    return correct_points(frame, request)


def _choose_layer(source: str, opening: dict[str, str], request: Request) -> str:
    from pyogrio import list_layers, read_info

    layers = list_layers(source)
    likely = [name for name, geometry_type in layers if geometry_type and name not in _GPX_VERTEX_LAYERS]
    if request.columns is not None:
        fields = {name: read_info(source, layer=name, **opening)["fields"] for name, _ in layers}
        likely = [name for name in fields if request.columns.found_in(list(fields[name]))]
    elif request.role == OBSTACLES.name and osm.AREAS in likely:
        likely = [osm.AREAS]
    if len(likely) > 1 and request.settings.layer is None:
        filled = [
            n for n in likely if read_info(source, layer=n, force_feature_count=True, **opening)["features"]
        ]
        # Empty layers are passed over, unless one is named for the role, like a plan's `targets`.
        likely = likely if request.role in likely else filled or likely
    return request.choose_layer([name for name, _ in layers], likely)


def _exact_integers(source: str, layer: str, name: str, rounded: np.ndarray) -> Any:
    """Read a field of large integers again without its nulls, which made pyogrio round it to floats."""
    from pyogrio import raw

    quoted = '"{}"'.format(name.replace('"', '""'))
    fields = raw.read(
        source, layer=layer, columns=[name], read_geometry=False, where=f"{quoted} IS NOT NULL"
    )[3]
    missing = np.isnan(rounded)
    exact = np.zeros(len(rounded), np.int64)
    exact[~missing] = fields[0]
    return pd.arrays.IntegerArray(exact, missing)


def read_parquet(path: Path, request: Request) -> pd.DataFrame:
    """Read Parquet or Feather, which pyogrio's GDAL cannot. A file with no geometry gives a plain table."""
    try:
        import pyarrow
    except ImportError as error:
        # From 26 on, pyarrow installs beside numpy 1 but does not load.
        package = '"pyarrow<26"' if np.__version__.startswith("1.") else "pyarrow"
        raise request.error(
            f"needs the Python package pyarrow ({error}). Install it with: python -m pip install {package}"
        ) from error

    feather = path.suffix.lower() in (".feather", ".arrow")
    try:
        try:
            return gpd.read_feather(path) if feather else gpd.read_parquet(path)
        except ValueError as error:
            if "Missing geo metadata" not in str(error):
                raise
        return pd.read_feather(path) if feather else pd.read_parquet(path)
    except (pyarrow.ArrowException, ValueError) as error:
        raise request.broken(error) from error
