"""A full cover with all its relays laid anew, by Mehlhorn's Steiner tree.

The annealer moves one chain of relays at a time, and needs many moves to do it. This moves them all at once.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from ..arrays import Floats, Indices, Matrix, column_counts, entry_rows, row, summed_matrix
from ..instance import Instance

NOISE = 0.02
"""Breaks ties between paths at random, as a share of their cost."""
PRESENT_SHARE = 0.9
"""The share of its cost that a present relay counts for, so that a chain changes only for a shorter one."""
LEAST_STEP = 1e-6
"""Added to each step, in typical costs, so that of two free paths the one with fewer relays is taken."""


def rejoined(instance: Instance, plan: Indices, rng: np.random.Generator) -> Indices:
    """Keep the sensors needed for coverage, and join them anew. `plan` is valid, and there are no rules."""
    needed = _needed_to_cover(instance, plan, rng)
    prices = instance.costs / instance.typical_cost(plan) * (1 + NOISE * rng.random(instance.site_count))
    prices[plan] *= PRESENT_SHARE
    prices[needed] = 0
    links = instance.links
    steps = Matrix((prices[links.indices] + LEAST_STEP, links.indices, links.indptr), links.shape)
    distances, previous, nearest = dijkstra(steps, indices=needed, min_only=True, return_predecessors=True)
    sites, ends = [needed], _ends_of_joins(links, distances, nearest)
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


def _ends_of_joins(links: Matrix, distances: Floats, nearest: Indices) -> Indices:
    """The ends of the links that join the sensors' Voronoi regions in a minimum spanning tree."""
    size, first, second = len(nearest), entry_rows(links), links.indices
    between = (nearest[first] < nearest[second]) & (nearest[first] >= 0)
    first, second = first[between], second[between]
    by_length = np.argsort(distances[first] + distances[second], kind="stable")
    pairs = nearest[first].astype(np.int64) * size + nearest[second]
    pairs, ranks = np.unique(pairs[by_length], return_index=True)
    # Ranks never tie, and each names its link.
    tree = minimum_spanning_tree(summed_matrix(ranks + 1.0, pairs // size, pairs % size, links.shape))
    joins = by_length[tree.data.astype(int) - 1]
    return np.r_[first[joins], second[joins]]
