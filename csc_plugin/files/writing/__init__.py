"""Writes a plan as a GeoPackage, shapefiles, GeoJSON or a crew's file, and a radio model as JSON."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable
from pathlib import Path

from ...calibration import Calibration
from ...errors import InputError
from ...monitor import Monitor
from ...result import Result
from ..atomic import check_replaceable, replacing
from ..endings import CREW_ENDINGS, FOR_THE_CREW, check_crew_ending, require_place_on_earth
from ..stored_settings import input_files
from . import crew
from .file_set import SUFFIXES, existing_members, write_file_set
from .geopackage import read_crew_plan, read_settings, write_geopackage

__all__ = ["check_writable", "export", "read_settings", "write"]


def check_writable(
    path: str | Path, overwrite: bool = False, inputs: Iterable[str | Path] = (), planar: bool = False
) -> None:
    """Raise InputError now if `write` would refuse `path` later."""
    path, inputs = Path(path).expanduser(), list(inputs)
    if path.suffix.lower() not in (".gpkg", *SUFFIXES, *FOR_THE_CREW):
        raise InputError(
            f"Cannot write {path}: the name must end in .gpkg, .shp or .geojson "
            f"or, for a crew, in {CREW_ENDINGS}."
        )
    if path.suffix.lower() in FOR_THE_CREW:
        require_place_on_earth(planar, path)
    check_replaceable(path, overwrite, inputs)
    if path.suffix.lower() in SUFFIXES:
        for member in existing_members(path):
            check_replaceable(member, overwrite, inputs)


def write(
    result: Result | Calibration, path: str | Path, overwrite: bool = False, monitor: Monitor | None = None
) -> list[Path]:
    """Write every layer of `result` and its summary, in the format that the ending of `path` names.

    Returns the files that were written. `monitor` is warned of anything that the format could not keep.
    """
    path = Path(path).expanduser()
    if isinstance(result, Calibration):
        return [write_model(result, path, overwrite)]
    check_writable(path, overwrite, result.input_paths, result.options.planar)
    if path.suffix.lower() in FOR_THE_CREW:
        return [_write_for_crew(crew.CrewPlan.of(result), path, monitor)]
    writer = write_file_set if path.suffix.lower() in SUFFIXES else write_geopackage
    with warnings.catch_warnings():
        # A floor plan rightly has no CRS, so pyogrio's warning is not wanted.
        warnings.filterwarnings("ignore", "'crs' was not provided")
        return writer(result, path, monitor or Monitor())


def export(
    plan: str | Path, path: str | Path, overwrite: bool = False, monitor: Monitor | None = None
) -> Path:
    """Write a crew's file from a plan's GeoPackage, with any edits made to it, without planning again."""
    plan, path = Path(plan).expanduser(), Path(path).expanduser()
    check_crew_ending(path)
    kept = read_crew_plan(plan)
    planar = kept.settings.get("arguments", {}).get("planar", False)
    check_writable(path, overwrite, [plan, *input_files(kept.settings)], planar)
    return _write_for_crew(kept, path, monitor)


def _write_for_crew(plan: crew.CrewPlan, path: Path, monitor: Monitor | None) -> Path:
    content = crew.crew_file(plan, path.suffix.lower(), monitor or Monitor())
    with replacing(path) as temporary:
        temporary.write_bytes(content)
    return path


def check_model_writable(path: Path, overwrite: bool, inputs: Iterable[str | Path]) -> None:
    if path.suffix.lower() != ".json":
        raise InputError(f"Cannot write {path}: the name of a radio model must end in .json.")
    check_replaceable(path, overwrite, inputs)


def model_text(calibration: Calibration) -> str:
    return json.dumps(calibration.summary, indent=2) + "\n"


def write_model(calibration: Calibration, path: Path, overwrite: bool) -> Path:
    check_model_writable(path, overwrite, calibration.input_paths)
    with replacing(path) as temporary:
        temporary.write_text(model_text(calibration), encoding="utf-8")
    return path
