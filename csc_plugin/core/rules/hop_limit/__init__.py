"""The hop limit: each sensor is within so many links of a gateway.

Its bounds use a layered digraph (Gouveia, Simonetti and Uchoa, 2011), with a copy of each site for each hop
count that it could have, and arcs only from one layer to the next. A plan's shortest routes form a tree of
the same cost in this digraph, so a lower bound on those trees holds for the plans.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arrays import Indices, Matrix, pairs_matrix, row_sizes
from ...bounds.arcs import digraph_of_copies
from ...bounds.rings import ring_cuts
from ...graphs import least_hops
from ...instance import Instance, Rule
from ...runtime.highs import Rows

MOST_PROGRAM_ARCS = 2_000_000
"""With more arcs the exact method gets no rows, and cuts off each answer over the limit by itself."""
MOST_RING_ENTRIES = 200_000


@dataclass(frozen=True)
class HopLimit(Rule):
    reach: int

    name = "a hop limit"
    substitutes = 1  # A site with all of another's links is no further from a gateway.

    def holds(self, instance: Instance, sites: Indices) -> bool:
        return len(instance.within_reach(sites)) == len(sites)

    def among(self, links: Matrix) -> HopLimit:
        return HopLimit(min(self.reach, links.shape[0]))

    def copies(self, instance: Instance, most_arcs: float) -> Instance | None:
        fewest, most = self._useful_hops(instance)
        # A generous limit makes a great many arcs, so they are counted before they are built.
        if (np.maximum(most - fewest + 1, 0) * row_sizes(instance.links)).sum(dtype=np.int64) > most_arcs:
            return None
        sensors = ((fewest <= hops) & (hops <= most) for hops in range(1, self.reach + 1))
        layers = instance.root, instance.gateways & ~instance.root, *sensors
        return _layered(instance, [np.flatnonzero(each) for each in layers])

    def rows(self, instance: Instance, first_free: int) -> list[Rows]:
        """Each copy gets a column. A chosen site has one copy, which needs a parent in the layer before."""
        copies = self.copies(instance, MOST_PROGRAM_ARCS)
        if copies is None:
            return []
        graph, count, sites = digraph_of_copies(instance, copies), copies.site_count, instance.site_count
        copies_of = pairs_matrix(copies.origin, np.arange(count), (sites, count))
        one_copy = sparse.hstack([-sparse.eye(sites, first_free), copies_of])
        has_parent = sparse.hstack([Matrix((count, first_free)), graph.into - sparse.identity(count)])

        # A ring cut holds no arcs but the root's. Each is the only way into its head, so it counts as that.
        rings = ring_cuts(graph, self.reach, MOST_RING_ENTRIES)
        as_copies = pairs_matrix(np.arange(graph.columns), np.r_[graph.heads, :count], (graph.columns, count))
        wanted = np.r_[sites + np.arange(instance.target_count), np.flatnonzero(instance.fixed)][rings.group]
        asked = pairs_matrix(np.arange(len(wanted)), wanted, (len(wanted), first_free))
        crossed = sparse.hstack([-asked.astype(float), rings.members @ as_copies])
        return [Rows(matrix, 0) for matrix in (one_copy, -one_copy, has_parent, crossed)]

    def _useful_hops(self, instance: Instance) -> tuple[Indices, Indices]:
        """Per site, the fewest and the most hops at which it could be of use as a sensor."""
        links, is_root = instance.links, instance.root
        # A relay is of use only on the way to a sensor, unless another rule needs it for a loop.
        ends = instance.fixed & ~is_root | (row_sizes(instance.covers) > 0) | instance.rules.needs_loops
        most = self.reach - least_hops(links, ends, self.reach)
        beside_root = links[is_root].indices
        most[beside_root] = np.minimum(most[beside_root], 1)
        most[instance.gateways] = -1
        return least_hops(links, instance.gateways, self.reach), most


def _layered(instance: Instance, layers: list[Indices]) -> Instance:
    """Join the layers, which are the root, the gateway sites, and then the sites for each hop count."""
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
    covers = instance.covers[sites]
    return Instance(into, covers, costs, instance.weights, instance.needs, is_root, sites, is_root)
