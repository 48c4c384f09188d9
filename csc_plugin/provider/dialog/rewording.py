"""The pipeline's messages spell options as command-line flags. In QGIS they name the dialog's labels."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .parameters import Parameter

_FLAG = re.compile(r"(?<![\w-])--([a-z]+(?:-[a-z]+)*)")
_ELSEWHERE_IN_QGIS = {
    "CRS": "“Set Layer CRS” in the layer's menu",
    "X": "“X field”",
    "Y": "“Y field” of Add Delimited Text Layer",
    "WKT": "“Geometry field” of Add Delimited Text Layer",
}
_COLUMN = r'("[^"]+"|[\w.]*\w)'
# QGIS has no parameter for these flags, so the whole piece of advice is replaced or dropped.
_ADVICE_IN_QGIS = {
    r"give --[a-z-]+-(decimal point or comma|order [a-z-]+), or ": "",
    r"--[a-z-]+-decimal point or comma": "“Decimal separator is comma” of Add Delimited Text Layer",
    rf"--[a-z-]+-x {_COLUMN} --[a-z-]+-y {_COLUMN}": r"\1 and \2 as the X and Y of Add Delimited Text Layer",
    rf"--[a-z-]+-wkt {_COLUMN}": r"\1 as the only position (remove the other columns)",
}


def with_labels(message: str, inputs: Iterable[Parameter]) -> str:
    labels = {parameter.name: parameter.label for parameter in inputs}

    def label(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_").upper()
        if name in labels:
            return f"“{labels[name]}”"
        return _ELSEWHERE_IN_QGIS.get(name.rpartition("_")[2], flag[0])

    for advice, instead in _ADVICE_IN_QGIS.items():
        message = re.sub(advice, instead, message)
    return _FLAG.sub(label, message)
