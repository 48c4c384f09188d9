"""Gives each column of a table its type. A column becomes numeric only if that loses nothing."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ..names import distinct_names
from .numbers import MARKS, depends_on_mark, is_missing, is_number, respell

# Postcodes, phone numbers and codes such as 12E3 only look like numbers.
_CODE = re.compile(r"-?0\d.*|\+[\d ]+|\d+[eE]\d+|\d+\.")
_PLAIN = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?")
_WHOLE = re.compile(r"-?\d+")
_INT64_LIMIT = 2**63

_NULLABLE = {"bool": "boolean", "int16": "Int16", "int32": "Int32", "int64": "Int64"}


def table_of(names: Sequence[str], columns: Iterable[pd.Series], ids: Sequence[int]) -> pd.DataFrame:
    """Build a table with these row ids. Its columns get distinct names, and leave `geometry` free."""
    named = dict(zip(distinct_names(names, reserved=["geometry"]), columns))
    return pd.DataFrame(named, index=pd.RangeIndex(len(ids))).set_axis(ids)


def column_from_text(cells: Sequence[str], mark: str | None) -> pd.Series:
    """Make a column of booleans, numbers or text. The decimal `mark`, if known, settles cells like 1,500."""
    texts = {cell: cell.strip() for cell in set(cells)}
    present = {cell: text for cell, text in texts.items() if not is_missing(text)}
    if present and all(text.lower() in ("true", "false") for text in present.values()):
        truths = {cell: text.lower() == "true" for cell, text in present.items()}
        return pd.Series([truths.get(cell) for cell in cells], dtype="boolean")
    numbers = _numbers(present, mark)
    if numbers:
        whole = all(isinstance(number, int) for number in numbers.values())
        return pd.Series([numbers.get(cell) for cell in cells], dtype="Int64" if whole else float)
    return pd.Series([cell if texts[cell] else None for cell in cells], dtype=object)


def _numbers(texts: dict[str, str], table_mark: str | None) -> dict[str, float] | None:
    if table_mark == "point" and all(map(_PLAIN.fullmatch, texts.values())):
        return _parsed(texts)
    marks = [mark for mark in MARKS if all(is_number(text, mark) for text in texts.values())]
    if not marks or any(map(_CODE.fullmatch, texts.values())):
        return None
    mark = table_mark if table_mark in marks else marks[0]
    if table_mark is None and len(marks) > 1 and any(map(depends_on_mark, texts.values())):
        return None
    return _parsed({cell: respell(text, mark or marks[0]) for cell, text in texts.items()})


def _parsed(plain: dict[str, str]) -> dict[str, float] | None:
    # Only a float keeps the sign of -0, which as whole degrees means just west of Greenwich.
    if "-0" in plain.values() or not all(map(_WHOLE.fullmatch, plain.values())):
        return {cell: float(text) for cell, text in plain.items()}
    if any(len(text) > 20 or abs(int(text)) >= _INT64_LIMIT for text in plain.values()):
        return None
    return {cell: int(text) for cell, text in plain.items()}


def column_from_values(cells: Sequence[object], mark: str | None = None) -> pd.Series:
    """Make a column from the typed cells of a workbook or of JSON. A column of only text stays text."""
    values = [None if isinstance(cell, str) and not cell.strip() else cell for cell in cells]
    kinds = {type(value) for value in values if value is not None}
    if kinds == {bool}:
        return pd.Series(values, dtype="boolean")
    if kinds == {int} and all(abs(value) < _INT64_LIMIT for value in values if isinstance(value, int)):
        return pd.Series(values, dtype="Int64")
    if kinds and kinds <= {int, float}:
        return pd.Series(values, dtype=float)
    if str in kinds and kinds & {int, float} and (mended := _with_texts_as_numbers(values)):
        return column_from_values(mended)
    if kinds == {dt.datetime}:
        moments = [value for value in values if isinstance(value, dt.datetime)]
        if all(moment.time() == dt.time() for moment in moments):
            values = [value.date() if isinstance(value, dt.datetime) else None for value in values]
        return pd.Series(values, dtype=object)
    return pd.Series([None if value is None else _as_text(value, mark) for value in values], dtype=object)


def _as_text(value: object, mark: str | None) -> str:
    """Convert a cell to text. A float gets the table's decimal mark, so the whole column parses alike."""
    return str(value).replace(".", ",") if isinstance(value, float) and mark == "comma" else str(value)


def _with_texts_as_numbers(values: Sequence[object]) -> list[object] | None:
    """Convert the text cells of a partly numeric column to numbers. Return None if one is not a number."""
    texts = {value: value.strip() for value in values if isinstance(value, str)}
    numbers = _numbers({cell: text for cell, text in texts.items() if not is_missing(text)}, None)
    if numbers is None:
        return None
    return [numbers.get(value) if isinstance(value, str) else value for value in values]


def column_from_field(values: Any, dtype: str) -> pd.Series:
    """Restore a GDAL field's type. pyogrio gives integers with nulls as floats, and dates as ISO text."""
    if dtype in _NULLABLE:
        return pd.Series(values).astype(_NULLABLE[dtype])
    if dtype.startswith("datetime64"):
        return _datetimes(values, date_only=dtype == "datetime64[D]")
    return pd.Series(values, dtype=values.dtype)


def _datetimes(values: Any, date_only: bool) -> pd.Series:
    """Parse ISO text to Python's dates or datetimes, which unlike pandas' can reach 9999 and mix zones."""
    texts = [None if pd.isna(value) else str(value).replace("/", "-") for value in values]
    parse = dt.date.fromisoformat if date_only else dt.datetime.fromisoformat
    try:
        moments = {text: parse(text.replace("Z", "+00:00")) for text in set(texts) if text}
    except ValueError:
        return pd.Series(texts, dtype=object)
    return pd.Series([moments.get(text or "") for text in texts], dtype=object)
