"""Reads a column of coordinates, together with any other columns for minutes, seconds and hemisphere."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ....errors import Advice
from .. import numbers
from ..request import Request, listing
from .headers import (
    HEMISPHERES,
    hemisphere_in,
    is_hemisphere_column,
    is_just_a_direction,
    letter_for_o,
    parts_of,
    words,
)

LETTERS = ("EW", "NS")
"""The hemispheres of longitude and of latitude, with the positive one first. Names call them sides."""

_FRACTIONS = {1e6: "millionths", 1e7: "ten-millionths"}
"""Radios and GPS receivers store an angle as a whole number of these fractions of a degree."""
LARGEST_PROJECTED_COORDINATE = 7e7

BOTH_HEMISPHERES_DEGREES = 3
"""A table is believed to span two hemispheres only this near the equator or the prime meridian."""

_LONE_O = re.compile(r"(?<![A-Za-z])O(?![A-Za-z])")


def coordinates(
    column: pd.Series, letters: str, degrees: bool, mark: str | None, request: Request
) -> np.ndarray:
    """Parse each cell as a number, or as an angle with one of the hemisphere `letters`. Failures are NaN."""
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(dtype=float, na_value=np.nan)
    texts = texts_of(column)
    mark = request.settings.decimal or numbers.evident_mark(texts[:1000]) or mark
    values = np.full(len(texts), np.nan)
    for row, text in enumerate(texts):
        # An angle is never in the thousands, so its only point or comma is the decimal mark.
        likely = ("comma" if "," in text else "point") if degrees else mark
        if likely is None and numbers.depends_on_mark(text):
            raise request.error(
                f"has {text!r} in column {column.name}, row {column.index[row]}, where the mark could set "
                "off decimals or thousands. Give the decimal mark: ",
                Advice("decimal", f"{request.flag('decimal')} point or comma"),
                ".",
            )
        value = numbers.parse_number(text, likely or "point")
        values[row] = numbers.parse_angle(text, letters) if value is None else value
    report_unread(column, np.isnan(values), "a coordinate", request)
    return values


def report_unread(column: pd.Series, failed: np.ndarray, expected: str, request: Request) -> None:
    """Warn of the `failed` cells that are not empty. Raise an error if they outnumber the good cells."""
    unread = column[failed]
    unread = unread[np.array([not numbers.is_missing(text) for text in texts_of(unread)], dtype=bool)]
    if unread.empty:
        return
    examples = listing([f"{str(value)[:40]!r} in row {row}" for row, value in unread.head(3).items()])
    problem = f"has {len(unread):,} of {len(column):,} values in column {column.name} that are not {expected}"
    if len(unread) > np.count_nonzero(~failed):
        flags = f"{request.flag('x')} and {request.flag('y')}, or {request.flag('wkt')}"
        advice = Advice("other columns", f", or name other columns with {flags}")
        raise request.error(f"{problem}: {examples}. Mend them", advice, ".")
    request.warn(f"{problem}, so their rows have no position: {examples}.")


def plain_numbers(table: pd.DataFrame, pair: tuple[str, ...]) -> np.ndarray:
    """Return the pair of columns as x and y, ignoring minutes and hemispheres. A non-number gives NaN."""
    columns = (pd.to_numeric(table[name].astype(object), errors="coerce") for name in pair)
    return np.column_stack([column.to_numpy(float, na_value=np.nan) for column in columns])


def texts_of(column: pd.Series) -> list[str]:
    return ["" if empty else str(value).strip() for value, empty in zip(column, column.isna())]


def _holds_for_most(holds: np.ndarray, values: np.ndarray) -> bool:
    """Whether `holds` is true for at least half of the `values` that are neither 0 nor NaN."""
    return 2 * np.count_nonzero(holds & (values != 0)) >= np.count_nonzero(np.nan_to_num(values))


def angles(
    table: pd.DataFrame, pair: tuple[str, ...], axis: int, mark: str | None, request: Request
) -> tuple[np.ndarray, list[str]]:
    """Return the longitudes (`axis` 0) or latitudes (1) of a pair of columns, as signed decimal degrees.

    The second result names the other columns that were used: minutes, seconds and hemisphere.
    """
    name, letters = pair[axis], LETTERS[axis]
    parts = parts_of(name, list(table.columns))
    respelled = {} if axis else _replace_letter_o(table, [name, *parts.hemispheres])
    table = table.assign(**respelled) if respelled else table
    values = coordinates(table[name], letters, True, mark, request)
    side = next((each for each in parts.hemispheres if _holds_sides(table[each], letters, request)), None)
    finer = [
        each for each in (parts.minutes, parts.seconds) if each and each != side and _has_digits(table[each])
    ]
    if parts.minutes in finer and _holds_for_most((values % 1 == 0) & (np.abs(values) <= 360), values):
        values = _with_minutes(values, [table[each] for each in finer], letters, request)
    else:
        finer = []
    if side is not None and _is_a_bearing(table, pair, axis, side, request):
        side = None
    for each in (each for each in respelled if each in (name, side)):
        request.warn(
            f"has O in its column {each}, read as {letter_for_o(each, name)}. If that is wrong, write E or W."
        )
    if side is not None:
        return _with_sides(values, table[side], letters, request), [*finer, side]
    named = hemisphere_in(name, letters, pair[1 - axis])
    if named == letters[1] and not _has_hemisphere_letters(table[name]):
        values = negated_by_name(values, name, letters[1], request)
    return values, finer


def units_per_degree(x: np.ndarray, y: np.ndarray, names: tuple[str, ...], request: Request) -> float:
    """Return 1e6 or 1e7 if the columns hold scaled integers, like Meshtastic's `latitudeI`, and else 1.

    The columns' names must say so, or the numbers must be too large to be projected coordinates.
    """
    both = np.abs(np.concatenate([x, y]))
    both = both[np.isfinite(both) & (both != 0)]
    if not len(both) or (both % 1).any() or np.median(both) <= 360 or both.max() > 1.8e9:
        return 1
    ending = " ".join(["", *words(names[0])])
    named = 1e7 if ending.endswith((" i", " e 7")) else 1e6 if ending.endswith(" e 6") else None
    if named is None and both.max() <= LARGEST_PROJECTED_COORDINATE:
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
    """Add minutes and seconds to whole degrees. A row with neither gets NaN, as it may be 100 km out."""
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


def _replace_letter_o(table: pd.DataFrame, names: list[str]) -> dict[str, pd.Series]:
    """Return the columns that have the hemisphere O, with E or W in its place as their names suggest."""
    changed = {}
    for name in names:
        letter = letter_for_o(name, names[0])
        if letter and not pd.api.types.is_numeric_dtype(table[name]):
            texts = texts_of(table[name])
            if any(map(_LONE_O.search, texts)):
                changed[name] = pd.Series([_LONE_O.sub(letter, text) for text in texts], table.index)
    return changed


def _holds_sides(column: pd.Series, letters: str, request: Request) -> bool:
    """Whether the column holds the hemisphere `letters`. It is an error if only its name says so."""
    sides = _sides(column, letters)
    holds = np.isin(sides, list(letters)).sum() > 0.8 * (sides != "").sum()
    if not holds and (sides != "").any() and is_hemisphere_column(str(column.name)):
        raise request.error(
            f"has {next(filter(None, texts_of(column)))!r} in column {column.name}, which should say "
            f"{letters[0]} or {letters[1]}. Mend that column, or remove it if the values have their signs."
        )
    return bool(holds)


def _is_a_bearing(table: pd.DataFrame, pair: tuple[str, ...], axis: int, side: str, request: Request) -> bool:
    """Whether a column such as Direction holds a facing or a quarter of a town, and not a hemisphere."""
    names, letters = list(table.columns), LETTERS[axis]
    twins = set(parts_of(pair[1 - axis], names).hemispheres) - {side}
    # If the other axis has such a column too, both hold hemispheres.
    twins_are_sides = (_holds_sides(table[twin], LETTERS[1 - axis], request) for twin in twins)
    if not is_just_a_direction(side) or any(twins_are_sides):
        return False
    xy = plain_numbers(table, pair)
    found = set(_sides(table[side], letters)) & set(letters)
    if (xy < 0).any() or (len(found) > 1 and (xy[:, axis] > BOTH_HEMISPHERES_DEGREES).any()):
        return True
    if letters[1] in found:
        request.warn(
            f"has {letters[1]} in its column {side}, read as the hemisphere of {pair[axis]}. "
            "If it means something else, rename that column."
        )
    return False


def _with_sides(values: np.ndarray, column: pd.Series, letters: str, request: Request) -> np.ndarray:
    """Give each value the sign of its hemisphere in `column`, or NaN if the hemisphere is unknown."""
    sides = _sides(column, letters)
    known = np.isin(sides, list(letters)) | (values < 0)
    report_unread(column, ~known, " or ".join(letters), request)
    # If no row is west or south, an empty cell is safely taken as east or north.
    known |= (sides == "") & (letters[1] not in sides)
    return np.where(known, np.where(sides == letters[1], -np.abs(values), values), np.nan)


def negated_by_name(values: np.ndarray, name: str, letter: str, request: Request) -> np.ndarray:
    """Negate the values of a column such as "Longitude (W)". If most are negative already, all become so."""
    request.note(f"has {letter} in the name of its column {name}, so those values count as negative.")
    return -np.abs(values) if _holds_for_most(values < 0, values) else -values


def _has_hemisphere_letters(column: pd.Series) -> bool:
    return any(
        text[:1].isalpha() or text[-1:].isalpha()
        for text in texts_of(column.dropna().head(100))
        if any(map(str.isdigit, text))
    )


def _sides(column: pd.Series, letters: str) -> np.ndarray:
    """Return each cell's hemisphere as a capital letter, "" if it is empty, or "?" if it is anything else."""
    known = {"": "", **HEMISPHERES}
    known |= {ns + ew: (ns if letters == "NS" else ew).upper() for ns in "ns" for ew in "ew"}
    if "sign" in words(str(column.name)):
        known |= {"+": letters[0], "-": letters[1], "1": letters[0], "-1": letters[1]}
    return np.array([known.get(text.lower().rstrip("."), "?") for text in texts_of(column)], str)
