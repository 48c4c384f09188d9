"""The numbers in one column of coordinates."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....errors import Advice
from .. import numbers
from ..request import Request, listing

LETTERS = ("EW", "NS")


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
                "off decimals or thousands. Give the decimal mark: ",
                Advice("decimal", f"{request.flag('decimal')} point or comma"),
                ".",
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
        flags = f"{request.flag('x')} and {request.flag('y')}, or {request.flag('wkt')}"
        advice = Advice("other columns", f", or name other columns with {flags}")
        raise request.error(f"{problem}: {examples}. Mend them", advice, ".")
    request.warn(f"{problem}, so their rows have no position: {examples}.")


def plain_numbers(table: pd.DataFrame, pair: tuple[str, ...]) -> np.ndarray:
    """The x and y as a program reads them that knows nothing of angles. NaN where it cannot."""
    columns = (pd.to_numeric(table[name].astype(object), errors="coerce") for name in pair)
    return np.column_stack([column.to_numpy(float, na_value=np.nan) for column in columns])


def texts_of(column: pd.Series) -> list[str]:
    return ["" if empty else str(value).strip() for value, empty in zip(column, column.isna())]


def holds_for_most(holds: np.ndarray, values: np.ndarray) -> bool:
    """Of the values that are neither 0 nor empty."""
    return 2 * np.count_nonzero(holds & (values != 0)) >= np.count_nonzero(np.nan_to_num(values))
