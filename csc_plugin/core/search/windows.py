"""A window: one part of the map as an instance of its own, with the rest of the plan held still."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Indices, Mask, column_counts, entry_rows, pairs_matrix, places_in
from ..instance import MERGED, Goal, Instance
from ..instance.selection import Selection
from .state import ABSENT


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
