"""Which sites are within communication range of each other."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats, Indices, Mask, Matrix, pairs_matrix
from ...monitor import Monitor
from ..space import Space
from .spanning import spanning_pairs
from .trees import Pairs, close_pairs, close_pairs_among, estimate_pairs, join_pairs


@dataclass(frozen=True, eq=False)
class Radios:
    """Sites and their communication ranges: core's `LinkFinder`. A link must be in range of both ends."""

    space: Space
    xy: Floats
    ranges: Floats

    def subset(self, sites: Indices) -> Radios:
        return Radios(self.space, self.xy[sites], self.ranges[sites])

    def in_range(self, first: Indices, second: Indices) -> Mask:
        longest = self.space.with_tolerance(np.minimum(self.ranges[first], self.ranges[second]))
        return self.space.distances(self.xy[first], self.xy[second]) <= longest

    def pairs(self, monitor: Monitor | None = None) -> Pairs:
        """Return every link, once."""
        flat, radii, chunks = self.space.flat(self.xy), self.space.with_tolerance(self.ranges), []
        for first, second in close_pairs_among(flat, radii, monitor):
            linked = self.in_range(first, second)
            chunks.append((first[linked], second[linked]))
        return join_pairs(chunks)

    def pairs_between(self, some: Indices, others: Indices, monitor: Monitor | None = None) -> Pairs:
        """Return every link from a site in `some` to a site in `others`."""
        flat, radii = self.space.flat(self.xy), self.space.with_tolerance(self.ranges[some])
        some, others, chunks = some.astype(np.int32), others.astype(np.int32), []
        for first, second in close_pairs(flat[some], radii, flat[others], monitor):
            linked = self.in_range(some[first], others[second])
            chunks.append((some[first[linked]], others[second[linked]]))
        return join_pairs(chunks)

    def estimate_between(self, some: Indices, others: Indices) -> float:
        points, radii = self.space.cartesian(self.xy), self.space.with_tolerance(self.ranges[some])
        return estimate_pairs(points[some], radii, points[others])

    def thin_pairs(self, monitor: Monitor | None = None) -> Pairs:
        """Return a sparse subset of the links that has the same connected components as all of them."""
        chunks = []
        for level in np.unique(self.ranges):
            # Each distinct range needs its own triangulation, of the sites with at least that range.
            strong = np.flatnonzero(self.ranges >= level).astype(np.int32)
            first, second = (strong[end] for end in spanning_pairs(self.space, self.xy[strong], monitor))
            linked = self.in_range(first, second)
            chunks.append((first[linked], second[linked]))
        return join_pairs(chunks)

    def among(self, sites: Indices) -> Matrix:
        return link_matrix(self.subset(sites).pairs(), len(sites))

    def estimate(self, sites: Indices) -> float:
        points, radii = self.space.cartesian(self.xy[sites]), self.space.with_tolerance(self.ranges[sites])
        return max(0.0, estimate_pairs(points, radii, points) - len(points)) / 2

    def spread(self, sites: Indices, count: int) -> Indices:
        """Pick at most `count` evenly spread sites: the one with the longest range in each cell of a grid."""
        if len(sites) <= count:
            return np.asarray(sites)
        sites = np.asarray(sites)[np.argsort(-self.ranges[sites], kind="stable")]
        flat = self.space.flat(self.xy[sites])
        flat = flat - flat.min(axis=0)
        # Bisect for the smallest cell side at which at most `count` cells have a site.
        coarse = 2 * flat.max() + 1.0
        fine, chosen = coarse * 1e-8, sites[:1]
        while coarse > 1.02 * fine:
            side = np.sqrt(fine * coarse)
            column, row = (flat / side).astype(np.int64).T
            firsts = np.unique(column << 32 | row, return_index=True)[1]
            if len(firsts) > count:
                fine = side
            else:
                coarse, chosen = side, sites[firsts]
        return np.sort(chosen)


def link_matrix(pairs: Pairs, size: int) -> Matrix:
    half: Any = pairs_matrix(*pairs, (size, size))
    return half + half.T
