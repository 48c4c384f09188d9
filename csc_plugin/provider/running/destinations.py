"""Works out where each output goes, and checks it before the solve.

An output is refused if it cannot be written, if its format cannot hold it, or if it would destroy other data.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ... import schema
from ...errors import InputError
from ...files.atomic import check_not_in_use, check_permitted
from ...files.endings import check_crew_ending, require_place_on_earth
from ..dialog.outputs import CREW, CURVE, MODEL, PLAN_FILE, REPORT, SUMMARY
from ..dialog.parameters import Values
from ..map.open_layers import Place, layers_at

_TABLE_IN_FILE = re.compile(r"""ogr:dbname='(?P<file>.*)' table="(?P<table>.*?)".*""")
_NOT_A_FILE = re.compile(r"\w{2,}:.*|/vsi.*")
_PLAN_TABLES = {*schema.FIELDS, "curve_sensors", "summary", "settings", "layer_styles"}


class Destination(NamedTuple):
    label: str
    text: str
    """The destination as Processing writes it: a path or a provider's URI."""
    place: Place | None
    """The file or table that the output replaces, if it is on disk."""
    layer_name: str | None = None
    """The name that the layer gets, if it is written as a whole file."""

    @property
    def ending(self) -> str:
        """The file's extension in lower case, or "" if the output is not a whole file."""
        return Path(self.text).suffix.lower() if self.place and self.place.table is None else ""

    @property
    def is_scratch(self) -> bool:
        return self.text.startswith("memory:")


def destinations_of(
    algorithm: QgsProcessingAlgorithm, values: Values, context: QgsProcessingContext
) -> dict[str, Destination]:
    """Returns the destination of each output that was asked for, by the output's name."""
    found = {}
    for definition in algorithm.destinationParameterDefinitions():
        name = definition.name()
        if values.get(name) and (text := algorithm.parameterAsFileOutput(values, name, context)):
            found[name] = _destination(name, definition.description(), text, values[name])
    return found


def as_definition(value: object) -> QgsProcessingOutputLayerDefinition:
    """Returns a copy of an output's definition, or a blank one if the output was given as a string."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        return QgsProcessingOutputLayerDefinition(value)
    return QgsProcessingOutputLayerDefinition()


def _destination(name: str, label: str, text: str, value: object) -> Destination:
    given = as_definition(value)
    if given.useRemapping():  # The output is appended to an existing layer.
        return Destination(label, text, None)
    if match := _TABLE_IN_FILE.fullmatch(text):
        return Destination(label, text, Place(Path(match["file"]).resolve(), match["table"]))
    if _NOT_A_FILE.fullmatch(text):
        return Destination(label, text, None)
    if name in (PLAN_FILE, CREW, REPORT, MODEL):
        return Destination(label, text, Place(Path(text).resolve(), None))
    if not QgsVectorFileWriter.driverForExtension(Path(text).suffix[1:]):
        text += ".gpkg"  # Processing adds this extension too.
    file = Path(text).resolve()
    return Destination(label, text, Place(file, None), given.createOptions.get("layerName") or file.stem)


def check_destinations(
    destinations: Iterable[Destination], inputs: Iterable[QgsMapLayer], project: QgsProject
) -> None:
    taken = [(Place.of(layer), f"the input {layer.name()}") for layer in inputs]
    for destination in destinations:
        label, place = destination.label, destination.place
        if place is None:
            continue
        for other, description in taken:
            if place.overlaps(other):
                raise InputError(
                    f"“{label}” would replace {description} in {place.file}. Choose another file."
                )
        check_permitted(place.file, overwrite=True)
        check_open_layers(destination, project)
        # Our own layers release the file before it is replaced, and a table is replaced in the open file.
        if place.table is None and not layers_at(place, project):
            check_not_in_use(place.file)
        taken.append((place, f"the output “{label}”"))


def check_open_layers(destination: Destination, project: QgsProject) -> None:
    """Raise InputError if a layer of the project would lose its edits, or all its data."""
    label, _, place, layer_name = destination
    if place is None:
        return
    for layer in layers_at(place, project):
        if layer.isModified():
            raise InputError(
                f"“{label}” would replace the layer {layer.name()}, which has unsaved edits. "
                "Choose another file, or discard the edits."
            )
        if layer_name and layer.isValid() and not Place(place.file, layer_name).overlaps(Place.of(layer)):
            raise InputError(
                f"“{label}” would replace all of {place.file}, which also holds the layer {layer.name()}. "
                "Choose another file, or Save to GeoPackage with a layer name."
            )


def check_formats(destinations: Mapping[str, Destination], planar: bool) -> None:
    for name, destination in destinations.items():
        label, text, place, _ = destination
        if name in (PLAN_FILE, CREW) and (place is None or place.table is not None):
            raise InputError(f"“{label}” must be a file of its own, and {text} is not.")
        if name == PLAN_FILE:
            _check_plan_file(destination)
        elif name == CREW:
            check_crew_ending(Path(text))
            require_place_on_earth(planar, f"“{label}”")
        elif name != REPORT and destination.ending in (".gpx", ".kmz"):
            if name in (SUMMARY.name, CURVE.name):
                raise InputError(f"“{label}” is a table, which {text} cannot hold. Save it as .csv or .gpkg.")
            require_place_on_earth(planar, f"“{label}”")


def _check_plan_file(destination: Destination) -> None:
    label, text = destination.label, destination.text
    if destination.ending != ".gpkg" or "|" in text:
        raise InputError(f"“{label}” is a GeoPackage: its name must end in .gpkg, and have no | in it.")
    if not Path(text).is_file():
        return
    registry = QgsProviderRegistry.instance()
    tables = {each.name() for each in registry.querySublayers(text) if each.providerKey() in ("ogr", "gdal")}
    if others := sorted(tables if "summary" not in tables else tables - _PLAN_TABLES):
        raise InputError(
            f"“{label}” would replace all of {text}, which holds more than a plan: {', '.join(others)}. "
            "Choose another file."
        )
