"""CSV and xlsx that Excel opens as they were written, and in which no text runs as a formula."""

from __future__ import annotations

import csv
import io
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from ....monitor import Monitor
from ....wording import count
from ..layer import as_text
from .text import XML_HEADER, printable, rows_of, xml, zipped

_SIGN = r"[=+\-@\uff1d\uff0b\uff0d\uff20]"
_FORMULA = re.compile(rf"\s*{_SIGN}|[\t\r]")
_INNER_FORMULA = re.compile(rf'([;\t\r\n] *)(?=[" ]*{_SIGN})')
"""A spreadsheet that splits at semicolons or tabs ignores our quoting, so a formula can start mid-text."""
_HARMLESS = re.compile(r"\s*[+-]([\d.,]*\d([eE][+-]?\d+)?\.?)?")
"""Text that starts like a formula but is only a signed number, or a lone sign."""
_MOST_LETTERS = 32_767
_OFFICE = "http://schemas.openxmlformats.org"
_SHEET = f'xmlns="{_OFFICE}/spreadsheetml/2006/main"'
_PARTS = {"worksheet": "worksheets/sheet1.xml", "styles": "styles.xml", "sharedStrings": "sharedStrings.xml"}
_FONT = '<sz val="11"/><name val="Calibri"/>'
# Cell styles: 0 is plain, 1 is text that stays text when it is edited, and 2 is a heading.
_STYLES = (
    f"<styleSheet {_SHEET}><fonts><font>{_FONT}</font><font><b/>{_FONT}</font></fonts>"
    '<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    "</fills><borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>"
    '<cellXfs><xf xfId="0"/><xf numFmtId="49" xfId="0" applyNumberFormat="1"/>'
    '<xf numFmtId="49" fontId="1" xfId="0" applyFont="1"/></cellXfs>'
    '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


def without_formulas(table: pd.DataFrame, monitor: Monitor) -> pd.DataFrame:
    """Put an apostrophe before any text that a spreadsheet would run as a formula, and warn of it."""
    table, changed = table.copy(), 0
    for name in table.columns:
        values = list(table[name])
        escaped = list(map(_escaped, values))
        if found := sum(new is not old for new, old in zip(escaped, values)):
            table[name] = pd.Series(escaped, table.index, object)
        changed += found + (_escaped(name) is not name)
    if changed:
        monitor.warn(
            f"A spreadsheet would run {count(changed, 'text')} as a formula, so the CSV file has an "
            "apostrophe before each formula. An .xlsx file keeps them as they are."
        )
    return table.rename(columns=_escaped)


def _escaped(value: Any) -> Any:
    """Return the value with its formulas escaped, or the very same object if it has none."""
    if not isinstance(value, (str, list, tuple, dict, np.ndarray)):
        return value
    text = as_text(value)
    start = "'" if _FORMULA.match(text) and not _HARMLESS.fullmatch(text) else ""
    escaped = start + _INNER_FORMULA.sub(r"\1'", text)
    return value if escaped == text else escaped


def csv_file(table: pd.DataFrame, monitor: Monitor) -> bytes:
    table, stream = without_formulas(table, monitor), io.StringIO()
    csv.writer(stream).writerows(map(printable, row) for row in [list(table), *rows_of(table)])
    # Without the byte-order mark, Excel reads UTF-8 as the system's code page.
    return stream.getvalue().encode("utf-8-sig")


def xlsx(table: pd.DataFrame, monitor: Monitor) -> bytes:
    rows = [list(table), *rows_of(table)]
    texts: dict[str, int] = {}
    sheet = _sheet(rows, texts)
    if long := sum(len(text) > _MOST_LETTERS for text in texts):
        monitor.warn(f"A cell holds {_MOST_LETTERS:,} characters, so {count(long, 'text')} had to be cut.")
    # Excel would decode a literal _x0041_ as A, so its underscore is escaped.
    kept = (re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text[:_MOST_LETTERS]) for text in texts)
    strings = "".join(f'<si><t xml:space="preserve">{xml(text)}</t></si>' for text in kept)
    files = {
        "[Content_Types].xml": _content_types(),
        "_rels/.rels": _relationships({"officeDocument": "xl/workbook.xml"}),
        "xl/_rels/workbook.xml.rels": _relationships(_PARTS),
        "xl/workbook.xml": f'<workbook {_SHEET} xmlns:r="{_OFFICE}/officeDocument/2006/relationships">'
        '<sheets><sheet name="sensors" sheetId="1" r:id="rId1"/></sheets></workbook>',
        "xl/worksheets/sheet1.xml": sheet,
        "xl/styles.xml": _STYLES,
        "xl/sharedStrings.xml": f"<sst {_SHEET}>{strings}</sst>",
    }
    return zipped({name: (XML_HEADER + text).encode() for name, text in files.items()})


def _sheet(rows: list[list[Any]], texts: dict[str, int]) -> str:
    """Return the worksheet's XML, and add its strings to `texts`, the table of shared strings."""
    widths = (min(max(len(printable(value)) for value in column) + 3, 40) for column in zip(*rows))
    columns = (f'<col min="{n}" max="{n}" width="{w}" customWidth="1"/>' for n, w in enumerate(widths, 1))
    lines = []
    for number, row in enumerate(rows, 1):
        cells = (_cell(place, number, value, texts) for place, value in enumerate(row) if value is not None)
        lines.append(f'<row r="{number}">{"".join(cells)}</row>')
    return (
        f'<worksheet {_SHEET}><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"<cols>{''.join(columns)}</cols><sheetData>{''.join(lines)}</sheetData></worksheet>"
    )


def _cell(column: int, row: int, value: object, texts: dict[str, int]) -> str:
    place = f'r="{_letters(column)}{row}"'
    if isinstance(value, bool):
        return f'<c {place} t="b"><v>{value:d}</v></c>'
    # Excel keeps 15 digits of a number, which would change a longer id.
    if (isinstance(value, int) and abs(value) < 1e15) or (isinstance(value, float) and math.isfinite(value)):
        return f"<c {place}><v>{value!r}</v></c>"
    number = texts.setdefault(printable(value), len(texts))
    return f'<c {place} t="s" s="{2 if row == 1 else 1}"><v>{number}</v></c>'


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _content_types() -> str:
    family = "application/vnd.openxmlformats"
    overrides = (
        f'<Override PartName="/xl/{file}" ContentType="{family}-officedocument.spreadsheetml.{kind}+xml"/>'
        for kind, file in {"sheet.main": "workbook.xml", **_PARTS}.items()
    )
    return (
        f'<Types xmlns="{_OFFICE}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{family}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(overrides)}</Types>'
    )


def _relationships(parts: dict[str, str]) -> str:
    family = f"{_OFFICE}/officeDocument/2006/relationships"
    links = (
        f'<Relationship Id="rId{n}" Type="{family}/{kind}" Target="{file}"/>'
        for n, (kind, file) in enumerate(parts.items(), 1)
    )
    return f'<Relationships xmlns="{_OFFICE}/package/2006/relationships">{"".join(links)}</Relationships>'
