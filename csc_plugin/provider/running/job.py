"""One call of the pipeline, from plain data to plain data. For the worker thread only."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ... import api
from ...core.runtime.fallback import held_plain
from ...files import report
from ...files.styles import style_xml
from ...files.writing import model_text
from ...files.writing.crew import crew_file
from ...files.writing.geopackage import crew_plan_of
from ...layer import Layer
from ...monitor import Monitor
from ...result import Result
from ...wording import summary_lines
from ...wording.radio import calibration_lines
from ..setup.compiler import compiler
from .frames import attributes_of, to_layer, to_table
from .offer import has_window
from .order import Answer, Order
from .table import Table
from .whole_files import whole_files, with_positions, without_qt


def run_job(order: Order, monitor: Monitor) -> Answer:
    """Once there is a plan, it runs to its end even after a cancel, so that the plan can be offered."""
    layers = {role: to_layer(table, role) for role, table in order.inputs.items()}
    with _uncompiled_if_sooner(order, monitor):
        result = getattr(api, order.function)(**layers, **order.options, monitor=monitor.stage(0.05, 0.9))
    result = replace(result, settings=_settings(result, order))
    monitor.progress(0.9, "Writing the outputs")
    tables = {}
    for name, frame in {**result.layers(), "summary": pd.DataFrame([result.summary])}.items():
        ending = order.endings.get(f"OUTPUT_{name.upper()}")
        if ending is None:  # It may still come to the map, from the plan's file.
            tables[name] = Table(name, list(range(len(frame))), {}, None, None, style=style_xml(name, frame))
        else:
            tables[name] = to_table(name, with_positions(frame, ending, result, monitor))
    return Answer(tables, result.summary, summary_lines(result), whole_files(result, order.endings, monitor))


def _uncompiled_if_sooner(order: Order, monitor: Monitor) -> AbstractContextManager[None]:
    """In the desktop, a run does not wait for the compiler, unless it must give the same plan every time."""
    must_repeat = order.options.get("max_iterations") is not None
    if order.function == "check" or must_repeat or not has_window() or not compiler.is_compiling():
        return nullcontext()
    monitor.info(
        "The solver is being compiled in the background, which takes a minute or two. This run does not "
        "wait for that. Its plan is as valid, but a later run may find a better one in the same time."
    )
    return held_plain()


def _settings(result: Result, order: Order) -> dict[str, Any]:
    layers = {role: layer | order.filters.get(role, {}) for role, layer in result.settings["layers"].items()}
    return {**result.settings, "layers": layers, "processing": order.processing}


def run_export(
    file: Path, tables: dict[str, Table], settings: dict[str, Any], ending: str, monitor: Monitor
) -> bytes:
    frames = {name: without_qt(to_layer(table, "sites").frame) for name, table in tables.items()}
    return crew_file(crew_plan_of(file, frames, settings), ending, monitor)


class Fitted(NamedTuple):
    summary: dict[str, Any]
    lines: list[str]
    model: str
    page: str


def run_calibration(readings: Table, options: dict[str, Any], monitor: Monitor) -> Fitted:
    fit = api.calibrate(Layer(attributes_of(readings), readings.name), **options, monitor=monitor)
    return Fitted(fit.summary, calibration_lines(fit), model_text(fit), report.render(fit))
