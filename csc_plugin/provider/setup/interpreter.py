"""Finds the Python that QGIS embeds, and runs it as a child process."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.PyQt.QtCore import QProcess, QProcessEnvironment

from ...errors import CancelledError, CscError

PLUGINS_FOLDER = Path(__file__).parents[3]
"""The folder that a child imports this plugin from."""
_POLL_MILLISECONDS = 50


class Exit(NamedTuple):
    succeeded: bool
    lines: list[str]


def own_python() -> Path | None:
    """Returns QGIS's Python program. `sys.executable` may be QGIS itself, or another Python on the path."""
    return find_python(sys.platform, Path(sys.prefix), Path(sys.executable))


def find_python(system: str, prefix: Path, program: Path) -> Path | None:
    name = f"python{sys.version_info.major}.{sys.version_info.minor}"
    places = {
        "win32": [prefix / "python.exe", prefix / "Scripts" / "python.exe"],
        "darwin": [program.parent / "bin" / name, program.parent / name],
    }
    return next((each for each in [*places.get(system, []), prefix / "bin" / name] if each.is_file()), None)


def qgis_path() -> list[str]:
    """The folders that this QGIS imports from."""
    return [os.path.abspath(folder) for folder in sys.path if folder]


def home_variable() -> dict[str, str]:
    """Returns PYTHONHOME on macOS, where QGIS's Python otherwise looks for its library where it was built."""
    return {"PYTHONHOME": sys.prefix} if sys.platform == "darwin" and sys.prefix == sys.base_prefix else {}


def run_python(
    arguments: Sequence[str],
    path: Sequence[str],
    variables: Mapping[str, str],
    folder: Path,
    on_line: Callable[[str], None],
    cancelled: Callable[[], bool],
) -> Exit:
    """Runs QGIS's Python in `folder`, importing from `path`. It blocks, so it is not for the main thread."""
    python = own_python()
    if python is None:
        raise CscError(f"The Python program of this QGIS was not found in {sys.prefix}.")
    environment = QProcessEnvironment.systemEnvironment()
    ours = {"PYTHONPATH": os.pathsep.join(path), "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"}
    for name, value in {**home_variable(), **ours, **variables}.items():
        environment.insert(name, value)
    child = QProcess()
    child.setProcessEnvironment(environment)
    child.setWorkingDirectory(str(folder))
    child.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
    child.start(str(python), list(arguments))
    if not child.waitForStarted():
        raise CscError(f"{python} did not start: {child.errorString()}.")
    child.closeWriteChannel()

    lines: list[str] = []
    running = True
    while running:
        if cancelled():
            child.kill()
            child.waitForFinished()
            raise CancelledError
        child.waitForFinished(_POLL_MILLISECONDS)
        running = child.state() != QProcess.ProcessState.NotRunning
        while child.canReadLine() or (not running and child.bytesAvailable()):
            if line := bytes(child.readLine()).decode(errors="replace").rstrip():
                lines.append(line)
                on_line(line)
    if child.exitStatus() != QProcess.ExitStatus.NormalExit:
        return Exit(False, [*lines, "Python crashed."])
    return Exit(child.exitCode() == 0, lines)
