"""File for the crew (csc:exportplan): exports a saved plan without planning again."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
    QgsVectorLayer,
)

from ...errors import InputError
from ...files.stored_settings import input_files
from ...monitor import Monitor
from ..dialog import outputs
from ..dialog.parameters import GeoPackage, Parameter, Values
from ..map.open_layers import Place, layers_at
from ..running.delivery import project_of
from ..running.destinations import check_destinations, check_formats, destinations_of
from ..running.plain_data import Table
from ..running.plan_file import open_table, read_settings
from ..running.request import read_request, read_source
from ..running.threads import run_in_worker
from ..running.writing import staged_output
from .base import Algorithm


class ExportPlan(Algorithm):
    NAME = "exportplan"
    TITLE = "File for the crew"
    PURPOSE = "Writes a plan that you kept for a phone, a GPS or a spreadsheet, without planning again."
    HELP = (
        "Give the <b>plan</b>'s GeoPackage. It is written as it now stands, with any edits that you saved.",
        "The ending of the <b>file</b> picks the format: .kmz or .kml for Google Earth and phones, .gpx for "
        "a GPS, .xlsx or .csv for a spreadsheet.",
    )

    def input_parameters(self) -> list[Parameter]:
        return [GeoPackage("PLAN", "Plan", "The file that “Plan to keep” or the command wrote.", False)]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        (plan,), crew = self.input_parameters(), outputs.define_crew_file()
        crew.setFlags(crew.flags() & ~QgsProcessingParameterDefinition.Flag.FlagOptional)
        crew.setCreateByDefault(True)
        self.addParameter(plan.define())
        self.addParameter(crew)

    def _run(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        file = Path(read_request(self, self.input_parameters(), values, context).options["plan"]).resolve()
        if not file.is_file():
            raise InputError(f"There is no GeoPackage {file}. Give the one that “Plan to keep” wrote.")
        settings, project = read_settings(file), project_of(context)
        arguments = settings.get("arguments", {})
        destinations = destinations_of(self, values, context)
        check_formats(destinations, arguments.get("planar", False))
        crew = destinations[outputs.CREW]
        check_destinations([crew], [], project)
        if crew.place is not None and crew.place.file in input_files(settings):
            raise InputError(f"{crew.text} is what the plan was made from. Choose another file.")
        for layer in layers_at(Place(file, None), project):
            if layer.isModified():
                feedback.pushWarning(f"{layer.name()} has unsaved edits, which are left out.")
        layers = {name: open_table(file, name) for name in ("sensors", "gateways", "links")}
        tables = {name: _read(layer, feedback) for name, layer in layers.items() if layer is not None}
        content = run_in_worker(partial(_write, file, tables, settings, crew.ending), feedback, self._reword)
        with staged_output(crew) as place:
            Path(place.text).write_bytes(content)
        feedback.pushInfo(f"Wrote {crew.text}.")
        return {outputs.CREW: crew.text}


def _read(layer: QgsVectorLayer, feedback: QgsProcessingFeedback) -> Table:
    """Reads a layer of the plan without its primary key, which QGIS lists as a field."""
    context = QgsProcessingContext()
    table = read_source(QgsProcessingFeatureSource(layer, context), layer.crs(), feedback)
    keys = {layer.fields().at(index).name() for index in layer.primaryKeyAttributes()}
    return replace(table, columns={name: each for name, each in table.columns.items() if name not in keys})


def _write(
    file: Path, tables: dict[str, Table], settings: dict[str, Any], ending: str, monitor: Monitor
) -> bytes:
    # pyproj must be imported in the worker thread.
    from ..running.job import run_export

    return run_export(file, tables, settings, ending, monitor)
