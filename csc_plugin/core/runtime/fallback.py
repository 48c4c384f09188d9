"""Whether the kernels run compiled. numba takes a second to load, so that waits until someone asks."""

from __future__ import annotations

import functools
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

SWITCH_SECONDS = 0.00005

_failure: str | None = None
_held_plain: ContextVar[bool] = ContextVar("held_plain", default=False)
_lock = threading.Lock()
_intervals: list[float] = []
"""Python's switch interval from before each run that is now in `sharing_the_gil`."""


def is_compiled() -> bool:
    """Whether kernels run compiled. Do not cache the answer: numba may yet fail on a later kernel."""
    return not is_held_plain() and _has_numba() and _failure is None


def is_held_plain() -> bool:
    return _held_plain.get()


@contextmanager
def held_plain() -> Iterator[None]:
    """Run the kernels as plain Python: in this thread, and in those that are given a copy of its context."""
    token = _held_plain.set(True)
    try:
        yield
    finally:
        _held_plain.reset(token)


@contextmanager
def sharing_the_gil() -> Iterator[None]:
    """Shorten Python's thread switch interval, or the bounds would wait 5 ms for the GIL after each numpy
    call."""
    with _lock:
        _intervals.append(sys.getswitchinterval())
        sys.setswitchinterval(min(SWITCH_SECONDS, _intervals[0]))
    try:
        yield
    finally:
        with _lock:
            sys.setswitchinterval(_intervals.pop())


def numba_failure() -> str | None:
    """Why the numba that is installed is not used."""
    return _failure


def give_up_compiling(error: Exception) -> None:
    global _failure
    _failure = ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])


@functools.cache
def _has_numba() -> bool:
    try:
        from . import translation
    except Exception as error:
        if not (isinstance(error, ModuleNotFoundError) and error.name == "numba"):
            give_up_compiling(error)
        return False
    return translation.IS_ENABLED
