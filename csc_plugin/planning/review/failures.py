"""What the failure of each sensor would cost, for all sensors at once and in near-linear time.

A failure cuts off whatever then reaches no gateway or, with none, all but the largest piece of its
network. So the gateways, or the middle of each network, hang from one root, and a sensor takes with it
all that it dominates: those whose every path to the root runs through it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import depth_first_order

from ...core.arrays import Indices, Mask, Matrix, pairs_matrix, row, row_sizes
from ...core.instance.networks import component_labels
from ...geo.neighbours.links import link_matrix
from .assessment import Assessment
from .network import Network


@dataclass(frozen=True, eq=False)
class Failures:
    """Per sensor."""

    critical: Mask
    only: Indices
    """Targets that no other sensor covers."""
    lost: Indices
    """Those, and the targets of the sensors that it would cut off."""
    forced: Mask | None = None
    """Where the plan must be survivable: the critical ones that the sites force."""


def failures_of(network: Network, assessment: Assessment) -> Failures:
    sensors = network.sensor_count
    if not sensors:
        return Failures(np.empty(0, bool), np.empty(0, int), np.empty(0, int))
    tree = _Tree(_dominators(network, _anchors(network)))
    spots = assessment.spots.T.tocsr()
    watched = row_sizes(spots) > 0
    spots, targets = spots[watched], assessment.spot_targets[watched]
    lone = row_sizes(spots) == 1
    only = (
        np.unique(targets[lone].astype(np.int64) * sensors + spots.indices[spots.indptr[:-1][lone]]) % sensors
    )
    lost = tree.count_below(tree.meeting_points(spots), targets)
    return Failures(tree.sizes[:sensors] > 1, np.bincount(only, minlength=sensors), lost[:sensors])


def _anchors(network: Network) -> Indices:
    """The members that hang from the root: gateways, and in other networks both ends of a central link."""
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
    """Per member, the nearest one that dominates it, or else the root, which comes last."""
    root = len(network.sites)
    ends = np.append(network.first, anchors), np.append(network.second, np.full(len(anchors), root))
    graph = link_matrix(ends, root + 1)
    order, parents = depth_first_order(graph, root)
    found = np.argsort(order)
    # Tarjan's low points: the earliest member that each one's subtree has a link to.
    low = np.minimum.reduceat(found[graph.indices], graph.indptr[:-1]).tolist()
    members, parent, found_at = order[1:].tolist(), parents.tolist(), found.tolist()
    for member in reversed(members):
        low[parent[member]] = min(low[parent[member]], low[member])
    dominators = [root] * (root + 1)
    for member in members:
        above = parent[member]
        dominators[member] = above if low[member] >= found_at[above] else dominators[above]
    return np.array(dominators)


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
        self._leaps = [parents]
        while (self._leaps[-1] != root).any():
            self._leaps.append(self._leaps[-1][self._leaps[-1]])

    def meeting_points(self, groups: Matrix) -> Indices:
        """Per row, the lowest node that has all the row's nodes at or below it."""
        if not groups.shape[0]:
            return np.empty(0, int)
        places, starts = self._first[groups.indices], groups.indptr[:-1]
        ends = np.minimum.reduceat(places, starts), np.maximum.reduceat(places, starts)
        return self._meet(self._order[ends[0]], self._order[ends[1]])

    def count_below(self, nodes: Indices, labels: Indices) -> Indices:
        """Per node, how many different labels the given nodes have at or below it."""
        order = np.lexsort((self._first[nodes], labels))
        nodes, again = nodes[order], np.diff(labels[order]) == 0
        # Above the point where two nodes of one label meet, the label would be counted twice.
        twice = self._meet(nodes[:-1][again], nodes[1:][again])
        size = len(self.sizes)
        counts = np.bincount(nodes, minlength=size) - np.bincount(twice, minlength=size)
        running = np.append(0, np.cumsum(counts[self._order]))
        return running[self._first + self.sizes] - running[self._first]

    def _meet(self, first: Indices, second: Indices) -> Indices:
        for leap in reversed(self._leaps):
            first = np.where(self._holds(leap[first], second), first, leap[first])
        return np.where(self._holds(first, second), first, self._leaps[0][first])

    def _holds(self, above: Indices, below: Indices) -> Mask:
        offsets = self._first[below] - self._first[above]
        return (offsets >= 0) & (offsets < self.sizes[above])
