"""Finds every position that a table offers: pairs of columns, and single columns that hold a whole one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import shapely

from ....errors import Advice, InputError
from ....geo.space import WGS84
from ..crs import could_be_degrees, given_crs, is_at_origin
from ..geometry import crs_of_srids, looks_like_wkt, parse_wkt
from ..numbers import is_missing
from ..request import Request, matching_column
from . import headers
from .cells import decoded_geometries, is_clearly_a_pair, is_encoded_geometry, parse_pair
from .coordinates import (
    LETTERS,
    angles,
    coordinates,
    negated_by_name,
    report_unread,
    texts_of,
    units_per_degree,
)
from .offers import Offer, points_at

Reader = Callable[[Request], Offer]

SAMPLE_CELLS = 100


def offers_in(table: pd.DataFrame, request: Request, mark: str | None) -> list[Offer]:
    """Read every position in the table, or just the one that the user named. A failed one has its error."""
    offers = []
    for names, read in readers_for(table, request, mark).items():
        own = request.trial()
        try:
            offers.append(read(own))
        except InputError as error:
            offers.append(Offer(names, np.full(len(table), None, dtype=object), None, own, error=error))
    return offers


def readers_for(table: pd.DataFrame, request: Request, mark: str | None) -> dict[tuple[str, ...], Reader]:
    """Map each column, or pair of columns, that could hold the position to a function that reads it."""
    names, settings = list(table.columns), request.settings
    wanted = [
        matching_column(name, names) for name in (settings.x, settings.y, settings.wkt) if name is not None
    ]
    if None in wanted:
        return {}
    if wanted:
        groups = [tuple(dict.fromkeys(filter(None, wanted)))]
    else:
        groups = [*headers.degree_pairs(names), *headers.grid_pairs(names)]
        groups += [(name,) for name in names if _holds_positions(table[name])]
        groups = groups or [(name,) for name in names if _most_cells(is_clearly_a_pair, table[name])]
    return {
        group: partial(from_pair, table, group, mark)
        if len(group) == 2
        else partial(_from_one_column, table[group[0]])
        for group in groups
    }


def from_pair(table: pd.DataFrame, names: tuple[str, ...], mark: str | None, request: Request) -> Offer:
    further: list[str] = []
    degrees = all(map(headers.names_an_angle, names))
    if degrees:
        (x, x_parts), (y, y_parts) = (angles(table, names, axis, mark, request) for axis in (0, 1))
        further = x_parts + y_parts
        steps = units_per_degree(x, y, names, request)
        x, y = x / steps, y / steps
    else:
        x, y = (coordinates(table[name], each, False, mark, request) for name, each in zip(names, LETTERS))
    geometry = points_at(x, y)
    in_degrees = degrees and could_be_degrees(geometry[~is_at_origin(geometry)])
    offer = Offer(names, geometry, WGS84 if in_degrees else None, request, tuple(further))
    whole = in_degrees and not (offer.centres[offer.filled] % 1).any()
    if whole and 2 * offer.places(offer.filled) < offer.filled.sum():
        request.warn(
            f"has only whole degrees in {offer.label}, so many rows share a place. If other columns hold "
            "the minutes and seconds, call them lat_min, lat_sec, lon_min and lon_sec."
        )
    return offer


def _holds_positions(column: pd.Series) -> bool:
    """Whether the cells hold whole positions. The name is not enough: "location" may hold addresses."""
    name, cells = str(column.name), _sample(column)
    if headers.wkt_columns([name]) and (column.empty or any(map(looks_like_wkt, cells))):
        return True
    if _most_cells(looks_like_wkt, column) or _most_cells(is_encoded_geometry, column):
        return True
    return headers.names_a_place(name) and _most_cells(lambda text: _is_a_likely_pair(text, name), column)


def _is_a_likely_pair(text: str, name: str) -> bool:
    pair = parse_pair(text)
    on_a_grid = pair is not None and min(abs(pair.first), abs(pair.second)) > 1e4
    return is_clearly_a_pair(text) or on_a_grid or bool(pair and headers.order_in(name))


def _most_cells(test: Callable[[str], bool], column: pd.Series) -> bool:
    cells = _sample(column)
    return bool(cells) and 2 * sum(map(test, cells)) >= len(cells)


def _sample(column: pd.Series) -> list[str]:
    if pd.api.types.is_numeric_dtype(column):
        return []
    texts = texts_of(column.dropna().head(10 * SAMPLE_CELLS))
    return [text for text in texts if not is_missing(text)][:SAMPLE_CELLS]


def _from_one_column(column: pd.Series, request: Request) -> Offer:
    texts, names = texts_of(column), (str(column.name),)
    if _most_cells(is_encoded_geometry, column):
        geometry = decoded_geometries(texts)
        crs = crs_of_srids(set(shapely.get_srid(geometry).tolist()) - {-1}, request)
        if crs is None and any(text.startswith("{") for text in texts) and could_be_degrees(geometry):
            crs = WGS84
    elif _most_cells(lambda text: not looks_like_wkt(text) and parse_pair(text) is not None, column):
        return _from_pairs_of_numbers(column, request)
    else:
        geometry, crs = parse_wkt(texts, request)
        if crs is None and request.settings.crs is None and _is_open_data_location(names[0], geometry):
            crs = WGS84
            request.warn(
                f"states no coordinate system, and its column {names[0]} was read as longitude and latitude. "
                f"If that is wrong, give {request.flag('crs')}."
            )
    report_unread(column, shapely.is_missing(geometry), "WKT", request)
    return Offer(names, geometry, crs, request)


def _is_open_data_location(name: str, geometry: np.ndarray) -> bool:
    """Whether a WKT column is in degrees, like the Location or the_geom of an open data portal.

    Most points must lie within one unit of their median, which those of a floor plan would not.
    """
    xy = shapely.get_coordinates(geometry[~is_at_origin(geometry)])
    is_any_geometry = headers.wkt_columns([name]) and name.lower() != "the_geom"
    if not len(xy) or is_any_geometry or not headers.names_a_place(name):
        return False
    middle = np.median(xy, axis=0)
    return bool(
        (np.abs(middle) <= [180, 90]).all() and (middle % 1).all() and np.median(np.abs(xy - middle)) < 1
    )


def _from_pairs_of_numbers(column: pd.Series, request: Request) -> Offer:
    """Read a column of cells like `44.3, -72.5`, and work out which number is the latitude."""
    name, texts, crs = str(column.name), texts_of(column), given_crs(request)
    pairs = [parse_pair(text) for text in texts]
    values = np.array([pair[:2] if pair else (np.nan, np.nan) for pair in pairs], float).reshape(-1, 2)
    report_unread(column, np.isnan(values[:, 0]), "a position", request)
    real = np.abs(values[np.nan_to_num(values).any(axis=1)])
    typical = np.median(real, axis=0) if len(real) else np.zeros(2)
    degrees = crs.is_geographic if crs else typical.max() <= 360
    order = request.settings.order or headers.order_in(name)
    if order is None and (not degrees or typical.max() > 90):
        order = "lat-lon" if degrees and typical[1] > 90 else "lon-lat"
    if order is None and headers.words(name) == ["geo", "point", "2", "d"]:
        order = "lat-lon"  # This is OpenDataSoft's geo_point_2d.
    guessed = order is None and any(pair and pair.order is None for pair in pairs)
    if order is None:
        # People put latitude first, but GeoJSON's arrays of "coordinates" do not.
        geojson_like = "coordinates" in headers.words(name) and _most_cells(lambda t: t[0] == "[", column)
        order = "lon-lat" if geojson_like else "lat-lon"
    if guessed:
        first, other = ("latitude", "lon-lat") if order == "lat-lon" else ("longitude", "lat-lon")
        request.warn(
            f"does not say which number in its column {name} is which, so the first was read as the "
            f"{first}. If that is wrong, ",
            Advice("order", f"give {request.flag('order')} {other}, or "),
            f"call the column {other.replace('-', '_')}.",
        )
    swapped = np.array([((pair and pair.order) or order) == "lat-lon" for pair in pairs], bool)
    values[swapped] = values[swapped, ::-1]
    for axis, letters in enumerate(LETTERS):
        if headers.order_in(name) and headers.hemisphere_in(name, letters) == letters[1]:
            values[:, axis] = negated_by_name(values[:, axis], name, letters[1], request)
    return Offer((name,), points_at(*values.T), WGS84 if degrees else None, request, order_is_guessed=guessed)
