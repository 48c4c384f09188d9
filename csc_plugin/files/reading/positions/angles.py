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

_FRACTIONS = {1e6: "millionths", 1e7: "ten-millionths"}
"""Radios and GPS receivers count degrees in these."""
LARGEST_ON_A_GRID = 7e7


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


def steps_in_a_degree(x: np.ndarray, y: np.ndarray, names: tuple[str, ...], request: Request) -> float:
    """1, but for whole numbers like Meshtastic's `latitudeI` whose name or size rules out a grid."""
    both = np.abs(np.concatenate([x, y]))
    both = both[np.isfinite(both) & (both != 0)]
    if not len(both) or (both % 1).any() or np.median(both) <= 360 or both.max() > 1.8e9:
        return 1
    ending = " ".join(["", *words(names[0])])
    named = 1e7 if ending.endswith((" i", " e 7")) else 1e6 if ending.endswith(" e 6") else None
    if named is None and both.max() <= LARGEST_ON_A_GRID:
        return 1
    could_be_either = named is None and not ((np.abs(x) > 180e6).any() or (np.abs(y) > 90e6).any())
    steps = named or (1e6 if could_be_either else 1e7)
    reading = f"has whole numbers in {' / '.join(names)}, read as {_FRACTIONS[steps]} of a degree."
    if could_be_either:
        request.warn(f"{reading} If they are ten-millionths, call the columns lonE7 and latE7.")
    else:
        request.note(reading)
    return steps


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
