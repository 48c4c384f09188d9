"""The pipeline's messages spell options as command-line flags. In QGIS they name the dialog's labels."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ...errors import Message, Topic
from .parameters import Parameter

_FLAG = re.compile(r"(?<![\w-])--([a-z]+(?:-[a-z]+)*)")
_ELSEWHERE_IN_QGIS = {
    "CRS": "“Set Layer CRS” in the layer's menu",
    "X": "“X field”",
    "Y": "“Y field” of Add Delimited Text Layer",
    "WKT": "“Geometry field” of Add Delimited Text Layer",
}
# QGIS has no parameter for these flags, so the whole piece of advice is replaced or dropped.
_ADVICE_IN_QGIS: dict[Topic, str] = {
    "order": "",
    "field decimal": "",
    "decimal": "“Decimal separator is comma” of Add Delimited Text Layer",
    "xy": "{} and {} as the X and Y of Add Delimited Text Layer",
    "wkt": "{} as the only position (remove the other columns)",
}


def with_labels(message: str, inputs: Iterable[Parameter]) -> str:
    labels = {parameter.name: parameter.label for parameter in inputs}

    def label(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_").upper()
        if name in labels:
            return f"“{labels[name]}”"
        return _ELSEWHERE_IN_QGIS.get(name.rpartition("_")[2], flag[0])

    return _FLAG.sub(label, Message(message).reworded(_ADVICE_IN_QGIS))
