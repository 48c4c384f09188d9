"""Finds, before the solve, an output that cannot be written or that would destroy something."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsMapLayer, QgsProviderRegistry

from ...errors import InputError
from ...files.atomic import check_replaceable

_TABLE_IN_FILE = re.compile(r"""ogr:dbname='(?P<file>.*)' table="(?P<table>.*?)".*""")
_NOT_A_FILE = re.compile(r"\w{2,}:.*")


class _Place(NamedTuple):
    file: Path
    table: str | None
    """None for the whole file."""

    def overlaps(self, other: _Place) -> bool:
        return self.file == other.file and (not self.table or not other.table or self.table == other.table)


def check_destinations(destinations: Mapping[str, str], inputs: Iterable[QgsMapLayer]) -> None:
    """`destinations` holds what was given for each output, by its label."""
    taken = [(_place_of_layer(layer), f"the input {layer.name()}") for layer in inputs]
    for label, destination in destinations.items():
        place = _place_of_destination(destination)
        if place is None:
            continue
        for other, description in taken:
            if other is not None and place.overlaps(other):
                raise InputError(
                    f"“{label}” would replace {description} in {place.file}. Choose another file."
                )
        check_replaceable(place.file, overwrite=True)
        taken.append((place, f"the output “{label}”"))


def _place_of_layer(layer: QgsMapLayer) -> _Place | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return (
        _Place(Path(parts["path"]).resolve(), parts.get("layerName") or None) if parts.get("path") else None
    )


def _place_of_destination(destination: str) -> _Place | None:
    if match := _TABLE_IN_FILE.fullmatch(destination):
        return _Place(Path(match["file"]).resolve(), match["table"])
    if _NOT_A_FILE.fullmatch(destination) or destination.startswith("/vsi"):
        return None
    return _Place(Path(destination).resolve(), None)
