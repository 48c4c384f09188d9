"""Numbers, angles, amounts of money and lengths, as people and spreadsheets write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from ...options.kinds import METRES_IN
from .positions.headers import words

MARKS = ("point", "comma")
MISSING = {"", "-", "na", "n/a", "<na>", "#n/a", "nan", "null", "none", "\\n"}

_SPACERS = " '\u2019\u00a0\u202f\u2009"
_MINUS_SIGNS = "\u2212\u2013"

LENGTH_UNITS = {
    **METRES_IN,
    **dict.fromkeys(("metre", "metres", "meter", "meters", "metros", "mtr"), 1.0),
    **dict.fromkeys(("kilometre", "kilometres", "kilometer", "kilometers"), 1000.0),
    **dict.fromkeys(("foot", "feet", "'", "\u2019", "\u2032"), METRES_IN["ft"]),
    **dict.fromkeys(("in", "inch", "inches", '"'), 0.0254),
    **dict.fromkeys(("yard", "yards", "yds"), METRES_IN["yd"]),
    **dict.fromkeys(("mile", "miles"), METRES_IN["mi"]),
    "mm": 0.001,
}

_CURRENCY_CODES = {
    "$": "usd cad aud nzd mxn us$ dollar dollars",
    "€": "eur euro euros",
    "£": "gbp",
    "¥": "jpy cny 円",
}
_SIGN_OF = {code: sign for sign, codes in _CURRENCY_CODES.items() for code in codes.split()}
_OTHER_MONEY = {"chf", "fr", "kr", "sek", "nok", "dkk", "pln", "zł", "czk", "kč"}
_OTHER_MONEY |= {"brl", "zar", "inr", "rs", "r"}
_MULTIPLE = re.compile(
    r"(k|m|b|bn|mn|mio|mln|mld|mrd|mil|mill|tsd|tys|(hundred|thousand|lakh|crore)s?)(?![a-z])"
    r"|[mb]ill[ij]o|[km](?=eur|usd)|[百千万萬億亿만]|тыс|млн"
)
_QUANTITY = re.compile(
    r"(-?)([^\d.,+\-\u2212(<>~]*(?:(?<=[A-Za-z])\.)?)\s*"  # A currency.
    r"([-+\u2212]?[.,]?\d(?:[\d.,'\u2019 ]*\d)?(?:[eE][-+]?\d+)?)"
    r"(?:[.,]-{1,2}|\.)?\s*([^\d+<>?]*)"  # A dash for no cents, and a unit.
)
_GLUED_UNIT = re.compile(r"(?i)(height|hg?t|agl|range|radius)(ft|feet|km)(?![a-z])")
_FEET_AND_INCHES = re.compile(
    r"""(\d+)\s*(?:'|\u2032|ft\.?)[\s-]*(\d+(?:\.\d+)?)\s*(?:"|''|\u2032\u2032|in\.?)?"""
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}([{thousands}{_SPACERS}])\d{{3}}(?:\1\d{{3}})*)"
    digits = rf"(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    return re.compile(rf"[-+{_MINUS_SIGNS}]?{digits}(?:[eE][-+]?\d+)?", re.ASCII)


def _plain_spelling(decimal: str, thousands: str) -> dict[int, str | None]:
    changes = {**dict.fromkeys(thousands + _SPACERS), **dict.fromkeys(_MINUS_SIGNS, "-"), decimal: "."}
    return {ord(old): new for old, new in changes.items()}


_PATTERNS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}
_SPELLINGS = {"point": _plain_spelling(".", ","), "comma": _plain_spelling(",", ".")}

_SIGNS = "°º˚*'\"`\u00b4\u2032\u2033\u2018\u2019\u201d"
_GAPS = r":_/\s\u2013-"
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([-+{_MINUS_SIGNS}]?){_PART}"
    rf"(?:[{_SIGNS}{_GAPS}]+{_PART}(?:[{_SIGNS}{_GAPS}]+{_PART})?)?[{_SIGNS}\s]*(?:-(?=[NSEW]))?([NSEW]?)",
    re.IGNORECASE,
)
# These match spellings such as 44d18m03s, and 44N18'03" with the hemisphere for a degree sign.
_SPELLED = re.compile(r"(?<=\d)\s*(?:deg|d)\s*([\d.,]+)\s*(?:min|m)\s*(?:([\d.,]+)\s*(?:sec|s))?")
_UNIT_WORD = re.compile(r"(?:deg(?:rees)?|min(?:utes)?|sec(?:onds)?)\b\.?", re.IGNORECASE)
_SIDE_WORD = re.compile(r"(?<![a-z])(?:north|south|east|west)\b", re.IGNORECASE)
_DOTTED = re.compile(r"(?<![\d.])(\d{1,3})\.(\d\d?)\.(?=\d\d?(?!\d))")
_INFIXED = re.compile(r"(\d+)\s*([NSEW])\s*(\d\d)\W*(\d\d(?:[.,]\d+)?)?\W*")
# This matches angles without separators: 441803N, 0723000W and a GPS receiver's 4418.054N.
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d)?([.,]\d+)?")


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_number(text: str, mark: str) -> bool:
    return _PATTERNS[mark].fullmatch(text) is not None


def respell(text: str, mark: str) -> str:
    """Rewrite a number that uses this decimal mark in the form that `float` accepts."""
    return text.translate(_SPELLINGS[mark])


def evident_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that more of the texts require, or None. `1,5` is evidence; `1,500` is not."""
    lead = sum(is_number(text, "point") - is_number(text, "comma") for text in texts)
    return None if lead == 0 else "point" if lead > 0 else "comma"


def depends_on_mark(text: str) -> bool:
    """Whether the text is a number with either decimal mark, but not the same one, like `1,500`."""
    return ("." in text or "," in text) and all(is_number(text, mark) for mark in MARKS)


def parse_number(text: str, likely_mark: str) -> float | None:
    # East Asian keyboards type full-width digits.
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    for mark in (likely_mark, *MARKS):
        if is_number(text, mark):
            return float(respell(text, mark))
    return None


def parse_angle(text: str, hemispheres: str) -> float | None:
    """Parse the likes of `71.06°W`, `42°21'11"N` and `42-21-11N` to degrees. `hemispheres` is EW or NS."""
    text = _SPELLED.sub(lambda spelled: f" {spelled[1]} {spelled[2] or 0} ", text)
    text = _UNIT_WORD.sub(" ", text).strip()
    text = _DOTTED.sub(r"\1 \2 ", _SIDE_WORD.sub(lambda side: side[0][0], text))
    # Accounting software puts the minus sign last.
    text = f"-{text[:-1]}" if text.endswith("-") else text
    if infixed := _INFIXED.fullmatch(text):
        text = f"{infixed[1]} {infixed[3]} {infixed[4] or 0} {infixed[2]}"
    match = _ANGLE.fullmatch(text)
    if match is None:
        return None
    before, sign, *parts, after = match.groups()
    if (before or after) and parts[1] is None and (packed := _PACKED.fullmatch(parts[0])):
        parts = [part for part in packed.groups()[:3] if part]
        parts = [*parts[:-1], parts[-1] + (packed[4] or ""), None][:3]
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    hemisphere = (before + after).upper()
    if hemisphere not in ("", *hemispheres) or max(minutes, seconds) > 60:
        return None
    if (minutes and degrees % 1) or (seconds and minutes % 1):
        return None
    negative = sign not in ("", "+") or hemisphere == hemispheres[1]
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if negative else 1)


class Quantity(NamedTuple):
    digits: str
    """The number, still as text, because its decimal mark may only be clear from the whole field."""
    unit: str

    @property
    def is_money(self) -> bool:
        unit = _with_currency_signs(self.unit)
        return unit in _OTHER_MONEY or any(unicodedata.category(sign) == "Sc" for sign in unit)

    @property
    def has_multiple(self) -> bool:
        """Whether the unit includes a multiplier, as in `1.2k` or `$3M`."""
        return any(map(_MULTIPLE.match, re.findall(r"[^\W\d_]+", self.unit)))


def split_unit(text: str) -> Quantity | None:
    """Split the likes of `$1,250.00`, `1,5 km` or `30' 6"` into a number and a unit, or return None."""
    text = unicodedata.normalize("NFKC", text).strip()
    if both := _FEET_AND_INCHES.fullmatch(text):
        return Quantity(f"{12 * int(both[1]) + float(both[2]):e}", "in")
    match = _QUANTITY.fullmatch(text)
    if match is None or not any(is_number(match[1] + match[3], mark) for mark in MARKS):
        return None
    before, after = (part.strip().lower().rstrip(".") for part in (match[2], match[4]))
    quantity = Quantity(match[1] + match[3], " ".join(filter(None, (before, after))))
    # Only a currency may come before the number, so "Type 3" is not a quantity.
    is_code = match[2].strip().isupper() and len(before) == 3
    return quantity if not before or is_code or Quantity("", before).is_money else None


def same_unit(units: set[str]) -> bool:
    """Whether all are spellings of one unit, like `$` and `USD`, or `person` and `persons`."""
    codes = {unit for unit in units if unit in _SIGN_OF and len(unit) == 3 and unit.isalpha()}
    return len(codes) < 2 and len({_with_currency_signs(unit).removesuffix("s") for unit in units - {""}}) < 2


def _with_currency_signs(unit: str) -> str:
    return " ".join(dict.fromkeys(_SIGN_OF.get(word, word) for word in unit.split()))


def length_unit_in(name: str) -> str:
    """Return the unit of length in a field's name, as in `height_ft`, `Range (km)` or `HEIGHTFT`, or ""."""
    own = [word for word in words(_GLUED_UNIT.sub(r"\1 \2", name)) if word not in ("agl", "above", "ground")]
    if len(own) > 1 and own[-1] in LENGTH_UNITS and own[-1] != "in":
        return own[-1]
    # Before the last word, `m` or `mi` could mean anything, so only a lone ft, feet or km counts.
    units = [word for word in own if word and word in LENGTH_UNITS and word != "in"]
    return units[0] if units in (["ft"], ["feet"], ["km"]) else ""
