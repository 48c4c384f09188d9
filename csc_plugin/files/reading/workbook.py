"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from geopandas import GeoDataFrame

from ...errors import CscError
from ..plain_path import plain_path
from .columns import column_from_text, column_from_values
from .delimited import decimal_mark
from .margins import Row, header_and_data
from .numbers import evident_mark
from .request import Request
from .table import HEADER_SEARCH_ROWS, build_table, find_header, find_header_by_values, missing_header_error


def read_workbook(path: Path, request: Request) -> GeoDataFrame:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            # They are about styles and extensions that would be lost on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            with closing(load_workbook(path, read_only=True, data_only=True)) as book:
                rows = list(_rows(_choose_sheet(book, request)))
    except (CscError, PermissionError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise request.error(
            f"is damaged, cut off or locked with a password ({error}). Save it again as .xlsx."
        ) from error
    header, body = _header_and_body(rows, request)
    # A real number has no mark, so only those that were typed as text show which one the author uses.
    texts = (cell.strip() for row in body[:1000] for cell in row if isinstance(cell, str))
    mark = request.settings.decimal or evident_mark(texts)
    return build_table(header, body, partial(column_from_values, mark=mark), request, mark)


def read_open_document(path: Path, request: Request) -> GeoDataFrame:
    """An .ods file, through GDAL, which gives every cell as text."""
    from pyogrio import list_layers, raw
    from pyogrio.errors import DataLayerError, DataSourceError

    sheets: dict[str, list[Row]] = {}
    try:
        with plain_path(path) as plain:
            for name, _ in list_layers(str(plain)):
                columns = raw.read(str(plain), layer=name, HEADERS="DISABLE", FIELD_TYPES="STRING")[3]
                sheets[name] = [[cell or "" for cell in row] for row in zip(*columns)]
    except (DataLayerError, DataSourceError) as error:
        raise request.broken(error) from error
    located = [name for name, rows in sheets.items() if _header_number(rows, request) is not None]
    header, body = _header_and_body(sheets[request.choose_layer(list(sheets), located, "sheet")], request)
    mark = request.settings.decimal or decimal_mark(body, ",")
    return build_table(header, body, partial(column_from_text, mark=mark), request, mark)


def _header_number(rows: Sequence[Row], request: Request) -> int | None:
    number = find_header(rows, request)
    return find_header_by_values(rows) if number is None else number


def _header_and_body(rows: Sequence[Row], request: Request) -> tuple[Row, list[Row]]:
    number = _header_number(rows, request)
    if number is None:
        raise missing_header_error(rows, request)
    return header_and_data(rows[number], rows[number + 1 :], request)


def _choose_sheet(book: Any, request: Request) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    tops = {name: list(islice(_rows(sheet), HEADER_SEARCH_ROWS)) for name, sheet in sheets.items()}
    located = [name for name, top in tops.items() if _header_number(top, request) is not None]
    visible = [name for name in located if sheets[name].sheet_state == "visible"]
    likely = visible or located or [name for name, top in tops.items() if any(top)]
    return sheets[request.choose_layer(list(sheets), likely, "sheet")]


def _rows(sheet: Any) -> Iterator[Row]:
    # Some programs state a wrong extent, which would cut the table short.
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        yield [_shown_value(cell) for cell in row]


def _shown_value(cell: Any) -> object:
    """The cell's value, but for the zeros that a format such as 00000 puts before a postcode."""
    if cell.data_type == "e":
        return None
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value
