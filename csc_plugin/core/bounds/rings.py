"""Ring cuts: a path to a group must cross the sites one link from it, those two links from it, and so on."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Matrix, pairs_matrix, row_sizes
from .arcs import Cuts, Digraph, joined, no_cuts

WORK_AN_ENTRY = 40
"""No further ring is computed if that would visit more than so many arcs for each entry allowed."""


def ring_cuts(graph: Digraph, rings: int, most_entries: int) -> Cuts:
    """Up to `rings` cuts for each group. Every site but a sole root must have a finite `site_shares`."""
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
    """The cuts that hold only sites, renumbered for another digraph that starts with the same sites."""
    cuts = cuts.subset(np.flatnonzero(row_sizes(cuts.members[:, : graph.into.nnz]) == 0))
    members, shift = cuts.members, other.into.nnz - graph.into.nnz
    moved = Matrix((members.data, members.indices + shift, members.indptr), (len(cuts.dual), other.columns))
    return cuts._replace(members=moved)
