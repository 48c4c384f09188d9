"""The file endings for a crew, and what they require. QGIS checks these before it imports anything heavy."""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError

FOR_THE_CREW = (".kml", ".kmz", ".gpx", ".csv", ".xlsx")
CREW_ENDINGS = f"{', '.join(FOR_THE_CREW[:-1])} or {FOR_THE_CREW[-1]}"


def check_crew_ending(path: Path) -> None:
    if path.suffix.lower() not in FOR_THE_CREW:
        raise InputError(f"Cannot write {path}: the name of a crew's file must end in {CREW_ENDINGS}.")


def require_place_on_earth(planar: bool, output: object) -> None:
    if planar:
        raise InputError(
            f"{output} needs latitudes and longitudes, and a floor plan (--planar) has none. "
            "Write a .gpkg file, or give the sites' coordinate system with --sites-crs."
        )
