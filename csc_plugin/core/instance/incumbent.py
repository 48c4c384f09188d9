"""The best plan and the best bound so far, shared by the threads that improve them."""

from __future__ import annotations

import math
import threading

import numpy as np

from ..arrays import Floats, Indices
from ..runtime.clock import Clock
from . import TOLERANCE, Goal, Instance


class Incumbent:
    """Scores and bounds are minimised: with a budget, both are negated coverage."""

    def __init__(self, instance: Instance, goal: Goal, sites: Indices, clock: Clock) -> None:
        self.instance, self.goal, self.clock = instance, goal, clock
        self.best = self.latest = sites
        """The first plan to reach the best score, and the last."""
        self.score = instance.score(goal, sites)
        self.bound = -math.inf
        self.lock = threading.RLock()
        self._grain = grain(instance.costs if goal.budget is None else instance.weights)

    @property
    def proved(self) -> bool:
        return self.bound >= self.score - TOLERANCE * abs(self.score)

    @property
    def to_beat(self) -> float:
        """A score that every better plan reaches, with room for rounding."""
        return self.score - 0.999 * self._grain + TOLERANCE * abs(self.score)

    def offer(self, sites: Indices) -> bool:
        """Take the plan if it is valid and no worse."""
        score = self.instance.score(self.goal, sites)
        with self.lock:
            margin = 1e-12 * abs(self.score)
            if score > self.score + margin or not self.instance.meets(self.goal, sites):
                return False
            self.latest = sites
            if score < self.score - margin:
                self.best, self.score = sites, score
                self._halt_if_proved()
        return True

    def raise_bound(self, bound: float) -> None:
        if self._grain and math.isfinite(bound):
            steps = bound / self._grain
            bound = math.ceil(steps - 1e-6 - TOLERANCE * abs(steps)) * self._grain
        with self.lock:
            self.bound = max(self.bound, bound)
            self._halt_if_proved()

    def _halt_if_proved(self) -> None:
        if self.proved:
            self.clock.halt()


def grain(amounts: Floats) -> float:
    """The largest step, down to a thousandth, that all the amounts are multiples of; or 0."""
    thousandths = np.unique(amounts) * 1000
    whole = np.rint(thousandths)
    if not len(whole) or whole.max() > 2**53 or (np.abs(thousandths - whole) > 1e-14 * thousandths).any():
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / 1000
