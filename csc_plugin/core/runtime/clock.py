"""The time that a solver has, and whether the user has cancelled."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent import futures
from typing import TypeVar

from ...background import in_background
from ...monitor import Monitor

T = TypeVar("T")

POLL_SECONDS = 0.05


class Clock:
    """A time limit that can be split into parts, and that also expires on a cancel.

    It reads `perf_counter`, because before Python 3.13 `monotonic` ticks only every 15.6 ms on Windows.
    """

    def __init__(self, seconds: float = math.inf, monitor: Monitor | None = None) -> None:
        self.seconds = seconds
        self.monitor = monitor or Monitor()
        self._started = time.perf_counter()
        self._parent: Clock | None = None
        self._halted = False

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.seconds - self.elapsed)

    @property
    def cancelled(self) -> bool:
        return self.monitor.cancelled()

    @property
    def interrupted(self) -> bool:
        """Cancelled by the user, or halted by the solver."""
        return self._halted or (self._parent.interrupted if self._parent else self.cancelled)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def halt(self) -> None:
        """Expire this clock, and every part of it, now."""
        self._halted = True

    def part(self, share: float = 1.0, at_most: float = math.inf) -> Clock:
        """A clock for one step, with a share of the time that is left."""
        part = Clock(min(share * self.remaining, at_most), self.monitor)
        part._parent = self
        return part

    def report(self, activity: str) -> None:
        """Show the share of the whole time that has passed."""
        if self._parent:
            self._parent.report(activity)
        else:
            # With no limit there is no true share, so the bar only creeps toward its end.
            whole = self.seconds if math.isfinite(self.seconds) else self.elapsed + 10
            self.monitor.progress(min(1.0, self.elapsed / whole) if whole else 1.0, activity)

    def wait_for(self, work: Callable[[], T], grace: float = 1.0) -> T | None:
        """Run `work`, which cannot be interrupted, and return None rather than wait past the clock.

        The work is then left to end by itself in the background, so give it a time limit of its own.
        """
        outcome = in_background(work)
        while not futures.wait([outcome], POLL_SECONDS).done:
            if self.interrupted or self.elapsed > self.seconds + grace:
                return None
        return outcome.result()
