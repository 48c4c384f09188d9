"""Calls the pipeline, and turns its result into tables and the bytes of files. For the worker thread only."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from datetime import timedelta, timezone
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from ... import api
from ...core.runtime.fallback import held_plain
from ...files import report
from ...files.names import distinct_names
from ...files.styles import style_xml
from ...files.writing import model_text
from ...files.writing.crew import MAPS, CrewPlan, crew_file
from ...files.writing.crew.maps import layer_marks
from ...files.writing.crew.roster import in_degrees, is_on_earth, site_table
from ...files.writing.crew.spreadsheets import without_formulas
from ...files.writing.geopackage import crew_plan_of, write_geopackage
from ...layer import Layer
from ...monitor import Monitor
from ...result import Result
from ...wording import summary_lines
from ...wording.radio import calibration_lines
from ..dialog.outputs import CREW, PLAN_FILE, REPORT
from ..setup.compiler import compiler
from .frames import attributes_of, to_layer, to_table
from .offer import has_window
from .ogr_layer import write_layer
from .plain_data import Answer, Order, Table

_QT_TYPES = {QDate, QTime, QDateTime, QByteArray}


def run_job(order: Order, monitor: Monitor) -> Answer:
    """Runs the job. Once it has a plan it ignores a cancel, so that the plan can be offered."""
    layers = {role: to_layer(table, role) for role, table in order.inputs.items()}
    with _uncompiled_if_sooner(order, monitor):
        result = getattr(api, order.function)(**layers, **order.options, monitor=monitor.stage(0.05, 0.9))
    result = replace(result, settings=_settings(result, order))
    monitor.progress(0.9, "Writing the outputs")
    tables = {}
    for name, frame in {**result.layers(), "summary": pd.DataFrame([result.summary])}.items():
        ending = order.endings.get(f"OUTPUT_{name.upper()}")
        if ending is None:  # It is not written, but its style is needed if it loads from the plan's file.
            tables[name] = Table(name, list(range(len(frame))), {}, None, None, style=style_xml(name, frame))
        else:
            tables[name] = to_table(name, with_positions(frame, ending, result, monitor))
    files = _output_files(result, order.endings, monitor)
    return Answer(tables, result.summary, summary_lines(result), files)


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


def _output_files(result: Result, endings: Mapping[str, str], monitor: Monitor) -> dict[str, bytes]:
    result = replace(result, **{name: without_qt(frame) for name, frame in result.layers().items()})  # type: ignore[arg-type]
    files = {}
    if PLAN_FILE in endings:
        with tempfile.TemporaryDirectory() as folder:
            (plan,) = write_geopackage(result, Path(folder, "plan.gpkg"), monitor, write_layer)
            files[PLAN_FILE] = plan.read_bytes()
    if CREW in endings:
        files[CREW] = crew_file(CrewPlan.of(result), endings[CREW], monitor)
    if REPORT in endings:
        files[REPORT] = report.render(result).encode()
    for name, frame in result.layers().items():
        output = f"OUTPUT_{name.upper()}"
        if (
            endings.get(output) in MAPS
            and isinstance(frame, GeoDataFrame)
            and _has_degrees(result, endings[output])
        ):
            sites = site_table(CrewPlan.of(result))
            marks = layer_marks(name, frame, dict(zip(sites["site_id"], sites["name"])))
            files[output] = MAPS[endings[output]](name, {name: marks})
    return files


def with_positions(frame: pd.DataFrame, ending: str, result: Result, monitor: Monitor) -> pd.DataFrame:
    """Prepares a layer for a spreadsheet: adds its geometry as columns and, for CSV, escapes formulas."""
    if ending == ".csv":
        frame = without_formulas(frame, monitor)
    if ending not in (".csv", ".xlsx", ".ods") or not isinstance(frame, GeoDataFrame):
        return frame
    on_earth = is_on_earth(result)
    shapes = in_degrees(frame) if on_earth else np.array(frame.geometry.values)
    if (shapely.get_type_id(shapes) > shapely.GeometryType.POINT).any():
        columns = {"wkt_wgs84" if on_earth else "wkt_planar": shapely.to_wkt(shapes, rounding_precision=7)}
    elif on_earth:
        columns = {"latitude": shapely.get_y(shapes), "longitude": shapely.get_x(shapes)}
    else:
        columns = {"x": shapely.get_x(shapes), "y": shapely.get_y(shapes)}
    return frame.assign(**dict(zip(distinct_names(list(columns), reserved=frame.columns), columns.values())))


def _has_degrees(result: Result, ending: str) -> bool:
    """Whether we write this file. KML of a floor plan is left to QGIS, since saved models rely on that."""
    return ending != ".kml" or is_on_earth(result)


def without_qt(frame: pd.DataFrame) -> pd.DataFrame:
    names = [
        name for name in frame.columns[frame.dtypes == "object"] if _QT_TYPES & {*map(type, frame[name])}
    ]
    if not names:
        return frame
    frame = frame.copy()
    for name in names:
        frame[name] = pd.Series(map(_python_value, frame[name]), frame.index, object)
    return frame


def _python_value(value: object) -> object:
    if isinstance(value, QByteArray):
        return bytes(value)
    if not isinstance(value, (QDate, QTime, QDateTime)):
        return value
    if not value.isValid():
        return None
    if isinstance(value, QDateTime):
        is_local = value.timeSpec() == Qt.TimeSpec.LocalTime
        zone = None if is_local else timezone(timedelta(seconds=value.offsetFromUtc()))
        return value.toPyDateTime().replace(tzinfo=zone)
    return value.toPyDate() if isinstance(value, QDate) else value.toPyTime()
