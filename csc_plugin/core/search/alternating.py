"""The search for a large full cover where there is no numba: sliding and annealing take turns."""

from __future__ import annotations

import numpy as np

from ..instance.incumbent import Incumbent
from .effort import Effort
from .sliding import SlidingSearch
from .windowed import CITY, WindowedSearch

LEAST_SENSORS = 150
"""In a smaller plan, the calls to numpy cost more than they save."""
SLIDING_SHARE, CITY_SLIDING_SHARE = 0.2, 0.5
"""The share of the moves for sliding. It is higher in a city, where each numpy call moves more sensors."""


class AlternatingSearch:
    def __init__(self, incumbent: Incumbent) -> None:
        self._share = CITY_SLIDING_SHARE if len(incumbent.latest) > CITY else SLIDING_SHARE
        self._sliding, self._windows = SlidingSearch(incumbent), WindowedSearch(incumbent, 1 - self._share)
        self._slid = 0

    def improve(self, rng: np.random.Generator, effort: Effort) -> None:
        before = effort.moves
        if self._slid > self._share * before:
            self._windows.improve(rng, effort)
        else:
            self._sliding.improve(rng, effort)
            self._slid += effort.moves - before
