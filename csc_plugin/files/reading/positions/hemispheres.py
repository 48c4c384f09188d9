"""The sign of an angle, from a column of hemispheres or from the name of its own column."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..request import Request
from .coordinates import LETTERS, holds_for_most, plain_numbers, report_unread, texts_of
from .headers import HEMISPHERES, is_hemisphere_column, is_just_a_direction, letter_for_o, parts_of, words

ASTRIDE_DEGREES = 3
"""Only this near the equator or Greenwich does one table lie in both hemispheres."""

_LONE_O = re.compile(r"(?<![A-Za-z])O(?![A-Za-z])")


def without_o(table: pd.DataFrame, names: list[str]) -> dict[str, pd.Series]:
    """The columns that hold O, with E or W for it where their name or the first name shows which."""
    changed = {}
    for name in names:
        letter = letter_for_o(name, names[0])
        if letter and not pd.api.types.is_numeric_dtype(table[name]):
            texts = texts_of(table[name])
            if any(map(_LONE_O.search, texts)):
                changed[name] = pd.Series([_LONE_O.sub(letter, text) for text in texts], table.index)
    return changed


def holds_sides(column: pd.Series, letters: str, request: Request) -> bool:
    sides = _sides(column, letters)
    holds = np.isin(sides, list(letters)).sum() > 0.8 * (sides != "").sum()
    if not holds and (sides != "").any() and is_hemisphere_column(str(column.name)):
        raise request.error(
            f"has {next(filter(None, texts_of(column)))!r} in column {column.name}, which should say "
            f"{letters[0]} or {letters[1]}. Mend that column, or remove it if the values have their signs."
        )
    return bool(holds)


def is_a_bearing(table: pd.DataFrame, pair: tuple[str, ...], axis: int, side: str, request: Request) -> bool:
    """Whether a column such as Direction says which way a thing faces, or its quarter of the town."""
    names, letters = list(table.columns), LETTERS[axis]
    twins = set(parts_of(pair[1 - axis], names).hemispheres) - {side}
    # Where each axis has one, they are hemispheres.
    if not is_just_a_direction(side) or any(holds_sides(table[t], LETTERS[1 - axis], request) for t in twins):
        return False
    xy = plain_numbers(table, pair)
    found = set(_sides(table[side], letters)) & set(letters)
    if (xy < 0).any() or (len(found) > 1 and (xy[:, axis] > ASTRIDE_DEGREES).any()):
        return True
    if letters[1] in found:
        request.warn(
            f"has {letters[1]} in its column {side}, read as the hemisphere of {pair[axis]}. "
            "If it means something else, rename that column."
        )
    return False


def with_sides(values: np.ndarray, column: pd.Series, letters: str, request: Request) -> np.ndarray:
    sides = _sides(column, letters)
    known = np.isin(sides, list(letters)) | (values < 0)
    report_unread(column, ~known, " or ".join(letters), request)
    # Where no row is west or south, an empty cell can hide nothing.
    known |= (sides == "") & (letters[1] not in sides)
    return np.where(known, np.where(sides == letters[1], -np.abs(values), values), np.nan)


def on_the_negative_side(values: np.ndarray, name: str, letter: str, request: Request) -> np.ndarray:
    """Under "Longitude (W)", a minus sign on most values only repeats the header."""
    request.note(f"has {letter} in the name of its column {name}, so those values count as negative.")
    return -np.abs(values) if holds_for_most(values < 0, values) else -values


def is_signed_by_letters(column: pd.Series) -> bool:
    return any(
        text[:1].isalpha() or text[-1:].isalpha()
        for text in texts_of(column.dropna().head(100))
        if any(map(str.isdigit, text))
    )


def _sides(column: pd.Series, letters: str) -> np.ndarray:
    """Per row one of `letters`, nothing, or a question mark."""
    known = {"": "", **HEMISPHERES}
    known |= {ns + ew: (ns if letters == "NS" else ew).upper() for ns in "ns" for ew in "ew"}
    if "sign" in words(str(column.name)):
        known |= {"+": letters[0], "-": letters[1], "1": letters[0], "-1": letters[1]}
    return np.array([known.get(text.lower().rstrip("."), "?") for text in texts_of(column)], str)
