"""Lp-HS, and a rounding of it whose factor is checked on every call."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Indices, Matrix, row
from ...runtime.clock import Clock
from ...runtime.highs import Rows
from ..programs import integer_optimum, linear_optimum

NET_FACTOR = 13.4
"""Disks have epsilon-nets of 13.4 / epsilon points (Bus, Garg, Mustafa and Ray, 2016).

So some hitting set of disks is always within this factor of Lp-HS.
"""


@dataclass(frozen=True, eq=False)
class HittingSet:
    vertices: Indices
    lp_value: float

    @property
    def factor(self) -> float:
        """`NET_FACTOR`, unless the sets are not disks and even their least hitting set exceeds it."""
        return max(NET_FACTOR, len(self.vertices) / self.lp_value)


def hitting_set(family: Matrix, clock: Clock, factor: float = NET_FACTOR) -> HittingSet:
    """Vertices that meet every row: at most `factor` times Lp-HS of them, or else the fewest there are."""
    ones = np.ones(family.shape[1])
    shares, _ = linear_optimum(ones, family, np.ones(family.shape[0]), clock)
    vertices = _net(family, shares)
    if len(vertices) > factor * shares.sum():
        least = integer_optimum(ones, [Rows(family, 1)], len(ones), ones, clock)
        vertices = vertices if least is None else np.flatnonzero(least > 0.5)
    return HittingSet(vertices, float(shares.sum()))


def _net(family: Matrix, shares: Floats) -> Indices:
    """Take every vertex with a share, and give back, lightest first, each that can be spared."""
    sets_of = family.T.tocsr()
    kept = shares > 0
    hits = family @ kept.astype(np.int64)
    for vertex in np.argsort(shares, kind="stable"):
        sets = row(sets_of, vertex)
        if kept[vertex] and (hits[sets] > 1).all():
            kept[vertex] = False
            hits[sets] -= 1
    return np.flatnonzero(kept)
