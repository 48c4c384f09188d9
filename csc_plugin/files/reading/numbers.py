"""Numbers and angles as people and spreadsheets write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

MARKS = ("point", "comma")
MISSING = {"", "-", "na", "n/a", "<na>", "#n/a", "nan", "null", "none", "\\n"}

_SPACERS = " '\u2019\u00a0\u202f\u2009"
_MINUS_SIGNS = "\u2212\u2013"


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
# 44d18m03s, and 44N18'03", where the hemisphere stands for the degree sign.
_SPELLED = re.compile(r"(?<=\d)\s*(?:deg|d)\s*([\d.,]+)\s*(?:min|m)\s*(?:([\d.,]+)\s*(?:sec|s))?")
_UNIT_WORD = re.compile(r"(?:deg(?:rees)?|min(?:utes)?|sec(?:onds)?)\b\.?", re.IGNORECASE)
_SIDE_WORD = re.compile(r"(?<![a-z])(?:north|south|east|west)\b", re.IGNORECASE)
_DOTTED = re.compile(r"(?<![\d.])(\d{1,3})\.(\d\d?)\.(?=\d\d?(?!\d))")
_INFIXED = re.compile(r"(\d+)\s*([NSEW])\s*(\d\d)\W*(\d\d(?:[.,]\d+)?)?\W*")
# 441803N, 0723000W and a GPS receiver's 4418.054N.
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d)?([.,]\d+)?")


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_number(text: str, mark: str) -> bool:
    return _PATTERNS[mark].fullmatch(text) is not None


def respell(text: str, mark: str) -> str:
    """A number with this decimal mark, as Python spells it."""
    return text.translate(_SPELLINGS[mark])


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of `texts` can only be read with. `1,5` is evidence; `1,500` is not."""
    lead = sum(is_number(text, "point") - is_number(text, "comma") for text in texts)
    return None if lead == 0 else "point" if lead > 0 else "comma"


def depends_on_mark(text: str) -> bool:
    return ("." in text or "," in text) and all(is_number(text, mark) for mark in MARKS)


def parse_number(text: str, likely_mark: str) -> float | None:
    # East Asian keyboards type full-width digits.
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    for mark in (likely_mark, *MARKS):
        if is_number(text, mark):
            return float(respell(text, mark))
    return None


def parse_angle(text: str, hemispheres: str) -> float | None:
    """Degrees from the likes of `71.06°W`, `42°21'11"N` and `42-21-11N`. `hemispheres` is `EW` or `NS`."""
    text = _SPELLED.sub(lambda spelled: f" {spelled[1]} {spelled[2] or 0} ", text)
    text = _UNIT_WORD.sub(" ", text).strip()
    text = _DOTTED.sub(r"\1 \2 ", _SIDE_WORD.sub(lambda side: side[0][0], text))
    # Ledgers put the minus last.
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
