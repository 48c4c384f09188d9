"""The blocks of a graph: its largest parts that no one site's loss can split.

Two links of a site lie in one block exactly if their far ends stay joined without the site. So a plan is
survivable if, at each sensor, the links that share a block of the candidates also share a block of the plan.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import depth_first_order

from ..arrays import Indices, Matrix, entry_rows, pairs_matrix
from .networks import component_labels


def block_numbers(links: Matrix) -> Indices:
    """Label the biconnected components: a link's block is the larger of the numbers at its two ends."""
    size = links.shape[0]
    if size < 2:
        return np.zeros(size, int)
    # Bridges between the components change no block, and let one search see them all.
    firsts = np.unique(component_labels(links), return_index=True)[1]
    if len(firsts) > 1:
        bridges = pairs_matrix(firsts[:-1], firsts[1:], links.shape)
        links = links + bridges + bridges.T
    order, parents = depth_first_order(links, 0)
    found = np.argsort(order)
    # Tarjan's low points: the earliest site that each one's subtree has a link to.
    low = np.minimum.reduceat(found.astype(np.int32)[links.indices], links.indptr[:-1]).tolist()
    sites, parent, found_at = order[1:].tolist(), parents.tolist(), found.tolist()
    for site in reversed(sites):
        low[parent[site]] = min(low[parent[site]], low[site])
    numbers = [0] * size
    for site in sites:
        numbers[site] = found_at[site] if low[site] >= found_at[parent[site]] else numbers[parent[site]]
    return np.array(numbers)


def block_counts(links: Matrix, numbers: Indices) -> Indices:
    """Per site, the number of blocks that its links lie in. It is over 1 for an articulation point."""
    sites = entry_rows(links)
    own, other = numbers[sites], numbers[links.indices]
    below = other > own
    heads = pairs_matrix(sites[below], other[below], (len(numbers), numbers.max(initial=0) + 1))
    return heads.getnnz(axis=1) + (np.bincount(sites[~below], minlength=len(numbers)) > 0)


def avoidable_weak_points(links: Matrix, site_blocks: Indices) -> Indices:
    """The positions in a plan of the sensors whose failure separates others that the candidates could join.

    `links` are the plan's own, and `site_blocks` are its sites' `block_numbers` among all the candidates.
    """
    return np.flatnonzero(block_counts(links, block_numbers(links)) > block_counts(links, site_blocks))
