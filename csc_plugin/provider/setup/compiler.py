"""Compiles the solver in a child process, so that no run in the QGIS desktop has to wait for it.

A thread would not do: numba holds the GIL while it compiles, which slows both the window and the run.
"""

from __future__ import annotations

import threading
from concurrent import futures

from ...background import in_background
from .dependencies import missing_numba, missing_packages
from .interpreter import PLUGINS_FOLDER, Exit, qgis_path, run_python

# The name of numba's cache includes that of our package, so the child must import it under the same name.
_CHILD_MODULE = f"{__name__.rpartition('.')[0]}.precompile"


class BackgroundCompiler:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._child: futures.Future[Exit] | None = None
        self._stopped = threading.Event()
        self._cache_is_full = False

    def start(self) -> None:
        """Starts the child, unless it is running or lacks a package."""
        with self._lock:
            if self._is_running() or self._stopped.is_set() or missing_packages() or missing_numba():
                return
            arguments, path = ["-m", _CHILD_MODULE], [str(PLUGINS_FOLDER), *qgis_path()]
            self._child = in_background(
                lambda: run_python(arguments, path, {}, PLUGINS_FOLDER, lambda _: None, self._stopped.is_set)
            )

    def is_compiling(self) -> bool:
        """Whether the child is at work. It is started now if the cache is empty. For the worker thread only.

        A child that has ended is not started again. If it failed, the solver compiles in this process.
        """
        from ...core.portfolio.warmup import needs_compiling
        from ...core.runtime.fallback import is_compiled

        if not is_compiled():  # This process cannot use numba, whatever the child does.
            return False
        if self._child is None and not self._cache_is_full:
            if needs_compiling():
                self.start()
            else:
                self._cache_is_full = True
        return self._is_running()

    def stop(self) -> None:
        """Ends the child for good, as the plugin unloads. What it has compiled stays in the cache."""
        with self._lock:
            self._stopped.set()
        if self._child is not None:
            futures.wait([self._child])

    def _is_running(self) -> bool:
        return self._child is not None and not self._child.done()


compiler = BackgroundCompiler()
