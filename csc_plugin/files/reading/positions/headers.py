"""Which columns of a table hold the position, judged by their names."""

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
# Words that say nothing of whose position it is, as in POINT_X or "Longitude (deg)".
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
# Old formats allow no gaps in a name: LATDEG, DMSLON, latlng, Sitelat.
_STARTS = "gps|dms|dec|geo|site|[tr]x|n|w|[a-z]+(?=l(?:at|ong)itude)"
_GLUED = re.compile(f"({_STARTS})?({'|'.join(sorted(_AXES))})({'|'.join(sorted(_ENDINGS))})?")


class Parts(NamedTuple):
    """The columns that may belong to a column of degrees. Their values settle it."""

    minutes: str | None
    seconds: str | None
    hemispheres: list[str]


def degree_pairs(names: Sequence[str]) -> list[tuple[str, str]]:
    """The (longitude, latitude) pairs of columns."""
    wholes = [name for name in names if _AXES & set(words(name)) and not _is_part(name, names)]
    return _pairs(wholes, LONGITUDE, LATITUDE)


def grid_pairs(names: Sequence[str]) -> list[tuple[str, str]]:
    """The (x, y) pairs of columns, whose names say nothing of the CRS."""
    return _pairs([name for name in names if not _AXES & set(words(name))], EASTING, NORTHING)


def wkt_columns(names: Sequence[str]) -> list[str]:
    # A column called "geometry" has become "geometry_2" by now, to make room for the real one.
    return [name for name in names if "wkt" in words(name) or "".join(words(name)).rstrip("2") in WKT]


def names_an_angle(name: str) -> bool:
    return bool((_AXES | _DEGREES) & set(words(name)))


def names_a_place(name: str) -> bool:
    """Whether one column of this name could hold a whole position."""
    return bool(_PLACE & set(words(name)) or order_in(name) or wkt_columns([name]))


def is_unqualified(name: str) -> bool:
    """Whether it names the row's own position, where `district_lat` names that of something else."""
    owner = set(_content_words(name)) - _AXES - EASTING - NORTHING - WKT - HEMISPHERES.keys()
    return all(word.isdigit() or word in ("the", "column", "new", "i") for word in owner)


def order_in(name: str) -> str | None:
    """`lat-lon` or `lon-lat`, for a name that has both axes."""
    axes = [
        "lon" if word in LONGITUDE | {"x"} else "lat"
        for word in words(re.sub(r"(?i)\bxy\b", "x y", name.replace("_", " ")))
        if word in _AXES | {"x", "y"}
    ]
    return "-".join(axes) if sorted(axes) == ["lat", "lon"] else None


def hemisphere_in(name: str, letters: str, partner: str = "") -> str | None:
    """The one of `letters` in a name such as "Longitude (W)". "West is negative" only explains a sign."""
    if _WEST_IS_POSITIVE.search(name) and "W" in letters:
        return "W"
    # A letter that the other axis has too means something else, as in lat_s and lon_s for a start.
    own = set(words(name)) - set(words(partner))
    found = {HEMISPHERES.get(word) for word in own}
    # Longitud_O is as likely an origin.
    if re.search(r"[(°º]\s*O\b", name):
        found.add(letter_for_o(name))
    found &= set(letters)
    explains_signs = re.search(r"neg|minus|[(\[,/\s]-(ve|[ws]\b|west|south)|-\s*=|[=:]\s*-", name, re.I)
    return found.pop() if len(found) == 1 and not explains_signs else None


def letter_for_o(*names: str) -> str | None:
    """O is west in Spanish and French, and east in German and Dutch. The first name that shows it counts."""
    for name in names:
        if re.search(r"(?i)l(ä|ae?|e)ng[et]|\bO\W+W\b|\bW\W+O\b", name):
            return "E"
        if re.search(r"(?i)longitud|\bE\W+O\b|\bO\W+E\b", name):
            return "W"
    return None


def parts_of(name: str, names: Sequence[str]) -> Parts:
    """They are named alike, as in LAT_DEG and LAT_MIN, or they follow it with names such as Min and Sec."""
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
        # One heading spans the cells of a sheet.
        minutes, seconds = unnamed[0], next(iter(unnamed[1:]), None)
    hemispheres = [other for other in close if sides & set(words(other))] + unnamed
    lone_kin = [other for other in kin if _axis_of(other) and other not in (minutes, seconds)]
    hemispheres += lone_kin if len(lone_kin) == 1 or sum(map(is_hemisphere_column, lone_kin)) == 1 else []
    hemispheres += [other for other in others if _is_only_a_part(other) and _names_a_side(other, _SIDE)]
    return Parts(minutes, seconds, hemispheres)


def is_hemisphere_column(name: str) -> bool:
    return bool(_AXES & set(words(name))) and _names_a_side(name, _SIDE | {"dir", "direction"})


def is_just_a_direction(name: str) -> bool:
    """Whether it is called Direction, Quadrant or the like, with no word of an axis or a hemisphere."""
    return bool(_VAGUE_SIDE & set(words(name))) and not (_axis_of(name) or _names_a_side(name, _SIDE))


def words(name: str) -> list[str]:
    signs = re.sub(r"""[°º]|(?:''|["'])(?![\w'"])""", lambda sign: _SIGN_WORDS.get(sign[0], " deg "), name)
    # A name that is wholly in quotation marks has no seconds.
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
    """Whether it holds the minutes, seconds or hemisphere of another column, or a count of seconds."""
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
    """Columns whose names differ only in the axis, like stop_lon and stop_lat. The most alike pair first."""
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
    ignored = _AXES | _MINUTES | _SECONDS | _SIDE | _VAGUE_SIDE | HEMISPHERES.keys()
    return [word for word in _content_words(name) if word not in ignored]
