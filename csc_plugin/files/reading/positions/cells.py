"""Parses a cell that holds a whole position: a pair of coordinates, GeoJSON or hexadecimal WKB."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from ..geometry import looks_like_wkt
from ..numbers import MARKS, is_number, parse_angle

_NUMBER = r"""["']?\s*([-+\u2212]?\d+(?:[.,]\d+)?)"""
_LATITUDE = re.compile(rf"""\b(?:lat|latitude)["']?\s*[:=]?\s*{_NUMBER}""", re.I)
_LONGITUDE = re.compile(rf"""\b(?:lon|lng|long|longitude)["']?\s*[:=]?\s*{_NUMBER}""", re.I)
# An address may come before the brackets. A link to a web map has the position after @ or q=.
_WRAPPED = re.compile(
    r".*[(\[{<]([^()\[\]{}<>]+)[)\]}>]|geo:([^;?]+).*|https?://.*?(?:@|[?&](?:q|ll|query)=)([-\d.]+,[-\d.]+).*",
    re.S | re.I,
)
_LETTERED = (
    re.compile(r"(.*?\d[^a-z]*[NSEW])[\s,;/|]*(.*\d[^a-z]*[NSEW])", re.I),
    re.compile(r"([NSEW].*?\d[^a-z,;/|]*)[\s,;/|]*([NSEW].*\d.*)", re.I),
)
# The least ambiguous come first: a comma may be a decimal mark, and a space may precede minutes.
_SEPARATORS = tuple(
    map(
        re.compile,
        (r"\s*[;|/]\s*", r"\s*,\s+|\s+,|,(?=[-+\u2212])", r",", r"\s+", r"[:_]", r"(?<=\d)(?=[-+])"),
    )
)
# Socrata's open data portals write [address, latitude, longitude, null, a flag].
_SOCRATA_LOCATION = re.compile(r'\[(?:null|".*"), "(-?[\d.]+)", "(-?[\d.]+)", null, (?:false|true)\]')
_PYTHON_TO_JSON = str.maketrans("'()", '"[]')
_HEX = re.compile(r"(?:\\x)?(0[01](?:[0-9a-f]{2}){20,})", re.I)


class Pair(NamedTuple):
    first: float
    second: float
    order: str | None = None
    """`lat-lon` or `lon-lat`, if the cell itself says which."""


def parse_pair(text: str) -> Pair | None:
    """Read two coordinates from one text, whatever separates them. Return None if it is not a pair."""
    if len(text) > 500 or any(is_number(text, mark) for mark in MARKS):
        return None
    if location := _SOCRATA_LOCATION.fullmatch(text):
        return _pair(location[1], location[2], "lat-lon")
    lats, lons = _LATITUDE.findall(text), _LONGITUDE.findall(text)
    if lats and lons:
        return (
            _pair(lats[0], lons[0], "lat-lon") if len(lats) == len(lons) == 1 and "[{" not in text else None
        )
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[wrapped.lastindex or 0].strip()
    for pattern in _LETTERED:
        if lettered := pattern.fullmatch(text):
            return _pair(lettered[1], lettered[2], "lat-lon") or _pair(lettered[1], lettered[2], "lon-lat")
    if commas := re.fullmatch(r"(-?\d+,\d+),(-?\d+,\d+)", text):
        return _pair(commas[1], commas[2], None)
    for separator in _SEPARATORS:
        pieces = separator.split(text.rstrip("/"))
        # Survey apps add the height as a third number, and the accuracy as a fourth.
        further = len(pieces) in (3, 4) and all("." in piece for piece in pieces[:2])
        if (len(pieces) == 2 or further) and (pair := _pair(pieces[0], pieces[1], None)):
            return pair
    return None


def is_clearly_a_pair(text: str) -> bool:
    """Whether the text must be two angles. `10, 20` and `3/4` do not count, but `44.3, -72.5` does."""
    pair = parse_pair(text)
    if pair is None or max(abs(pair.first), abs(pair.second)) > 180:
        return False
    return pair.order is not None or "°" in text or len(re.findall(r"\d[.,]\d", text)) >= 2


def is_whole_position(text: str) -> bool:
    return looks_like_wkt(text) or is_encoded_geometry(text) or is_clearly_a_pair(text)


def is_encoded_geometry(text: str) -> bool:
    return _HEX.fullmatch(text) is not None or (text.startswith("{") and "coordinates" in text)


def decoded_geometries(texts: Sequence[str]) -> np.ndarray:
    """Parse each text as GeoJSON or as the hexadecimal WKB of PostGIS. Any other text gives None."""
    geometry = np.full(len(texts), None, dtype=object)
    for row, text in enumerate(texts):
        try:
            if hexadecimal := _HEX.fullmatch(text):
                geometry[row] = shapely.from_wkb(hexadecimal[1])
            elif is_encoded_geometry(text):
                geometry[row] = shape(json.loads(text.translate(_PYTHON_TO_JSON).replace(",]", "]")))
        except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, NotImplementedError):
            geometry[row] = None
    return geometry


def _pair(first: str, second: str, order: str | None) -> Pair | None:
    letters = ("EW", "NS") if order == "lon-lat" else ("NS", "EW")
    one, other = (
        parse_angle(text.strip().strip("\"',"), each) for text, each in zip((first, second), letters)
    )
    return None if one is None or other is None else Pair(one, other, order)
