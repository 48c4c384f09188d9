"""The best plan and the best bound so far, shared by the threads that improve them."""

from __future__ import annotations

import math
import threading

from ..arrays import Indices, Mask
from ..precision import ROUNDING
from ..runtime.clock import Clock
from . import Goal, Instance
from .selection import Selection


class Incumbent:
    """Scores and bounds are minimised: with a budget, both are negated coverage."""

    def __init__(self, instance: Instance, goal: Goal, sites: Indices, clock: Clock) -> None:
        self.instance, self.goal, self.clock = instance, goal, clock
        self.best, self.selection = sites, Selection.of(instance, sites)
        """`best` is the first plan that reached the best score, and `selection` is the latest to equal it."""
        self.promising: Mask | None = None
        """The sites with a value in the relaxation's solution. It guides the search, and proves nothing."""
        self.score = instance.score(goal, sites)
        self.improved_at = clock.elapsed
        self.bound = -math.inf
        self.lock = threading.RLock()
        self._precision = instance.cost_precision if goal.budget is None else instance.weight_precision

    @property
    def latest(self) -> Indices:
        return self.selection.sites

    @property
    def proved(self) -> bool:
        return self.bound >= self.score - self._precision.tolerance(self.score)

    @property
    def to_beat(self) -> float:
        """A score that every better plan reaches, with room for rounding."""
        return self.score - 0.999 * self._precision.grain + 1e-9 * abs(self.score)

    def standing(self) -> str:
        """The best plan in a few words, for whoever waits."""
        if self.goal.budget is not None:
            return f"now covering {abs(self.score):,.6g}"
        size = len(self.instance.to_problem(self.best))
        return f"now {size:,} site{'s' * (size != 1)}" + (
            "" if size == self.score else f" at a cost of {self.score:,.10g}"
        )

    def offer(self, sites: Indices) -> bool:
        """Take the plan, whose sites are in rising order, if it is valid and no worse."""
        score = self.instance.score(self.goal, sites)
        with self.lock:
            margin = 1e-3 * self._precision.tolerance(self.score)
            if score > self.score + margin:
                return False
            selection = self.selection.changed_to(sites)
            if not selection.meets(self.goal):
                return False
            self.selection = selection
            if score < self.score - margin:
                self.best, self.score, self.improved_at = sites, score, self.clock.elapsed
                self._halt_if_proved()
        return True

    def raise_bound(self, bound: float) -> None:
        """Take the bound if it is better, rounded up where all scores are multiples of one step."""
        grain = self._precision.grain
        if grain and math.isfinite(bound):
            steps = bound / grain
            bound = math.ceil(steps - 1e-6 - ROUNDING * abs(steps)) * grain
        with self.lock:
            self.bound = max(self.bound, bound)
            self._halt_if_proved()

    def _halt_if_proved(self) -> None:
        if self.proved:
            self.clock.halt()
