"""The outputs that QGIS's own writer would lose something of. For the worker thread only."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from ...files import report
from ...files.names import distinct_names
from ...files.writing.crew import MAPS, CrewPlan, crew_file
from ...files.writing.crew.maps import layer_marks
from ...files.writing.crew.roster import in_degrees, is_on_earth, site_table
from ...files.writing.crew.spreadsheets import without_formulas
from ...files.writing.geopackage import write_geopackage
from ...monitor import Monitor
from ...result import Result
from ..dialog.outputs import CREW, PLAN_FILE, REPORT
from .ogr_layer import write_layer

_QT_TYPES = {QDate, QTime, QDateTime, QByteArray}


def whole_files(result: Result, endings: Mapping[str, str], monitor: Monitor) -> dict[str, bytes]:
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
    """A spreadsheet has no geometry, so it gets further columns."""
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
    """QGIS writes a floor plan as KML, as it stands, and models may count on that."""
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
