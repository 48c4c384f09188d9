"""A plan grown outward from one place, by the cheapest path to each target in turn."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Indices, as_graph, mask_of, row_sizes
from ..graphs import least_hops
from ..instance import Instance
from ..runtime.clock import Clock
from .annealing import Annealer


def construct(annealer: Annealer, start: Indices, clock: Clock, excess: float = 1.0) -> Indices:
    """Join the fixed sites and the `start` ones, then cover what the goal asks, or `excess` budgets allow.

    Those sites lie in one network, and there is at least one. Going outward keeps each path short.
    """
    instance = annealer.instance
    wanted = np.union1d(start, np.flatnonzero(instance.fixed))
    piece = annealer.sound_piece(wanted)
    rank = _ranks_outward(instance, int(piece[0]))
    if instance.gateway_sites.any():
        if not annealer.goal.covers_all:  # a gateway can open anywhere, so the richest sites go first
            rank = -(instance.covers @ instance.weights)
        rank = _ranks_from_gateways(instance, wanted, rank)
    return annealer.build(
        piece, wanted[np.argsort(rank[wanted])], _targets_outward(instance, rank), clock, excess
    )


def _ranks_outward(instance: Instance, origin: int) -> Indices:
    """Per site, its place in a breadth-first search; the number of sites if that does not reach it."""
    order = breadth_first_order(as_graph(instance.links), origin, return_predecessors=False)
    rank = np.full(instance.site_count, instance.site_count)
    rank[order] = np.arange(len(order))
    return rank


def _ranks_from_gateways(instance: Instance, wanted: Indices, rank: Indices) -> Indices:
    """The root is beside every gateway site, so going outward from it would open gateways everywhere."""
    sources = mask_of(wanted, instance.site_count)
    hops = least_hops(instance.links, sources, instance.site_count, barred=instance.gateway_sites)
    return np.argsort(np.lexsort((rank, hops)))


def _targets_outward(instance: Instance, rank: Indices) -> Indices:
    """The targets that the ranked sites cover, in the order of each one's first site."""
    groups = instance.groups
    targets = np.flatnonzero(row_sizes(groups))
    nearest = np.minimum.reduceat(rank[groups.indices], groups.indptr[targets]) if len(targets) else targets
    order = np.argsort(nearest, kind="stable")
    return targets[order[nearest[order] < instance.site_count]]
