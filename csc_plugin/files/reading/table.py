"""From the rows of a sheet, as people lay them out, to a table with a header."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import pandas as pd
from geopandas import GeoDataFrame

from ..names import distinct_names
from .margins import Row, has_value
from .numbers import parse_number
from .positions.cells import is_whole_position, parse_pair
from .positions.headers import names_a_place
from .positions.locating import locate, names_a_position, no_position_error
from .request import Request

HEADER_SEARCH_ROWS = 100


def find_header(rows: Sequence[Row], request: Request) -> int | None:
    """The number of the row that names the position's columns. Titles and notes may come before it."""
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
    """Where no names give it away: the header is above the first cell that holds a whole position."""
    cells = [_cell_texts(row) for row in rows[:HEADER_SEARCH_ROWS]]
    for number, row in enumerate(cells):
        for column, text in enumerate(row):
            above = [n for n in range(number) if column < len(cells[n]) and cells[n][column]]
            named = [n for n in above if names_a_place(cells[n][column])]
            if above and (is_whole_position(text) or (named and parse_pair(text))):
                header = max(above, key=lambda n: (_filled(cells[n]), n in named, -n))
                # Split at the wrong delimiter, any row of two numbers would pass for one cell.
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
    """The ids count the data rows from 1, as GDAL and QGIS number those of a CSV file."""
    width = max(len(header), max(map(len, rows), default=0))
    names = _cell_texts(header) + [""] * (width - len(header))
    columns = []
    for number, name in enumerate(names):
        cells = [row[number] if number < len(row) else "" for row in rows]
        if name or any(map(has_value, cells)):
            columns.append((name or f"field_{number + 1}", to_column(cells)))
    given = [name for name, _ in columns]
    _check_position_is_not_repeated(given, request)
    table = pd.DataFrame(
        dict(zip(distinct_names(given, reserved=["geometry"]), (column for _, column in columns)))
    )
    table.index = pd.RangeIndex(1, len(rows) + 1)
    request.marks.append(mark)
    return locate(table, request, mark)


def _check_position_is_not_repeated(names: Sequence[str], request: Request) -> None:
    folded = [name.casefold() for name in names]
    for name in names:
        others = [other for other in names if other.casefold() != name.casefold()]
        if folded.count(name.casefold()) > 1 and not names_a_position(others, request):
            raise request.error(f"has more than one column called {name}. Rename or remove the wrong one.")


def _cell_texts(row: Row) -> list[str]:
    return ["" if cell is None else " ".join(str(cell).replace("\ufeff", "").split()) for cell in row]


def _filled(row: Row) -> int:
    return sum(map(has_value, row))
