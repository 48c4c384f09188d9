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
"""Disks have epsilon-nets of 13.4 / epsilon points (Bus, Garg, Mustafa and Ray, 2016).

So some hitting set of disks is always within this factor of Lp-HS.
"""


def significant_cells(deliveries: Matrix, cells: Indices) -> Indices:
    """Per group. A group that meets n cells gets at least 1/n of its unit of flow in this one."""
    membership = pairs_matrix(np.arange(len(cells)), cells, (len(cells), int(cells.max()) + 1))
    return np.asarray((deliveries @ membership).argmax(axis=1)).ravel()


def within_cells(groups: Matrix, chosen_cells: Indices, cells: Indices) -> Matrix:
    """Each group cut down to its members in its chosen cell: the family of the hitting set problem."""
    targets = entry_rows(groups)
    inside = cells[groups.indices] == chosen_cells[targets]
    return pairs_matrix(targets[inside], groups.indices[inside], groups.shape)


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
    vertices = _pruned_support(family, shares)
    if len(vertices) > factor * shares.sum():
        least = integer_optimum(ones, [Rows(family, 1)], len(ones), ones, clock)
        vertices = vertices if least is None else np.flatnonzero(least > 0.5)
    return HittingSet(vertices, float(shares.sum()))


def _pruned_support(family: Matrix, shares: Floats) -> Indices:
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


def terminals(root: int, hitting_set: Indices, cells: Indices) -> Indices:
    """Any site of a cell would do. One from the hitting set is in the plan already."""
    candidates = np.r_[root, hitting_set]
    return candidates[np.unique(cells[candidates], return_index=True)[1]]


@dataclass(frozen=True, eq=False)
class SteinerTree:
    vertices: Indices
    dual: float
    """The total width of the moats: at most the value of Lp-ST, and at least half the tree's links."""


def steiner_tree(links: Matrix, terminals: Indices) -> SteinerTree:
    """A moat grows round each terminal, and the link at which two moats meet joins them.

    No moat stops before the last two meet, so each vertex falls to its nearest terminal and the time at
    which a link goes tight is known from the start.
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
