"""Writes a plan for the crew that installs it: one file in WGS 84, for a phone, a GPS or a spreadsheet.

GDAL is not used, since QGIS may lack pyogrio, and GDAL's drivers differ by version.
"""

from __future__ import annotations

from collections.abc import Callable

from ....monitor import Monitor
from .maps import Folders, gpx, kml, kmz, link_marks, site_marks
from .roster import CrewPlan, roster
from .spreadsheets import csv_file, xlsx
from .text import warn_of_control_characters

MAPS: dict[str, Callable[[str, Folders], bytes]] = {".kml": kml, ".kmz": kmz, ".gpx": gpx}


def crew_file(plan: CrewPlan, suffix: str, monitor: Monitor) -> bytes:
    crew = roster(plan, monitor)
    table = crew.table(monitor)
    warn_of_control_characters(table, monitor)
    if suffix == ".csv":
        return csv_file(table, monitor)
    if suffix == ".xlsx":
        return xlsx(table, monitor)
    folders = site_marks(crew, table)
    if suffix != ".gpx":  # A GPS would show each link as a track to follow.
        folders["Links"] = link_marks(plan.links, crew.names, monitor)
    return MAPS[suffix]("Sensor plan", folders)
