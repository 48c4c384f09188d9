"""The numbers of one axis, from its column and from whatever changes their meaning."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import numbers
from ..request import Request, listing
from .headers import HEMISPHERES, hemisphere_in, is_hemisphere_column, parts_of, words

LETTERS = ("EW", "NS")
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
    values = coordinates(table[name], letters, True, mark, request)
    parts = parts_of(name, list(table.columns))
    side = next((each for each in parts.hemispheres if _holds_sides(table[each], letters, request)), None)
    finer = [
        each for each in (parts.minutes, parts.seconds) if each and each != side and _has_digits(table[each])
    ]
    if parts.minutes in finer and _mostly((values % 1 == 0) & (np.abs(values) <= 360), values):
        values = _with_minutes(values, [table[each] for each in finer], letters, request)
    else:
        finer = []
    if side is not None:
        return Angles(_with_sides(values, table[side], letters, request), [*finer, side])
    if hemisphere_in(name, letters, pair[1 - axis]) == letters[1] and not _signed_by_letters(table[name]):
        values = on_the_negative_side(values, name, letters[1], request)
    return Angles(values, finer)


def on_the_negative_side(values: np.ndarray, name: str, letter: str, request: Request) -> np.ndarray:
    """Under "Longitude (W)", a minus sign on most values only repeats the header."""
    request.note(f"has {letter} in the name of its column {name}, so those values count as negative.")
    return -np.abs(values) if _mostly(values < 0, values) else -values


def are_ten_millionths(x: np.ndarray, y: np.ndarray, name: str) -> bool:
    """As in Meshtastic's `latitudeI`. Unless the name says so, no grid may reach such numbers."""
    both = np.concatenate([x, y])
    both = both[np.isfinite(both) & (both != 0)]
    if not len(both) or (both % 1).any() or np.median(np.abs(both)) <= 360 or np.abs(both).max() > 1.8e9:
        return False
    return words(name)[-1:] == ["i"] or words(name)[-2:] == ["e", "7"] or np.abs(both).max() > 7e7


def coordinates(
    column: pd.Series, letters: str, degrees: bool, mark: str | None, request: Request
) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(dtype=float, na_value=np.nan)
    texts = texts_of(column)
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
        values[row] = numbers.parse_angle(text, letters) if value is None else value
    report_unread(column, np.isnan(values), "a coordinate", request)
    return values


def report_unread(column: pd.Series, failed: np.ndarray, expected: str, request: Request) -> None:
    """Name the cells that are neither empty nor readable. If they are the majority, it is an error."""
    unread = column[failed]
    unread = unread[np.array([not numbers.is_missing(text) for text in texts_of(unread)], dtype=bool)]
    if unread.empty:
        return
    examples = listing([f"{str(value)[:40]!r} in row {row}" for row, value in unread.head(3).items()])
    problem = f"has {len(unread):,} of {len(column):,} values in column {column.name} that are not {expected}"
    if len(unread) > np.count_nonzero(~failed):
        raise request.error(
            f"{problem}: {examples}. Mend them, or name other columns with "
            f"{request.flag('x')} and {request.flag('y')}, or {request.flag('wkt')}."
        )
    request.warn(f"{problem}, so their rows have no position: {examples}.")


def texts_of(column: pd.Series) -> list[str]:
    return ["" if empty else str(value).strip() for value, empty in zip(column, column.isna())]


def _mostly(holds: np.ndarray, values: np.ndarray) -> bool:
    return 2 * np.count_nonzero(holds & (values != 0)) >= np.count_nonzero(np.nan_to_num(values))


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


def _sides(column: pd.Series, letters: str) -> np.ndarray:
    """Per row one of `letters`, nothing, or a question mark."""
    known = {"": "", **HEMISPHERES}
    known |= {ns + ew: (ns if letters == "NS" else ew).upper() for ns in "ns" for ew in "ew"}
    if "sign" in words(str(column.name)):
        known |= {"+": letters[0], "-": letters[1], "1": letters[0], "-1": letters[1]}
    return np.array([known.get(text.lower().rstrip("."), "?") for text in texts_of(column)])


def _holds_sides(column: pd.Series, letters: str, request: Request) -> bool:
    sides = _sides(column, letters)
    holds = np.isin(sides, list(letters)).sum() > 0.8 * (sides != "").sum()
    if not holds and (sides != "").any() and is_hemisphere_column(str(column.name)):
        raise request.error(
            f"has {next(filter(None, texts_of(column)))!r} in column {column.name}, which should say "
            f"{letters[0]} or {letters[1]}. Mend that column, or remove it if the values have their signs."
        )
    return bool(holds)


def _with_sides(values: np.ndarray, column: pd.Series, letters: str, request: Request) -> np.ndarray:
    sides = _sides(column, letters)
    known = np.isin(sides, list(letters)) | (values < 0)
    report_unread(column, ~known, " or ".join(letters), request)
    # Where no row is west or south, an empty cell can hide nothing.
    known |= (sides == "") & (letters[1] not in sides)
    return np.where(known, np.where(sides == letters[1], -np.abs(values), values), np.nan)


def _signed_by_letters(column: pd.Series) -> bool:
    return any(
        text[:1].isalpha() or text[-1:].isalpha()
        for text in texts_of(column.dropna().head(100))
        if any(map(str.isdigit, text))
    )
