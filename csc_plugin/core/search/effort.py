"""How much searching is left, counted in moves."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

import numpy as np

from ...errors import CancelledError
from ..instance.incumbent import Incumbent
from ..runtime.clock import Clock
from ..runtime.fallback import is_compiled

BATCH_SECONDS = 0.03
FIRST_SPEED, PLAIN_FIRST_SPEED = 1_000_000, 8_000
"""Moves a second, until some have been timed. A search lays its first plans by this."""
STALL_MOVES_PER_SITE = 20_000


class Effort:
    """With a limit on moves the search depends on nothing else, and so repeats exactly.

    Without one, the moves left are estimated from the time left and the speed so far.
    """

    def __init__(self, clock: Clock, most_moves: int | None) -> None:
        self.clock, self.most_moves = clock, most_moves
        self.moves = 0
        self._seconds = 0.005
        self._timed_moves = self._seconds * (FIRST_SPEED if is_compiled() else PLAIN_FIRST_SPEED)

    @property
    def repeatable(self) -> bool:
        return self.most_moves is not None

    @property
    def speed(self) -> float:
        return self._timed_moves / self._seconds

    @property
    def batch(self) -> int:
        """Moves to make between two looks at the clock."""
        if self.repeatable:
            return 5000 if is_compiled() else 200
        return int(self.speed * BATCH_SECONDS) + 1

    @property
    def left(self) -> float:
        if self.clock.expired:
            return 0.0
        if self.most_moves is not None:
            return max(0, self.most_moves - self.moves)
        return self.speed * self.clock.remaining if math.isfinite(self.clock.seconds) else 1e12

    @property
    def share_spent(self) -> float:
        if self.most_moves is not None:
            return self.moves / max(self.most_moves, 1)
        return self.clock.elapsed / self.clock.seconds if self.clock.seconds else 1.0

    def spend(self, moves: int, seconds: float) -> None:
        self.moves += moves
        self._timed_moves += moves
        self._seconds += seconds


class Strategy(Protocol):
    def improve(self, rng: np.random.Generator, effort: Effort) -> None:
        """Search for a short while, and offer what is found."""


def search_until_stalled(
    improve: Callable[[np.random.Generator, Effort], None],
    incumbent: Incumbent,
    rng: np.random.Generator,
    effort: Effort,
) -> None:
    """Call `improve` until the effort is spent, or the incumbent has long stopped getting better."""
    patience = STALL_MOVES_PER_SITE * incumbent.instance.site_count
    score, since = math.inf, 0
    while effort.left > 0 and effort.moves - since < max(patience, since):
        before = effort.moves
        with suppress(CancelledError):  # there is a plan already
            improve(rng, effort)
        if effort.moves == before:
            return
        if incumbent.score < score:
            score, since = incumbent.score, effort.moves
