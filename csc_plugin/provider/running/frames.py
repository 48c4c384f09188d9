"""Converts between a `Table` and a data frame. For the worker thread only."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import InputError
from ...files.names import distinct_names
from ...files.reading import ReadSettings, read_layer, warnings_about
from ...files.reading.positions.locating import offers_a_position
from ...files.reading.request import Request
from ...files.styles import style_xml
from ...layer import Layer
from ...options.kinds import PlainTable
from ...options.roles import role_called
from .plain_data import MIXED, Column, Table

_DTYPES = {bool: "boolean", int: "Int64", float: "float64"}
_VALUE_TYPES = {"b": bool, "i": int, "u": int, "f": float}
_TYPE_WHEN_EMPTY = {"links": "LineString", "coverage": "Polygon", "gaps": "MultiPolygon"}


def attributes_of(table: Table) -> pd.DataFrame:
    index = pd.Index(table.ids, dtype="int64")
    names = distinct_names(list(table.columns), reserved=["geometry"])
    columns = {
        name: pd.Series(column.values, index=index, dtype=_DTYPES.get(column.value_type, object))
        for name, column in zip(names, table.columns.values())
    }
    return pd.DataFrame(columns, index=index)


def to_layer(table: Table, role: str) -> Layer:
    attributes = attributes_of(table)
    if isinstance(role_called(role).kind, PlainTable):
        return Layer(attributes, table.name)
    if table.shapes is None:
        return _layer_from_coordinates(attributes, table, role)
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(np.array(table.shapes, dtype=object), on_invalid="ignore")
    frame = gpd.GeoDataFrame(attributes, geometry=shapes, crs=table.crs)
    return Layer(frame, table.name, warnings=warnings_about(Path(table.file), table.name, role))


def _layer_from_coordinates(attributes: pd.DataFrame, table: Table, role: str) -> Layer:
    """Finds positions in the columns, since QGIS opens a CSV file given by path without geometry."""
    try:
        return read_layer(Layer(attributes, table.name), role, ReadSettings(crs=table.crs))
    except InputError:
        if offers_a_position(attributes, Request(table.name, role, ReadSettings())):
            raise
        raise InputError(
            f"{table.name} has no geometry, and no columns that are plainly coordinates. "
            "Load it with Layer > Add Layer > Add Delimited Text Layer, and name the columns there."
        ) from None


def to_table(name: str, frame: pd.DataFrame) -> Table:
    ids, style = list(range(len(frame))), style_xml(name, frame)
    if not isinstance(frame, gpd.GeoDataFrame):
        return Table(name, ids, _columns(frame), None, None, "NoGeometry", style)
    shapes, shape_type = _of_one_type(frame.geometry.to_numpy(), _TYPE_WHEN_EMPTY.get(name, "Point"))
    columns = _columns(frame.drop(columns=frame.geometry.name))
    crs = frame.crs.to_wkt() if frame.crs else None
    return Table(
        name,
        ids,
        columns,
        shapely.to_wkb(shapes, output_dimension=3, flavor="iso").tolist(),
        crs,
        shape_type,
        style,
    )


def _columns(frame: pd.DataFrame) -> dict[str, Column]:
    return {name: _column(frame[name]) for name in frame.columns}


def _column(series: pd.Series) -> Column:
    values = [None if missing else _plain(value) for value, missing in zip(series.tolist(), series.isna())]
    value_type = _VALUE_TYPES.get(series.dtype.kind)
    return Column(value_type, values) if value_type else Column.of(values)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _of_one_type(shapes: np.ndarray, type_when_empty: str) -> tuple[np.ndarray, str]:
    """Converts the shapes to the simplest type that fits them all, since a QGIS layer has one type."""
    types = {shape.geom_type for shape in shapes if shape is not None} or {type_when_empty}
    parts = {name.removeprefix("Multi") for name in types}
    if len(types) == 1:
        shape_type = types.pop()
    else:
        shape_type = f"Multi{parts.pop()}" if len(parts) == 1 else MIXED
        shapes, collect = shapes.copy(), getattr(shapely, shape_type)
        for row, shape in enumerate(shapes):
            if shape is not None and shape.geom_type != shape_type:
                shapes[row] = collect([shape])
    if shapely.has_z(shapes).any():
        return shapely.force_3d(shapes), f"{shape_type}Z"
    return shapes, shape_type
