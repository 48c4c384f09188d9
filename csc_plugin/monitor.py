"""How a run reports to whoever started it, and how they stop it."""

from __future__ import annotations

import logging

from .errors import CancelledError

log = logging.getLogger("csc_plugin")


class Monitor:
    """Sends messages to the `csc_plugin` logger and never cancels. Subclass it to do more.

    Any method may be called from any thread.
    """

    def cancelled(self) -> bool:
        return False

    def progress(self, fraction: float, activity: str) -> None:
        """`fraction` of the whole run is done; `activity` says in a few words what runs now."""

    def info(self, message: str) -> None:
        log.info(message)

    def warn(self, message: str) -> None:
        log.warning(message)

    def raise_if_cancelled(self) -> None:
        if self.cancelled():
            raise CancelledError

    def stage(self, start: float, end: float) -> Monitor:
        """A monitor for one step, whose progress from 0 to 1 fills `start` to `end` of this one."""
        return _Stage(self, start, end)


class _Stage(Monitor):
    def __init__(self, whole: Monitor, start: float, end: float) -> None:
        self._whole, self._start, self._end = whole, start, end

    def cancelled(self) -> bool:
        return self._whole.cancelled()

    def progress(self, fraction: float, activity: str) -> None:
        self._whole.progress(self._start + fraction * (self._end - self._start), activity)

    def info(self, message: str) -> None:
        self._whole.info(message)

    def warn(self, message: str) -> None:
        self._whole.warn(message)


class Silent(Monitor):
    """Drops warnings, for a step that repeats work whose warnings were already given."""

    def warn(self, message: str) -> None:
        pass
