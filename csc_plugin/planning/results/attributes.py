"""Puts the user's own fields beside ours in a result layer, keeping every value and type."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from ...core.arrays import Indices
from ...files.names import distinct_names
from ...geo.space import Shapes
from ...schema import FIELDS
from ..inputs.features import Features, Ids

FORMAT_NAMES = ("fid", "geom", "geometry")
"""What a GeoPackage or a GeoDataFrame calls its own columns."""


def own_fields(features: Features, chosen: Indices, without: Iterable[str]) -> pd.DataFrame:
    frame = features.layer.frame
    table = pd.DataFrame(frame.iloc[features.rows[chosen]].drop(columns=[frame.geometry.name, *without]))
    for name in table.columns[table.dtypes == "geometry"]:
        table[name] = GeoSeries(table[name]).to_wkt(rounding_precision=-1)
    return table.reset_index(drop=True)


def stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate the rows of several layers. Fields that share a name but not a type stay separate."""
    whole, *others = tables
    for table in others:
        whole, table = _nullable(whole), _nullable(table)
        unlike = [name for name in whole if name not in table or not _alike(whole[name], table[name])]
        table = table.set_axis(distinct_names(list(table.columns), reserved=unlike), axis=1)
        kinds = {**table.dtypes.to_dict(), **whole.dtypes.to_dict()}
        rows = range(len(whole) + len(table))
        columns = {name: _joined(whole, table, name, kind) for name, kind in kinds.items()}
        whole = pd.DataFrame(columns, index=rows)[[*whole, *(name for name in table if name not in whole)]]
    return whole


def layer_frame(
    layer: str, ours: Mapping[str, Any], shapes: Shapes, crs: Any, theirs: pd.DataFrame | None = None
) -> GeoDataFrame:
    """Build a result layer with our fields and then the user's, renaming those whose names clash."""
    table = pd.DataFrame(dict(ours), index=range(len(shapes)))
    if theirs is not None:
        giving_way = [field.name for field in FIELDS[layer] if field.gives_way]
        reserved = {*FORMAT_NAMES, *ours, *(field.name for field in FIELDS[layer])}.difference(giving_way)
        theirs = theirs.set_axis(distinct_names(list(theirs.columns), reserved=reserved), axis=1)
        table = table.rename(
            columns=dict(zip(giving_way, distinct_names(giving_way, reserved=theirs.columns)))
        )
        table = pd.concat([table, theirs], axis=1)
    return GeoDataFrame(table, geometry=GeoSeries(shapes, crs=crs))


def ids_at(ids: Ids, places: Indices) -> Any:
    """Return `ids[places]`, with null where the index is negative."""
    places = np.maximum(places, -1)
    if ids.dtype == object:
        return texts(np.append(ids, np.array([None]))[places])
    return pd.array(ids, dtype="Int64").take(places, allow_fill=True)


def counts(values: Indices) -> Any:
    """Return a nullable integer array, with null in place of negative values."""
    return pd.arrays.IntegerArray(values.astype(np.int64), values < 0)


def texts(values: Any) -> pd.Series:
    return pd.Series(values, dtype=object)


def _nullable(table: pd.DataFrame) -> pd.DataFrame:
    """Switch to nullable dtypes, or a null would turn integers into floats and booleans into objects."""
    plain = {
        name: kind for name, kind in table.dtypes.items() if isinstance(kind, np.dtype) and kind.kind in "iub"
    }
    return table.astype({name: pd.array(np.empty(0, kind)).dtype for name, kind in plain.items()})


def _alike(first: pd.Series, second: pd.Series) -> bool:
    if any(
        all(map(test, (first, second)))
        for test in (pd.api.types.is_integer_dtype, pd.api.types.is_float_dtype)
    ):
        return True
    contents = {pd.api.types.infer_dtype(column.dropna()) for column in (first, second)} - {"empty"}
    return contents == {"string"} or (first.dtype == second.dtype and len(contents) <= 1)


def _joined(upper: pd.DataFrame, lower: pd.DataFrame, name: str, kind: Any) -> pd.Series:
    halves = [
        table[name] if name in table else pd.Series([None] * len(table), dtype=kind)
        for table in (upper, lower)
    ]
    return pd.concat([half for half in halves if len(half)] or halves[:1], ignore_index=True)
