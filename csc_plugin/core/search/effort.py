"""How much searching is left, counted in moves."""

from __future__ import annotations

import math

from ..runtime.clock import Clock
from ..runtime.fallback import is_compiled

BATCH_SECONDS = 0.03
FIRST_SPEED, PLAIN_FIRST_SPEED = 1_000_000, 8_000
"""Moves a second, until some have been timed. A search lays its first plans by this."""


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
