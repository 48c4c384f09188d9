"""Keeps pip's shapely and pyproj on the C libraries that they came with.

QGIS links GEOS and PROJ too. On Linux its copies win for every function that they have, and a
wheel's newer copy supplies the rest. The two then share objects, which fails or crashes.
"""

from __future__ import annotations

import ctypes
import os
from contextlib import suppress
from importlib import util
from pathlib import Path


def bind_to_own_libraries() -> None:
    """Opens the binaries, without importing them. It must come first: a later import reuses the binding."""
    if not hasattr(os, "RTLD_DEEPBIND"):
        return
    for package in ("shapely", "pyproj"):
        # A package that is absent or broken is reported when a run needs it.
        with suppress(ImportError, OSError, ValueError):
            for binary in _wheel_files(package):
                ctypes.CDLL(str(binary), os.RTLD_DEEPBIND)


def _wheel_files(package: str) -> list[Path]:
    """Empty for a distribution's own build, which shares the libraries of QGIS."""
    spec = util.find_spec(package)
    if spec is None or spec.origin is None:
        return []
    folder = Path(spec.origin).parent
    return sorted(folder.glob("*.so")) if folder.with_suffix(".libs").is_dir() else []
