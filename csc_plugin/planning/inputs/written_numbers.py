"""Parses a field whose numbers may be text, with units and either decimal mark."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...errors import Advice, InputError, Message
from ...files.reading import numbers
from ...files.reading.numbers import Quantity, split_unit
from ...monitor import Monitor
from ...options import flag
from .features import Features

_HUNDREDS = re.compile(r"\D*\d{3}(\.0)?(?![\d.,])")


def quantities(
    features: Features, column: pd.Series, option: str, monitor: Monitor
) -> tuple[Floats, np.ndarray]:
    """The numbers, NaN where a value is empty or not one, and the unit that is written with each."""
    if pd.api.types.is_numeric_dtype(column.dtype):
        return floats(column), np.full(len(column), "")
    cells = column.tolist()
    written = {cell: split_unit(cell) for cell in {cell for cell in cells if isinstance(cell, str)}}
    found = {text: each for text, each in sorted(written.items()) if each is not None}
    mark = _decimal_mark(features, column, option, found, monitor)
    parsed = {text: numbers.parse_number(each.digits, mark) for text, each in found.items()}
    values = [parsed.get(cell) if isinstance(cell, str) else plain_number(cell) for cell in cells]
    units = [found[cell].unit if isinstance(cell, str) and cell in found else "" for cell in cells]
    return np.array(values, dtype=float), np.array(units)


def _decimal_mark(
    features: Features, column: pd.Series, option: str, found: Mapping[str, Quantity], monitor: Monitor
) -> str:
    """Choose point or comma: by the field's values, else by the rule for prices, else by the layer's mark."""
    doubtful = {text: each for text, each in found.items() if numbers.depends_on_mark(each.digits)}
    evident = numbers.evident_mark(each.digits for each in found.values())
    if not doubtful or (evident and all(numbers.is_number(each.digits, evident) for each in found.values())):
        return evident or "point"
    example, quantity = next(iter(doubtful.items()))
    has = f'{features.name}: the field {column.name} ({flag(option)}) has "{example}"'
    by_flag = Advice("field decimal", f"give {features.role.flag}-decimal point or comma, or ")
    remedy = Message(by_flag, "copy the values to a field of numbers.")
    marks = {"comma" if "." in each.digits else "point" for each in doubtful.values()}
    stated = features.layer.decimal if features.layer.decimal_is_given else None
    is_a_guess = False
    if not stated and len(marks) == 1 and any(each.is_money for each in doubtful.values()):
        # Prices do not have three decimals.
        mark = marks.pop()
    elif features.layer.decimal is not None:
        mark = features.layer.decimal
    # A program would write 1.250 as a decimal. Beside a value such as 980, it is more likely 1,250.
    elif marks == {"comma"} and not any(_HUNDREDS.match(str(cell)) for cell in column):
        mark, is_a_guess = "point", True
    else:
        raise InputError(
            Message(f"{has}, where the mark could set off decimals or thousands. To settle it, ", remedy)
        )
    reading = f"{has}, which is read as {numbers.parse_number(quantity.digits, mark):g}."
    if is_a_guess:
        monitor.warn(Message(f"{reading} If the mark sets off thousands, ", remedy))
    else:
        monitor.info(reading)
    return mark


def floats(column: pd.Series) -> Floats:
    return np.array(column.astype("Float64").to_numpy(float, na_value=np.nan))


def plain_number(value: object) -> float:
    try:
        # Python would read 1_000 as a thousand.
        return np.nan if "_" in str(value) else float(str(value))
    except ValueError:
        return np.nan
