"""Keeps pip's shapely and pyproj on the C libraries that they came with.

QGIS links GEOS and PROJ too. On Linux, the dynamic linker takes each function from QGIS's copy if that has
it, and otherwise from the wheel's newer copy. The two copies then share objects, which fails or crashes.
"""

from __future__ import annotations

import ctypes
import os
from contextlib import suppress
from importlib import util
from pathlib import Path

_CLASHING = ("shapely", "pyproj")


def bind_to_own_libraries() -> None:
    """Loads the extension modules with RTLD_DEEPBIND. Call it before any import, which reuses the binding."""
    for package in _CLASHING:
        # A package that is absent or broken is reported when a run needs it.
        with suppress(ImportError, OSError, ValueError):
            spec = util.find_spec(package)
            if spec is not None and spec.origin is not None:
                for binary in binaries_to_bind(Path(spec.origin).parent):
                    ctypes.CDLL(binary, os.RTLD_DEEPBIND)


def binaries_to_bind(package: Path) -> list[str]:
    """Returns a wheel's extension modules. A distribution's build uses QGIS's libraries, and gets none."""
    if hasattr(os, "RTLD_DEEPBIND") and package.name in _CLASHING and package.with_suffix(".libs").is_dir():
        return sorted(map(str, package.glob("*.so")))
    return []
