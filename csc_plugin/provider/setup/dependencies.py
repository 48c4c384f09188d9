"""Finds the Python packages that this QGIS lacks, without importing any, and says how to get them."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from importlib import metadata, util
from pathlib import Path

from qgis.core import QgsApplication

OLDEST = {
    "geopandas": "0.14",
    "networkx": "2.8",
    "numpy": "1.23",
    "pandas": "1.5",
    "pyproj": "3.4",
    "scipy": "1.10",
    "shapely": "2.0",
}
OLDEST_NUMBA = "0.59"


def missing_packages() -> list[str]:
    """Those that are absent or too old, as pip spells a requirement."""
    return [f"{name}>={oldest}" for name, oldest in OLDEST.items() if not _is_usable(name, oldest)]


def install_advice(requirements: Sequence[str]) -> str:
    lack = f"This QGIS lacks Python packages that Connected Sensor Cover needs: {', '.join(requirements)}."
    return f"{lack} {_how_to_install(requirements)}"


def numba_advice() -> str:
    if _is_usable("numba", OLDEST_NUMBA):
        return (
            "The numba package is installed, so the search runs at full speed unless its log says otherwise."
        )
    gain = "With the numba package, the search finds better plans in the same time."
    return f"{gain} {_how_to_install([f'numba>={OLDEST_NUMBA}'])}"


def _how_to_install(requirements: Sequence[str]) -> str:
    where = "the OSGeo4W Shell, from the Start menu" if sys.platform == "win32" else "a terminal"
    return f"Run this in {where}, and then restart QGIS:\n\n{_pip_command(requirements)}"


def _pip_command(requirements: Sequence[str]) -> str:
    # QGIS's own compiled modules break if pip brings in another numpy.
    if _is_usable("numpy", OLDEST["numpy"]) and (numpy := _version("numpy")):
        requirements = [*requirements, f"numpy=={numpy}"]
    packages = " ".join(f'"{requirement}"' for requirement in requirements)
    if sys.platform == "win32":
        return f"python -m pip install {packages}"
    # Any Python's pip can fill the profile's folder: QGIS for macOS has no pip, and Linux locks the system's.
    folder = Path(QgsApplication.qgisSettingsDirPath(), "python")
    target = f'--target "{folder}" --python-version {sys.version_info.major}.{sys.version_info.minor}'
    return f"python3 -m pip install --upgrade --only-binary :all: {target} {packages}"


def _is_usable(name: str, oldest: str) -> bool:
    try:
        if util.find_spec(name) is None:
            return False
    except (ImportError, ValueError):
        return False
    version = _version(name)
    return version is None or _numbers(version) >= _numbers(oldest)


def _version(name: str) -> str | None:
    """Of the copy that Python would import, if that is recorded."""
    spec = util.find_spec(name)
    if spec is None or spec.origin is None:
        return None
    # An upgrade can leave the old record beside the new one, emptied or whole.
    records = metadata.distributions(name=name, path=[str(Path(spec.origin).parents[1])])
    versions = [_recorded_version(record) for record in records]
    # A distribution's own build may not know its version, and then says 0+unknown.
    return max((each for each in versions if each and "unknown" not in each), key=_numbers, default=None)


def _recorded_version(record: metadata.Distribution) -> str | None:
    try:
        return record.version
    except (KeyError, OSError, TypeError):  # how an empty record fails depends on the version of Python
        return None


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]
