"""A hop limit in the program: a column for each copy of a site in the layered digraph."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Matrix, pairs_matrix
from ..bounds.layers import layered
from ..bounds.rings import ring_cuts
from ..instance import Instance
from ..runtime.highs import Rows

MOST_RING_ENTRIES = 200_000


class HopColumns:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._copies, self._graph = layered(instance)
        self.count = self._copies.site_count

    def rows(self, first: int) -> list[Rows]:
        """Rows that give each sensor one copy, give each copy a parent, and add the ring cuts.

        `first` is the number of the first copy's column in the program.
        """
        instance, graph, count = self._instance, self._graph, self.count
        sites, each_copy = instance.site_count, sparse.identity(count)
        copies_of = pairs_matrix(self._copies.origin, np.arange(count), (sites, count))
        one_copy = sparse.hstack([-sparse.eye(sites, first), copies_of])
        has_parent = sparse.hstack([Matrix((count, first)), graph.into - each_copy])

        # The only arcs in a ring are the root's, and such an arc is the only way into its head.
        rings = ring_cuts(graph, instance.max_hops or 0, MOST_RING_ENTRIES)
        as_copies = pairs_matrix(np.arange(graph.columns), np.r_[graph.heads, :count], (graph.columns, count))
        wanted = np.r_[sites + np.arange(instance.target_count), np.flatnonzero(instance.fixed)][rings.group]
        asked = pairs_matrix(np.arange(len(wanted)), wanted, (len(wanted), first))
        crossed = sparse.hstack([-asked.astype(float), rings.members @ as_copies])
        return [Rows(matrix, 0) for matrix in (one_copy, -one_copy, has_parent, crossed)]
