"""A full cover with all its relays laid anew, by Mehlhorn's Steiner tree.

The annealer moves one chain of relays at a time, and needs many moves to do it. This moves them all at once.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from ..arrays import Floats, Indices, Matrix, column_counts, entry_rows, row
from ..instance import Instance

NOISE = 0.02
"""Breaks ties between paths at random, as a share of their cost."""
PRESENT_SHARE = 0.9
"""The share of its cost that a present relay counts for, so that a chain changes only for a shorter one."""
FREE = 1e-6
"""In typical costs. scipy would take a step of no length for no link."""


def rejoined(instance: Instance, plan: Indices, rng: np.random.Generator) -> Indices:
    """`plan` is valid, and the instance has no rules."""
    needed = _needed_to_cover(instance, plan, rng)
    prices = instance.costs / instance.typical_cost(plan) * (1 + NOISE * rng.random(instance.site_count))
    prices[plan] *= PRESENT_SHARE
    prices[needed] = 0
    links = instance.links
    steps = Matrix((prices[links.indices] + FREE, links.indices, links.indptr), links.shape)
    distances, previous, nearest = dijkstra(steps, indices=needed, min_only=True, return_predecessors=True)
    sites, ends = [needed], _ends_of_bridges(links, distances, nearest)
    while len(ends):
        sites.append(ends)
        ends = previous[ends][previous[ends] >= 0]
    return np.unique(np.concatenate(sites))


def _needed_to_cover(instance: Instance, plan: Indices, rng: np.random.Generator) -> Indices:
    """What is left once sensors are dropped, in a random order, for as long as every target stays covered."""
    spare = column_counts(instance.covers, plan) - instance.needs
    needed = []
    for sensor in rng.permutation(plan):
        targets = row(instance.covers, sensor)
        if instance.fixed[sensor] or not spare[targets].all():
            needed.append(sensor)
        else:
            spare[targets] -= 1
    return np.array(needed or plan[:1])


def _ends_of_bridges(links: Matrix, distances: Floats, nearest: Indices) -> Indices:
    """Each site belongs to its nearest sensor. The bridges are the links that best join those regions."""
    size, first, second = len(nearest), entry_rows(links), links.indices
    between = (nearest[first] < nearest[second]) & (nearest[first] >= 0)
    first, second = first[between], second[between]
    lengths = distances[first] + distances[second] + FREE
    by_length = np.argsort(lengths, kind="stable")
    pairs = nearest[first].astype(np.int64) * size + nearest[second]
    pairs, firsts = np.unique(pairs[by_length], return_index=True)
    shortest = by_length[firsts]
    tree = minimum_spanning_tree(Matrix((lengths[shortest], np.divmod(pairs, size)), links.shape)).tocoo()
    low, high = np.sort([tree.row, tree.col], axis=0).astype(np.int64)
    bridges = shortest[np.searchsorted(pairs, low * size + high)]
    return np.r_[first[bridges], second[bridges]]
