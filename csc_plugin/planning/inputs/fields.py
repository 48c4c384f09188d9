"""Numbers and flags from the fields of a layer. An error names the field and the first features at fault."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import Floats, Mask
from ...errors import InputError
from ...files.reading.numbers import LENGTH_UNITS, MISSING, Quantity, length_unit_in, same_unit
from ...monitor import Monitor
from ...options import Options, flag
from ...options.roles import SITES
from ...schema import column_of
from ...wording import count, distance, number
from .features import Features
from .written_numbers import floats, plain_number, quantities

YES = frozenset({"1", "true", "t", "yes", "y", "x"})
NO = frozenset({"0", "false", "f", "no", "n"})
UNKNOWN = frozenset({*MISSING, "unknown", "?"})
SHOWN = 5


def amounts(
    features: Features, options: Options, option: str, monitor: Monitor, fallback: float | None = None
) -> Floats:
    """Read costs or weights from the field that the option names. With no field, use `fallback` or 1."""
    if getattr(options, option) is None or not len(features):
        return np.full(len(features), 1.0 if fallback is None else fallback)
    column = column_for(features, options, option)
    values, units = quantities(features, column, option, monitor)
    if not same_unit(set(units)):
        shown = ", ".join(sorted(set(units) - {""})[:SHOWN])
        raise InputError(
            f"{features.name}: the field {column.name} ({flag(option)}) mixes the units {shown}. "
            "Give all its values in one."
        )
    # Refuse multiples such as 1.2k, and percentages that are mixed with bare numbers.
    unsafe = {unit for unit in set(units) if Quantity("", unit).has_multiple or (unit == "%" and "" in units)}
    values[np.isin(units, list(unsafe))] = np.nan
    if fallback is not None:
        values[_warn_of_blanks(features, column, number(fallback), monitor)] = fallback
    refuse(features, column, option, ~(np.isfinite(values) & (values >= 0)), "a number from 0 up")
    return values


def flags(features: Features, options: Options, option: str) -> Mask:
    """Read the yes-or-no field that the option names. An empty value means no."""
    if getattr(options, option) is None:
        return np.zeros(len(features), bool)
    column = column_for(features, options, option)
    values = _flag_values(column)
    refuse(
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
    if field is None or not len(features) or (optional and find_field(features, field) is None):
        return np.full(len(features), fallback, dtype=float)
    column = column_for(features, options, option)
    values = in_metres(features, column, *quantities(features, column, option, monitor), option, monitor)
    blank = _blank(column)
    if fallback is not None:
        values[_warn_of_blanks(features, column, distance(fallback), monitor)] = fallback
    wanted = "metres, from 0 up" + (f" (or give {flag(name)} for where it is empty)" if blank.any() else "")
    refuse(features, column, option, ~(np.isfinite(values) & (values >= 0)), wanted)
    return values


def says_unknown(column: pd.Series) -> Mask:
    """Mark the values that are empty, or a word such as `n/a`."""
    worded = [isinstance(value, str) and value.strip().lower() in UNKNOWN for value in column]
    return _blank(column) | np.array(worded, bool)


def forced_marks(features: Features) -> Mask:
    """The sensors that a layer marks as forced weak points. Only a plain yes is a mark."""
    name = column_of("forced", field_names(features))
    if name is None:
        return np.zeros(len(features), bool)
    return _flag_values(features.layer.frame[name].iloc[features.rows]) == 1


def _warn_of_blanks(features: Features, column: pd.Series, used: str, monitor: Monitor) -> Mask:
    blank = _blank(column)
    if blank.any():
        monitor.warn(
            f"{features.name}: {column.name} is empty for {count(blank.sum(), 'feature')} "
            f"({features.listed(blank)}), so {used} is used there."
        )
    return blank


def find_field(features: Features, field: str) -> str | None:
    names = field_names(features)
    alike = [name for name in names if name.casefold() == field.casefold()]
    return field if field in names else alike[0] if len(alike) == 1 else None


def field_names(features: Features) -> list[str]:
    frame = features.layer.frame
    return [name for name in frame.columns if name != frame.geometry.name]


def column_for(features: Features, options: Options, option: str) -> pd.Series:
    field = getattr(options, option)
    name = find_field(features, field)
    if name is None:
        names = ", ".join(field_names(features))
        choices = f"Its fields are: {names}." if names else "It has no fields."
        raise InputError(f"{features.name} has no field {field} for {flag(option)}. {choices}")
    return features.layer.frame[name].iloc[features.rows]


def in_metres(
    features: Features,
    column: pd.Series,
    values: Floats,
    units: np.ndarray,
    option: str,
    monitor: Monitor,
    stated_unit: str | None = None,
) -> Floats:
    """Convert to metres. A bare number is in `stated_unit`, else in the unit in the field's name, if any."""
    named = stated_unit or length_unit_in(str(column.name))
    if not stated_unit and LENGTH_UNITS[named] != 1 and "" in units:
        monitor.warn(f"{features.name}: the field {column.name} is read in {named}, as its name says.")
    if not named and _is_in_feet(features) and (values[units == ""] > 0).any():
        remedy = (
            "Give --obstacle-height-unit ft or m."
            if option == "obstacle_height_field"
            else f"If it holds feet, call it {column.name}_ft; if metres, {column.name}_m."
        )
        monitor.warn(
            f"{features.name} has a CRS in feet, and the field {column.name} names no unit, so it is read "
            f"as metres. {remedy}"
        )
    return values * np.array([LENGTH_UNITS.get(unit or named, np.nan) for unit in units])


def _is_in_feet(features: Features) -> bool:
    return features.crs is not None and "foot" in features.crs.axis_info[0].unit_name.lower()


def _flag_values(column: pd.Series) -> Floats:
    if pd.api.types.is_numeric_dtype(column.dtype):
        return floats(column)
    words = (str(value).strip().lower() for value in column)
    return np.array([1.0 if word in YES else 0.0 if word in NO else plain_number(word) for word in words])


def _blank(column: pd.Series) -> Mask:
    blank = column.isna().to_numpy()
    if pd.api.types.is_numeric_dtype(column.dtype):
        return blank
    return blank | np.array([isinstance(value, str) and not value.strip() for value in column], bool)


def refuse(features: Features, column: pd.Series, option: str, faulty: Mask, wanted: str) -> None:
    if faulty.any():
        raise InputError(
            f"{features.name}: the field {column.name} ({flag(option)}) must hold {wanted}, "
            f"but {examples(features, column, faulty)}. Mend or remove those features."
        )


def examples(features: Features, column: pd.Series, which: Mask) -> str:
    """Describe these values for a message: `id 4 has "tall", id 7 is empty, and 3 more`."""
    places = np.flatnonzero(which)
    shown = column.iloc[places[:SHOWN]]
    parts = [
        f"{features.listed(np.array([place]))} "
        + ("is empty" if blank else f'has "{value}"' if isinstance(value, str) else f"has {value}")
        for place, value, blank in zip(places, shown, _blank(shown))
    ]
    return ", ".join(parts) + (f", and {len(places) - SHOWN:,} more" if len(places) > SHOWN else "")
