"""The folders that hold our packages. They are numbered, lie in the profile, and outlive an upgrade.

A folder is in use unless a marker file, such as `3.unfinished`, lies beside it. So one small file commits or
undoes a whole installation, even on Windows, where a loaded library can be neither moved nor deleted.
"""

from __future__ import annotations

import importlib
import platform
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsApplication

from ...errors import InputError
from . import forwarders
from .dependencies import awaiting_restart
from .wheels import bind_to_own_libraries

_UNFINISHED, _REMOVED = ".unfinished", ".removed"
# An unfinished folder is deleted only at this age, since another QGIS may still be filling it.
_ABANDONED_SECONDS = 24 * 3600


class Folders:
    def __init__(self, profile: Path | None = None) -> None:
        profile = profile or Path(QgsApplication.qgisSettingsDirPath())
        self._python_folder = profile / "python"
        python = f"python{sys.version_info.major}.{sys.version_info.minor}-{platform.machine().lower()}"
        self.home = profile / "csc-packages" / python

    def installed(self) -> list[Path]:
        """Returns the folders in use, the newest first."""
        marked = {mark.stem for kind in (_UNFINISHED, _REMOVED) for mark in self.home.glob(f"*{kind}")}
        folders = [each for each in self.home.glob("*") if each.name.isdecimal() and each.name not in marked]
        return sorted(folders, key=lambda folder: -int(folder.name))

    def next_free(self) -> Path:
        # Python caches a folder that it has imported from, so a number is not reused in one session.
        taken = [*self.home.glob("*"), *(p for p in map(Path, sys.path) if p.parent == self.home)]
        numbers = [int(each.stem) for each in taken if each.stem.isdecimal()]
        return self.home / str(max(numbers, default=0) + 1)

    def begin(self) -> Path:
        """Creates an empty folder, which is not used until `commit`."""
        self.home.mkdir(parents=True, exist_ok=True)
        folder = self.next_free()
        folder.with_suffix(_UNFINISHED).touch(exist_ok=False)
        folder.mkdir()
        return folder

    def commit(self, folder: Path) -> None:
        folder.with_suffix(_UNFINISHED).unlink()

    def discard(self, folder: Path) -> None:
        """Deletes a folder. Files that are locked now are deleted by a later `activate`."""
        folder.with_suffix(_REMOVED).touch()
        shutil.rmtree(folder, ignore_errors=True)
        if not folder.exists():
            for mark in (_UNFINISHED, _REMOVED):
                folder.with_suffix(mark).unlink(missing_ok=True)
        for parent in (self.home, self.home.parent):
            with suppress(OSError):  # The folder is not empty.
                parent.rmdir()

    def remove_all(self) -> None:
        for folder in self.installed():
            self.discard(folder)
        self.activate()

    def activate(self) -> None:
        """Puts the folders on `sys.path`, after deleting those that were removed or abandoned."""
        with suppress(OSError):  # A read-only profile can still be imported from.
            self._sweep()
        installed = self.installed()
        sys.path[:0] = [str(folder) for folder in installed if str(folder) not in sys.path]
        importlib.invalidate_caches()
        with suppress(OSError, InputError):
            forwarders.update(self._python_folder, installed, awaiting_restart())
        bind_to_own_libraries()

    def _sweep(self) -> None:
        for mark in list(self.home.glob(f"*{_REMOVED}")):
            self.discard(mark.with_suffix(""))
        for mark in list(self.home.glob(f"*{_UNFINISHED}")):
            if time.time() - mark.stat().st_mtime > _ABANDONED_SECONDS:
                self.discard(mark.with_suffix(""))
