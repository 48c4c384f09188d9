"""Goemans and Williamson's primal-dual Steiner tree, which is within twice the value of Lp-ST."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse.csgraph import dijkstra

from ...arrays import Indices, Matrix, entry_rows
from ..paths import path_back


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
