"""GeoPackage, shapefile, GeoJSON, KML, GPX and whatever else GDAL reads."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj.exceptions import CRSError

from ...errors import CscError
from ..names import distinct_names
from ..plain_path import plain_path
from . import geojson
from .fields import column_from_field
from .request import Request
from .shapefile import attribute_encoding, whole_shapefile

# Their drivers add the format's whole vocabulary as fields, used or not.
_FIXED_FIELD_DRIVERS = ("GPX", "KML", "LIBKML")
_KML_DISPLAY_FIELDS = ["altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"]
_GPX_VERTEX_LAYERS = ("route_points", "track_points")
_LARGEST_EXACT_FLOAT = 2**53


def read_vector(path: Path, request: Request) -> GeoDataFrame:
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with _prepared(path, request) as (source, encoding), warnings.catch_warnings():
            # GDAL remarks on dropped M values, renumbered ids and the like: nothing that changes a plan.
            warnings.simplefilter("ignore")
            with plain_path(source) as plain:
                return _read(str(plain), encoding, request)
    except CscError:
        raise
    except UnicodeError as error:
        raise request.error(
            f"has text in another encoding than it states. Give it with {request.flag('encoding')}."
        ) from error
    except (DataSourceError, DataLayerError, RuntimeError, ValueError) as error:
        if path.suffix.lower() in geojson.SUFFIXES:
            geojson.check_syntax(path, request)
        if "not recognized as" in str(error):
            raise request.error(
                "is damaged, cut off or in a format that is not read. "
                "Give a GeoPackage, a shapefile, or a GeoJSON, KML, GPX, CSV or xlsx file."
            ) from error
        raise request.broken(error) from error


def geometry_from_wkb(wkb: np.ndarray) -> np.ndarray:
    """Rings left open are closed where shapely can, and what cannot be built at all is None."""
    can_fix = tuple(map(int, shapely.__version__.split(".")[:2])) >= (2, 1)
    with np.errstate(invalid="ignore"):
        return shapely.from_wkb(wkb, on_invalid="fix" if can_fix else "ignore")


@contextmanager
def _prepared(path: Path, request: Request) -> Iterator[tuple[Path, str | None]]:
    """Yield a file that GDAL reads rightly, and the encoding to tell it."""
    suffix = path.suffix.lower()
    if suffix == ".shp":
        with whole_shapefile(path, request) as whole:
            yield whole, attribute_encoding(whole, request)
    elif suffix in geojson.SUFFIXES:
        with geojson.in_utf8(path, request) as recoded:
            yield recoded, None
    else:
        yield path, None


def _read(source: str, encoding: str | None, request: Request) -> GeoDataFrame:
    from pyogrio import raw, read_info

    layer = _choose_layer(source, request)
    info = read_info(source, layer=layer, encoding=encoding)
    request.check_size(info["features"])
    meta, ids, wkb, fields = raw.read(
        source, layer=layer, encoding=encoding, return_fids=True, datetime_as_string=True
    )
    if wkb is None:
        raise request.error(f"has no geometry in its layer {layer}. Choose one with {request.flag('layer')}.")
    columns = []
    for name, dtype, values in zip(meta["fields"], meta["dtypes"], fields):
        if dtype == "int64" and values.dtype.kind == "f" and (np.abs(values) >= _LARGEST_EXACT_FLOAT).any():
            values = _exact_integers(source, layer, name, values)
        columns.append(column_from_field(values, dtype))
    names = distinct_names(list(meta["fields"]), reserved=["geometry"])
    table = pd.DataFrame(dict(zip(names, columns)), index=pd.RangeIndex(len(ids))).set_axis(ids)
    if info["driver"] in _FIXED_FIELD_DRIVERS:
        table = table.drop(columns=_KML_DISPLAY_FIELDS, errors="ignore").dropna(axis=1, how="all")
    geometry = geometry_from_wkb(wkb)
    frame = GeoDataFrame(table, geometry=geometry)
    try:
        frame = frame.set_crs(meta["crs"]) if meta["crs"] else frame
    except CRSError:
        request.note("states a coordinate system that cannot be understood.")
    return geojson.checked(frame, Path(source), request) if info["driver"] == "GeoJSON" else frame


def _choose_layer(source: str, request: Request) -> str:
    from pyogrio import list_layers, read_info

    layers = list_layers(source)
    likely = [name for name, geometry_type in layers if geometry_type and name not in _GPX_VERTEX_LAYERS]
    if len(likely) > 1 and request.settings.layer is None:
        filled = [n for n in likely if read_info(source, layer=n, force_feature_count=True)["features"]]
        # The empty `targets` of a plan must not give way to its sensors.
        likely = likely if request.role in likely else filled or likely
    return request.choose_layer([name for name, _ in layers], likely)


def _exact_integers(source: str, layer: str, name: str, rounded: np.ndarray) -> Any:
    """pyogrio reads integers with nulls as floats, which round long ids. Without the nulls it does not."""
    from pyogrio import raw

    quoted = '"{}"'.format(name.replace('"', '""'))
    fields = raw.read(
        source, layer=layer, columns=[name], read_geometry=False, where=f"{quoted} IS NOT NULL"
    )[3]
    missing = np.isnan(rounded)
    exact = np.zeros(len(rounded), np.int64)
    exact[~missing] = fields[0]
    return pd.arrays.IntegerArray(exact, missing)
