"""Installs packages beside those of QGIS, in a thread of its own.

It chooses the versions, fills a new folder, tests that in a child process, and only then commits the folder.
"""

from __future__ import annotations

import json
import textwrap
import traceback
from collections.abc import Sequence
from pathlib import Path

from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal

from ...errors import CancelledError, CscError
from ...monitor import Monitor
from ...passwords import without_passwords
from . import trial
from .dependencies import name_of, pins
from .folders import Folders
from .interpreter import PLUGINS_FOLDER, Exit, qgis_path, run_python
from .pip import PipSettings, pip_advice, pip_path

# QGIS and its own plugins need these. Any that loads without our packages must still load with them.
_QGIS_MODULES = ("qgis.core", "numpy", "osgeo.gdal", "osgeo.gdal_array", "matplotlib.figure")


class Installation:
    """One installation. Create it in the main thread, and call `run` in another."""

    def __init__(
        self, needed: Sequence[str], numba: Sequence[str], folders: Folders, monitor: Monitor
    ) -> None:
        self._needed, self._numba, self._folders, self._monitor = needed, numba, folders, monitor
        self._settings = PipSettings.read()
        # PIP_REQUIRE_VIRTUALENV protects the system's Python, which our folders are no part of.
        self._variables = {**self._settings.proxy_variables(), "PIP_REQUIRE_VIRTUALENV": "0"}
        self._qgis_path = qgis_path()
        self._qgis_modules: list[str] = []
        self._staged: list[Path] = []

    def run(self) -> str:
        """Installs, and returns why numba was left out, or "". An error or a cancel leaves nothing behind."""
        if (path := pip_path()) is None:
            raise CscError(pip_advice())
        self._pip_path = path
        try:
            self._scratch = self._folders.begin()
            try:
                return self._install()
            finally:
                for folder in [*self._staged, self._scratch]:
                    self._folders.discard(folder)
        except OSError as error:
            raise CscError(f"Could not write in {self._folders.home}: {error.strerror}.") from None

    def _install(self) -> str:
        self._monitor.progress(0.05, "Looking at the modules of QGIS")
        self._qgis_modules, _ = self._try(_QGIS_MODULES)
        if self._needed:
            self._stage(self._needed, 0.1, 0.6)
        left_out = self._stage_numba() if self._numba else ""
        if self._monitor.cancelled():
            raise CancelledError
        for folder in self._staged:
            self._folders.commit(folder)
        self._staged.clear()
        return left_out

    def _stage_numba(self) -> str:
        try:
            self._stage(self._numba, 0.6 if self._needed else 0.1, 1.0)
        except CancelledError:
            raise
        except CscError as error:
            if not self._needed:
                raise
            self._folders.discard(self._staged.pop())
            return str(error)
        return ""

    def _stage(self, requirements: Sequence[str], start: float, end: float) -> None:
        folder = self._folders.begin()
        self._staged.append(folder)
        names = [name_of(requirement) for requirement in requirements]
        listed, step = ", ".join(names), (end - start) / 3

        self._monitor.progress(start, f"Choosing versions of {listed}")
        chosen = self._choose(requirements)
        self._monitor.progress(start + step, f"Installing {listed}")
        if chosen:
            self._pip("--no-deps", "--target", str(folder), *chosen)
        self._monitor.progress(start + 2 * step, f"Trying {listed}")
        modules = list(dict.fromkeys([*self._qgis_modules, *names]))
        working, said = self._try(modules)
        if failed := [name for name in modules if name not in working]:
            raise _failure(f"In a trial of the new packages, {failed[0]} did not work.", said)

    def _choose(self, requirements: Sequence[str]) -> list[str]:
        """Returns the packages that QGIS lacks, by a dry run. `pip --target` alone would bring its own."""
        constraints, report = self._scratch / "pins.txt", self._scratch / "report.json"
        # Each version of numba needs its own version of llvmlite, so that is not pinned.
        replaced = {*map(name_of, requirements), "llvmlite"}
        constraints.write_text("\n".join(pins(self._path(), but=replaced)), encoding="utf-8")
        self._pip("--dry-run", "--report", report.name, "--constraint", constraints.name, *requirements)
        packages = [each["metadata"] for each in json.loads(report.read_bytes())["install"]]
        return [f"{package['name']}=={package['version']}" for package in packages]

    def _pip(self, *arguments: str) -> None:
        always = ["--only-binary=:all:", "--no-user", "--no-input", "--disable-pip-version-check"]
        quiet = ["--progress-bar=off", "--no-color", "--no-warn-conflicts", "--root-user-action=ignore"]
        done = self._python(["-m", "pip", "install", *always, *quiet, *arguments], self._pip_path)
        if not done.succeeded:
            raise _failure(f"pip could not get the packages from {self._settings.sources}.", done.lines)

    def _try(self, modules: Sequence[str]) -> tuple[list[str], list[str]]:
        """Imports the modules in a child process. Returns those that work, and the child's other output."""
        lines = self._python(["-m", trial.__name__, *modules], [str(PLUGINS_FOLDER)]).lines
        working = [name for name in modules if f"{trial.WORKS}{name}" in lines]
        return working, [line for line in lines if not line.startswith(trial.WORKS)]

    def _python(self, arguments: Sequence[str], first_on_path: Sequence[str]) -> Exit:
        path, monitor = [*first_on_path, *self._path()], self._monitor
        return run_python(arguments, path, self._variables, self._scratch, self._log, monitor.cancelled)

    def _path(self) -> list[str]:
        return [*map(str, reversed(self._staged)), *self._qgis_path]

    def _log(self, line: str) -> None:
        self._monitor.info(without_passwords(line))


def _failure(what: str, lines: Sequence[str]) -> CscError:
    """Returns an error with the last lines of the child's output. The log has the rest."""
    return CscError("\n".join([what, *(textwrap.shorten(line, 200) for line in lines[-3:])]))


class InstallThread(QThread):
    progressed = pyqtSignal(float, str)
    logged = pyqtSignal(str)

    def __init__(
        self, needed: Sequence[str], numba: Sequence[str], folders: Folders, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._installation = Installation(needed, numba, folders, _Signals(self))
        self.failure = self.numba_failure = ""

    def run(self) -> None:
        try:
            self.numba_failure = without_passwords(self._installation.run())
        except CancelledError:
            self.failure = "Cancelled. Nothing was installed."
        except CscError as error:
            way_out = "Try again, or install by hand."
            self.failure = f"Nothing was installed. {way_out}\n{without_passwords(str(error))}"
        except Exception as error:
            self.logged.emit(without_passwords(traceback.format_exc()))
            cause = type(error).__name__
            self.failure = f"The plugin failed unexpectedly ({cause}). Please report it, with this log."


class _Signals(Monitor):
    def __init__(self, thread: InstallThread) -> None:
        self._thread = thread

    def cancelled(self) -> bool:
        return self._thread.isInterruptionRequested()

    def progress(self, fraction: float, activity: str) -> None:
        self._thread.progressed.emit(fraction, activity)

    def info(self, message: str) -> None:
        self._thread.logged.emit(message)
