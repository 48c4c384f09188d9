"""Converts users' values to text that is safe in XML and CSV, and packs zip files."""

from __future__ import annotations

import io
import re
import zipfile
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ....monitor import Monitor
from ....wording import count
from ..layer import as_text

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
XML_HEADER = '<?xml version="1.0" encoding="UTF-8"?>\n'


def rows_of(table: pd.DataFrame) -> list[list[Any]]:
    """Return the rows as lists of plain Python values, with None for a missing one."""
    values = table.astype(object).where(table.notna(), None).to_numpy()
    return [
        [each.item() if isinstance(each, (np.number, np.bool_)) else each for each in row] for row in values
    ]


def printable(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else _NOT_IN_XML.sub("\ufffd", as_text(value))


def xml(value: object) -> str:
    return escape(printable(value)).replace("\r", "&#13;")


def zipped(files: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def warn_of_control_characters(table: pd.DataFrame, monitor: Monitor) -> None:
    texts = (value for row in rows_of(table) for value in row if isinstance(value, str))
    if spoilt := sum(bool(_NOT_IN_XML.search(text)) for text in texts):
        monitor.warn(f"Control characters in {count(spoilt, 'value')} were written as \ufffd.")
