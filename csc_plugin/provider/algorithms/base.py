"""What the algorithms share: read the layers, call the pipeline, write the outputs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qgis import utils
from qgis.core import (
    QgsMessageLog,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ...errors import CancelledError, CscError
from ...monitor import Monitor
from .. import branding
from ..dialog import new_files, outputs
from ..dialog.form.help import help_address
from ..dialog.inputs import parameters_of
from ..dialog.parameters import Parameter, Values
from ..dialog.radio_cap import drop_suggested_range
from ..dialog.rewording import with_labels
from ..map.legend import Group, title_of
from ..running.delivery import Delivery, project_of
from ..running.destinations import Destination, check_destinations, check_formats, destinations_of
from ..running.offer import has_window, offer
from ..running.plain_data import Answer, Order
from ..running.plan_file import processing_record, subset_records
from ..running.request import Request, read_request, read_source
from ..running.threads import run_in_worker, soon_in_main_thread
from ..setup.advice import install_advice
from ..setup.dependencies import missing_packages

if TYPE_CHECKING:
    from qgis.PyQt.QtWidgets import QWidget


class Algorithm(QgsProcessingAlgorithm):
    NAME: ClassVar[str]
    TITLE: ClassVar[str]
    PURPOSE: ClassVar[str]
    """One sentence, for the toolbox's tooltip and the start of the help."""
    HELP: ClassVar[tuple[str, ...]]
    FUNCTION: ClassVar[str]
    """The function of `api` that does the work. It decides the input parameters."""
    SINKS: ClassVar[tuple[outputs.Sink, ...]] = outputs.PLAN
    FIGURES: ClassVar[tuple[outputs.Figure, ...]] = (*outputs.FIGURES, *outputs.PROOF)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortDescription(self) -> str:
        return self.PURPOSE

    def shortHelpString(self) -> str:
        return "\n".join([self.PURPOSE, *self.HELP])

    def helpUrl(self) -> str:
        """Returns a local page. Otherwise Help opens QGIS's web site, which has no page for this plugin."""
        return help_address(self) if has_window() else ""

    def tags(self) -> list[str]:
        return ["sensor", "coverage", "network", "wireless", "mesh", "relay", "placement", "location", "iot"]

    def icon(self) -> QIcon:
        return branding.icon()

    def svgIconPath(self) -> str:
        return branding.ICON_PATH

    def canExecute(self) -> tuple[bool, str]:
        missing = missing_packages()
        return (False, install_advice(missing)) if missing else (True, "")

    def createCustomParametersWidget(self, parent: QWidget | None = None) -> QWidget | None:
        """Returns our dialog, or None for the standard one if Processing's internals have changed."""
        try:
            from ..dialog.form.window import Window

            # A dialog deletes its algorithm. It gets a copy, since the standard dialog may yet need this.
            return Window(self.create(), utils.iface.mainWindow() if has_window() else parent)
        except Exception as error:
            QgsMessageLog.logMessage(f"Using the standard dialog: {error!r}", branding.TITLE)
            new_files.suggest_plan_file(self)
            return None

    def preprocessParameters(self, parameters: Values) -> Values:
        """Dialogs and batches call this before a run. Scripts and models do not."""
        return new_files.with_new_plan_file(self, super().preprocessParameters(parameters))

    def input_parameters(self) -> list[Parameter]:
        return parameters_of(self.FUNCTION)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for parameter in self.input_parameters():
            self.addParameter(parameter.define())
        self.addParameter(outputs.define_plan_file())
        self.addParameter(outputs.define_crew_file())
        for sink in self.SINKS:
            self.addParameter(sink.define())
        self.addParameter(outputs.define_report())
        for figure in self.FIGURES:
            self.addOutput(figure.define())

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        try:
            if missing := missing_packages():
                raise CscError(install_advice(missing))
            return self._run(parameters, context, feedback)
        except CancelledError:
            feedback.pushInfo("Cancelled. Nothing was written.")
            if has_window():
                feedback.pushInfo("If a plan had been found, the bar above the map offers to keep it.")
            return {}
        except CscError as error:
            raise QgsProcessingException(self._reword(str(error))) from None

    def _run(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        request = read_request(self, self.input_parameters(), values, context)
        destinations = destinations_of(self, values, context)
        check_destinations(destinations.values(), request.layers.values(), project_of(context))
        check_formats(destinations, request.options.get("planar", False))

        drop_suggested_range(request.options, feedback)
        _point_out_same_layer(request, feedback)
        tables = {role: read_source(s, request.crs_of(role), feedback) for role, s in request.sources.items()}
        tables = {role: replace(table, file=request.files.get(role, "")) for role, table in tables.items()}
        endings = {name: destination.ending for name, destination in destinations.items()}
        records = subset_records(tables, values, request), processing_record(self, values, request, context)
        job = partial(_solve, Order(self.FUNCTION, tables, request.options, endings, *records))
        # The offer to keep a cancelled plan may wait a long time, so it must not hold the input files open.
        to_deliver = {name: values[name] for name in destinations}, replace(request, sources={}, layers={})
        deliver = partial(_deliver, *to_deliver, destinations)
        files = [each.place.file for each in destinations.values() if each.place]
        on_late_result = partial(_offer_soon, self.id(), files, deliver) if has_window() else None
        plan = destinations.get(outputs.PLAN_FILE)
        with nullcontext() if plan is None else new_files.reserved(Path(plan.text), feedback):
            answer = run_in_worker(job, feedback, self._reword, on_late_result)
            return deliver(answer, self, context, feedback)

    def _reword(self, message: str) -> str:
        return with_labels(message, self.input_parameters())


def _point_out_same_layer(request: Request, feedback: QgsProcessingFeedback) -> None:
    """Logs that the sites are also the targets, since Processing starts every layer box at one layer."""
    sites = request.layers.get("sites")
    if sites is request.layers.get("targets") and sites is not None:
        feedback.pushInfo(f"{sites.name()} is both the sites and the targets.")


def _solve(order: Order, monitor: Monitor) -> Answer:
    # Importing pyproj creates its context, so the import must happen here, in the worker thread.
    from ..running.job import run_job

    return run_job(order, monitor)


def _deliver(
    values: Values,
    request: Request,
    destinations: dict[str, Destination],
    answer: Answer,
    algorithm: Algorithm,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> Values:
    lines = [algorithm._reword(line) for line in answer.lines]
    group = Group(title_of(algorithm.TITLE, answer.summary), lines)
    delivery = Delivery(algorithm, values, request, destinations, context, feedback)
    results = delivery.make(algorithm.SINKS, answer, group)
    feedback.setProgress(100)
    for line in ["", *lines]:
        feedback.pushInfo(line)
    return results | {figure.name: answer.summary[figure.key] for figure in algorithm.FIGURES}


def _offer_soon(algorithm_id: str, files: list[Path], deliver: Callable[..., Values], answer: Answer) -> None:
    headline, keep = answer.lines[0], partial(deliver, answer)
    soon_in_main_thread(lambda: offer(utils.iface.messageBar(), algorithm_id, headline, files, keep))
