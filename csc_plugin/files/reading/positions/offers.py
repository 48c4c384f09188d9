"""Every position that a table offers: pairs of columns, and columns that hold a whole one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ....errors import InputError
from ....geo.space import WGS84
from ..crs import could_be_degrees, is_at_origin
from ..request import Request, matching
from . import headers
from .angles import angles, steps_in_a_degree
from .cells import is_plainly_a_pair
from .coordinates import LETTERS, coordinates
from .offer import Offer, points_at
from .one_column import from_one_column, holds_positions, mostly

Reader = Callable[[Request], Offer]


def offers_in(table: pd.DataFrame, request: Request, mark: str | None) -> list[Offer]:
    """Just the one that the user named, if any. One that cannot be read carries its error."""
    offers = []
    for names, read in readers_for(table, request, mark).items():
        own = replace(request, notes=[], warnings=[])
        try:
            offers.append(read(own))
        except InputError as error:
            offers.append(Offer(names, np.full(len(table), None, dtype=object), None, own, error=error))
    return offers


def readers_for(table: pd.DataFrame, request: Request, mark: str | None) -> dict[tuple[str, ...], Reader]:
    names, settings = list(table.columns), request.settings
    wanted = [matching(name, names) for name in (settings.x, settings.y, settings.wkt) if name is not None]
    if None in wanted:
        return {}
    if wanted:
        groups = [tuple(dict.fromkeys(filter(None, wanted)))]
    else:
        groups = [*headers.degree_pairs(names), *headers.grid_pairs(names)]
        groups += [(name,) for name in names if holds_positions(table[name])]
        groups = groups or [(name,) for name in names if mostly(is_plainly_a_pair, table[name])]
    return {
        group: partial(from_pair, table, group, mark)
        if len(group) == 2
        else partial(from_one_column, table[group[0]])
        for group in groups
    }


def from_pair(table: pd.DataFrame, names: tuple[str, ...], mark: str | None, request: Request) -> Offer:
    further: list[str] = []
    degrees = all(map(headers.names_an_angle, names))
    if degrees:
        lon, lat = (angles(table, names, axis, mark, request) for axis in (0, 1))
        x, y, further = lon.values, lat.values, lon.further_columns + lat.further_columns
        steps = steps_in_a_degree(x, y, names, request)
        x, y = x / steps, y / steps
    else:
        x, y = (coordinates(table[name], each, False, mark, request) for name, each in zip(names, LETTERS))
    geometry = points_at(x, y)
    in_degrees = degrees and could_be_degrees(geometry[~is_at_origin(geometry)])
    offer = Offer(names, geometry, WGS84 if in_degrees else None, request, tuple(further))
    whole = in_degrees and not (offer.middles[offer.filled] % 1).any()
    if whole and 2 * offer.places(offer.filled) < offer.filled.sum():
        request.warn(
            f"has only whole degrees in {offer.label}, so many rows share a place. If other columns hold "
            "the minutes and seconds, call them lat_min, lat_sec, lon_min and lon_sec."
        )
    return offer
