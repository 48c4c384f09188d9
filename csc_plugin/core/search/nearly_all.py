"""The search for a quota that leaves little out.

Such a plan is almost a full cover, for which the search is far stronger: it has a price for each target,
drops implied targets and moves gateways. So a short run picks the targets to leave out, the others are
solved as a full cover, and the search for a quota has the time that is left.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable

import numpy as np

from ..instance import Goal
from ..instance.incumbent import Incumbent
from ..instance.reductions import reduce
from .effort import Effort, Strategy, search_until_stalled
from .multistart import MultiStartSearch

MOST_SLACK, MOST_SHARE = 0.05, 0.95
"""The slack is the share of the coverable weight that may be left out. The full cover gets MOST_SHARE of
the effort at no slack, falling linearly to none at MOST_SLACK."""
REDUCING_SHARE = 0.2


def cover_share(incumbent: Incumbent) -> float:
    """The share of the effort to spend on a full cover."""
    if not incumbent.goal.quota:
        return 0.0
    slack = 1 - incumbent.goal.quota / incumbent.instance.network_weights()[1].max()
    return max(0.0, MOST_SHARE * (1 - slack / MOST_SLACK))


class NearlyAllSearch(MultiStartSearch):
    def __init__(self, incumbent: Incumbent, cover_search: Callable[[Incumbent], Strategy]) -> None:
        super().__init__(incumbent)
        self._cover_search, self._share = cover_search, cover_share(incumbent)
        self._lock = threading.Lock()
        self._stage: tuple[Incumbent, Strategy] | None = None

    def improve(self, rng: np.random.Generator, effort: Effort) -> None:
        if effort.moves:
            super().improve(rng, effort)
            return
        self._open(rng, effort)
        with self._lock:
            if self._stage is None:
                cover = self._full_cover(effort)
                self._stage = cover, self._cover_search(cover)
        cover, search = self._stage

        def improve_and_offer(rng: np.random.Generator, part: Effort) -> None:
            search.improve(rng, part)
            if cover.score < self.incumbent.score:
                self.incumbent.offer(self.instance.from_problem(cover.instance.to_problem(cover.best)))

        part = Effort(cover.clock, math.floor(self._share * effort.left) if effort.repeatable else None)
        search_until_stalled(improve_and_offer, cover, rng, part)
        effort.moves += part.moves

    def _full_cover(self, effort: Effort) -> Incumbent:
        """The problem of covering all that the best plan covers, in its network."""
        instance, plan = self.instance, self.incumbent.latest
        clock, sites = effort.clock.part(1 if effort.repeatable else self._share), instance.to_problem(plan)
        instance = instance.with_targets(np.flatnonzero(instance.covered(plan) & (instance.weights > 0)))
        instance = instance.with_sites(np.flatnonzero(self._labels == self._labels[plan[0]]))
        instance = reduce(
            instance, Goal(), clock.part(1 if effort.repeatable else REDUCING_SHARE), keep=sites
        )
        return Incumbent(instance, Goal(), instance.from_problem(sites), clock)
