"""Reads heights as cities publish them: with no-data values, lists of values, or the wrong datum."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Floats, Mask
from ...files.reading import numbers
from ...files.reading.numbers import LENGTH_UNITS, Quantity, split_unit
from ...files.reading.positions.headers import words
from ...files.writing.layer import as_text
from ...monitor import Monitor
from ...options import Options, flag
from ...wording import count, distance, number
from . import fields
from .features import Features
from .written_numbers import floats

STOREY_METRES = 3.0
TALLEST_METRES = 900.0
"""No building is taller, so a greater height is a mistake."""
RARE_METRES = 350.0
"""Few buildings are taller, so a greater height is used but pointed out."""
HIGHEST_MEDIAN_METRES = 100.0
"""A greater median height of buildings or masts suggests that the field holds altitudes."""
MANY = 30
LOWEST_TENTH_METRES = 30.0
"""In any real set of `MANY` buildings or more, at least a tenth are lower than this."""

_NO_DATA = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 32767, 65535)
_NO_STOREYS = (99, 255)
_ROUGHLY = re.compile(r"^(?:[~\u2248<>\u2264\u2265=]+|(?:circa|ca|c|approx|about|est|max|up to)\b\.?)|[+?]$")
_BETWEEN = re.compile(r"[;|/]|,\s|\b(?:to|and|or)\b|(?<=[\w'\"])\s*[-\u2013\u2014]|\.{2,}")
_COMMA_LIST = re.compile(r"\d{1,2}(,\d{1,2}){2,}")
_STOREY_PAIR = re.compile(r"\d+,(?!(0+|50?|25|75)$)\d+")
_ABOVE_SEA = {"asl", "amsl", "msl", "masl", "sea"}
_ALTITUDE = {"alt", "altitude", "altitud", "ele", "elev", "elevation", "z"}


class _Cell(NamedTuple):
    number: float
    """NaN if the cell is empty or cannot be read."""
    unit: str = ""
    is_list: bool = False


def obstacle_heights(features: Features, options: Options, option: str, monitor: Monitor) -> Floats:
    """Return heights in metres, from the option's field of heights or storeys. NaN where unknown."""
    if getattr(options, option) is None:
        return np.full(len(features), np.nan)
    column, in_storeys = fields.column_for(features, options, option), option == "obstacle_storeys_field"
    values, units, lists = _numbers(features, column, in_storeys)
    if in_storeys:
        metres = np.where(
            np.isin(units, [unit for unit in LENGTH_UNITS if unit]), np.nan, STOREY_METRES * values
        )
    else:
        metres = fields.in_metres(
            features, column, values, units, option, monitor, options.obstacle_height_unit
        )
    unreadable = np.isnan(metres) & ~fields.says_unknown(column)
    if 2 * unreadable.sum() > len(column):  # It is the wrong field.
        wanted = "a number of storeys" if in_storeys else "a height, such as 12.5 or 40 ft"
        fields.refuse(features, column, option, unreadable, f"{wanted}, or nothing")
    marks = (values < 0) | (in_storeys & np.isin(values, _NO_STOREYS))
    marks |= _is_no_data(values) & (metres > HIGHEST_MEDIAN_METRES)  # 999 cm is a real height.
    # Registers also write 0 for what they do not know.
    metres[marks | (metres == 0)] = np.nan

    field = _field(features, options, option)
    if lists.any():
        monitor.info(f"{field} has several values for {_some(features, column, lists)}. The greatest counts.")
    doubt = _doubt_about_field(features, options, option, metres)
    if doubt:
        monitor.warn(doubt)
    impossible, rare = metres > TALLEST_METRES, (metres > RARE_METRES) & (metres <= TALLEST_METRES)
    if (ignored := unreadable | marks | impossible).any():
        monitor.warn(
            f"{field} has no possible height for {_some(features, column, ignored)}. "
            "Such a value counts as unknown."
        )
    if rare.any() and not doubt:
        monitor.warn(
            f"{field} gives a height of over {distance(RARE_METRES)} to {_some(features, column, rare)}. "
            "It is used, but few buildings are so tall: check it."
        )
    return np.where(impossible, np.nan, metres)


def plain_length(text: str, bare_unit: float) -> float:
    """Parse a length into metres, or NaN. A number with no unit is multiplied by `bare_unit`."""
    cell = _greatest(_quantities(text, in_storeys=False), "point")
    return cell.number * (LENGTH_UNITS.get(cell.unit, np.nan) if cell.unit else bare_unit)


def warn_of_unlikely_antennas(
    features: Features, heights: Floats, options: Options, monitor: Monitor
) -> None:
    """Warn if the antenna heights look like altitudes, as in GPS logs. Such masts would clear everything."""
    name = options.antenna_height_field and fields.find_field(features, options.antenna_height_field)
    if not name or not len(features):
        return
    option = "antenna_height_field"
    column = fields.column_for(features, options, option)
    own = ~fields.says_unknown(column)
    if not own.any():
        return
    median = float(np.median(heights[own]))
    # One gateway may well stand on a tower.
    is_usual = median <= (HIGHEST_MEDIAN_METRES if features.role.senses else RARE_METRES)
    if not is_usual or _is_named_as_altitude(name, median):
        monitor.warn(above_the_sea(features, options, option, median))
    elif (rare := own & (heights > RARE_METRES)).any():
        monitor.warn(
            f"{_field(features, options, option)} gives a height of over {distance(RARE_METRES)} to "
            f"{_some(features, column, rare, 'antenna')}. It is used, but few masts are so tall: check it."
        )


def above_the_sea(features: Features, options: Options, option: str, median: float) -> str:
    """Return the warning that the option's field may hold heights above the sea."""
    in_another_unit = " If they are not metres, give --obstacle-height-unit."
    return (
        f"{_field(features, options, option)} has a median of {distance(median)}, and may hold height above "
        "the sea. It is used as height above the ground: if it is not, subtract the ground's elevation from "
        "its values." + (in_another_unit if option == "obstacle_height_field" else "")
    )


def seem_above_the_sea(heights: Floats, ground: Floats) -> bool:
    """Whether nearly all the heights are a little over the elevation of the ground at their places.

    On low ground, real heights may be so by chance. There they must also rise and fall with the ground.
    """
    known = np.isfinite(heights) & np.isfinite(ground)
    heights, ground = heights[known], ground[known]
    if not len(heights) or np.mean(heights >= ground - 5) < 0.9:
        return False
    follows = len(heights) >= 10 and np.std(heights - ground) < 0.7 * np.std(heights)
    return bool(np.median(heights - ground) < np.median(ground) and (follows or np.median(ground) >= 50))


def _is_named_as_altitude(name: str, median: float) -> bool:
    """Whether the field's name says altitude. Low values pass, as people use that word for masts too."""
    own = set(words(name))
    may_be = bool(own & _ALTITUDE) and not own & {"agl", "ground", "rel", "relative"}
    return bool(own & _ABOVE_SEA) or (may_be and median > 20)


def _doubt_about_field(features: Features, options: Options, option: str, metres: Floats) -> str | None:
    """A warning about the field as a whole, if its values are unlikely heights."""
    known = metres[np.isfinite(metres)]
    if not len(known):
        return None
    median = float(np.median(known))
    none_is_low = len(known) >= MANY and np.quantile(known, 0.1) > LOWEST_TENTH_METRES
    # A mostly empty field may hold only the tall landmarks, so its lack of low values proves nothing.
    too_high = median > HIGHEST_MEDIAN_METRES or (none_is_low and 2 * len(known) > len(metres))
    has = f"{_field(features, options, option)} has a median of"
    if option == "obstacle_storeys_field":
        storeys = number(median / STOREY_METRES)
        return f"{has} {storeys} storeys. Check that it is the right field." if too_high else None
    follows_ground = any(seem_above_the_sea(metres, ground) for ground in _ground_fields(features))
    if too_high or follows_ground or _is_named_as_altitude(getattr(options, option), median):
        return above_the_sea(features, options, option, median)
    if median < 1:
        return f"{has} only {number(median)} m. Check that it is the right field, and --obstacle-height-unit."
    return None


def _ground_fields(features: Features) -> list[Floats]:
    frame = features.layer.frame
    return [
        floats(frame[name].iloc[features.rows])
        for name in fields.field_names(features)
        if re.search(r"(?i)(ground|grnd|gnd|base|terrain)[\W_]*(z|el|alt|level)", name)
        and pd.api.types.is_numeric_dtype(frame[name].dtype)
    ]


def _is_no_data(values: Floats) -> Mask:
    return np.isin(values.clip(0, 1e6).round(2), _NO_DATA) | (values >= 1e6)


def _numbers(features: Features, column: pd.Series, in_storeys: bool) -> tuple[Floats, np.ndarray, Mask]:
    """Per cell: its number, the unit that is written with it, and whether it was chosen from several."""
    if pd.api.types.is_numeric_dtype(column.dtype):
        return floats(column), np.full(len(column), ""), np.zeros(len(column), bool)
    texts = [as_text(cell) for cell in column]
    parts = {text: _quantities(text, in_storeys) for text in set(texts)}
    evident = numbers.evident_mark(each.digits for found in parts.values() for each in found)
    mark = evident or features.layer.decimal or "point"
    cells = {text: _greatest(found, mark) for text, found in parts.items()}
    values, units, lists = zip(*(cells[text] for text in texts))
    return np.array(values, float), np.array(units), np.array(lists)


def _quantities(text: str, in_storeys: bool) -> list[Quantity]:
    """The numbers in `12 m`, `~12`, `2;4`, `[2, 4]` or `30-40 ft`. Empty unless all of it can be read."""
    text = text.strip().lower()
    if text.startswith("["):
        text = re.sub(r'[\[\]"]', "", text).replace(",", ";")
    if _COMMA_LIST.fullmatch(text) or (in_storeys and _STOREY_PAIR.fullmatch(text)):
        text = text.replace(",", ";")
    if whole := split_unit(text):
        return [whole]
    parts = (_ROUGHLY.sub("", part.strip()) for part in _BETWEEN.split(text.replace("up to", "")))
    found = [split_unit(part) for part in parts if part.strip()]
    return [each for each in found if each] if all(found) else []


def _greatest(found: list[Quantity], mark: str) -> _Cell:
    """Return the greatest of the values. A final unit, as in `30-40 ft`, also applies to the bare numbers."""
    cells = [
        _Cell(numbers.parse_number(each.digits, mark) or 0.0, each.unit or found[-1].unit, len(found) > 1)
        for each in found
    ]
    return max(cells, key=lambda cell: cell.number * LENGTH_UNITS.get(cell.unit, 1), default=_Cell(np.nan))


def _field(features: Features, options: Options, option: str) -> str:
    return (
        f"{features.name}: the field {fields.find_field(features, getattr(options, option))} ({flag(option)})"
    )


def _some(features: Features, column: pd.Series, which: Mask, noun: str = "obstacle") -> str:
    return f"{count(which.sum(), noun)} ({fields.examples(features, column, which)})"
