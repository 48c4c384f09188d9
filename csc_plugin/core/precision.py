"""How finely costs and weights can be told apart, which decides what counts as equal and as proved."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats

ROUNDING = 1e-15
"""The relative error by which an exact sum of floats, such as 0.1 + 0.2, can miss its decimal total."""
SUMMING = 1e-13
"""A bound is weakened by this share of its terms' total size, to allow for rounding in a long sum."""


class Precision(NamedTuple):
    grain: float
    """The largest step, down to a thousandth, that all the amounts are multiples of; or 0."""
    finest: float
    """The least difference that matters: the grain, or else the least amount or a small gap between two."""

    def tolerance(self, total: float) -> float:
        """The largest difference at which two sums of about this size count as equal."""
        return min(2e-9 * abs(total), 1e-3 * self.finest)


def precision_of(amounts: Floats) -> Precision:
    distinct = np.unique(np.r_[0.0, np.abs(amounts)])
    if len(distinct) == 1:
        return Precision(0.0, 1.0)
    grain = _grain(distinct)
    return Precision(grain, grain or float(min(distinct[1], _small_gap(distinct))))


def _small_gap(distinct: Floats) -> float:
    """The 5th percentile of the gaps between amounts. Among very many, the least gap is an accident."""
    gaps = np.diff(distinct)
    gaps = np.sort(gaps[gaps > SUMMING * distinct[1:]])
    return float(gaps[len(gaps) // 20])


def _grain(amounts: Floats) -> float:
    if amounts.max() > 2**53 / 1000:
        return 0.0
    thousandths = amounts * 1000
    whole = np.rint(thousandths)
    if (np.abs(thousandths - whole) > np.minimum(1e-14 * thousandths, 1e-3)).any():
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / 1000
