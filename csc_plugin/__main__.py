"""The `csc` command as a process. `python -m csc_plugin` is the same."""

from __future__ import annotations

import gc
import os
import sys
import threading
from typing import NoReturn

from .background import idle_threads
from .cli import main

COLLECT_AFTER_OBJECTS = 100_000


def run() -> NoReturn:
    _reserve_standard_output()
    # Collect garbage less often: the libraries' objects are permanent, yet scanning them takes a fifth of a
    # small job's time.
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
    status = main()
    gc.freeze()
    if threading.active_count() > 1 + idle_threads():
        # A HiGHS call or a compile cannot be interrupted, and Python would wait for it. Our files are closed.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)


def _reserve_standard_output() -> None:
    """HiGHS prints straight to the process's standard output, which must hold only our answer."""
    if sys.platform == "win32" and sys.stdout.isatty():
        # The Windows console needs Python's own stream, and no program reads from it.
        return
    descriptor = sys.stdout.fileno()
    sys.stdout = os.fdopen(os.dup(descriptor), "w", encoding=sys.stdout.encoding)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), descriptor)


if __name__ == "__main__":
    run()
