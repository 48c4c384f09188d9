"""Calibrate a radio model (csc:calibrateradio): fits path loss to a walk test."""

from __future__ import annotations

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFileDestination,
)

from ...monitor import Monitor
from ...options import Group
from ...options.calibration import CALIBRATION, COLUMNS, READINGS
from ..compat import let_batches_list_reports
from ..dialog import outputs
from ..dialog.inputs import parameter_for
from ..dialog.outputs import Figure
from ..dialog.parameters import Parameter, TableSource, Values
from ..running.delivery import project_of
from ..running.destinations import check_destinations, destinations_of
from ..running.plain_data import Table
from ..running.request import read_request, read_source
from ..running.threads import run_in_worker
from ..running.writing import staged_output
from .base import Algorithm

if TYPE_CHECKING:
    from ..running.job import Fitted


class CalibrateRadio(Algorithm):
    NAME = "calibrateradio"
    TITLE = "Calibrate a radio model"
    PURPOSE = "Fits a law of path loss to a walk test, so that plans count on what your radios really do."
    HELP = (
        f"Give a table of <b>readings</b> with the fields {', '.join(COLUMNS)}. Any geometry is ignored. "
        "The fit allows for the packets that were too weak to log.",
        "Save the <b>model</b>, and give it to any other algorithm as its <b>radio</b>. "
        "The report plots the readings about the law.",
    )
    FIGURES = (
        Figure("EXPONENT", "exponent", "Path loss exponent"),
        Figure("SIGMA_DB", "sigma_db", "Scatter (dB)"),
        Figure("RANGE_M", "range_m", "Range at 90% reliability (metres)"),
        Figure("READING_COUNT", "readings", "Number of readings fitted"),
    )

    def input_parameters(self) -> list[Parameter]:
        return [
            TableSource(READINGS.name.upper(), READINGS.label, READINGS.help, advanced=False),
            *(parameter_for(each, {}) for each in CALIBRATION.values() if each.group is Group.JOB),
        ]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for parameter in self.input_parameters():
            self.addParameter(parameter.define())
        model = QgsProcessingParameterFileDestination(
            outputs.MODEL, "Radio model", "JSON files (*.json)", optional=True
        )
        model.setHelp("The file to give to the other algorithms as their radio.")
        report = outputs.define_report()
        report.setHelp("One page with the figures, and a plot of the readings about the law.")
        self.addParameter(model)
        self.addParameter(report)
        for figure in self.FIGURES:
            self.addOutput(figure.define())

    def _run(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        request = read_request(self, self.input_parameters(), values, context)
        destinations = destinations_of(self, values, context)
        check_destinations(destinations.values(), request.layers.values(), project_of(context))
        table = read_source(request.sources[READINGS.name], QgsCoordinateReferenceSystem(), feedback)
        job = partial(_fit, table, request.options)
        fitted = run_in_worker(job, feedback, self._reword)
        texts = {outputs.MODEL: fitted.model, outputs.REPORT: fitted.page}
        with ExitStack() as staged:
            for name, destination in destinations.items():
                file = Path(staged.enter_context(staged_output(destination)).text)
                file.write_text(texts[name], encoding="utf-8")
        let_batches_list_reports()
        for line in ["", *fitted.lines]:
            feedback.pushInfo(line)
        written = {name: destination.text for name, destination in destinations.items()}
        return written | {figure.name: fitted.summary[figure.key] for figure in self.FIGURES}


def _fit(readings: Table, options: dict[str, Any], monitor: Monitor) -> Fitted:
    # pyproj must be imported in the worker thread.
    from ..running.job import run_calibration

    return run_calibration(readings, options, monitor)
