"""Finds which Python packages this QGIS lacks, and which versions to pin, without importing any."""

from __future__ import annotations

import re
import sys
from collections.abc import Collection, Sequence
from importlib import metadata, util
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

OLDEST = {
    "geopandas": "0.14.4",
    "networkx": "2.8",
    "numpy": "1.23",
    "pandas": "1.5",
    "pyproj": "3.4",
    "scipy": "1.10.1",
    "shapely": "2.0.1",
}
OLDEST_NUMBA = "0.59"


def missing_packages() -> list[str]:
    """Returns a pip requirement for each package that is absent or too old."""
    return [_requirement(name) for name, oldest in OLDEST.items() if not is_present(name, oldest)]


def missing_numba() -> list[str]:
    return [] if is_present("numba", OLDEST_NUMBA) else [f"numba>={OLDEST_NUMBA}"]


def awaiting_restart() -> list[str]:
    """Returns the packages that are installed, but hidden by an older copy that QGIS has already loaded."""
    loaded = [name for name in map(name_of, missing_packages()) if sys.modules.get(name)]
    return [name for name in loaded if _is_usable(PathFinder.find_spec(name), OLDEST[name])]


def name_of(requirement: str) -> str:
    return re.split("[<=>]", requirement)[0]


def numpy_pin() -> list[str]:
    """Returns a requirement for the current numpy, since another one breaks QGIS's compiled modules."""
    version = _version(_spec("numpy"))
    if version is None or not is_present("numpy", OLDEST["numpy"]):
        return []
    return [f"numpy=={version.partition('+')[0]}"]


def pins(path: Sequence[str], but: Collection[str]) -> list[str]:
    """Returns a pip constraint for each package on `path`, since QGIS or a plugin may need its version."""
    versions: dict[str, str] = {}
    for folder in reversed(path):
        found = [(_recorded_version(record), record) for record in metadata.distributions(path=[folder])]
        # If a folder has several dist-info records of a package, the newest one is right.
        for version, record in sorted(found, key=lambda each: version_numbers(each[0] or "")):
            if version and re.fullmatch(r"\d+(\.\d+)+(\.post\d+)?(\+\w+)?", version):
                versions[re.sub(r"[-_.\s]+", "-", record.metadata["Name"] or "").lower()] = version
    return [f"{name}=={version}" for name, version in versions.items() if name and name not in but]


def is_present(name: str, oldest: str) -> bool:
    return _is_usable(_spec(name), oldest)


def _requirement(name: str) -> str:
    # Modules built for an older numpy work with 1.23. 1.24 drops names that they use, and 2 changes the ABI.
    if name == "numpy" and _spec(name) is not None:
        return f"numpy=={OLDEST[name]}.*"
    return f"{name}>={OLDEST[name]}"


def _spec(name: str) -> ModuleSpec | None:
    """Returns the spec of the copy that Python has imported, or would import."""
    try:
        return util.find_spec(name)
    except (ImportError, ValueError):
        return None


def _is_usable(spec: ModuleSpec | None, oldest: str) -> bool:
    # A package that was removed stays loaded, but its submodules can no longer be imported.
    if spec is None or spec.origin is None or not Path(spec.origin).exists():
        return False
    version = _version(spec)
    return version is None or version_numbers(version) >= version_numbers(oldest)


def _version(spec: ModuleSpec | None) -> str | None:
    if spec is None or spec.origin is None:
        return None
    # An upgrade can leave the old dist-info record, emptied or whole, beside the new one.
    records = metadata.distributions(name=spec.name, path=[str(Path(spec.origin).parents[1])])
    versions = [_recorded_version(record) for record in records]
    # A distribution's own build may not know its version, and then says 0+unknown.
    known = [each for each in versions if each and "unknown" not in each]
    return max(known, key=version_numbers, default=None)


def _recorded_version(record: metadata.Distribution) -> str | None:
    try:
        return record.version
    except (KeyError, OSError, TypeError):  # The error of an empty record depends on Python's version.
        return None


def version_numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]
