"""Writes one layer through GDAL, with each column as a field of the same type."""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...monitor import Monitor
from ...schema import our_columns
from ..names import distinct_names
from ..plain_path import plain_path

# The geometry types for empty layers, so that they can still be styled and merged with others.
_USUAL_TYPES = {"links": "LineString", "coverage": "Polygon", "gaps": "Polygon"}

# GDAL codes a time zone as 100 plus its offset from UTC in quarters of an hour. 0 means no zone.
_UTC, _NO_ZONE = 100, 0
_PLAIN_TYPES = tuple(map(np.dtype, (bool, np.int32, np.int64, np.float32, float)))


def attributes(frame: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(frame.drop(columns=frame.geometry.name)) if isinstance(frame, GeoDataFrame) else frame


def named_fields(
    layer: str, frame: pd.DataFrame, monitor: Monitor, max_bytes: int | None = None
) -> dict[str, FieldData]:
    """Return the attributes as fields, renaming the user's if the format needs shorter or distinct names."""
    table = attributes(frame)
    old = [str(name) for name in table.columns]
    ours = our_columns(layer, old) if layer != "summary" else {}
    theirs = iter(
        distinct_names([n or "field" for n in old if n not in ours], reserved=ours, max_bytes=max_bytes)
    )
    new = [name if name in ours else next(theirs) for name in old]
    changes = [f"{before} is {after}" for before, after in zip(old, new) if before != after]
    if changes:
        monitor.warn(f"Fields of {layer} were renamed to suit the format: {', '.join(changes)}.")
    return {name: field_data(column) for name, (_, column) in zip(new, table.items())}


def write_layer(
    path: Path, layer: str, frame: pd.DataFrame, fields: Mapping[str, FieldData], **options: Any
) -> None:
    """Write the geometry of `frame`, if it has any, with `fields`. `options` go to pyogrio."""
    from pyogrio import raw
    from pyogrio.errors import DataLayerError, DataSourceError

    wkb = None
    if isinstance(frame, GeoDataFrame):
        wkb, kind, crs = geometry_data(layer, frame)
        options.update(geometry_type=kind, promote_to_multi=kind.startswith("Multi"), crs=crs)
    options["field_mask"] = [field.missing for field in fields.values()]
    options["gdal_tz_offsets"] = {name: f.zones for name, f in fields.items() if f.zones is not None}
    try:
        with plain_path(path) as plain:
            raw.write(
                str(plain), wkb, [f.values for f in fields.values()], list(fields), layer=layer, **options
            )
    except (DataLayerError, DataSourceError) as error:
        raise OSError(str(error)[-200:]) from error


def geometry_data(layer: str, frame: GeoDataFrame) -> tuple[np.ndarray, str, str | None]:
    """Return the WKB of each feature, a geometry type that fits them all, and the CRS."""
    geometry = _without_unknown_heights(np.array(frame.geometry.values))
    crs = frame.crs and (frame.crs.srs if frame.crs.srs.startswith("EPSG:") else frame.crs.to_wkt())
    return shapely.to_wkb(geometry, output_dimension=3), _geometry_type(layer, geometry), crs


def _without_unknown_heights(geometry: np.ndarray) -> np.ndarray:
    """Flatten shapes that have a Z of NaN, which would fail a shapefile or lose a GeoJSON geometry."""
    raised = np.flatnonzero(shapely.has_z(geometry))
    coordinates, owners = shapely.get_coordinates(geometry[raised], include_z=True, return_index=True)
    unknown = raised[np.unique(owners[~np.isfinite(coordinates[:, 2])])]
    geometry[unknown] = shapely.force_2d(geometry[unknown])
    return geometry


def _geometry_type(layer: str, geometry: np.ndarray) -> str:
    ids, firsts = np.unique(shapely.get_type_id(geometry), return_index=True)
    names = {shape.geom_type.replace("LinearRing", "LineString") for shape in geometry[firsts[ids >= 0]]}
    if not names:
        return _USUAL_TYPES.get(layer, "Point")
    if "GeometryCollection" in names or len({name.removeprefix("Multi") for name in names}) > 1:
        return "Unknown"
    return max(names, key=len) + (" Z" if shapely.has_z(geometry).any() else "")


class FieldData(NamedTuple):
    values: np.ndarray
    missing: np.ndarray
    zones: np.ndarray | None = None


def field_data(column: pd.Series) -> FieldData:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    missing = column.isna().to_numpy()
    if isinstance(column.dtype, np.dtype) and column.dtype in _PLAIN_TYPES:
        return FieldData(np.where(missing, column.dtype.type(), column.to_numpy()), missing)
    kind = pd.api.types.infer_dtype(column[~missing] if column.dtype == object else column)
    if kind == "boolean":
        return FieldData(_filled(column, missing, bool), missing)
    if kind == "integer" and all(abs(int(end)) < 2**63 for end in _extremes(column[~missing])):
        narrow = column.dtype != object and column.dtype.kind == "i" and column.dtype.itemsize < 8
        return FieldData(_filled(column, missing, np.int32 if narrow else np.int64), missing)
    if kind in ("floating", "mixed-integer-float", "decimal"):
        single = str(column.dtype).lower() == "float32"
        return FieldData(_filled(column, missing, np.float32 if single else float), missing)
    if kind == "date":
        return FieldData(_filled(column, missing, "datetime64[D]"), missing)
    if kind in ("datetime", "datetime64"):
        return _datetime_data(column, missing)
    return text_data(column)


def text_data(column: pd.Series) -> FieldData:
    missing = column.isna().to_numpy()
    texts = [None if absent else as_text(value) for value, absent in zip(column, missing)]
    return FieldData(np.array(texts, dtype=object), missing)


def _extremes(values: pd.Series) -> tuple[Any, ...]:
    return (values.min(), values.max()) if len(values) else ()


def _filled(column: pd.Series, missing: np.ndarray, dtype: Any) -> np.ndarray:
    values = np.zeros(len(column), dtype)
    values[~missing] = column[~missing].to_numpy()
    return values


def _datetime_data(column: pd.Series, missing: np.ndarray) -> FieldData:
    present = list(column[~missing])
    clock = np.zeros(len(column), "datetime64[ms]")
    clock[~missing] = [moment.replace(tzinfo=None) for moment in present]
    zones = np.full(len(column), _NO_ZONE)
    offsets = (moment.utcoffset() for moment in present)
    zones[~missing] = [_NO_ZONE if o is None else _UTC + o // dt.timedelta(minutes=15) for o in offsets]
    return FieldData(clock, missing, zones)


def as_text(value: object) -> str:
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, (dt.date, dt.time)):
        return value.isoformat()
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, (list, tuple, dict)):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)
