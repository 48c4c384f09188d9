"""Searches of a symmetric link matrix: components, hop counts, blocks and dominators.

A block is a biconnected component: a largest part of the graph that the loss of no one site can split.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components, depth_first_order

from .arrays import Indices, Mask, Matrix, as_graph, entry_rows, mask_of, pairs_matrix, summed_matrix


def component_labels(links: Matrix) -> Indices:
    # The matrix is symmetric, so its strong components are its components, found without a transpose.
    return connected_components(as_graph(links), directed=True, connection="strong")[1]


def network_members(labels: Indices) -> Matrix:
    """Networks by sites, with a 1 for each site in its network."""
    shape = (int(labels.max(initial=-1)) + 1, len(labels))
    return summed_matrix(np.ones(len(labels), np.int32), labels, np.arange(len(labels)), shape)


def least_hops(links: Matrix, sources: Mask, most: int, barred: Mask | bool = False) -> Indices:
    """Per site, the fewest links to a source that avoid the `barred` sites, capped at `most` + 1."""
    hops, ring = np.full(len(sources), most + 1), np.flatnonzero(sources)
    for count in range(most + 1):
        if not len(ring):
            break
        hops[ring] = count
        ring = np.flatnonzero(
            mask_of(links[ring].indices, len(sources)) & (hops > most) & np.logical_not(barred)
        )
    return hops


def block_numbers(links: Matrix) -> Indices:
    """Number the sites so that the block of a link is the larger of the numbers at its two ends."""
    if links.shape[0] < 2:
        return np.zeros(links.shape[0], int)
    # Bridges between the components change no block, and let one search see them all.
    firsts = np.unique(component_labels(links), return_index=True)[1]
    if len(firsts) > 1:
        bridges = pairs_matrix(firsts[:-1], firsts[1:], links.shape)
        links = links + bridges + bridges.T
    heads, _, ranks = _search_blocks(links, 0)
    return ranks[heads]


def dominators(links: Matrix, root: int) -> Indices:
    """Per site of a connected graph, the nearest other site that is on all its paths to the root."""
    heads, parents, _ = _search_blocks(links, root)
    return np.where(heads == root, root, parents[heads])


def _search_blocks(links: Matrix, root: int) -> tuple[Indices, Indices, Indices]:
    """Tarjan's depth-first search. Returns each site's head, its parent, and its rank in the search.

    The head is the site by which the search entered the block that holds the link to the parent.
    """
    order, parents = depth_first_order(links, root)
    ranks = np.argsort(order)
    # A site's low point is the earliest site that its subtree has a link to.
    low = np.minimum.reduceat(ranks.astype(np.int32)[links.indices], links.indptr[:-1]).tolist()
    sites, parent, rank = order[1:].tolist(), parents.tolist(), ranks.tolist()
    for site in reversed(sites):
        low[parent[site]] = min(low[parent[site]], low[site])
    heads = [root] * len(ranks)
    for site in sites:
        heads[site] = site if low[site] >= rank[parent[site]] else heads[parent[site]]
    return np.array(heads), parents, ranks


def block_counts(links: Matrix, numbers: Indices) -> Indices:
    """Per site, the number of blocks that its links lie in. It is over 1 for an articulation point."""
    sites = entry_rows(links)
    own, other = numbers[sites], numbers[links.indices]
    below = other > own
    heads = pairs_matrix(sites[below], other[below], (len(numbers), numbers.max(initial=0) + 1))
    return heads.getnnz(axis=1) + (np.bincount(sites[~below], minlength=len(numbers)) > 0)


def avoidable_weak_points(links: Matrix, site_blocks: Indices) -> Indices:
    """Find the sites of a plan whose loss leaves more pieces of it than the candidate sites force.

    `links` are the plan's own, and `site_blocks` are its sites' `block_numbers` among all the candidates.
    """
    return np.flatnonzero(block_counts(links, block_numbers(links)) > block_counts(links, site_blocks))


def separators(links: Matrix, piece: Indices, others: Indices) -> Iterator[tuple[Mask, Mask]]:
    """Yield minimal sets of the piece's neighbours that part it from `others`, each with its far side."""
    size = links.shape[0]
    closed = mask_of(np.r_[piece, links[piece].indices], size)
    regions = np.full(size, -1)
    regions[~closed] = component_labels(links[~closed][:, ~closed])
    for region in np.unique(regions[others]):
        far = regions == region
        yield closed & mask_of(links[far].indices, size), far
