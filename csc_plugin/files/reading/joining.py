"""Several files, or several layers of a file, as one layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from ...errors import InputError
from ...layer import Layer
from ...options import flag
from ..names import distinct_names
from .crs import is_at_origin
from .request import listing

_DTYPES = {"boolean": "boolean", "integer": "Int64", "floating": float, "mixed-integer-float": float}


def joined(layers: Sequence[Layer], labels: Sequence[str], role: str) -> Layer:
    """In the first layer's CRS. Each id starts with the label of its layer, as in `Steel:4`."""
    labels = distinct_names(labels)
    filled = [layer for layer in layers if len(layer.frame)] or [layers[0]]
    _check_all_are_placed(filled, role)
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


def _check_all_are_placed(layers: Sequence[Layer], role: str) -> None:
    unplaced = [layer.name for layer in layers if layer.frame.crs is None]
    if 0 < len(unplaced) < len(layers):
        raise InputError(
            f"{unplaced[0]} has no coordinate system, so it cannot be joined to layers that have. "
            f"If all are in the same one, give it with {flag(role + '_crs')}; if not, save it with its own."
        )


def _shapes_in(shapes: GeoSeries, crs: object) -> np.ndarray:
    if shapes.crs is None or shapes.crs == crs:
        return np.asarray(shapes.values)
    # Once projected, a point with no fix would pass for a place.
    no_fix = shapes.crs.is_geographic & is_at_origin(np.asarray(shapes.values))
    return np.where(no_fix, np.array(None), np.asarray(shapes.to_crs(crs).values))


def _stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Fields are matched in any letter case. One whose kind differs between the tables becomes text."""
    spellings: dict[str, str] = {}
    tables = [
        table.rename(columns=lambda name: spellings.setdefault(name.casefold(), name)) for table in tables
    ]
    columns = {}
    for name in spellings.values():
        parts = [table[name] if name in table else [None] * len(table) for table in tables]
        values = pd.Series(
            [None if _is_null(each) else each for part in parts for each in part], dtype=object
        )
        kind = pd.api.types.infer_dtype(values)
        # pandas takes days and moments together for days, which would lose the times.
        if kind in ("mixed", "mixed-integer") or (kind == "date" and values.dropna().map(type).nunique() > 1):
            values = pd.Series([None if each is None else str(each) for each in values], dtype=object)
        columns[name] = values.astype(_DTYPES.get(kind, object))
    return pd.DataFrame(columns, index=range(sum(map(len, tables))))


def _is_null(value: object) -> bool:
    return pd.isna(value) is True
