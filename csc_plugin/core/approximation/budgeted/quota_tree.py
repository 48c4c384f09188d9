"""The quota Steiner tree: a tree with a given profit, and at most twice the fewest links possible.

As in Garg's algorithm (2005), profit is given a price, and Goemans and Williamson's prize-collecting method
is run while that price is bisected. Its dual bounds the trees in each cluster of terminals, and a cluster
whose bound is too weak is searched again by itself. In place of Garg's tie-breaking, each call checks the
factor against the dual, and solves a MIP if the check fails.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...arrays import Floats, Indices, Matrix, entry_rows, pairs_matrix
from ...runtime.clock import Clock
from ...runtime.highs import Rows
from ..common import integer_optimum, path_back, raise_if_expired
from .subtrees import Edge, Subtrees

FINAL_PRICE_RATIO = 1.001
"""The bisection ends when its upper and lower prices are within this ratio."""
TOLERANCE = 1e-6
"""The share of a profit that is negligible. The dual bound gives up this much for rounding error."""


@dataclass(frozen=True, eq=False)
class _Growth:
    """The result of `grow_moats` at one price on one region, which is a subset of the terminals."""

    price: float
    subtrees: Subtrees
    clusters: list[Cluster]
    cluster_profits: Floats

    def overshoots(self, quota: float) -> bool:
        """Tell whether the subtree that maximises 2 * price * profit - length meets the quota."""
        profits = self.subtrees.profits
        return bool(profits[np.argmax(2 * self.price * profits - np.arange(len(profits)))] >= quota)

    def unproved_clusters(self, quota: float, length: float) -> list[Indices]:
        """Return the maximal clusters in which the dual does not rule out a tree under half of `length`."""
        unproved: list[Indices] = []
        held: set[int] = set()
        for index in np.flatnonzero(self.cluster_profits >= quota)[::-1]:
            cluster = self.clusters[index]
            least = max(1, math.ceil(self.price * quota * (1 - TOLERANCE) - cluster.potential))
            if 2 * least < length and cluster.members[0] not in held:
                unproved.append(cluster.members)
                held.update(cluster.members.tolist())
        return unproved


class QuotaTrees:
    """Finds quota trees in one graph. Terminals are the vertices with a profit, and moats are cached."""

    def __init__(self, links: Matrix, profits: Floats, clock: Clock) -> None:
        self._links, self._profits, self._clock = links, profits, clock
        self._terminals = np.flatnonzero(profits)
        self._growths: dict[tuple[bytes, float], _Growth] = {}
        self._distances = np.empty((len(self._terminals),) * 2)
        self._parents = []
        graph = links.astype(float)
        for index, terminal in enumerate(self._terminals):
            raise_if_expired(clock)
            hops, parents = dijkstra(graph, indices=terminal, return_predecessors=True)
            self._distances[index] = hops[self._terminals]
            self._parents.append(parents)

    def tree(self, quota: float) -> Indices | None:
        """Return the vertices of a tree that meets the quota, within factor 2; None if there is none."""
        if self._profits.max() >= quota:
            return np.array([self._profits.argmax()])
        best: Indices | None = None
        regions: list[Indices] = [np.arange(len(self._terminals))]
        while regions:
            region = regions.pop()
            best, unproved = self._search_price(region, quota, best)
            if best is not None and any(len(members) == len(region) for members in unproved):
                best = _smaller(best, self._exact(region, quota, most_links=(len(best) - 2) // 2))
            else:
                regions += [np.sort(region[members]) for members in unproved]
        return best

    def _search_price(
        self, region: Indices, quota: float, best: Indices | None
    ) -> tuple[Indices | None, list[Indices]]:
        """Bisect the price. Return the best tree so far, and the clusters that remain unproved."""
        profits = self._profits[self._terminals[region]]
        # At the low price no two moats meet. At the high one all do, unless their profit is negligible.
        low, high = 0.5 / profits.sum(), len(self._profits) / max(profits.min(), TOLERANCE * profits.max())
        growths = []
        while high > low * FINAL_PRICE_RATIO:
            growth = self._grow(region, math.sqrt(low) * math.sqrt(high))
            growths.append(growth)
            best = _smaller(best, self._shortest_subtree(region, growth.subtrees, quota))
            if best is None or not growth.unproved_clusters(quota, len(best) - 1):
                return best, []
            low, high = (low, growth.price) if growth.overshoots(quota) else (growth.price, high)
        length = math.inf if best is None else len(best) - 1
        return best, min(
            (growth.unproved_clusters(quota, length) for growth in growths), key=_largest_and_count
        )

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


def _largest_and_count(unproved: list[Indices]) -> tuple[int, int]:
    return max(map(len, unproved), default=0), len(unproved)


@dataclass(frozen=True, eq=False)
class Cluster:
    """A set of terminals that `grow_moats` has merged."""

    members: Indices
    potential: float
    """The members' total prize, less the total width of the moats inside the cluster.

    If this is the smallest cluster that contains all of a tree's terminals, the tree's length is at least its
    total prize less this potential.
    """


def grow_moats(distances: Floats, prizes: Floats, clock: Clock) -> tuple[list[Edge], list[Cluster]]:
    """Run Goemans and Williamson's prize-collecting method, and return its forest and its clusters.

    Each cluster widens its moat (its dual variable) until its prizes are spent, and clusters that meet merge.
    Those that never meet are merged last, nearest first. Clusters are listed in the order in which they
    formed, without the single terminals.
    """
    count, horizon = len(prizes), prizes.sum()
    members = list(np.arange(count)[:, None])
    # A cluster is indexed by one of its members. It grows from time 0 until its stop, and two clusters touch
    # when their growing times add up to their gap.
    stops, gaps = prizes.copy(), distances + np.diag(np.full(count, np.inf))
    ends = np.repeat(np.arange(count)[:, None], count, axis=1)
    times = _meeting_times(gaps, stops[:, None], stops, horizon)
    forest: list[Edge] = []
    clusters: list[Cluster] = []
    while True:
        raise_if_expired(clock)
        one, other = divmod(int(times.argmin()), count)
        if times[one, other] == np.inf:
            return forest, clusters
        tail, head = int(ends[one, other]), int(ends[other, one])
        forest.append((tail, head, int(distances[tail, head])))

        now = min(times[one, other], max(stops[one], stops[other]))
        potential = max(stops[one] - now, 0) + max(stops[other] - now, 0)
        members[one] = np.concatenate([members[one], members[other]])
        clusters.append(Cluster(members[one], potential))

        from_one, from_other = (gaps[part] + max(now - stops[part], 0) for part in (one, other))
        nearer = from_other < from_one
        ends[one, nearer], ends[nearer, one] = ends[other, nearer], ends[nearer, other]
        merged = np.minimum(from_one, from_other)
        merged[one] = merged[other] = np.inf
        stops[one] = now + potential
        gaps[one] = gaps[:, one] = merged
        times[one] = times[:, one] = _meeting_times(merged, stops[one], stops, horizon)
        gaps[other] = gaps[:, other] = times[other] = times[:, other] = np.inf


def _meeting_times(gaps: Floats, stop: Floats, stops: Floats, horizon: float) -> Floats:
    """Return when clusters meet. Two that stop before they meet get `horizon` plus the gap that is left."""
    shortfall = gaps - stop - stops
    return np.where(shortfall > 0, horizon + shortfall, np.maximum(gaps / 2, gaps - np.minimum(stop, stops)))


def least_tree(
    links: Matrix, profits: Floats, terminals: Indices, quota: float, most_links: int, clock: Clock
) -> Indices | None:
    """Find a smallest tree whose `terminals` meet the quota by a MIP; None if it exceeds `most_links`."""
    # Every vertex of such a tree lies on a path between two terminals.
    hops = dijkstra(links, indices=terminals, unweighted=True, min_only=True)
    near = np.flatnonzero(hops <= most_links // 2)
    shares = np.where(np.isin(near, terminals), profits[near] / quota, 0)
    graph, size = links[near][:, near], len(near)
    arcs, shape = np.arange(graph.nnz), (size, graph.nnz)
    into = pairs_matrix(graph.indices, arcs, shape).astype(float)
    out_of = pairs_matrix(entry_rows(graph), arcs, shape).astype(float)

    # The variables: whether each vertex is chosen, whether it is the root, and the flow on each arc.
    variables = sparse.identity(2 * size + graph.nnz, format="csr")
    chosen, root, flow = variables[:size], variables[size : 2 * size], variables[2 * size :]
    total = Matrix(np.ones(size))
    rows = [
        Rows(Matrix(shares) @ chosen, 1),
        Rows(-total @ chosen, -(most_links + 1)),
        Rows(-total @ root, -1),
        Rows(chosen - root, 0),
        # Each chosen vertex but the root absorbs a unit of flow, and flow enters only chosen vertices.
        Rows((into - out_of) @ flow - chosen + (most_links + 1) * root, 0),
        Rows(most_links * chosen - into @ flow, 0),
    ]
    costs = np.r_[np.ones(size), np.zeros(size + graph.nnz)]
    upper = np.r_[np.ones(2 * size), np.full(graph.nnz, most_links)]
    solution = integer_optimum(costs, rows, 2 * size, upper, clock)
    return None if solution is None else near[solution[:size] > 0.5]
