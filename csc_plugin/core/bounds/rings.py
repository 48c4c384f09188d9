"""Cuts that need no search: the sites at one, two, three links from a group, which every path must cross."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Matrix, pairs_matrix, row_sizes
from .arcs import Cuts, Digraph, joined, no_cuts

WORK_AN_ENTRY = 40
"""A ring is not sought if that would take so many steps for each entry that there is room for."""


def ring_cuts(graph: Digraph, rings: int, most_entries: int) -> Cuts:
    """For a digraph whose cuts may hold every site, unless it is the one root."""
    counted = np.isfinite(graph.site_shares)
    # A path may also start inside the ring or on it, or come straight from the one root.
    starts = np.flatnonzero(~counted[graph.into.indices] | (graph.heads == graph.into.indices))
    starts_at = pairs_matrix(graph.heads[starts], starts, (len(counted), graph.into.nnz))
    as_counted, as_root = (sparse.diags(each, dtype=bool) for each in (counted, graph.roots & counted))
    found, groups = [no_cuts(graph.columns)], np.arange(graph.groups.shape[0])
    inside = ring = graph.groups
    for _ in range(rings):
        if row_sizes(graph.into)[ring.indices].sum(dtype=float) > WORK_AN_ENTRY * most_entries:
            break
        ring = Matrix((ring @ graph.into) > inside) @ as_counted
        members = sparse.hstack([(inside + ring @ as_root) @ starts_at, ring], format="csr")
        most_entries -= members.nnz
        if most_entries < 0:
            break
        found.append(Cuts(members, groups, np.zeros(len(groups))))
        going = np.flatnonzero(row_sizes(ring))
        inside, ring, groups = (inside + ring)[going], ring[going], groups[going]
    return joined(found)


def on_sites_alone(cuts: Cuts, graph: Digraph, other: Digraph) -> Cuts:
    """Those of the cuts that hold no arc, for another digraph that begins with the same sites and groups."""
    cuts = cuts.subset(np.flatnonzero(row_sizes(cuts.members[:, : graph.into.nnz]) == 0))
    members, shift = cuts.members, other.into.nnz - graph.into.nnz
    moved = Matrix((members.data, members.indices + shift, members.indptr), (len(cuts.dual), other.columns))
    return cuts._replace(members=moved)
