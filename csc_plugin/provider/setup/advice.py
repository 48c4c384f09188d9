"""What to tell a user who lacks packages: where the Install button is, and the equivalent pip command."""

from __future__ import annotations

import platform
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from qgis.PyQt.QtCore import QObject, pyqtSignal

from .. import branding
from .dependencies import awaiting_restart, is_present, missing_packages, name_of, numpy_pin, version_numbers
from .folders import Folders
from .interpreter import home_variable, own_python

MENU_ENTRY = "Python packages"
RESTART = "Restart QGIS to use the new packages: it has already loaded older ones."


class _Refusals(QObject):
    happened = pyqtSignal()


refusals = _Refusals()
"""Signals, from any thread, that an algorithm lacks packages. The window then shows the Install button."""


def install_advice(requirements: Sequence[str]) -> str:
    if awaiting_restart():
        return RESTART
    names = ", ".join(map(name_of, requirements))
    advice = f"This QGIS lacks Python packages that {branding.TITLE} needs: {names}."
    if missing_packages():
        refusals.happened.emit()
        menu = f"Plugins > {branding.TITLE} > {MENU_ENTRY}"
        advice += f" Press Install above the map, or choose {menu}.\n\nOr install them by hand."
    how, command = instructions(requirements, Folders().next_free())
    return f"{advice} {how}\n\n{command}"


def instructions(requirements: Sequence[str], folder: Path, elsewhere: bool = False) -> tuple[str, str]:
    """Returns what to do, and the pip command. With `elsewhere`, it is to be run on another computer."""
    python, profile = own_python(), folder.parents[2]
    target = folder.relative_to(profile).as_posix() if elsewhere else str(folder)
    install = ["-m", "pip", "install", "--only-binary", ":all:", "--no-user", "--target", target]
    packages = [*requirements, *numpy_pin()]
    if python is not None and is_present("pip", "0") and not elsewhere:
        where = "the OSGeo4W Shell, from the Start menu" if sys.platform == "win32" else "a terminal"
        home = [f"{name}={value}" for name, value in home_variable().items()]
        words = [*(["env", *home] if home else []), str(python), *install, *packages]
        return f"Run this in {where}, and then restart QGIS:", _line(words)

    # An older pip checks Requires-Python against its own Python, and ignores --python-version.
    any_python = "any Python that has pip 24.2 or later"
    if elsewhere:
        copy = f"Copy the {folder.parents[1].name} folder that it makes into {profile}"
        how = f"Run this on another computer, with {any_python}. {copy}, and restart QGIS."
    else:
        how = f"Run this in a terminal, with {any_python}, and then restart QGIS:"
    program = "python" if sys.platform == "win32" else "python3"
    return how, _line([program, *install, *_for_this_qgis(), *packages])


def _for_this_qgis() -> list[str]:
    tags = platform_tags(sys.platform, platform.machine(), platform.mac_ver()[0] or platform.libc_ver()[1])
    version = ".".join(map(str, sys.version_info[:3]))
    return [f"--python-version={version}", *(f"--platform={tag}" for tag in tags)]


def platform_tags(system: str, machine: str, release: str) -> list[str]:
    """Returns the wheel tags for QGIS, which may be x86_64 on an Arm Mac. `release` is of macOS or glibc."""
    numbers = version_numbers(release)
    if system == "win32":
        return [f"win_{machine.lower()}"]
    if system == "darwin":
        # macOS 11 and later report themselves as 10.16 to a program that was built for macOS 10.
        major, minor = numbers[:2] if numbers < [10, 16] else (max(numbers[0], 11), 0)
        return [f"macosx_{major}_{minor}_{machine}"]
    return [f"manylinux2014_{machine}", *([f"manylinux_2_28_{machine}"] if numbers >= [2, 28] else [])]


def _line(words: Sequence[str]) -> str:
    if sys.platform == "win32":
        return " ".join(f'"{word}"' if set(word) & set(" <>=&^()*") else word for word in words)
    return shlex.join(words)
