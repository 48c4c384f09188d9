"""A window: one part of the map as an instance of its own, with the rest of the plan held still."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Indices, Mask, column_counts, mask_of, pairs_matrix
from ..instance import MERGED, Goal, Instance
from .state import ABSENT


@dataclass(frozen=True, eq=False)
class Window:
    sites: Indices
    """The sites of the whole instance that may change. They come first in `instance`."""
    instance: Instance
    goal: Goal
    plan: Indices
    """The present plan, within `instance`."""

    @property
    def size(self) -> int:
        """The sensors that the search moves. Under the rules it passes over those that are held."""
        return max(1, int((self.plan < len(self.sites)).sum())) if self.instance.has_rules else len(self.plan)

    def applied(self, plan: Indices, new_part: Indices) -> Indices:
        """The whole plan, with the window's part of it replaced."""
        return np.union1d(np.setdiff1d(plan, self.sites), self.sites[new_part[new_part < len(self.sites)]])


def window_on(instance: Instance, goal: Goal, plan: Indices, sites: Indices) -> Window:
    """The plan outside the sites is held still, and the window must keep it joined."""
    outside = np.setdiff1d(plan, sites)
    rest = replace(instance, needs=instance.needs - column_counts(instance.covers, outside))
    inner = (_with_held_sensors if instance.has_rules else _with_merged_pieces)(rest, sites, outside)
    chosen = np.r_[np.isin(sites, plan), np.ones(inner.site_count - len(sites), bool)]
    if goal.budget is not None:
        goal = Goal(budget=max(0.0, goal.budget - instance.cost(outside)))
    elif goal.quota is not None:
        goal = Goal(quota=max(0.0, goal.quota - instance.coverage(outside)))
    return Window(sites, inner, goal, np.flatnonzero(chosen))


def _with_merged_pieces(instance: Instance, sites: Indices, outside: Indices) -> Instance:
    """Each piece of the plan outside becomes one fixed site."""
    inner = instance.with_sites(sites).with_coverable_targets()
    if not len(outside):
        return inner
    pieces = instance.pieces(outside)
    members = pairs_matrix(pieces, np.arange(len(outside)), (pieces.max() + 1, len(outside)))
    return inner.with_merged_sites(members @ instance.links[outside][:, sites])


def _with_held_sensors(instance: Instance, sites: Indices, outside: Indices) -> Instance:
    """Merging would hide hops and weak points, so each sensor outside stays: fixed, free and blind."""
    inner = instance.with_sites(np.r_[sites, outside])
    held = np.arange(inner.site_count) >= len(sites)
    covers = instance.covers[sites]
    covers.resize(inner.covers.shape)
    return replace(
        inner, covers=covers, costs=inner.costs * ~held, fixed=inner.fixed | held
    ).with_coverable_targets()


def sites_around(instance: Instance, plan: Indices, centre: int, sensors: int, busy: Mask) -> Indices:
    """The sites nearest the centre, by links and shared targets, out to where they hold so many sensors."""
    in_plan = mask_of(plan, instance.site_count)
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
        sensors -= int(in_plan[ring].sum())
        beside = mask_of(instance.links[ring].indices, instance.site_count)
        beside[instance.groups[np.unique(instance.covers[ring].indices)].indices] = True
        ring = np.flatnonzero(beside & ~closed)
    return np.sort(np.concatenate([ring[:0], *rings]))
