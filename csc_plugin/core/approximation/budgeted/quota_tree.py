"""The quota Steiner tree: collect a given profit with at most twice the fewest links that can.

As in Garg's algorithm, moats grow for a searched price of profit, and a cluster whose potential is too high
to bound is searched again by itself. In place of Garg's tie-breaking, each call checks the factor against
its own dual, and solves exactly where that falls short.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...arrays import Floats, Indices, Matrix
from ...runtime.clock import Clock
from ..deadline import keep_to
from ..paths import path_back
from .exact_quota_tree import least_tree
from .moats import Cluster, grow_moats
from .subtrees import Subtrees

PRICE_PRECISION = 1.001
TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class _Growth:
    """The moats of one region at one price. Its terminals are numbered within the region."""

    price: float
    subtrees: Subtrees
    clusters: list[Cluster]
    cluster_profits: Floats

    def overshoots(self, quota: float) -> bool:
        """Whether the subtree that is the best buy at this price meets the quota."""
        profits = self.subtrees.profits
        return bool(profits[np.argmax(2 * self.price * profits - np.arange(len(profits)))] >= quota)

    def doubts(self, quota: float, length: float) -> list[Indices]:
        """The largest clusters in which the dual leaves room for a tree of under half the `length`."""
        doubts: list[Indices] = []
        held: set[int] = set()
        for index in np.flatnonzero(self.cluster_profits >= quota)[::-1]:
            cluster = self.clusters[index]
            least = max(1, math.ceil(self.price * quota * (1 - TOLERANCE) - cluster.potential))
            if 2 * least < length and cluster.members[0] not in held:
                doubts.append(cluster.members)
                held.update(cluster.members.tolist())
        return doubts


class QuotaTrees:
    """Trees in one graph, with one profit per vertex. The moats are kept from one quota to the next."""

    def __init__(self, links: Matrix, profits: Floats, clock: Clock) -> None:
        self._links, self._profits, self._clock = links, profits, clock
        self._terminals = np.flatnonzero(profits)
        self._growths: dict[tuple[bytes, float], _Growth] = {}
        self._distances = np.empty((len(self._terminals),) * 2)
        self._parents = []
        graph = links.astype(float)
        for index, terminal in enumerate(self._terminals):
            keep_to(clock)
            hops, parents = dijkstra(graph, indices=terminal, return_predecessors=True)
            self._distances[index] = hops[self._terminals]
            self._parents.append(parents)

    def tree(self, quota: float) -> Indices | None:
        """The vertices of a tree that meets the quota, within factor 2; None if no tree meets it."""
        if self._profits.max() >= quota:
            return np.array([self._profits.argmax()])
        best: Indices | None = None
        regions: list[Indices] = [np.arange(len(self._terminals))]
        while regions:
            region = regions.pop()
            best, doubts = self._search_price(region, quota, best)
            if best is not None and any(len(doubt) == len(region) for doubt in doubts):
                best = _smaller(best, self._exact(region, quota, most_links=(len(best) - 2) // 2))
            else:
                regions += [np.sort(region[doubt]) for doubt in doubts]
        return best

    def _search_price(
        self, region: Indices, quota: float, best: Indices | None
    ) -> tuple[Indices | None, list[Indices]]:
        """The smallest tree so far, and the least doubt that any price leaves about it."""
        profits = self._profits[self._terminals[region]]
        # From a price at which no two moats meet, to one at which all do but those of negligible profit.
        low, high = 0.5 / profits.sum(), len(self._profits) / max(profits.min(), TOLERANCE * profits.max())
        growths = []
        while high > low * PRICE_PRECISION:
            growth = self._grow(region, math.sqrt(low) * math.sqrt(high))
            growths.append(growth)
            best = _smaller(best, self._shortest_subtree(region, growth.subtrees, quota))
            if best is None or not growth.doubts(quota, len(best) - 1):
                return best, []
            low, high = (low, growth.price) if growth.overshoots(quota) else (growth.price, high)
        length = math.inf if best is None else len(best) - 1
        return best, min((growth.doubts(quota, length) for growth in growths), key=_extent)

    def _grow(self, region: Indices, price: float) -> _Growth:
        key = (region.tobytes(), price)
        if key not in self._growths:
            profits = self._profits[self._terminals[region]]
            forest, clusters = grow_moats(
                self._distances[np.ix_(region, region)], price * profits, self._clock
            )
            totals = np.array([profits[cluster.members].sum() for cluster in clusters])
            self._growths[key] = _Growth(price, Subtrees(forest, profits), clusters, totals)
        return self._growths[key]

    def _shortest_subtree(self, region: Indices, subtrees: Subtrees, quota: float) -> Indices | None:
        lengths = np.flatnonzero(subtrees.profits >= quota)
        if not len(lengths):
            return None
        _, edges = subtrees.subtree(int(lengths[0]))
        paths = [
            path_back(self._parents[region[tail]], self._terminals[region[head]]) for tail, head, _ in edges
        ]
        return np.unique(np.concatenate(paths))

    def _exact(self, region: Indices, quota: float, most_links: int) -> Indices | None:
        return least_tree(self._links, self._profits, self._terminals[region], quota, most_links, self._clock)


def _smaller(tree: Indices | None, rival: Indices | None) -> Indices | None:
    return min((one for one in (tree, rival) if one is not None), key=len, default=None)


def _extent(doubts: list[Indices]) -> tuple[int, int]:
    return max(map(len, doubts), default=0), len(doubts)
