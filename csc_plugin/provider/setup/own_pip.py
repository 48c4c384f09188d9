"""Finds a pip on this computer that can do the installation. None is ever downloaded."""

from __future__ import annotations

import sys
import sysconfig
from pathlib import Path

from .dependencies import is_present, version_numbers

# The first version that does a dry run in a Python that the system manages.
OLDEST_PIP = "23.0.1"


def pip_path() -> list[str] | None:
    """What to put first on the Python path so that `-m pip` runs a recent pip, or None if there is none.

    pip runs straight from a wheel, so the one that ensurepip has need not be installed.
    """
    if is_present("pip", OLDEST_PIP):
        return []
    wheels = [wheel for folder in _ensurepip_folders() for wheel in folder.glob("pip-*.whl")]
    recent = [wheel for wheel in wheels if _version(wheel) >= version_numbers(OLDEST_PIP)]
    return [str(max(recent, key=_version))] if recent else None


def pip_advice() -> str:
    """The way out when `pip_path` finds nothing."""
    if is_present("pip", "0"):
        return (
            f"The pip of this QGIS is older than {OLDEST_PIP}, which the Install button needs. "
            "The command under Install by hand works with it."
        )
    if sys.platform == "darwin":
        return "This QGIS has no pip. Run the command under Install by hand with another Python."
    installer = "OSGeo4W Setup" if sys.platform == "win32" else "your system's package manager"
    package = "python-pip" if Path("/etc/arch-release").exists() else "python3-pip"
    return f"This QGIS has no pip. Install the package {package} with {installer}, and open this again."


def _ensurepip_folders() -> list[Path]:
    """Python bundles the wheel with ensurepip, but Linux distributions keep it in a folder of their own."""
    bundled = Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled")
    shared = sysconfig.get_config_var("WHEEL_PKG_DIR")
    return [bundled, *([Path(shared)] if shared else [])]


def _version(wheel: Path) -> list[int]:
    return version_numbers(wheel.name.split("-")[1])
