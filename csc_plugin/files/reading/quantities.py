"""Amounts and lengths as people write them in a field: `$1,250.00`, `980 €`, `1,5 km`, `30' 6"`."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from ...options.kinds import METRES_IN
from .numbers import MARKS, is_number
from .positions.headers import words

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


class Quantity(NamedTuple):
    digits: str
    """The number as it is written, since only the whole field may show its decimal mark."""
    unit: str

    @property
    def is_money(self) -> bool:
        unit = _signs(self.unit)
        return unit in _OTHER_MONEY or any(unicodedata.category(sign) == "Sc" for sign in unit)

    @property
    def has_multiple(self) -> bool:
        """As in `1.2k` or `$3M`, where dropping the unit would change the amount."""
        return any(map(_MULTIPLE.match, re.findall(r"[^\W\d_]+", self.unit)))


def split_unit(text: str) -> Quantity | None:
    text = unicodedata.normalize("NFKC", text).strip()
    if both := _FEET_AND_INCHES.fullmatch(text):
        return Quantity(f"{12 * int(both[1]) + float(both[2]):e}", "in")
    match = _QUANTITY.fullmatch(text)
    if match is None or not any(is_number(match[1] + match[3], mark) for mark in MARKS):
        return None
    before, after = (part.strip().lower().rstrip(".") for part in (match[2], match[4]))
    quantity = Quantity(match[1] + match[3], " ".join(filter(None, (before, after))))
    # Only money has its unit first. "Type 3" is no amount.
    is_code = match[2].strip().isupper() and len(before) == 3
    return quantity if not before or is_code or Quantity("", before).is_money else None


def same_unit(units: set[str]) -> bool:
    """`$` goes with `USD`, and `person` with `persons`. But `USD` does not go with `CAD`."""
    codes = {unit for unit in units if unit in _SIGN_OF and len(unit) == 3 and unit.isalpha()}
    return len(codes) < 2 and len({_signs(unit).removesuffix("s") for unit in units - {""}}) < 2


def _signs(unit: str) -> str:
    return " ".join(dict.fromkeys(_SIGN_OF.get(word, word) for word in unit.split()))


def length_unit_in(name: str) -> str:
    """The unit in a field's name, as in `height_ft`, `Range (km)` and `HEIGHTFT`; or nothing."""
    own = [word for word in words(_GLUED_UNIT.sub(r"\1 \2", name)) if word not in ("agl", "above", "ground")]
    if len(own) > 1 and own[-1] in LENGTH_UNITS and own[-1] != "in":
        return own[-1]
    # Elsewhere in a name, `m` or `mi` may be short for anything, and of two units neither is sure.
    units = [word for word in own if word and word in LENGTH_UNITS and word != "in"]
    return units[0] if units in (["ft"], ["feet"], ["km"]) else ""
