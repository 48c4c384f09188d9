"""Geometry for the rows of a table, from coordinate columns or from WKT."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...geo.space import WGS84
from . import numbers
from .crs import could_be_degrees, given_crs
from .headers import degree_pairs, grid_pairs, wkt_columns
from .request import Request, listing, matching
from .wkt import looks_like_wkt, parse_wkt


class _Axes(NamedTuple):
    x: str
    y: str
    degrees: bool


def names_a_position(names: Sequence[str], request: Request) -> bool:
    """Whether a row with these cells could be the header."""
    settings = request.settings
    wanted = [name for name in (settings.x, settings.y, settings.wkt) if name is not None]
    if wanted:
        return all(matching(name, names) for name in wanted)
    return bool(degree_pairs(names) or grid_pairs(names) or wkt_columns(names))


def locate(table: pd.DataFrame, request: Request, mark: str | None = None) -> GeoDataFrame:
    """`table` with a geometry. `mark` is its decimal mark, if known."""
    wkt = _wkt_column(table, request)
    axes = _axes(list(table.columns), request, required=wkt is None)
    if wkt is not None:
        geometry, crs = parse_wkt(_texts(table[wkt]), request)
        only_points = bool((shapely.get_type_id(geometry) <= shapely.GeometryType.POINT).all())
        # Bare WKT points have no CRS, where longitude and latitude columns beside them do.
        if not (axes and axes.degrees and only_points and crs is None and request.settings.crs is None):
            _report_unread(table[wkt], shapely.is_missing(geometry), "WKT", request)
            return GeoDataFrame(table, geometry=geometry, crs=crs)
    if axes is None:
        raise no_position_error(list(table.columns), request)
    x = _coordinates(table[axes.x], "EW", axes.degrees, mark, request)
    y = _coordinates(table[axes.y], "NS", axes.degrees, mark, request)
    geometry = shapely.points(x, y)
    geometry[np.isnan(x) | np.isnan(y)] = None
    in_degrees = axes.degrees and request.settings.crs is None and could_be_degrees(geometry)
    return GeoDataFrame(table, geometry=geometry, crs=WGS84 if in_degrees else None)


def no_position_error(names: Sequence[str], request: Request) -> Exception:
    settings = request.settings
    for setting in ("x", "y", "wkt"):
        wanted = getattr(settings, setting)
        if wanted is not None and matching(wanted, names) is None:
            return request.error(
                f"has no column {wanted!r} for {request.flag(setting)}. Its columns are: {listing(names)}."
            )
    if sum(numbers.parse_number(name, "point") is not None for name in names) >= 2:
        return request.error(
            f"has no header row: it starts with {listing(names)}. "
            "Add a first row that names the columns, with lon and lat, or x and y, for the position."
        )
    return request.error(
        f"has no columns named like lon and lat, x and y, or WKT. Its columns are: {listing(names)}. "
        f"Name the right ones with {request.flag('x')} and {request.flag('y')}, or {request.flag('wkt')}."
    )


def _wkt_column(table: pd.DataFrame, request: Request) -> str | None:
    names = list(table.columns)
    if request.settings.wkt is not None:
        return matching(request.settings.wkt, names)
    if request.settings.x is not None:
        return None
    # A column called "shape" may well hold "round" and "square".
    found = [
        name
        for name in wkt_columns(names)
        if table.empty or any(map(looks_like_wkt, _texts(table[name].dropna().head(100))))
    ]
    if len(found) > 1:
        raise request.error(
            f"has several WKT columns: {listing(found)}. Name one with {request.flag('wkt')}."
        )
    return found[0] if found else None


def _axes(names: Sequence[str], request: Request, required: bool) -> _Axes | None:
    settings, crs = request.settings, given_crs(request)
    if settings.wkt is not None:
        return None
    if settings.x is not None and settings.y is not None:
        x, y = matching(settings.x, names), matching(settings.y, names)
        return _Axes(x, y, bool(degree_pairs([x, y]))) if x and y else None
    in_degrees = [_Axes(x, y, True) for x, y in degree_pairs(names)]
    on_grid = [_Axes(x, y, False) for x, y in grid_pairs(names)]
    choices = (on_grid or in_degrees) if crs and not crs.is_geographic else (in_degrees or on_grid)
    if len(choices) > 1 and required:
        raise request.error(
            f"has several pairs of coordinate columns: {listing([f'{x} / {y}' for x, y, _ in choices])}. "
            f"Name one with {request.flag('x')} and {request.flag('y')}."
        )
    return choices[0] if len(choices) == 1 else None


def _coordinates(
    column: pd.Series, hemispheres: str, degrees: bool, mark: str | None, request: Request
) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(dtype=float, na_value=np.nan)
    texts = _texts(column)
    mark = request.settings.decimal or numbers.evident_mark(texts[:1000]) or mark
    values = np.full(len(texts), np.nan)
    for row, text in enumerate(texts):
        # No angle runs to thousands, so there a lone mark is the decimal one.
        likely = ("comma" if "," in text else "point") if degrees else mark
        if likely is None and numbers.depends_on_mark(text):
            raise request.error(
                f"has {text!r} in column {column.name}, row {column.index[row]}, where the mark could set "
                f"off decimals or thousands. Give the decimal mark: {request.flag('decimal')} point or comma."
            )
        value = numbers.parse_number(text, likely or "point")
        values[row] = numbers.parse_angle(text, hemispheres) if value is None else value
    _report_unread(column, np.isnan(values), "a coordinate", request)
    return values


def _report_unread(column: pd.Series, failed: np.ndarray, expected: str, request: Request) -> None:
    """Name the cells that are neither empty nor readable. If they are the majority, it is an error."""
    unread = column[failed]
    unread = unread[np.array([not numbers.is_missing(text) for text in _texts(unread)], dtype=bool)]
    if unread.empty:
        return
    examples = listing([f"{str(value)[:40]!r} in row {row}" for row, value in unread.head(3).items()])
    problem = f"has {len(unread):,} of {len(column):,} values in column {column.name} that are not {expected}"
    if len(unread) > np.count_nonzero(~failed):
        raise request.error(
            f"{problem}: {examples}. Mend them, or name other columns with "
            f"{request.flag('x')} and {request.flag('y')}, or {request.flag('wkt')}."
        )
    request.note(f"{problem}, so their rows have no position: {examples}.")


def _texts(column: pd.Series) -> list[str]:
    return ["" if empty else str(value).strip() for value, empty in zip(column, column.isna())]
