"""The steps that round a solution of Lp-flow to a plan.

Each target is assigned to one cell, a hitting set covers it from that cell, and a Steiner tree joins the
cells to the root.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse.csgraph import dijkstra

from ...arrays import Floats, Indices, Matrix, entry_rows, pairs_matrix, row
from ...runtime.clock import Clock
from ...runtime.highs import Rows
from ..common import integer_optimum, linear_optimum, path_back

NET_FACTOR = 13.4
"""The factor within which some hitting set of disks is of Lp-HS.

Disks have epsilon-nets of 13.4 / epsilon points (Bus, Garg, Mustafa and Ray, 2016).
"""


def significant_cells(deliveries: Matrix, cells: Indices) -> Indices:
    """Return each group's significant cell, which is the cell in which most of its flow ends."""
    membership = pairs_matrix(np.arange(len(cells)), cells, (len(cells), int(cells.max()) + 1))
    return np.asarray((deliveries @ membership).argmax(axis=1)).ravel()


def within_cells(groups: Matrix, chosen_cells: Indices, cells: Indices) -> Matrix:
    """Restrict each group to its members in its chosen cell. These are the sets that must be hit."""
    targets = entry_rows(groups)
    inside = cells[groups.indices] == chosen_cells[targets]
    return pairs_matrix(targets[inside], groups.indices[inside], groups.shape)


@dataclass(frozen=True, eq=False)
class HittingSet:
    vertices: Indices
    lp_value: float

    @property
    def factor(self) -> float:
        """The factor to report: `NET_FACTOR`, or the true ratio to Lp-HS if that is larger."""
        return max(NET_FACTOR, len(self.vertices) / self.lp_value)


def hitting_set(family: Matrix, clock: Clock, factor: float = NET_FACTOR) -> HittingSet:
    """Round Lp-HS. If that gives over `factor` times its value, find a minimum hitting set by a MIP."""
    ones = np.ones(family.shape[1])
    shares, _ = linear_optimum(ones, family, np.ones(family.shape[0]), clock)
    vertices = _pruned_support(family, shares)
    if len(vertices) > factor * shares.sum():
        least = integer_optimum(ones, [Rows(family, 1)], len(ones), ones, clock)
        vertices = vertices if least is None else np.flatnonzero(least > 0.5)
    return HittingSet(vertices, float(shares.sum()))


def _pruned_support(family: Matrix, shares: Floats) -> Indices:
    """Take every vertex with a positive LP value, then drop the redundant ones, smallest value first."""
    sets_of = family.T.tocsr()
    kept = shares > 0
    hits = family @ kept.astype(np.int64)
    for vertex in np.argsort(shares, kind="stable"):
        sets = row(sets_of, vertex)
        if kept[vertex] and (hits[sets] > 1).all():
            kept[vertex] = False
            hits[sets] -= 1
    return np.flatnonzero(kept)


def terminals(root: int, hitting_set: Indices, cells: Indices) -> Indices:
    """Return the root and one vertex of the hitting set from each other cell: the Steiner terminals."""
    candidates = np.r_[root, hitting_set]
    return candidates[np.unique(cells[candidates], return_index=True)[1]]


@dataclass(frozen=True, eq=False)
class SteinerTree:
    vertices: Indices
    dual: float
    """The value of the dual solution. It is at most Lp-ST, and at least half the number of links."""


def steiner_tree(links: Matrix, terminals: Indices) -> SteinerTree:
    """Join the terminals by Goemans and Williamson's primal-dual method, which is within twice Lp-ST.

    A moat (a dual variable) grows round each terminal, and the link at which two moats meet joins them. No
    moat stops early, so one shortest-path search gives the time at which each link becomes tight.
    """
    depths, parents, owners = dijkstra(
        links, indices=terminals, unweighted=True, min_only=True, return_predecessors=True
    )
    tails, heads = entry_rows(links), links.indices
    times = (depths[tails] + 1 + depths[heads]) / 2
    borders = np.flatnonzero(owners[tails] < owners[heads])
    moats, vertices = DisjointSet(terminals.tolist()), set(terminals.tolist())
    dual = now = 0.0
    for link in borders[np.argsort(times[borders], kind="stable")]:
        growing = moats.n_subsets
        if moats.merge(owners[tails[link]], owners[heads[link]]):
            dual += growing * (times[link] - now)
            now = times[link]
            vertices.update(path_back(parents, tails[link]), path_back(parents, heads[link]))
    return SteinerTree(np.array(sorted(vertices)), dual)
