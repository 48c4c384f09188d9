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
}


def with_labels(message: str, inputs: Iterable[Parameter]) -> str:
    labels = {parameter.name: parameter.label for parameter in inputs}

    def label(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_").upper()
        if name in labels:
            return f"“{labels[name]}”"
        return _ELSEWHERE_IN_QGIS.get(name.rpartition("_")[2], flag[0])

    return _FLAG.sub(label, message)
