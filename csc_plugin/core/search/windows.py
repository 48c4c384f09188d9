"""A window: one part of the map as an instance of its own, with the rest of the plan held still.

Besides annealing, a window's plan can be crossed with another, or have its relays laid anew.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from ..arrays import (
    Floats,
    Indices,
    Mask,
    Matrix,
    column_counts,
    entry_rows,
    pairs_matrix,
    places_in,
    row,
    summed_matrix,
)
from ..graphs import component_labels
from ..instance import MERGED, Goal, Instance
from ..instance.selection import Selection
from .state import ABSENT

PARTNERS = 12
"""The most parts that are tried together with one that cuts the network when it is taken alone."""
NOISE = 0.02
"""Breaks ties between paths at random, as a share of their cost."""
PRESENT_SHARE = 0.9
"""The share of its cost that a present relay counts for, so that a chain changes only for a shorter one."""
LEAST_STEP = 1e-6
"""Added to each step, in typical costs, so that of two free paths the one with fewer relays is taken."""


@dataclass(frozen=True, eq=False)
class Window:
    sites: Indices
    """The sites of the whole instance that may change. They rise, and come first in `instance`."""
    instance: Instance
    goal: Goal
    plan: Indices
    """The present plan, within `instance`."""

    @property
    def size(self) -> int:
        """The number of sensors that the search picks from. Under a rule, it skips those held outside."""
        return max(1, int((self.plan < len(self.sites)).sum())) if self.instance.rules else len(self.plan)

    def applied(self, plan: Indices, new_part: Indices) -> Indices:
        """The whole plan, with the window's part of it replaced."""
        outside = plan[~places_in(self.sites, plan)[1]]
        return np.sort(np.r_[outside, self.sites[new_part[new_part < len(self.sites)]]], kind="stable")


def window_on(plan: Selection, goal: Goal, sites: Indices) -> Window:
    """The plan outside the sites is held still, and the window must keep it joined."""
    instance, chosen = plan.instance, places_in(plan.sites, sites)[1]
    places = np.flatnonzero(~places_in(sites, plan.sites)[1])
    outside = plan.sites[places]
    rest = replace(
        instance, needs=instance.needs - plan.counts + column_counts(instance.covers, sites[chosen])
    )
    if instance.rules:
        inner = _with_held_sensors(rest, sites, outside)
    else:
        inner = _with_merged_pieces(rest, sites, outside, plan.pieces(places))
    if goal.budget is not None:
        goal = Goal(budget=max(0.0, goal.budget - instance.cost(outside)))
    elif goal.quota is not None:
        goal = Goal(quota=max(0.0, goal.quota - instance.coverage(outside)))
    held = np.arange(len(sites), inner.site_count)
    return Window(sites, inner, goal, np.r_[np.flatnonzero(chosen), held])


def _with_merged_pieces(instance: Instance, sites: Indices, outside: Indices, pieces: Indices) -> Instance:
    """Each piece of the plan outside becomes one fixed site."""
    inner = instance.with_sites(sites).with_coverable_targets()
    if not len(outside):
        return inner
    touching = instance.links[sites][:, outside]
    neighbours = pairs_matrix(pieces[touching.indices], entry_rows(touching), (pieces.max() + 1, len(sites)))
    return inner.with_merged_sites(neighbours)


def _with_held_sensors(instance: Instance, sites: Indices, outside: Indices) -> Instance:
    """Keep each sensor outside as a fixed, free site that covers nothing. Merging would hide its hops."""
    inner = instance.with_sites(np.r_[sites, outside])
    held = np.arange(inner.site_count) >= len(sites)
    covers = instance.covers[sites]
    covers.resize(inner.covers.shape)
    return replace(
        inner, covers=covers, costs=inner.costs * ~held, fixed=inner.fixed | held
    ).with_coverable_targets()


def sites_around(instance: Instance, plan: Indices, centre: int, sensors: int, busy: Mask) -> Indices:
    """The sites nearest the centre, by links and shared targets, out to where they hold so many sensors."""
    # A merged site links to places far apart, so the search does not pass through it.
    closed = busy | (instance.origin == MERGED)
    spare_centres = iter(np.roll(plan, -int(np.searchsorted(plan, centre))))
    rings, ring = [], np.array([], int)
    while sensors > 0:
        if not len(ring):
            ring = np.array([next((site for site in spare_centres if not closed[site]), ABSENT)])
            if ring[0] == ABSENT:
                break
        closed[ring] = True
        rings.append(ring)
        sensors -= int(places_in(plan, ring)[1].sum())
        targets = np.unique(instance.covers[ring].indices)
        beside = np.r_[instance.links[ring].indices, instance.groups[targets].indices]
        ring = np.unique(beside[~closed[beside]])
    return np.sort(np.concatenate([ring[:0], *rings]))


def crossed(instance: Instance, old: Indices, new: Indices) -> Indices:
    """Partition crossover: the cheaper plan, or `new` in a tie, with the parts that the other does for less.

    Where two full covers differ, the sensors fall into parts that share no link and no target.
    """
    plan, other = sorted((new, old), key=instance.cost)
    differing = np.setxor1d(plan, other)
    if not len(differing):
        return plan
    covers = instance.covers[differing][:, ~instance.covered(np.intersect1d(plan, other))]
    parts = component_labels(instance.links[differing][:, differing] + covers @ covers.T)
    changes = np.where(np.isin(differing, plan), 1, -1) * instance.costs[differing]
    savings = np.bincount(parts, changes).astype(float)
    for part in np.flatnonzero(savings > 0):
        for taken in _alone_or_paired(instance, part, savings):
            swapped = np.setxor1d(plan, differing[np.isin(parts, taken)])
            if instance.is_network(swapped):
                plan, savings[taken] = swapped, -np.inf
                break
    return plan


def _alone_or_paired(instance: Instance, part: int, savings: Floats) -> list[list[int]]:
    """The sets of parts to try: this one alone, then with each partner that may reconnect the plan."""
    if savings[part] <= 0:  # it went with an earlier part
        return []
    partners = np.flatnonzero((savings + savings[part] > 0) & (np.arange(len(savings)) != part))
    partners = partners[np.argsort(abs(partners - part), kind="stable")]  # mostly, these lie nearest
    # Under the rules a check is too slow for so many.
    return [[part], *([part, partner] for partner in partners[: 0 if instance.rules else PARTNERS])]


def rejoined(instance: Instance, plan: Indices, rng: np.random.Generator) -> Indices:
    """Keep the sensors needed for coverage, and lay all relays anew by Mehlhorn's Steiner tree.

    The annealer needs many moves for each chain of relays. `plan` is valid, and there are no rules.
    """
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
