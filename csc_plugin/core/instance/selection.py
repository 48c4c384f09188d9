"""A plan with its own links and cover counts, which can be updated without a pass over all the sites."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Matrix, column_counts, entry_rows, pairs_matrix, places_in
from ..graphs import component_labels
from . import Goal, Instance


@dataclass(frozen=True, eq=False)
class Selection:
    instance: Instance
    sites: Indices
    """In rising order."""
    links: Matrix
    """The links among those sites."""
    counts: Indices
    """Per target: how many of the sites have it in range."""

    @classmethod
    def of(cls, instance: Instance, sites: Indices) -> Selection:
        return cls(instance, sites, instance.links[sites][:, sites], column_counts(instance.covers, sites))

    def changed_to(self, sites: Indices) -> Selection:
        """The selection of other sites, computed from the difference between the two."""
        instance = self.instance
        moved, stays = places_in(sites, self.sites)
        added = np.flatnonzero(~places_in(self.sites, sites)[1])
        first, second = entry_rows(self.links), self.links.indices
        kept = stays[first] & stays[second]
        around = instance.links[sites[added]]
        others, linked = places_in(sites, around.indices)
        own, others = added[entry_rows(around)[linked]], others[linked]
        ends = np.r_[moved[first[kept]], own, others], np.r_[moved[second[kept]], others, own]
        gained, lost = (column_counts(instance.covers, some) for some in (sites[added], self.sites[~stays]))
        return Selection(instance, sites, pairs_matrix(*ends, (len(sites),) * 2), self.counts + gained - lost)

    def pieces(self, places: Indices) -> Indices:
        """For the sites at these positions in the plan, their connected components among themselves."""
        return component_labels(self.links[places][:, places])

    def meets(self, goal: Goal) -> bool:
        """Whether this is a valid plan for the goal."""
        instance, sites = self.instance, self.sites
        covered = self.counts >= instance.needs
        enough = (
            covered.all() if goal.covers_all else math.fsum(instance.weights[covered]) >= goal.least_weight
        )
        return bool(
            enough
            and (goal.budget is None or instance.cost(sites) <= goal.most_cost)
            and instance.fixed[sites].sum() == np.count_nonzero(instance.fixed)
            and not component_labels(self.links).any()
            and instance.keeps_rules(sites)
        )
