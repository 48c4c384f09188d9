"""A hop limit as a digraph: a copy of each site for each number of hops that it could have.

Arcs lead only from one layer to the next (Gouveia, Simonetti and Uchoa). A plan's tree of shortest routes
is a tree in this digraph at the same cost, so whatever bounds those trees bounds the plans.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Indices, Matrix, mask_of, pairs_matrix, row, row_sizes
from ..instance import Instance
from ..instance.networks import least_hops
from .arcs import Digraph


def layers_of(instance: Instance) -> list[Indices]:
    """The sites that could usefully stand at each number of hops. The root alone comes first."""
    links, most = instance.links, instance.max_hops or 0
    is_root = instance.root
    root = np.flatnonzero(is_root)
    beside_root = mask_of(row(links, int(root[0])), instance.site_count)
    fewest = least_hops(links, instance.gateways, most)
    # A relay is of use only on the way to a sensor, unless it gives a second path.
    ends = instance.fixed & ~is_root | (row_sizes(instance.covers) > 0) | (instance.blocks is not None)
    onward = least_hops(links, ends, most)
    layers: list[Indices] = [root, np.flatnonzero(instance.gateways & ~is_root)]
    for hops in range(1, most + 1):
        fits = ~instance.gateways & (fewest <= hops) & (hops + onward <= most)
        layers.append(np.flatnonzero(fits if hops == 1 else fits & ~beside_root))
    return layers


def arc_count(instance: Instance, layers: list[Indices]) -> int:
    """At least as many as `layered` would make."""
    sizes = row_sizes(instance.links)
    return sum(int(sizes[layer].sum()) for layer in layers[2:])


def layered(instance: Instance, layers: list[Indices]) -> tuple[Instance, Digraph]:
    """The copies as an instance, whose links are the arcs."""
    sites = np.concatenate(layers)
    count, starts = len(sites), np.cumsum([0, *map(len, layers)])
    heads, tails = [np.zeros(1, int)], [np.zeros(1, int)]
    for before, after in [(0, 2), *((each, each + 1) for each in range(len(layers) - 1))]:
        arcs = instance.links[layers[after]][:, layers[before]].tocoo()
        heads.append(starts[after] + arcs.row)
        tails.append(starts[before] + arcs.col)
    into = pairs_matrix(np.concatenate(heads), np.concatenate(tails), (count, count))
    is_root = np.arange(count) == 0
    # A fixed site is paid for once, at the root, and then any of its copies will do.
    costs = (instance.costs * ~instance.fixed)[sites]
    costs[0] = instance.cost(np.flatnonzero(instance.fixed))
    copies = Instance(
        into, instance.covers[sites], costs, instance.weights, instance.needs, is_root, sites, is_root
    )
    copies_of: Matrix = pairs_matrix(sites, np.arange(count), (instance.site_count, count))
    groups = sparse.vstack([copies.groups, copies_of[instance.fixed]], format="csr")
    return copies, Digraph(into, groups, is_root, np.where(is_root, np.inf, 1.0))
