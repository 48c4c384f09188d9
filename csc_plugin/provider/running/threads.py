"""Runs the pipeline in the worker thread, and changes to the project's layers in the main thread.

pyproj 3.7 keeps a context for each thread, and frees it when Python lets go of one of QGIS's pooled
threads. The next run in that thread then crashes QGIS (pyproj issue 1509). So geopandas and pyproj are
used only in the worker thread, which never ends, and none of their objects is handed back.
"""

from __future__ import annotations

import queue
import threading
import time
import traceback
from collections.abc import Callable
from concurrent import futures
from typing import Generic, TypeVar

from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QObject, QThread

from ...background import in_background
from ...errors import CancelledError, CscError
from ...monitor import Monitor
from ..setup.advice import install_advice

T = TypeVar("T")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.5
_FIRST_PAUSE_SECONDS = 0.5

# This keeps each posted call alive, since Qt drops the event of an object that Python has freed.
_pending_calls: list[_PostedCall] = []


def run_in_worker(
    job: Callable[[Monitor], T],
    feedback: QgsProcessingFeedback,
    reword: Callable[[str], str],
    on_late_result: Callable[[T], None] | None = None,
) -> T:
    """Runs `job` in the worker thread and returns its result. Any failure is raised here as a CscError.

    If the job returns a result after a cancel, that goes to `on_late_result`, at any time and in any thread.
    """
    relay = _Relay(feedback, reword)
    worker = _Worker(job, relay)
    running = in_background(worker.run)
    while not running.done() and not feedback.isCanceled():
        futures.wait([running], _POLL_SECONDS)
        relay.deliver()
    if feedback.isCanceled():
        # A step that cannot be interrupted, such as compiling, is left to end by itself. It writes nothing.
        relay.cancel()
        if on_late_result is not None:
            running.add_done_callback(
                lambda _: on_late_result(worker.result) if worker.error is None else None
            )
        futures.wait([running], _GRACE_SECONDS)
        raise CancelledError
    relay.deliver()
    if worker.details:
        feedback.pushDebugInfo(worker.details)
    if worker.error is not None:
        raise CscError(worker.error)
    return worker.result


class _Worker(Generic[T]):
    """Runs the job. It keeps a failure as text, since a traceback would carry pyproj objects out."""

    result: T

    def __init__(self, job: Callable[[Monitor], T], monitor: Monitor) -> None:
        self._job, self._monitor = job, monitor
        self.error: str | None = None
        self.details = ""

    def run(self) -> None:
        try:
            self.result = self._job(self._monitor)
        except CscError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "The computer ran out of memory. Select a part of the layers, or shorten the ranges."
        except Exception as error:
            if isinstance(error, ModuleNotFoundError) and error.name:
                self.error = install_advice([error.name.partition(".")[0]])
            else:
                self.error = f"The plugin failed unexpectedly ({error!r}). Please report it, with this log."
                self.details = traceback.format_exc()


class _Relay(Monitor):
    """Queues the worker's messages, for the algorithm's own thread to hand to QGIS."""

    def __init__(self, feedback: QgsProcessingFeedback, reword: Callable[[str], str]) -> None:
        self._feedback, self._reword = feedback, reword
        self._messages: queue.SimpleQueue[tuple[str, str]] = queue.SimpleQueue()
        self._cancelled = threading.Event()
        self._fraction = 0.0
        self._activities: set[str] = set()
        self._best = self._logged_best = ""
        self._started, self._quiet_until = time.monotonic(), 0.0

    def cancel(self) -> None:
        self._cancelled.set()

    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def progress(self, fraction: float, activity: str) -> None:
        self._fraction = max(self._fraction, fraction)
        # QGIS also logs each progress text, so each is given once, without the figures that keep changing.
        activity, _, figures = activity.partition(":")
        if activity == "Solving" and figures:
            self._best = f"{activity}:{figures}"
        if activity not in self._activities:
            self._activities.add(activity)
            self._messages.put(("setProgressText", activity))

    def info(self, message: str) -> None:
        self._messages.put(("pushInfo", message))

    def warn(self, message: str) -> None:
        self._messages.put(("pushWarning", message))

    def deliver(self) -> None:
        while not self._messages.empty():
            method, text = self._messages.get()
            getattr(self._feedback, method)(self._reword(text))
        self._log_best()
        self._feedback.setProgress(100 * self._fraction)

    def _log_best(self) -> None:
        """Logs the best result so far if it has changed, at growing intervals: about 40 lines in an hour."""
        best, elapsed = self._best, time.monotonic() - self._started
        if best != self._logged_best and elapsed >= self._quiet_until:
            self._feedback.pushInfo(f"{best}, after {elapsed:.0f} s")
            self._logged_best, self._quiet_until = best, 1.2 * elapsed + _FIRST_PAUSE_SECONDS


def in_main_thread(step: Callable[[], None], feedback: QgsProcessingFeedback) -> None:
    """Runs `step` in the main thread and waits. A cancel drops the step only if it has not begun."""
    if QThread.currentThread() == QCoreApplication.instance().thread():
        step()
        return
    call = _posted(step)
    while not futures.wait([call.outcome], _POLL_SECONDS).done:
        # As it quits, QGIS cancels its tasks and waits for them without handling events.
        if feedback.isCanceled() and call.outcome.cancel():
            raise CancelledError
    call.outcome.result()


def soon_in_main_thread(step: Callable[[], None]) -> None:
    """Queues `step` for the main thread, and returns at once."""
    _pending_calls[:] = [call for call in _pending_calls if not call.outcome.done()]
    _pending_calls.append(_posted(step))


def _posted(step: Callable[[], None]) -> _PostedCall:
    call = _PostedCall(step)
    call.moveToThread(QCoreApplication.instance().thread())
    QCoreApplication.postEvent(call, QEvent(QEvent.Type.User))
    return call


class _PostedCall(QObject):
    def __init__(self, step: Callable[[], None]) -> None:
        super().__init__()
        self._step = step
        self.outcome: futures.Future[None] = futures.Future()

    def customEvent(self, event: QEvent) -> None:
        if not self.outcome.set_running_or_notify_cancel():
            return
        try:
            self._step()
        except BaseException as error:
            self.outcome.set_exception(error)
        else:
            self.outcome.set_result(None)
