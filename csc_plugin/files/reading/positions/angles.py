"""Longitudes and latitudes, from their column and from whatever changes their meaning."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import numbers
from ..request import Request
from . import hemispheres
from .coordinates import LETTERS, coordinates, holds_for_most, report_unread, texts_of
from .headers import hemisphere_in, letter_for_o, parts_of, words

TEN_MILLIONTHS = 1e7
"""Radios and GPS receivers count degrees in these."""


class Angles(NamedTuple):
    values: np.ndarray
    further_columns: list[str]
    """Those that went into the values, beside the degrees."""


def angles(
    table: pd.DataFrame, pair: tuple[str, ...], axis: int, mark: str | None, request: Request
) -> Angles:
    """The longitudes (`axis` 0) or latitudes of a pair, with their minutes, seconds and hemisphere."""
    name, letters = pair[axis], LETTERS[axis]
    parts = parts_of(name, list(table.columns))
    respelled = {} if axis else hemispheres.without_o(table, [name, *parts.hemispheres])
    table = table.assign(**respelled) if respelled else table
    values = coordinates(table[name], letters, True, mark, request)
    side = next(
        (each for each in parts.hemispheres if hemispheres.holds_sides(table[each], letters, request)), None
    )
    finer = [
        each for each in (parts.minutes, parts.seconds) if each and each != side and _has_digits(table[each])
    ]
    if parts.minutes in finer and holds_for_most((values % 1 == 0) & (np.abs(values) <= 360), values):
        values = _with_minutes(values, [table[each] for each in finer], letters, request)
    else:
        finer = []
    if side is not None and hemispheres.is_a_bearing(table, pair, axis, side, request):
        side = None
    for each in (each for each in respelled if each in (name, side)):
        request.warn(
            f"has O in its column {each}, read as {letter_for_o(each, name)}. If that is wrong, write E or W."
        )
    if side is not None:
        return Angles(hemispheres.with_sides(values, table[side], letters, request), [*finer, side])
    named = hemisphere_in(name, letters, pair[1 - axis])
    if named == letters[1] and not hemispheres.is_signed_by_letters(table[name]):
        values = hemispheres.on_the_negative_side(values, name, letters[1], request)
    return Angles(values, finer)


def are_ten_millionths(x: np.ndarray, y: np.ndarray, name: str) -> bool:
    """As in Meshtastic's `latitudeI`. Unless the name says so, no grid may reach such numbers."""
    both = np.concatenate([x, y])
    both = both[np.isfinite(both) & (both != 0)]
    if not len(both) or (both % 1).any() or np.median(np.abs(both)) <= 360 or np.abs(both).max() > 1.8e9:
        return False
    return words(name)[-1:] == ["i"] or words(name)[-2:] == ["e", "7"] or np.abs(both).max() > 7e7


def _with_minutes(degrees: np.ndarray, parts: list[pd.Series], letters: str, request: Request) -> np.ndarray:
    """A row with whole degrees and nothing more could be anywhere within 100 km, so it has no position."""
    size, negative = np.abs(degrees), np.signbit(degrees)
    whole, refined = degrees % 1 == 0, np.zeros(len(degrees), bool)
    for column, in_a_degree in zip(parts, (60, 3600)):
        values = coordinates(column, letters, True, None, request)
        report_unread(column, np.abs(values) > 60, "from 0 to 60", request)
        blank = np.array([numbers.is_missing(text) for text in texts_of(column)], bool)
        values = np.where(blank, 0, np.where(np.abs(values) > 60, np.nan, values))
        size = size + np.where(whole, np.abs(values) / in_a_degree, 0)
        negative |= values < 0
        refined |= ~blank
    return np.where(whole & ~refined, np.nan, np.where(negative, -size, size))


def _has_digits(column: pd.Series) -> bool:
    return any(text[:1].isdigit() or text[1:2].isdigit() for text in texts_of(column.dropna().head(100)))
