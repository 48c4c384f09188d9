"""Hands over a run's outputs: all of them, or none."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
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
from ..dialog.outputs import REPORT
from ..dialog.parameters import Values
from ..map.legend import Group, arrange, rearrange
from ..map.open_layers import closed, layers_at
from .destinations import Destination, as_definition, check_open_layers
from .main_thread import in_main_thread
from .sinks import Draft
from .staging import aside


def project_of(context: QgsProcessingContext) -> QgsProject:
    return context.project() or QgsProject.instance()


@dataclass
class Delivery:
    algorithm: QgsProcessingAlgorithm
    values: Values
    destinations: Mapping[str, Destination]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback

    def make(self, drafts: Sequence[Draft], page: str | None, group: Group) -> dict[str, str]:
        """Returns the id of each layer and the path of the report, by the name of the output."""
        written: dict[str, str] = {}
        loading: dict[str, QgsProcessingContext.LayerDetails] = {}
        with ExitStack() as staged:
            for draft in drafts:
                written[draft.sink.name] = self._write_aside(draft, staged, loading)
            if page is not None:
                report = self.destinations[REPORT]
                Path(staged.enter_context(aside(report)).text).write_text(page, encoding="utf-8")
                written[REPORT] = report.text
                let_batches_list_reports()
            if self.feedback.isCanceled():
                raise CancelledError
            if any(map(self._open_layers, written)):
                in_main_thread(partial(self._replace_open_layers, staged, drafts, group), self.feedback)
        for layer_id, details in loading.items():
            self.context.addLayerToLoadOnCompletion(layer_id, details)
        arrange({written[draft.sink.name]: draft.table for draft in drafts}, group, self.context)
        self._warn_of_leftovers(written)
        return written

    def _write_aside(
        self, draft: Draft, staged: ExitStack, loading: dict[str, QgsProcessingContext.LayerDetails]
    ) -> str:
        name, destination = draft.sink.name, self.destinations[draft.sink.name]
        place = staged.enter_context(aside(destination))
        value = as_definition(self.values[name])
        value.sink = QgsProperty.fromValue(place.text)
        # QGIS would load the layer even after a failure, and from where it is written first.
        project, value.destinationProject = value.destinationProject, None
        layer_id = place.final(draft.write(self.algorithm, {name: value}, self.context, destination))
        if project is not None:
            title = value.destinationName or destination.label
            loading[layer_id] = QgsProcessingContext.LayerDetails(
                title, project, name, QgsProcessingUtils.LayerHint.Vector
            )
        return layer_id

    def _open_layers(self, name: str) -> list[QgsVectorLayer]:
        place = self.destinations[name].place
        return [] if place is None else layers_at(place, project_of(self.context))

    def _replace_open_layers(self, staged: ExitStack, drafts: Sequence[Draft], group: Group) -> None:
        # Again, since the user may have gone on working during the solve.
        for draft in drafts:
            check_open_layers(self.destinations[draft.sink.name], project_of(self.context))
        shown = [(draft.table, self._open_layers(draft.sink.name)) for draft in drafts]
        replaced = [layer for _, layers in shown for layer in layers]
        with closed(replaced):
            for draft in drafts:
                place = self.destinations[draft.sink.name].place
                if place is not None and place.table is None:
                    check_not_in_use(place.file)
            staged.close()
        rearrange(shown, group)
        self._warn_of_broken_filters(replaced)

    def _warn_of_leftovers(self, written: Mapping[str, str]) -> None:
        for name in self.destinations.keys() - written.keys():
            label, text, place, _ = self.destinations[name]
            if self._open_layers(name) or (place and place.table is None and place.file.exists()):
                self.feedback.pushWarning(f"This run has no “{label}”, so {text} is still an earlier run's.")

    def _warn_of_broken_filters(self, layers: Sequence[QgsVectorLayer]) -> None:
        for layer in layers:
            if layer.subsetString() and layer.featureCount() <= 0:
                self.feedback.pushWarning(
                    f"The filter of {layer.name()} hides all of the new plan. Change it with Layer > Filter."
                )
