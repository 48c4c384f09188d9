"""Numbers and flags from the fields of a layer. An error names the field and the first features at fault."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Floats, Mask
from ...errors import InputError
from ...monitor import Monitor
from ...options import Options, flag, parse_length
from ...options.roles import SITES
from ...wording import count, distance
from .features import Features, listing

YES = frozenset({"1", "true", "t", "yes", "y", "x"})
NO = frozenset({"0", "false", "f", "no", "n"})
SHOWN = 5


def amounts(features: Features, options: Options, option: str) -> Floats:
    """Costs or weights, from the field that the option names; all 1 if it names none."""
    if getattr(options, option) is None or not len(features):
        return np.ones(len(features))
    column = _column(features, options, option)
    values = _numbers(column, float)
    _refuse(features, column, option, ~(np.isfinite(values) & (values >= 0)), "a number from 0 up")
    return values


def flags(features: Features, options: Options, option: str) -> Mask:
    """Empty means no."""
    if getattr(options, option) is None:
        return np.zeros(len(features), bool)
    column = _column(features, options, option)
    values = _numbers(column, _flag_value)
    _refuse(
        features, column, option, ~np.isin(values, (0, 1)) & ~_blank(column), "1 or 0, yes or no, or nothing"
    )
    return values == 1


def lengths(
    features: Features, options: Options, name: str, fallback: float | None, monitor: Monitor
) -> Floats:
    """A range or height for each site: from the field that `<name>_field` names, or else `fallback`.

    Existing sensors and gateways need not have the field.
    """
    option = f"{name}_field"
    field = getattr(options, option)
    optional = features.role is not SITES and fallback is not None
    if field is None or not len(features) or (optional and _find(features, field) is None):
        return np.full(len(features), fallback, dtype=float)
    column = _column(features, options, option)
    values, blank = _numbers(column, parse_length), _blank(column)
    if fallback is not None and blank.any():
        values[blank] = fallback
        monitor.warn(
            f"{features.name}: {column.name} is empty for {count(blank.sum(), 'feature')} "
            f"({listing(features.ids[blank])}), so {distance(fallback)} is used there."
        )
    wanted = "metres, from 0 up" + (f" (or give {flag(name)} for where it is empty)" if blank.any() else "")
    _refuse(features, column, option, ~(np.isfinite(values) & (values >= 0)), wanted)
    return values


def _find(features: Features, field: str) -> str | None:
    names = _field_names(features)
    alike = [name for name in names if name.casefold() == field.casefold()]
    return field if field in names else alike[0] if len(alike) == 1 else None


def _field_names(features: Features) -> list[str]:
    frame = features.layer.frame
    return [name for name in frame.columns if name != frame.geometry.name]


def _column(features: Features, options: Options, option: str) -> pd.Series:
    field = getattr(options, option)
    name = _find(features, field)
    if name is None:
        names = ", ".join(_field_names(features))
        choices = f"Its fields are: {names}." if names else "It has no fields."
        raise InputError(f"{features.name} has no field {field} for {flag(option)}. {choices}")
    return features.layer.frame[name].iloc[features.rows]


def _numbers(column: pd.Series, parse: Callable[[Any], float]) -> Floats:
    """NaN where a value is empty or not a number."""
    if pd.api.types.is_numeric_dtype(column.dtype):
        return np.array(column.astype("Float64").to_numpy(float, na_value=np.nan))
    codes, texts = pd.factorize(column.astype(object).map(str))
    return np.array([_parsed(text, parse) for text in texts], dtype=float)[codes]


def _parsed(text: str, parse: Callable[[Any], float]) -> float:
    try:
        # Python would read 1_000 as a thousand.
        return np.nan if "_" in text else parse(text)
    except ValueError:
        return np.nan


def _flag_value(text: str) -> float:
    word = text.strip().lower()
    return 1.0 if word in YES else 0.0 if word in NO else float(word)


def _blank(column: pd.Series) -> Mask:
    blank = column.isna().to_numpy()
    if pd.api.types.is_numeric_dtype(column.dtype):
        return blank
    return blank | np.array([isinstance(value, str) and not value.strip() for value in column], bool)


def _refuse(features: Features, column: pd.Series, option: str, faulty: Mask, wanted: str) -> None:
    at_fault = np.flatnonzero(faulty)
    if not len(at_fault):
        return
    shown = column.iloc[at_fault[:SHOWN]]
    examples = [
        f"id {id_} "
        + ("is empty" if blank else f'has "{value}"' if isinstance(value, str) else f"has {value}")
        for id_, value, blank in zip(features.ids[at_fault], shown, _blank(shown))
    ]
    more = f", and {len(at_fault) - SHOWN:,} more" if len(at_fault) > SHOWN else ""
    raise InputError(
        f"{features.name}: the field {column.name} ({flag(option)}) must hold {wanted}, "
        f"but {', '.join(examples)}{more}. Mend or remove those features."
    )
