"""CSV and its kin, as spreadsheets save them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from geopandas import GeoDataFrame

from .columns import column_from_text
from .encodings import decode
from .margins import Row, header_and_data
from .numbers import evident_mark
from .request import Request
from .table import HEADER_SEARCH_ROWS, build_table, find_header, find_header_by_values, missing_header_error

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
    mark = request.settings.decimal or decimal_mark(rows, delimiter)
    return build_table(header, rows, partial(column_from_text, mark=mark), request, mark)


def _count_lines(path: Path) -> int:
    with path.open("rb") as stream:
        return sum(block.count(b"\n") for block in iter(partial(stream.read, 1 << 20), b""))


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _find_layout(text: str, request: Request) -> tuple[str, int]:
    """The delimiter and the header's row: those with which a row names the position's columns."""
    tops = {d: list(islice(_reader(text[: 1 << 20], d), HEADER_SEARCH_ROWS)) for d in DELIMITERS}
    headers = {d: number for d, top in tops.items() if (number := find_header(top, request)) is not None}

    def fit(delimiter: str, header: int) -> tuple[bool, float, int]:
        top = [row for row in tops[delimiter][header:] if row]
        width = len(top[0]) if top else 0
        agreeing = sum(len(row) == width for row in top) / max(len(top), 1)
        return width > 1 and agreeing > 0.5, agreeing, width

    # Spaces split titles and names too, so they count only where the rows bear them out.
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
        # Loose quotation marks do no harm, unless an open one swallows a line end.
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


def decimal_mark(rows: Sequence[Row], delimiter: str) -> str | None:
    mark = evident_mark(cell.strip() for row in rows[:1000] for cell in row)
    if mark is not None:
        return mark
    # Spreadsheets turn to semicolons where the comma is the decimal mark, but other programs use them too.
    cells = [cell for row in rows[:1000] for cell in row]
    if delimiter == ";":
        return None if any(re.fullmatch(r"\s*-?\d+\.\d+\s*", cell) for cell in cells) else "comma"
    return None if any(re.fullmatch(r"\s*-?\d+,\d+\s*", cell) for cell in cells) else "point"
