"""Monitors that wrap the user's own, and record or filter what reaches it."""

from __future__ import annotations

from ..monitor import Monitor


class Forwarder(Monitor):
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def cancelled(self) -> bool:
        return self._monitor.cancelled()

    def progress(self, fraction: float, activity: str) -> None:
        self._monitor.progress(fraction, activity)

    def info(self, message: str) -> None:
        self._monitor.info(message)

    def warn(self, message: str) -> None:
        self._monitor.warn(message)


class Recorder(Forwarder):
    """Keeps the warnings for the result, and gives each only once."""

    def __init__(self, monitor: Monitor | None) -> None:
        super().__init__(monitor or Monitor())
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            super().warn(message)


class WithoutProgress(Forwarder):
    """Drops progress, for parallel steps that would make the bar jump."""

    def progress(self, fraction: float, activity: str) -> None:
        pass


class WithoutWarnings(Forwarder):
    """Drops warnings, for a step that reuses code whose warnings would mislead there."""

    def warn(self, message: str) -> None:
        pass


class OnlyCancelling(WithoutProgress, WithoutWarnings):
    """Drops every message but can still be cancelled, for a step that runs many times."""

    def info(self, message: str) -> None:
        pass
