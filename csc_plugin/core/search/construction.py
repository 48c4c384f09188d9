"""A plan grown outward from one place, by the cheapest path to each target in turn."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Indices, row_sizes
from ..instance import Instance
from ..runtime.clock import Clock
from .annealing import Annealer


def construct(annealer: Annealer, start: Indices, clock: Clock, excess: float = 1.0) -> Indices:
    """Join the fixed sites and the `start` ones, then cover what the goal asks, or `excess` budgets allow.

    Those sites lie in one network, and there is at least one. Going outward keeps each path short.
    """
    instance = annealer.instance
    wanted = np.union1d(start, np.flatnonzero(instance.fixed))
    pieces = instance.pieces(wanted)
    largest = wanted[pieces == np.bincount(pieces).argmax()]
    if instance.has_rules:
        # Under the rules a plan can grow only from a sound piece, which holds the root if there is one.
        root = np.flatnonzero(instance.root)
        largest = wanted[pieces == pieces[wanted == root[0]]] if len(root) else largest
        if not instance.is_network(largest):
            largest = root if len(root) else largest[:1]
    rank = _ranks_outward(instance, int(largest[0]))
    return annealer.build(
        largest, wanted[np.argsort(rank[wanted])], _targets_outward(instance, rank), clock, excess
    )


def _ranks_outward(instance: Instance, origin: int) -> Indices:
    """Per site, its place in a breadth-first search; the number of sites if that does not reach it."""
    order = breadth_first_order(instance.links, origin, return_predecessors=False)
    rank = np.full(instance.site_count, instance.site_count)
    rank[order] = np.arange(len(order))
    return rank


def _targets_outward(instance: Instance, rank: Indices) -> Indices:
    """The targets that the ranked sites cover, in the order of each one's first site."""
    groups = instance.groups
    targets = np.flatnonzero(row_sizes(groups))
    nearest = np.minimum.reduceat(rank[groups.indices], groups.indptr[targets]) if len(targets) else targets
    order = np.argsort(nearest, kind="stable")
    return targets[order[nearest[order] < instance.site_count]]
