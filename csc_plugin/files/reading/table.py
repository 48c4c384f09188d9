"""Turns the rows of a sheet into a table: finds the header, and drops units, totals and footnotes."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame

from .columns import table_of
from .numbers import evident_mark, parse_angle, parse_number
from .positions.cells import is_whole_position, parse_pair
from .positions.headers import hemisphere_in, names_a_place, names_an_angle
from .positions.locating import locate, names_a_position, no_position_error
from .request import Request, listing

HEADER_SEARCH_ROWS = 100

Row = Sequence[Any]

_UNIT = re.compile(
    r"[(\[].*[)\]]|[^\w\s]{1,3}[a-z]?|[kc]?m|ft|deg(rees?)?\w*|dd|met(re|er)s|feet"
    r"|units?|min(utes)?|sec(onds)?|dir|hem|n/s|e/w|deg(rees)? \w+",
    re.I,
)
_TOTAL = re.compile(r"(grand )?(totals?|totale|totaal|sum|summe|suma|somme|gesamt|yhteensä):?", re.I)
_FOOTNOTE = re.compile(r"(#|\*|`{3}|©|(source|note|notes)\s*:).*|\(\d+ rows?( affected)?\)", re.I | re.S)


def find_header(rows: Sequence[Row], request: Request) -> int | None:
    """Return the index of the row that names the position's columns. Titles and notes may come before it."""
    header = None
    for number, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        cells = _cell_texts(row)
        if header is not None and any(
            parse_number(c, "point") is not None or is_whole_position(c) for c in cells
        ):
            break
        # A note above the table may name the columns too, so the last such row before the data wins.
        if names_a_position(cells, request):
            header = number
    return header


def find_header_by_values(rows: Sequence[Row]) -> int | None:
    """Return the index of the header, as the fullest row above the first cell that holds a whole position."""
    cells = [_cell_texts(row) for row in rows[:HEADER_SEARCH_ROWS]]
    for number, row in enumerate(cells):
        for column, text in enumerate(row):
            above = [n for n in range(number) if column < len(cells[n]) and cells[n][column]]
            named = [n for n in above if names_a_place(cells[n][column])]
            if above and (is_whole_position(text) or (named and parse_pair(text))):
                header = max(above, key=lambda n: (_filled(cells[n]), n in named, -n))
                # With the wrong delimiter, a row of two numbers would look like one cell with a position.
                return header if named or _filled(cells[header]) > 1 else None
    return None


def missing_header_error(rows: Sequence[Row], request: Request) -> Exception:
    widest = max(rows[:HEADER_SEARCH_ROWS], key=_filled, default=())
    if not _filled(widest):
        return request.error("has no rows.")
    return no_position_error([name for name in _cell_texts(widest) if name], request)


def build_table(
    header: Row,
    rows: Sequence[Row],
    to_column: Callable[[Row], pd.Series],
    request: Request,
    mark: str | None,
) -> GeoDataFrame:
    """Build a layer from the rows. Its ids start at 1, as GDAL and QGIS number the rows of a CSV file."""
    width = max(len(header), max(map(len, rows), default=0))
    names = _cell_texts(header) + [""] * (width - len(header))
    given, columns = [], []
    for number, name in enumerate(names):
        cells = [row[number] if number < len(row) else "" for row in rows]
        if name or any(map(_has_value, cells)):
            given.append(name or f"field_{number + 1}")
            columns.append(to_column(cells))
    _check_position_is_not_repeated(given, request)
    request.marks.append(mark)
    return locate(table_of(given, columns, range(1, len(rows) + 1)), request, mark)


def _check_position_is_not_repeated(names: Sequence[str], request: Request) -> None:
    folded = [name.casefold() for name in names]
    for name in names:
        others = [other for other in names if other.casefold() != name.casefold()]
        if folded.count(name.casefold()) > 1 and not names_a_position(others, request):
            raise request.error(f"has more than one column called {name}. Rename or remove the wrong one.")


def _cell_texts(row: Row) -> list[str]:
    return ["" if cell is None else " ".join(str(cell).replace("\ufeff", "").split()) for cell in row]


def _filled(row: Row) -> int:
    return sum(map(_has_value, row))


def header_and_data(header: Row, rows: Sequence[Row], request: Request) -> tuple[Row, list[Row]]:
    """Return the header and the data rows, without blank rows, a row of units, totals or footnotes."""
    # Concatenated files and printouts repeat their header.
    body = [row for row in rows if row != header and any(map(_has_value, row))]
    margins = [body.pop(0)] if body and _is_units_row(body[0]) else []
    if margins:
        header = [_with_unit(name, unit) for name, unit in zip_longest(header, margins[0][: len(header)])]
    while body and (_is_footnote(body[-1], header) or _is_total(body)):
        margins.append(body.pop())
    if margins:
        starts = listing([repr(" ".join(_texts(row))[:30]) for row in margins], 3)
        request.warn(f"has units, totals or notes around its table, and they were left out: {starts}.")
    return header, body


def _has_value(cell: object) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else cell is not None


def _texts(row: Row) -> list[str]:
    return [str(cell).strip() for cell in row if _has_value(cell)]


def _with_unit(name: object, unit: object) -> object:
    """Combine a column's name with the cell below it, if the name is empty or the cell says west or south."""
    if not _has_value(name):
        return unit or ""
    says_side = names_an_angle(str(name)) and hemisphere_in(str(unit), "WS")
    return f"{name} {unit}" if says_side else name


def _is_units_row(row: Row) -> bool:
    texts = _texts(row)
    return all(map(_UNIT.fullmatch, texts)) and not any(re.search(r"\d[.,°]\s*-?\d", text) for text in texts)


def _is_footnote(row: Row, header: Row) -> bool:
    texts = _texts(row)
    if len(texts) > 1 or len(_texts(header)) == 1 or is_whole_position(texts[0]):
        return False
    return _FOOTNOTE.fullmatch(texts[0]) is not None or len(texts[0].split()) > 4


def _is_total(body: Sequence[Row]) -> bool:
    """Whether the last row is a total. A site may be called Total too, so its numbers must be the sums."""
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
