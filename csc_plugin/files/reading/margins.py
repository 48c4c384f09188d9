"""Rows that frame the data of a sheet: units under the header, and totals and footnotes at the end."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from .numbers import evident_mark, parse_angle, parse_number
from .positions.cells import is_whole_position
from .positions.headers import hemisphere_in, names_an_angle
from .request import Request, listing

Row = Sequence[Any]

_UNIT = re.compile(
    r"[(\[].*[)\]]|[^\w\s]{1,3}[a-z]?|[kc]?m|ft|deg(rees?)?\w*|dd|met(re|er)s|feet"
    r"|units?|min(utes)?|sec(onds)?|dir|hem|n/s|e/w|deg(rees)? \w+",
    re.I,
)
_TOTAL = re.compile(r"(grand )?(totals?|totale|totaal|sum|summe|suma|somme|gesamt|yhteensä):?", re.I)
_FOOTNOTE = re.compile(r"(#|\*|`{3}|©|(source|note|notes)\s*:).*|\(\d+ rows?( affected)?\)", re.I | re.S)


def header_and_data(header: Row, rows: Sequence[Row], request: Request) -> tuple[Row, list[Row]]:
    """The rows that stand for features. One that merely lacks its position stays, to be counted."""
    # Joined files and printouts repeat their header.
    body = [row for row in rows if row != header and any(map(has_value, row))]
    margins = [body.pop(0)] if body and _is_units(body[0]) else []
    if margins:
        header = [_with_unit(name, unit) for name, unit in zip_longest(header, margins[0][: len(header)])]
    while body and (_is_footnote(body[-1], header) or _is_total(body)):
        margins.append(body.pop())
    if margins:
        starts = listing([repr(" ".join(_texts(row))[:30]) for row in margins], 3)
        request.warn(f"has units, totals or notes around its table, and they were left out: {starts}.")
    return header, body


def has_value(cell: object) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else cell is not None


def _texts(row: Row) -> list[str]:
    return [str(cell).strip() for cell in row if has_value(cell)]


def _with_unit(name: object, unit: object) -> object:
    """A second row of the header may say that a column holds minutes, or degrees west."""
    if not has_value(name):
        return unit or ""
    says_side = names_an_angle(str(name)) and hemisphere_in(str(unit), "WS")
    return f"{name} {unit}" if says_side else name


def _is_units(row: Row) -> bool:
    texts = _texts(row)
    return all(map(_UNIT.fullmatch, texts)) and not any(re.search(r"\d[.,°]\s*-?\d", text) for text in texts)


def _is_footnote(row: Row, header: Row) -> bool:
    texts = _texts(row)
    if len(texts) > 1 or len(_texts(header)) == 1 or is_whole_position(texts[0]):
        return False
    return _FOOTNOTE.fullmatch(texts[0]) is not None or len(texts[0].split()) > 4


def _is_total(body: Sequence[Row]) -> bool:
    """A site may be called Total too, so the last row's numbers must add up, and it must have no position."""
    if not any(map(_TOTAL.fullmatch, _texts(body[-1]))) or any(map(_is_a_position, _texts(body[-1]))):
        return False
    mark = evident_mark(text for row in body[-100:] for text in _texts(row)) or "point"
    *above, last = ([parse_number(str(cell).strip(), mark) for cell in row] for row in body)
    adds_up = [
        math.isclose(total, sum(row[column] or 0 for row in above if column < len(row)), rel_tol=1e-3)
        for column, total in enumerate(last)
        if total is not None
    ]
    return 2 * sum(adds_up) >= len(adds_up)


def _is_a_position(text: str) -> bool:
    angle = parse_number(text, "point") is None and parse_angle(text, "NS") is not None
    return angle or is_whole_position(text)
