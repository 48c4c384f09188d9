"""Work in the background, on threads that never end.

Two libraries fail once a thread that used them has ended: pyarrow 25, under pandas, crashes (apache/arrow
50471), and HiGHS can deadlock on Windows (ERGO-Code/HiGHS 1886). So a thread waits for more work instead.
"""

from __future__ import annotations

import atexit
import os
import queue
import threading
from collections.abc import Callable
from concurrent import futures
from typing import Any, TypeVar

T = TypeVar("T")

_idle: list[_LastingThread] = []
_unfinished: set[futures.Future[Any]] = set()


def in_background(work: Callable[[], T]) -> futures.Future[T]:
    """Start the work now. It never queues behind other work, which may have been abandoned and run long."""
    try:
        thread = _idle.pop()
    except IndexError:
        thread = _LastingThread()
        thread.start()
    outcome: futures.Future[T] = futures.Future()
    _unfinished.add(outcome)
    outcome.add_done_callback(_unfinished.discard)
    thread.inbox.put((work, outcome))
    return outcome


def idle_threads() -> int:
    return len(_idle)


class _LastingThread(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="csc-background", daemon=True)
        self.inbox: queue.SimpleQueue[tuple[Callable[[], Any], futures.Future[Any]]] = queue.SimpleQueue()

    def run(self) -> None:
        while True:
            self._do(*self.inbox.get())

    def _do(self, work: Callable[[], T], outcome: futures.Future[T]) -> None:
        # The thread rejoins the pool before it reports, so that a caller who then starts more work reuses it.
        try:
            result = work()
        except BaseException as error:
            _idle.append(self)
            outcome.set_exception(error)
        else:
            _idle.append(self)
            outcome.set_result(result)


@atexit.register
def _finish() -> None:
    """Wait for the unfinished work, since HiGHS can crash if Python exits while it runs."""
    futures.wait(_unfinished.copy())


if hasattr(os, "register_at_fork"):
    # A forked process has none of its parent's threads.
    os.register_at_fork(after_in_child=_idle.clear)
    os.register_at_fork(after_in_child=_unfinished.clear)
