"""The kinds of value that an option can have: how each is read, and which values are allowed."""

from __future__ import annotations

import math
import os
import re
from dataclasses import dataclass
from typing import Any

from .radios import PRESETS

METRES_IN = {
    "": 1.0,
    "m": 1.0,
    "cm": 0.01,
    "km": 1000.0,
    "ft": 0.3048,
    "yd": 0.9144,
    "mi": 1609.344,
    "nmi": 1852.0,
}
MAX_RANGE = 20_000_000.0


class Kind:
    placeholder = ""
    """What stands for the value in the command's help."""
    wanted = ""
    """The valid values, in words that complete the error "--some-name must be ..."."""
    is_file = False
    """The value may be the path of an input, which no output may replace."""
    repeats = False
    """Its flag may be given several times, and its keyword may be a list. All the values then count."""

    def parse(self, value: Any) -> Any:
        """The value as it is stored. Raises TypeError, ValueError or OverflowError if it is not allowed."""
        return value


class Switch(Kind):
    wanted = "true or false"

    def parse(self, value: Any) -> bool:
        if value not in (True, False):
            raise ValueError("not a switch")
        return bool(value)


class Choice(Kind):
    """One of several words, each with its meaning. Saved QGIS models store the index: add new ones last."""

    def __init__(self, **meanings: str) -> None:
        self.meanings, self.words = meanings, tuple(meanings)
        self.wanted = " or ".join(meanings) if len(meanings) == 2 else f"one of {', '.join(meanings)}"

    def parse(self, value: Any) -> str:
        word = str(value).strip().lower()
        if word not in self.words:
            raise ValueError("not one of the choices")
        return word


@dataclass(frozen=True)
class Number(Kind):
    """A number in a range. `least` and `most` are inclusive limits, and `above` and `below` exclusive."""

    wanted: str = "a number from 0 up"
    placeholder: str = "N"
    least: float = 0
    most: float = math.inf
    above: float = -math.inf
    below: float = math.inf

    def parse(self, value: Any) -> float:
        number = self._convert(value)
        if not (self.least <= number <= self.most and self.above < number < self.below):
            raise ValueError("out of range")
        return number

    def _convert(self, value: Any) -> float:
        return _number(value)


@dataclass(frozen=True)
class WholeNumber(Number):
    wanted: str = "a whole number from 0 up"
    below: float = 2**63

    def _convert(self, value: Any) -> int:
        if not _number(value).is_integer():
            raise ValueError("not a whole number")
        return int(value)


@dataclass(frozen=True)
class Share(Number):
    placeholder: str = "SHARE"
    most: float = 1

    def _convert(self, value: Any) -> float:
        if isinstance(value, str) and value.strip().endswith("%"):
            return float(value.strip()[:-1]) / 100
        return _number(value)


@dataclass(frozen=True)
class Length(Number):
    placeholder: str = "M"

    def _convert(self, value: Any) -> float:
        return parse_length(value)


@dataclass(frozen=True)
class Range(Length):
    wanted: str = (
        f"above 0 and up to 20,000 km, in metres or with a unit ({', '.join(filter(None, METRES_IN))}), "
        "such as 150, 1.5km or 500ft"
    )
    above: float = 0
    most: float = MAX_RANGE


@dataclass(frozen=True)
class Decibels(Number):
    """A level or gain. Text may end in the unit, which is also the placeholder."""

    placeholder: str = "DBM"

    def _convert(self, value: Any) -> float:
        return _number(
            value.strip().upper().removesuffix(self.placeholder) if isinstance(value, str) else value
        )


@dataclass(frozen=True)
class Power(Decibels):
    wanted: str = "in dBm, from -40 to 47, and not in mW or W (25 mW is 14 dBm, 0.1 W is 20 and 1 W is 30)"
    least: float = -40
    most: float = 47

    def _convert(self, value: Any) -> float:
        power = super()._convert(value)
        if 0 < power < 1 and "dbm" not in str(value).lower():
            raise ValueError("surely watts")
        return power


@dataclass(frozen=True)
class Frequency(Number):
    wanted: str = "in MHz, from 30 to 100,000, and not in Hz or GHz (2.4 GHz is 2400)"
    placeholder: str = "MHZ"
    least: float = 30
    most: float = 100_000


class RadioName(Kind):
    placeholder = "NAME|FILE"
    wanted = "the name of a preset, or the path of a calibrated model"
    is_file = True

    def parse(self, value: Any) -> str:
        text = _not_empty(os.fspath(value))
        name = text.strip().lower().replace("_", "-")
        return name if name in PRESETS else text


@dataclass(frozen=True)
class Text(Kind):
    placeholder: str = "NAME"
    wanted: str = "some text"

    def parse(self, value: Any) -> str:
        return _not_empty(str(value))


@dataclass(frozen=True)
class FieldName(Text):
    placeholder: str = "FIELD"
    wanted: str = "the name of a field"
    of: str = "sites"
    """The role of the layer that has the field."""


class Raster(Kind):
    placeholder = "RASTER"
    wanted = "the path of a raster or of a folder of tiles, or several"
    is_file = repeats = True

    def parse(self, value: Any) -> str | tuple[str, ...]:
        first, *others = dict.fromkeys(_not_empty(os.fspath(path)) for path in each_of(value))
        return (first, *others) if others else first


class VectorLayer(Kind):
    placeholder = "LAYER"
    is_file = repeats = True


class PlainTable(VectorLayer):
    """A table without geometry."""

    placeholder = "TABLE"


class LayerName(Text):
    repeats = True


class Several(Kind):
    """A flag that may be given several times, or a list in Python. It is stored as a tuple."""

    repeats = True

    def __init__(self, each: Kind) -> None:
        self.each, self.placeholder, self.wanted = each, each.placeholder, f"{each.wanted}, or several"

    def parse(self, value: Any) -> tuple[Any, ...] | None:
        return tuple(map(self.each.parse, each_of(value))) or None


def each_of(value: Any) -> list[Any]:
    """Return a repeatable value as a list: empty for None, and of one item for a single value."""
    return list(value) if isinstance(value, (list, tuple)) else [] if value is None else [value]


def parse_length(value: Any) -> float:
    """Metres, from a number or from text such as 150, 1.5km or 500ft. Raises ValueError."""
    if not isinstance(value, str):
        return _number(value)
    number, unit = re.split(r"\s*(?=[a-z]*$)", value.strip().lower(), maxsplit=1)
    if unit not in METRES_IN:
        raise ValueError(f"{unit} is not a unit of length")
    return float(number) * METRES_IN[unit]


def _number(value: Any) -> float:
    if isinstance(value, bool):
        raise TypeError("not a number")
    return float(value)


def _not_empty(text: str) -> str:
    if not text:
        raise ValueError("empty")
    return text
