"""Reads CSV and other delimited text, and Excel and OpenDocument workbooks."""

from __future__ import annotations

import csv
import io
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
from .encodings import decode
from .numbers import evident_mark
from .request import Request
from .table import (
    HEADER_SEARCH_ROWS,
    Row,
    build_table,
    find_header,
    find_header_by_values,
    header_and_data,
    missing_header_error,
)

DELIMITERS = (",", ";", "\t", "|", " ")
_LONGEST_CELL = 2**31 - 1
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_delimited(path: Path, request: Request) -> GeoDataFrame:
    request.check_size(_count_lines(path) - 1)
    data = path.read_bytes()
    if data.startswith(_WORKBOOK_SIGNATURES):
        raise request.error("is a workbook or an archive, not text. Give it its own ending, such as .xlsx.")
    # Fixed-width exports pad with NUL, and DOS programs end a file with Ctrl-Z.
    text = decode(data, request).replace("\x00", "").rstrip("\x1a")
    # The csv module stops at 128 kB a cell, which the WKT of one district exceeds.
    csv.field_size_limit(_LONGEST_CELL)
    delimiter, header_number = _find_layout(text, request)
    header, rows = _read_rows(text, delimiter, header_number, request)
    mark = request.settings.decimal or _decimal_mark(rows, delimiter)
    return build_table(header, rows, partial(column_from_text, mark=mark), request, mark)


def _count_lines(path: Path) -> int:
    with path.open("rb") as stream:
        return sum(block.count(b"\n") for block in iter(partial(stream.read, 1 << 20), b""))


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _find_layout(text: str, request: Request) -> tuple[str, int]:
    """Return the delimiter and the header's row number, by trying which delimiter reveals a position."""
    tops = {d: list(islice(_reader(text[: 1 << 20], d), HEADER_SEARCH_ROWS)) for d in DELIMITERS}
    headers = {d: number for d, top in tops.items() if (number := find_header(top, request)) is not None}

    def fit(delimiter: str, header: int) -> tuple[bool, float, int]:
        top = [row for row in tops[delimiter][header:] if row]
        width = len(top[0]) if top else 0
        agreeing = sum(len(row) == width for row in top) / max(len(top), 1)
        return width > 1 and agreeing > 0.5, agreeing, width

    # Spaces also occur in titles and names, so a space is the delimiter only if most rows split evenly.
    if " " in headers and (len(headers) > 1 or not fit(" ", headers[" "])[0]):
        del headers[" "]
    if headers.keys() <= {" "}:
        by_values = {d: n for d in DELIMITERS[:-1] if (n := find_header_by_values(tops[d])) is not None}
        headers = by_values or headers
    if not headers:
        usual = max(DELIMITERS[:-1], key=lambda d: sum(len(row) > 1 for row in tops[d]))
        raise missing_header_error(tops[usual if usual in text else " "], request)
    best = max(headers, key=lambda d: fit(d, headers[d]))
    return best, headers[best]


def _split(text: str, delimiter: str, request: Request) -> list[list[str]]:
    try:
        return list(_reader(text, delimiter, strict=True))
    except csv.Error:
        # Stray quotation marks are harmless, unless an unclosed one makes a cell span several lines.
        rows = list(_reader(text + "\n", delimiter))
    for row in rows:
        if any("\n" in cell for cell in row):
            raise request.error(
                f"has a quotation mark that is never closed, in the row {delimiter.join(row)[:40]!r}. "
                "Close it, or export the file again if it is cut off."
            )
    return rows


def _read_rows(text: str, delimiter: str, header_number: int, request: Request) -> tuple[Row, list[Row]]:
    rows = _split(text, delimiter, request)
    header, body = header_and_data(rows[header_number], rows[header_number + 1 :], request)
    for number, row in enumerate(body, 1):
        if len(row) > len(header) and any(cell.strip() for cell in row[len(header) :]):
            raise request.error(
                f"has {len(row)} values in row {number} ({delimiter.join(row)[:60]}) but {len(header)} "
                f"column names. Put quotation marks around values that hold {delimiter!r}."
            )
    ends_in_mid_line = len(body) > 1 and not re.search(r"[\r\n]\s*$", text[-200:])
    if ends_in_mid_line and 1 < len(body[-1]) < min(len(header), *map(len, body[:-1])):
        raise request.broken(f"its last row has {len(body[-1])} of {len(header)} values")
    return header, body


def _decimal_mark(rows: Sequence[Row], delimiter: str) -> str | None:
    mark = evident_mark(cell.strip() for row in rows[:1000] for cell in row)
    if mark is not None:
        return mark
    # A semicolon suggests a decimal comma and other delimiters a point, unless a cell says otherwise.
    cells = [cell for row in rows[:1000] for cell in row]
    if delimiter == ";":
        return None if any(re.fullmatch(r"\s*-?\d+\.\d+\s*", cell) for cell in cells) else "comma"
    return None if any(re.fullmatch(r"\s*-?\d+,\d+\s*", cell) for cell in cells) else "point"


def read_workbook(path: Path, request: Request) -> GeoDataFrame:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it could not save, and we never save.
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
    # Numeric cells have no decimal mark, so only numbers typed as text show the author's.
    texts = (cell.strip() for row in body[:1000] for cell in row if isinstance(cell, str))
    mark = request.settings.decimal or evident_mark(texts)
    return build_table(header, body, partial(column_from_values, mark=mark), request, mark)


def read_open_document(path: Path, request: Request) -> GeoDataFrame:
    """Read an .ods file through GDAL, taking every cell as text."""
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
    mark = request.settings.decimal or _decimal_mark(body, ",")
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
    """Return the cell's value, or None for an error. A format such as 00000 keeps a postcode's zeros."""
    if cell.data_type == "e":
        return None
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value
