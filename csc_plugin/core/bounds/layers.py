"""A hop limit as a layered digraph, with a copy of each site for each hop count that it could have.

Arcs lead only from one layer to the next (Gouveia, Simonetti and Uchoa, 2011). A plan's tree of shortest
routes is a tree of the same cost in this digraph, so a lower bound on those trees holds for the plans.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Indices, Matrix, pairs_matrix, row_sizes
from ..graphs import least_hops
from ..instance import Instance
from .arcs import Digraph


def arc_count(instance: Instance) -> int:
    """An upper limit on the arcs that `layered` would make. Check it first, as they can be very many."""
    fewest, most = _useful_hops(instance)
    return int((np.maximum(most - fewest + 1, 0) * row_sizes(instance.links)).sum(dtype=np.int64))


def _useful_hops(instance: Instance) -> tuple[Indices, Indices]:
    """Per site, the least and the greatest hop count at which a plan could have a use for it."""
    links, limit, is_root = instance.links, instance.max_hops or 0, instance.root
    # A relay is of use only on the way to a sensor, unless it gives a second path.
    ends = instance.fixed & ~is_root | (row_sizes(instance.covers) > 0) | (instance.blocks is not None)
    most = limit - least_hops(links, ends, limit)
    beside_root = links[is_root].indices
    most[beside_root] = np.minimum(most[beside_root], 1)
    most[instance.gateways] = -1
    return least_hops(links, instance.gateways, limit), most


def _layers(instance: Instance) -> list[Indices]:
    """The root, the gateway sites, and then the sites for each number of hops."""
    fewest, most = _useful_hops(instance)
    sensors = ((fewest <= hops) & (hops <= most) for hops in range(1, (instance.max_hops or 0) + 1))
    return [np.flatnonzero(each) for each in (instance.root, instance.gateways & ~instance.root, *sensors)]


def layered(instance: Instance) -> tuple[Instance, Digraph]:
    """The layered digraph, and an instance whose sites are the copies and whose links are the arcs."""
    layers = _layers(instance)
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
