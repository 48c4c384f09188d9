"""Works out what the failure of each sensor and each gateway would cost, all in one pass.

A failure cuts off whatever then reaches no gateway or, with no gateways, all but the largest piece of its
network. So a virtual root is linked to the gateways, or to the centre of each network. A failed member then
cuts off its subtree in the dominator tree: the members whose every path to the root runs through it.

With a hop limit, a failure also strands the sensors whose shortest remaining route is too long.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import depth_first_order, dijkstra

from ...core.arrays import (
    Floats,
    Indices,
    Mask,
    Matrix,
    entry_rows,
    pairs_matrix,
    row,
    row_sizes,
    summed_matrix,
)
from ...core.graphs import component_labels, dominators
from ...geo.neighbours.links import link_matrix
from .assessment import Assessment
from .network import Network


@dataclass(frozen=True, eq=False)
class Failures:
    critical: Mask
    """Per sensor, whether its failure leaves another with no path at all."""
    only: Indices
    """Per sensor, the number of targets that need it because no other sensor covers some part of them."""
    too_far: Indices
    """Per sensor, how many others its failure leaves with a path, but with none within the hop limit."""
    stranded: Indices
    """Per sensor or gateway, how many other sensors work now and would not without it."""
    lost: Indices
    """Per sensor or gateway, how many targets its failure would uncover, wholly or in part."""
    forced: Mask | None = None
    """With --survivable, marks the critical sensors that the candidate sites offer no way round."""


def failures_of(network: Network, assessment: Assessment) -> Failures:
    sensors, members = network.sensor_count, len(network.sites)
    if not sensors:
        return Failures(np.empty(0, bool), np.empty(0, int), np.empty(0, int), *np.zeros((2, members), int))
    tree = _Tree(_dominators(network, _anchors(network)))
    spots = assessment.spots[:sensors].T.tocsr()
    watched = row_sizes(spots) > 0
    spots, targets = spots[watched], assessment.spot_targets[watched]
    lone = row_sizes(spots) == 1
    only = _distinct_counts(spots.indices[spots.indptr[:-1][lone]], targets[lone], sensors)
    lost = tree.count_below(tree.common_ancestors(spots), targets)[:members]
    working = np.flatnonzero(network.working)
    cut_off = tree.count_below(working, working)[:members] - np.bincount(working, minlength=members)
    stranded = cut_off.copy()
    # No route has more hops than there are sensors.
    if network.max_hops and network.max_hops < sensors:
        covers = spots.T.tocsr().astype(np.int32)
        for failed, down in _stranded_by_hops(network, network.max_hops):
            stranded[failed] = row_sizes(down) - (failed < sensors)
            failing = down @ covers
            blind = failing.data == row_sizes(spots)[failing.indices]
            lost[failed] = _distinct_counts(
                entry_rows(failing)[blind], targets[failing.indices[blind]], len(failed)
            )
    return Failures(tree.sizes[:sensors] > 1, only, (stranded - cut_off)[:sensors], stranded, lost)


def _distinct_counts(owners: Indices, labels: Indices, size: int) -> Indices:
    """Per owner, the number of different labels that it has."""
    return np.bincount(np.unique(labels.astype(np.int64) * size + owners) % size, minlength=size)


def _stranded_by_hops(network: Network, limit: int) -> Iterator[tuple[Indices, Matrix]]:
    """Yield members whose failure lengthens a route, with a matrix row of the sensors that each puts down.

    A route grows only if the failed member lies on all of that sensor's shortest routes. Members at the same
    hop count share no such sensor, so one search serves them all.
    """
    hops = np.append(np.where(network.working, network.routes.hops, -1), np.zeros(len(network.gateways), int))
    tree = _Tree(_route_dominators(network.links, hops))
    relied_on = np.flatnonzero(tree.sizes[:-1] > 1)
    for level in np.unique(hops[relied_on]):
        failed = relied_on[hops[relied_on] == level]
        groups, members = tree.subtrees(failed)
        down = (_hops_without(network.links, hops, groups, members, level) > limit) & (
            members < network.sensor_count
        )
        yield failed, pairs_matrix(groups[down], members[down], (len(failed), network.sensor_count))


def _hops_without(links: Matrix, hops: Indices, groups: Indices, members: Indices, level: int) -> Floats:
    """Return each member's hop count after the failure of its group's top, which is at `level` hops.

    Members outside a group keep their `hops`.
    """
    size, rows = len(members), links[members]
    place, group_of = np.full((2, len(hops)), -1)
    place[members], group_of[members] = np.arange(size), groups
    heads, tails = entry_rows(rows), rows.indices
    alive, inside = hops[members][heads] > level, group_of[tails] == groups[heads]
    # A last node stands for the gateways, with an arc to each member by way of its best outside neighbour.
    way_in, entering = np.full(size, np.inf), alive & ~inside & (hops[tails] >= 0)
    np.minimum.at(way_in, heads[entering], hops[tails[entering]] + 1)
    entries, within = np.flatnonzero(np.isfinite(way_in)), alive & inside
    graph = summed_matrix(
        np.append(np.ones(np.count_nonzero(within)), way_in[entries]),
        np.append(place[tails[within]], np.full(len(entries), size)).astype(np.int32),
        np.append(heads[within], entries).astype(np.int32),
        (size + 1, size + 1),
    )
    return dijkstra(graph, indices=size)[:size]


def _route_dominators(links: Matrix, hops: Indices) -> Indices:
    """Return each member's immediate dominator among the shortest routes. The root has the last index."""
    root = len(hops)
    parents, levels = np.full(root + 1, root), np.append(hops, -1)
    for level in range(1, hops.max() + 1):
        ring = np.flatnonzero(hops == level)
        rows = links[ring]
        nearer = hops[rows.indices] == level - 1
        owners, above = entry_rows(rows)[nearer], rows.indices[nearer]
        # The lowest common ancestor of each member's next hops: lift the lowest of them until they meet.
        starts = np.searchsorted(owners, np.arange(len(ring)))
        while (apart := np.minimum.reduceat(above, starts) != np.maximum.reduceat(above, starts)).any():
            lowest = levels[above] == np.maximum.reduceat(levels[above], starts)[owners]
            above = np.where(lowest & apart[owners], parents[above], above)
        parents[ring] = above[starts]
    return parents


def _anchors(network: Network) -> Indices:
    """Return the members to link to the root: the gateways, and a central link's ends in other networks."""
    served = np.isin(network.numbers, network.numbers[network.gateways])
    firsts = np.unique(network.numbers, return_index=True)[1]
    firsts = firsts[~served[firsts]]
    if not len(firsts):
        return network.gateways
    trial = _Tree(_dominators(network, np.concatenate([firsts, network.gateways])))
    # The middle of a network is the last member that dominates more than half of it.
    totals = np.bincount(network.numbers)[network.numbers]
    heavy = np.flatnonzero(~served & (2 * trial.sizes[:-1] > totals))
    heavy = heavy[np.argsort(trial.sizes[heavy], kind="stable")]
    middles = heavy[np.unique(network.numbers[heavy], return_index=True)[1]]
    return np.concatenate([network.gateways, middles, _towards_largest_piece(network, middles)])


def _towards_largest_piece(network: Network, middles: Indices) -> Indices:
    """For each middle with a link, a neighbour in the largest piece that its failure would leave."""
    kept = ~np.isin(network.first, middles) & ~np.isin(network.second, middles)
    pieces = component_labels(link_matrix((network.first[kept], network.second[kept]), len(network.sites)))
    sizes = np.bincount(pieces)[pieces]
    neighbours = (row(network.links, middle) for middle in middles)
    return np.array([near[sizes[near].argmax()] for near in neighbours if len(near)], int)


def _dominators(network: Network, anchors: Indices) -> Indices:
    """Return each member's immediate dominator. The root has the last index."""
    root = len(network.sites)
    ends = np.append(network.first, anchors), np.append(network.second, np.full(len(anchors), root))
    return dominators(link_matrix(ends, root + 1), root)


class _Tree:
    """A rooted tree, given by each node's parent. The root is last, and is its own parent."""

    def __init__(self, parents: Indices) -> None:
        root = len(parents) - 1
        children = pairs_matrix(parents[:root], np.arange(root), (root + 1, root + 1))
        self._order = depth_first_order(children, root, return_predecessors=False)
        self._first = np.argsort(self._order)
        sizes, parent = [1] * (root + 1), parents.tolist()
        for node in self._order[:0:-1].tolist():
            sizes[parent[node]] += sizes[node]
        self.sizes = np.array(sizes)
        self._jumps = [parents]
        while (self._jumps[-1] != root).any():
            self._jumps.append(self._jumps[-1][self._jumps[-1]])

    def subtrees(self, tops: Indices) -> tuple[Indices, Indices]:
        """List the subtrees of `tops`. Returns each node's index into `tops`, and the node itself."""
        sizes = self.sizes[tops]
        places = np.repeat(np.arange(len(tops)), sizes)
        offsets = self._first[tops] - (np.cumsum(sizes) - sizes)
        return places, self._order[np.arange(len(places)) + offsets[places]]

    def common_ancestors(self, groups: Matrix) -> Indices:
        """Return the lowest common ancestor of the nodes in each row."""
        if not groups.shape[0]:
            return np.empty(0, int)
        places, starts = self._first[groups.indices], groups.indptr[:-1]
        ends = np.minimum.reduceat(places, starts), np.maximum.reduceat(places, starts)
        return self._common_ancestor(self._order[ends[0]], self._order[ends[1]])

    def count_below(self, nodes: Indices, labels: Indices) -> Indices:
        """For each node, count the distinct labels among the given nodes in its subtree."""
        order = np.lexsort((self._first[nodes], labels))
        nodes, again = nodes[order], np.diff(labels[order]) == 0
        # Above the point where two nodes of one label meet, the label would be counted twice.
        twice = self._common_ancestor(nodes[:-1][again], nodes[1:][again])
        size = len(self.sizes)
        counts = np.bincount(nodes, minlength=size) - np.bincount(twice, minlength=size)
        running = np.append(0, np.cumsum(counts[self._order]))
        return running[self._first + self.sizes] - running[self._first]

    def _common_ancestor(self, first: Indices, second: Indices) -> Indices:
        """Return the lowest common ancestor of each pair, by binary lifting."""
        for jump in reversed(self._jumps):
            first = np.where(self._is_ancestor(jump[first], second), first, jump[first])
        return np.where(self._is_ancestor(first, second), first, self._jumps[0][first])

    def _is_ancestor(self, above: Indices, below: Indices) -> Mask:
        offsets = self._first[below] - self._first[above]
        return (offsets >= 0) & (offsets < self.sizes[above])
