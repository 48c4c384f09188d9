"""Works out from their names which columns of a table hold the position."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import NamedTuple

LONGITUDE = {"lon", "long", "lng", "longitude", "longitud", "longitudine", "laengengrad", "langengrad"}
LATITUDE = {"lat", "latitude", "latitud", "latitudine", "breitengrad"}
LONGITUDE |= {"lengtegraad", "долгота", "経度", "经度", "經度"}
LATITUDE |= {"breedtegraad", "широта", "緯度", "纬度"}
EASTING = {"x", "easting", "eastings", "east", "rechtswert", "ostwert"}
NORTHING = {"y", "northing", "northings", "north", "hochwert", "nordwert"}
WKT = {"wkt", "geometry", "geom", "thegeom", "shape", "wktgeom", "geomwkt"}
HEMISPHERES = {
    **dict.fromkeys(("n", "north", "nord", "norte"), "N"),
    **dict.fromkeys(("s", "south", "sud", "sur", "sul"), "S"),
    **dict.fromkeys(("e", "east", "est", "este", "leste", "ost"), "E"),
    **dict.fromkeys(("w", "west", "ouest", "oeste", "ovest"), "W"),
}

_WITH_O = {**HEMISPHERES, "o": "O"}
_PLACE = {"coord", "coords", "coordinate", "coordinates", "point", "pos", "position", "location", "loc"}
_PLACE |= {"gps", "geo", "geolocation", "georeference", "geocoded", "geopoint", "geojson", "xy"}
_PLACE |= {"coordonnees", "coordenadas", "koordinaten", "coordinaten"}
# These words do not say what is located, as in POINT_X or "Longitude (deg)".
_FILLERS = _PLACE | {"utm", "wgs", "84", "nad", "83", "dd", "dec", "decimal", "dms", "m", "ft"}
_DEGREES = {"deg", "degree", "degrees", "grad", "grados", "graus", "degres"}
_FILLERS |= _DEGREES | {"d", "dg"}
_MINUTES = {"m", "mm", "mn", "min", "mins", "minute", "minutes", "minuten", "minuto", "minutos"}
_SECONDS = {"s", "ss", "sc", "sec", "secs", "second", "seconds"}
_SECONDS |= {"secondes", "sek", "sekunden", "seg", "segundos"}
_SIDE = {"ns", "ew", "we", "h", "hem", "hemi", "hemis", "hemisphere", "hemisferio", "northsouth", "eastwest"}
_VAGUE_SIDE = {"dir", "direction", "ref", "ind", "indicator", "suffix", "cardinal", "quadrant"}
_WEST_IS_POSITIVE = re.compile(
    r"(?i)(?<!negative )\bwest (is )?pos|positive west\b(?! (is )?neg)|[(\[/ ]\+W\b"
)
_SIGN_WORDS = {"'": " min ", '"': " sec ", "''": " sec "}
_AXES = LONGITUDE | LATITUDE
_ENDINGS = _AXES | _MINUTES | _SECONDS | _SIDE | _VAGUE_SIDE | {"d", "dd", "deg", "dec", "dms", "n", "w"}
# Old formats allow no separators in a name: LATDEG, DMSLON, latlng, Sitelat.
_STARTS = "gps|dms|dec|geo|site|[tr]x|n|w|[a-z]+(?=l(?:at|ong)itude)"
_GLUED = re.compile(f"({_STARTS})?({'|'.join(sorted(_AXES))})({'|'.join(sorted(_ENDINGS))})?")


class Parts(NamedTuple):
    """The columns whose names suggest that they complete a column of degrees. Their values decide later."""

    minutes: str | None
    seconds: str | None
    hemispheres: list[str]


def degree_pairs(names: Sequence[str]) -> list[tuple[str, str]]:
    """Return the pairs of columns that are named like longitude and latitude, in that order."""
    wholes = [name for name in names if _AXES & set(words(name)) and not _is_part(name, names)]
    return _pairs(wholes, LONGITUDE, LATITUDE)


def grid_pairs(names: Sequence[str]) -> list[tuple[str, str]]:
    """Return the pairs of columns that are named like x and y, or easting and northing."""
    return _pairs([name for name in names if not _AXES & set(words(name))], EASTING, NORTHING)


def wkt_columns(names: Sequence[str]) -> list[str]:
    # A column called "geometry" has already been renamed "geometry_2", to free that name.
    return [name for name in names if "wkt" in words(name) or "".join(words(name)).rstrip("2") in WKT]


def names_an_angle(name: str) -> bool:
    return bool((_AXES | _DEGREES) & set(words(name)))


def names_a_place(name: str) -> bool:
    """Whether the name suggests that each cell holds a whole position, as "location" or "lat_lon" does."""
    return bool(_PLACE & set(words(name)) or order_in(name) or wkt_columns([name]))


def is_unqualified(name: str) -> bool:
    """Whether the name is for the row's own position, like `lat` and unlike `district_lat`."""
    owner = set(_content_words(name)) - _AXES - EASTING - NORTHING - WKT - HEMISPHERES.keys()
    return all(word.isdigit() or word in ("the", "column", "new", "i") for word in owner)


def order_in(name: str) -> str | None:
    """Return `lat-lon` or `lon-lat` if the name mentions both axes, and else None."""
    axes = [
        "lon" if word in LONGITUDE | {"x"} else "lat"
        for word in words(re.sub(r"(?i)\bxy\b", "x y", name.replace("_", " ")))
        if word in _AXES | {"x", "y"}
    ]
    return "-".join(axes) if sorted(axes) == ["lat", "lon"] else None


def hemisphere_in(name: str, letters: str, partner: str = "") -> str | None:
    """Return the hemisphere of `letters` that a name states, as "Longitude (W)" does, or else None.

    "West is negative" states none, since it only explains the sign. `partner` names the other axis.
    """
    if _WEST_IS_POSITIVE.search(name) and "W" in letters:
        return "W"
    # A letter that is in both names is no hemisphere: in lat_s and lon_s it may mean "start".
    own = set(words(name)) - set(words(partner))
    found = {HEMISPHERES.get(word) for word in own}
    # The O of Longitud_O may mean "origin", so O counts only after a bracket or a degree sign.
    if re.search(r"[(°º]\s*O\b", name):
        found.add(letter_for_o(name))
    found &= set(letters)
    explains_signs = re.search(r"neg|minus|[(\[,/\s]-(ve|[ws]\b|west|south)|-\s*=|[=:]\s*-", name, re.I)
    return found.pop() if len(found) == 1 and not explains_signs else None


def letter_for_o(*names: str) -> str | None:
    """Return what O means in the names' language: W in Spanish and French, E in German and Dutch, or None."""
    for name in names:
        if re.search(r"(?i)l(ä|ae?|e)ng[et]|\bO\W+W\b|\bW\W+O\b", name):
            return "E"
        if re.search(r"(?i)longitud|\bE\W+O\b|\bO\W+E\b", name):
            return "W"
    return None


def parts_of(name: str, names: Sequence[str]) -> Parts:
    """Find the columns that may hold the minutes, seconds and hemisphere for the degrees in `name`.

    They are named like it (LAT_DEG, LAT_MIN), or follow it with names such as Min and Sec.
    """
    others = [other for other in names if other != name]
    kin = [other for other in others if _axis_of(other) == _axis_of(name)]
    sides = _SIDE | _VAGUE_SIDE | HEMISPHERES.keys()
    alike = [other for other in kin if _qualifier(other) == _qualifier(name)]
    after = takewhile(lambda each: each in alike or _is_only_a_part(each), names[names.index(name) + 1 :])
    close = [*after, *alike]
    unnamed = [other for other in close if other.startswith("field_")]
    minutes = next((other for other in close if _MINUTES & set(words(other))), None)
    seconds = next((other for other in close if minutes and _SECONDS & set(words(other))), None)
    if minutes is None and unnamed:
        # A merged heading in a sheet leaves the columns after the first without names.
        minutes, seconds = unnamed[0], next(iter(unnamed[1:]), None)
    hemispheres = [other for other in close if sides & set(words(other))] + unnamed
    lone_kin = [other for other in kin if _axis_of(other) and other not in (minutes, seconds)]
    hemispheres += lone_kin if len(lone_kin) == 1 or sum(map(is_hemisphere_column, lone_kin)) == 1 else []
    hemispheres += [other for other in others if _is_only_a_part(other) and _names_a_side(other, _SIDE)]
    return Parts(minutes, seconds, hemispheres)


def is_hemisphere_column(name: str) -> bool:
    return bool(_AXES & set(words(name))) and _names_a_side(name, _SIDE | {"dir", "direction"})


def is_just_a_direction(name: str) -> bool:
    """Whether the name is like Direction or Quadrant, and mentions neither an axis nor a hemisphere."""
    return bool(_VAGUE_SIDE & set(words(name))) and not (_axis_of(name) or _names_a_side(name, _SIDE))


def words(name: str) -> list[str]:
    """Split a column's name into lower-case words without accents: `LatDeg` gives `lat` and `deg`."""
    signs = re.sub(r"""[°º]|(?:''|["'])(?![\w'"])""", lambda sign: _SIGN_WORDS.get(sign[0], " deg "), name)
    # Quotation marks around a name are not the signs for minutes or seconds.
    signs = name if name.startswith(("'", '"')) else signs
    plain = "".join(c for c in unicodedata.normalize("NFKD", signs) if not unicodedata.combining(c))
    if plain.strip().lower() in _AXES:
        return [plain.strip().lower()]
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:(?=coord))", " ", plain)
    found: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", spaced.lower()):
        glued = word not in _AXES and _GLUED.fullmatch(word)
        found += filter(None, glued.groups()) if glued else [word]
    return found


def _is_part(name: str, names: Sequence[str]) -> bool:
    """Whether the column holds seconds, or the minutes or hemisphere of another column."""
    own = set(words(name))
    if own & (_SECONDS - {"s", "ss", "sc"}) and not own & {"deg", "degrees"}:
        return True
    is_side = _names_a_side(name, _SIDE | _VAGUE_SIDE)
    if not (is_side or own & (_MINUTES | _SECONDS)):
        return False
    kin = (other for other in names if other != name and _axis_of(other) == _axis_of(name))
    wholes = (other for other in kin if not (_MINUTES | _SECONDS | _SIDE | _VAGUE_SIDE) & set(words(other)))
    return any(
        name in (parts.minutes, parts.seconds) or (name in parts.hemispheres and is_side)
        for parts in (parts_of(other, names) for other in wholes)
    )


def _axis_of(name: str) -> str | None:
    own = set(words(name))
    return "lon" if own & LONGITUDE else "lat" if own & LATITUDE else None


def _names_a_side(name: str, side_words: set[str]) -> bool:
    own = set(words(name))
    letters = {_WITH_O[word] for word in own if word in _WITH_O}
    return bool(own & side_words) or letters in ({"N", "S"}, {"E", "W"}, {"E", "O"}, {"O", "W"})


def _is_only_a_part(name: str) -> bool:
    known = _MINUTES | _SECONDS | _SIDE | _VAGUE_SIDE | _WITH_O.keys() | {"field"}
    return all(word in known or word.isdigit() for word in words(name))


def _pairs(names: Sequence[str], x_words: set[str], y_words: set[str]) -> list[tuple[str, str]]:
    """Pair the columns whose names differ only in the axis, like stop_lon and stop_lat, closest first."""
    xs = [name for name in names if x_words & set(words(name)) and not y_words & set(words(name))]
    ys = [name for name in names if y_words & set(words(name)) and not x_words & set(words(name))]
    axes = x_words | y_words
    stages: list[tuple[Callable[[str], list[str]], set[str]]] = [
        (words, axes),
        (words, axes | HEMISPHERES.keys()),
        (_content_words, axes),
        (_content_words, axes | HEMISPHERES.keys() | {"ns", "ew"}),
    ]
    pairs: list[tuple[str, str]] = []
    for split, ignored in stages:
        rests = {name: [word for word in split(name) if word not in ignored] for name in (*xs, *ys)}
        taken = {name for pair in pairs for name in pair}
        pairs += [(x, y) for x in xs for y in ys if rests[x] == rests[y] and not {x, y} & taken]
    return pairs


def _content_words(name: str) -> list[str]:
    return [word for word in words(re.sub(r"\(.*?\)|\[.*?\]", " ", name)) if word not in _FILLERS]


def _qualifier(name: str) -> list[str]:
    """Return the words that say what is located: `stop` for `stop_lat_min`."""
    ignored = _AXES | _MINUTES | _SECONDS | _SIDE | _VAGUE_SIDE | HEMISPHERES.keys()
    return [word for word in _content_words(name) if word not in ignored]
