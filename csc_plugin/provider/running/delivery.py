"""Writes a run's outputs, all of them or none, and has QGIS load them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsProperty,
    QgsVectorLayer,
)

from ...errors import CancelledError
from ...files.atomic import check_not_in_use
from ..compat import let_batches_list_reports
from ..dialog.new_files import is_temporary
from ..dialog.outputs import PLAN_FILE, REPORT, Sink
from ..dialog.parameters import Values
from ..map.legend import Group, arrange, rearrange
from ..map.open_layers import Place, closed, layers_at
from .destinations import Destination, as_definition, check_open_layers
from .plain_data import Answer, Table
from .request import Request
from .threads import in_main_thread
from .writing import Draft, staged_output


def project_of(context: QgsProcessingContext) -> QgsProject:
    return context.project() or QgsProject.instance()


@dataclass
class Delivery:
    algorithm: QgsProcessingAlgorithm
    values: Values
    request: Request
    destinations: Mapping[str, Destination]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback

    def make(self, sinks: Sequence[Sink], answer: Answer, group: Group) -> dict[str, str]:
        """Writes the outputs. Returns the id of each layer and the path of each file, by output name."""
        tables = {sink: answer.tables[sink.layer] for sink in sinks if sink.layer in answer.tables}
        written: dict[str, str] = {}
        with ExitStack() as staged:
            for name, content in answer.files.items():
                Path(staged.enter_context(staged_output(self.destinations[name])).text).write_bytes(content)
                written[name] = self.destinations[name].text
            for sink, table in tables.items():
                if sink.name in self.destinations and sink.name not in written:
                    written[sink.name] = self._write_staged(sink, table, staged)
            if self.feedback.isCanceled():
                raise CancelledError
            if any(map(self._open_layers, written)):
                replacing = partial(self._replace_open_layers, staged, list(written), tables, group)
                in_main_thread(replacing, self.feedback)
        if REPORT in written:
            let_batches_list_reports()
        self._load(tables, written, group)
        self._warn_of_leftovers(written)
        return written

    def _write_staged(self, sink: Sink, table: Table, staged: ExitStack) -> str:
        name, destination = sink.name, self.destinations[sink.name]
        if PLAN_FILE in self.destinations and destination.is_scratch and self._project_for(name):
            return self._in_the_plan(sink)
        place = staged.enter_context(staged_output(destination))
        value = as_definition(self.values[name])
        value.sink = QgsProperty.fromValue(place.text)
        # Otherwise QGIS would load the layer from its temporary name, and even after a failure.
        value.destinationProject = None
        draft = Draft.of(sink, table, self.request, self.feedback)
        return place.final(draft.write(self.algorithm, {name: value}, self.context, destination))

    def _load(self, tables: Mapping[Sink, Table], written: Mapping[str, str], group: Group) -> None:
        """Has QGIS load the layers, from the plan's file if any, so that they outlast the session."""
        shown = {}
        for sink, table in tables.items():
            project, source = self._project_for(sink.name), written.get(sink.name, "")
            if self._comes_from_the_plan(sink):
                project, source = project or self._project_for(PLAN_FILE), self._in_the_plan(sink)
                if self._open_in_the_plan(sink):
                    project = None
            elif source.lower().endswith(".gpx"):  # GPX lacks the fields that the style uses.
                kind = "waypoints" if "Point" in table.shape_type else "tracks"
                source, table = f"{source}|layername={kind}", replace(table, style=None)
            if project is not None:
                title = as_definition(self.values.get(sink.name)).destinationName or sink.label
                hint = QgsProcessingUtils.LayerHint.Vector
                details = QgsProcessingContext.LayerDetails(title, project, sink.name, hint)
                details.forceName = self._comes_from_the_plan(sink)
                self.context.addLayerToLoadOnCompletion(source, details)
            shown[source or sink.name] = table
        arrange(shown, group, self.context)

    def _comes_from_the_plan(self, sink: Sink) -> bool:
        """Whether to load a layer from the plan's file. Its own file is preferred to a temporary plan."""
        plan, own = self.destinations.get(PLAN_FILE), self.destinations.get(sink.name)
        return plan is not None and (own is None or own.is_scratch or not is_temporary(Path(plan.text)))

    def _project_for(self, name: str) -> QgsProject | None:
        """The project that the user wants this output in, if any."""
        return as_definition(self.values[name]).destinationProject if name in self.destinations else None

    def _in_the_plan(self, sink: Sink) -> str:
        return f"{self.destinations[PLAN_FILE].text}|layername={sink.layer}"

    def _open_layers(self, name: str) -> list[QgsVectorLayer]:
        place = self.destinations[name].place if name in self.destinations else None
        return [] if place is None else layers_at(place, project_of(self.context))

    def _open_in_the_plan(self, sink: Sink) -> list[QgsVectorLayer]:
        # A source that names no table shows the file's first, which is the sensors.
        tables = {layer: getattr(Place.of(layer), "table", None) for layer in self._open_layers(PLAN_FILE)}
        return [layer for layer, table in tables.items() if (table or "sensors").lower() == sink.layer]

    def _replace_open_layers(
        self, staged: ExitStack, names: Sequence[str], tables: Mapping[Sink, Table], group: Group
    ) -> None:
        # Check again, since the user may have edited a layer during the solve.
        for name in names:
            check_open_layers(self.destinations[name], project_of(self.context))
        shown = [
            (table, self._open_layers(s.name) + self._open_in_the_plan(s)) for s, table in tables.items()
        ]
        replaced = [layer for name in names for layer in self._open_layers(name)]
        with closed(replaced):
            for name in names:
                place = self.destinations[name].place
                if place is not None and place.table is None:
                    check_not_in_use(place.file)
            staged.close()
        rearrange(shown, group)
        self._warn_of_replaced_plan()
        self._warn_of_broken_filters(replaced)

    def _warn_of_replaced_plan(self) -> None:
        if layers := self._open_layers(PLAN_FILE):
            gone = ", ".join(layer.name() for layer in layers if not layer.isValid())
            self.feedback.pushWarning(
                f"The plan in {self.destinations[PLAN_FILE].text} was replaced, and its layers on the map "
                "now show the new one." + (f" That has no {gone}." if gone else "")
            )

    def _warn_of_leftovers(self, written: Mapping[str, str]) -> None:
        for name in self.destinations.keys() - written.keys():
            label, text, place, _ = self.destinations[name]
            if self._open_layers(name) or (place and place.table is None and place.file.exists()):
                self.feedback.pushWarning(f"This run has no “{label}”, so {text} is still an earlier run's.")

    def _warn_of_broken_filters(self, layers: Sequence[QgsVectorLayer]) -> None:
        for layer in layers:
            if layer.isValid() and layer.subsetString() and layer.featureCount() <= 0:
                self.feedback.pushWarning(
                    f"The filter of {layer.name()} hides all of the new plan. Change it with Layer > Filter."
                )
