"""The command's monitor: messages, the progress bar and Ctrl-C."""

from __future__ import annotations

import os
import re
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from ..monitor import Monitor

_BAR_CELLS = 24
_REDRAW_SECONDS = 0.1
_DOUBLE_PRESS_SECONDS = 0.3
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class Terminal(Monitor):
    """Only the answer goes to standard output, so that it can be piped."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._shows_bar = sys.stderr.isatty() and not quiet
        self._lock = threading.RLock()
        self._bar_width = 0
        self._drawn_at = 0.0
        self._activity = ""
        self._under_way = False
        self._cancelled_at: float | None = None

    def cancelled(self) -> bool:
        return self._cancelled_at is not None

    def progress(self, fraction: float, activity: str) -> None:
        self._under_way |= fraction > 0
        due = activity != self._activity or time.monotonic() - self._drawn_at >= _REDRAW_SECONDS
        if self._shows_bar and due:
            self._activity, self._drawn_at = activity, time.monotonic()
            self._draw(min(max(fraction, 0.0), 1.0), activity)

    def info(self, message: str) -> None:
        if not self._quiet:
            self._say(message, sys.stderr)

    def warn(self, message: str) -> None:
        self._say(f"Warning: {message}", sys.stderr)

    def fail(self, message: str) -> None:
        self._say(f"Error: {message}", sys.stderr)

    def answer(self, text: str) -> None:
        self._say(text, sys.stdout)

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Within the block, Ctrl-C asks the run for its best plan so far."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        previous = signal.signal(signal.SIGINT, self._interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

    def _interrupt(self, *_: object) -> None:
        """Handle Ctrl-C: ask the run to stop, or abort if it has not begun or this is the second press."""
        now = time.monotonic()
        if self._cancelled_at is None:
            self._cancelled_at = now
        # Wrappers such as `timeout` pass one signal on twice.
        if not self._under_way or now - self._cancelled_at > _DOUBLE_PRESS_SECONDS:
            raise KeyboardInterrupt

    def _draw(self, fraction: float, activity: str) -> None:
        cells = ("#" * round(fraction * _BAR_CELLS)).ljust(_BAR_CELLS, "-")
        line = f"[{cells}] {fraction:4.0%} {'Stopping' if self.cancelled() else activity}"
        line = line[: shutil.get_terminal_size().columns - 1]
        with self._lock:
            _write("\r" + _printable(line).ljust(self._bar_width), sys.stderr)
            self._bar_width = len(line)

    def _say(self, message: str, stream: TextIO) -> None:
        with self._lock:
            if self._bar_width:
                # The terminal has echoed ^C after the bar.
                _write("\r" + " " * (self._bar_width + 2 * self.cancelled()) + "\r", sys.stderr)
                self._bar_width = 0
            _write(_printable(message) + "\n", stream)


def _printable(text: str) -> str:
    """Replace control characters, so that data quoted in a message cannot act as escape codes."""
    return _CONTROL_CHARACTERS.sub("?", text)


def _write(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "replace").decode(encoding))
        stream.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. The plan must still be written.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
