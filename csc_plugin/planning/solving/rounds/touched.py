"""Points, or shapes that count when any part is in range, with too many sites in range to list them all."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ....core.arrays import Floats, Indices, Mask, Matrix, column_counts, entry_rows, pairs_matrix
from ....geo.arrays import point_tree, sums
from ....geo.neighbours.coverage import estimate_covers, point_cover_matrix
from ....geo.neighbours.trees import join_pairs
from ....monitor import Monitor
from ...model import Model
from ...review.assessment import Assessment
from .. import direct
from .neighbourhoods import least_of_each, middlemost, neighbourhoods
from .networks import middles_and_extents
from .rivals import rival_networks
from .targets import MOST_ENTRIES, Sample, among_all, sensing_sites

FIRST_DEMAND, MORE_DEMAND = 1 / 4, 1 / 16
"""The shares of MOST_ENTRIES for the first points demanded, and for those that each round adds."""
FEWEST_TARGETS = 16
FIRST_BATCH = 16


class TouchedTargets:
    def __init__(self, model: Model, monitor: Monitor) -> None:
        self.model, self.monitor = model, monitor
        self.unit = "targets" if model.options.weight_field is None else "weight"
        self.worths, self.areas = model.weights, np.zeros(len(model.shapes))
        self._middles, self._extents = middles_and_extents(model)
        self.positions = model.space.cartesian(self._middles)
        entries = estimate_covers(model.space, model.xy, model.sensing, model.shapes)
        self._sites_per_target = max(entries / len(model.shapes), 1.0)

    def coverable(self, network: Mask) -> TouchedCoverable:
        return TouchedCoverable(self, network)

    def enough(self, sites: Indices, targets: Indices) -> Matrix:
        """Sites by targets: for each given target, the given sites in range, or as many as it needs."""
        # A few sites taken at random satisfy most targets, and only the others meet the next, larger batch.
        sites = np.random.default_rng(0).permutation(sites)
        counts, first, size = np.zeros(len(self.worths), int), 0, FIRST_BATCH
        pairs = []
        while first < len(sites) and len(short := targets[counts[targets] < self.model.problem.redundancy]):
            batch = sites[first : first + size]
            found = self.covers(batch, short)
            counts[short] += column_counts(found)
            pairs.append((batch[entry_rows(found)], short[found.indices]))
            first, size = first + size, 4 * size
        return pairs_matrix(*join_pairs(pairs), (len(self.model.xy), len(counts)))

    def covers(self, sites: Indices, targets: Indices) -> Matrix:
        """The given sites by the given targets."""
        return self.model.measured_covers(sites, targets, self.monitor)

    def groups(self, targets: Indices, share: float) -> Indices:
        """Numbers that group neighbouring targets, so that one from each fills a share of MOST_ENTRIES."""
        most = max(share * MOST_ENTRIES / self._sites_per_target, FEWEST_TARGETS)
        return neighbourhoods(self.positions[targets], int(most))

    @cached_property
    def _merged(self) -> tuple[Indices, Indices]:
        """Per target, its group; per group, the target nearest to its middle."""
        groups = self.groups(np.arange(len(self.worths)), 1.0)
        return groups, middlemost(groups, self.positions)

    def sample(self) -> Sample:
        groups, delegates = self._merged
        covers = self.covers(np.arange(len(self.model.xy)), delegates)
        return Sample(covers, sums(groups, self.worths), exact=len(delegates) == len(groups))

    def generous_sample(self) -> Sample:
        """One point for each group, with the ranges grown by the group's radius so that no cover is lost."""
        model, (groups, delegates) = self.model, self._merged
        middles, spreads = self._middles[delegates], np.zeros(len(delegates))
        np.maximum.at(spreads, groups, model.space.distances(self._middles, middles[groups]) + self._extents)
        # Groups of about the same spread are looked up together.
        classes = np.ceil(4 * np.log2(1 + spreads))
        members = [np.flatnonzero(classes == number) for number in np.unique(classes)]
        blocks = [
            point_cover_matrix(
                model.space, model.xy, model.sensing + spreads[some].max(), middles[some], self.monitor
            )
            for some in members
        ]
        return Sample(sparse.hstack(blocks, format="csr"), sums(groups, self.worths)[np.concatenate(members)])


class TouchedCoverable:
    def __init__(self, targets: TouchedTargets, network: Mask) -> None:
        self.network, self._targets, self._model = network, targets, targets.model
        self.sites = sensing_sites(targets.model, network)
        self._depth = targets.model.problem.redundancy

    @cached_property
    def _enough(self) -> Matrix:
        return self._targets.enough(self.sites, np.arange(len(self._model.shapes)))

    @cached_property
    def _in_range(self) -> Indices:
        """Per target, the network's sites in range, up to the redundancy."""
        return np.minimum(column_counts(self._enough), self._depth)

    @cached_property
    def _needs(self) -> Indices:
        """Per target, the sensors that it needs: `_in_range`, or more where a rival network has more."""
        needs = self._in_range
        for rival in rival_networks(self._model, self.network):
            shallow = np.flatnonzero((needs > 0) & (needs < min(self._depth, len(rival))))
            needs = np.maximum(needs, column_counts(self._targets.enough(rival, shallow)))
        return np.minimum(needs, self._depth)

    @property
    def shares(self) -> Floats:
        return (self._in_range >= np.maximum(self._needs, 1)).astype(float)

    @property
    def deep_shares(self) -> Floats:
        return self._in_range / self._depth

    def demand(self, sites: Indices) -> Sample:
        coverable = np.flatnonzero(self._in_range)
        share = FIRST_DEMAND * len(self.sites) / max(len(sites), 1)
        chosen = self._spread(coverable, sites[:1], share)[0]
        return Sample(self._columns(sites, chosen), np.ones(len(chosen)), exact=len(chosen) == len(coverable))

    def unmet_demand(self, selected: Indices) -> Matrix:
        return self._columns(self.sites, self._spread(self._short(selected), selected, MORE_DEMAND)[0])

    def leftovers(self, selected: Indices) -> Sample:
        short = self._short(selected)
        short = short[(self._targets.worths * self.shares)[short] > 0]
        chosen, groups = self._spread(short, selected, MORE_DEMAND)
        return Sample(self._columns(self.sites, chosen), sums(groups, self._targets.worths[short]))

    def _short(self, selected: Indices) -> Indices:
        return np.flatnonzero(column_counts(self._model.covers(selected)) < self._in_range)

    def _spread(self, targets: Indices, sites: Indices, share: float) -> tuple[Indices, Indices]:
        """From each neighbourhood of the targets, the furthest from the sites; and each one's group."""
        groups, positions = self._targets.groups(targets, share), self._targets.positions[targets]
        distances = point_tree(self._model.space.cartesian(self._model.xy[sites])).query(positions)[0]
        return targets[least_of_each(groups, -distances)], groups

    def _columns(self, sites: Indices, targets: Indices) -> Matrix:
        return among_all(self._targets.covers(sites, targets), sites, len(self.network))

    def coverage(self, selected: Indices) -> float:
        return self.assess(selected, by_choice=True).coverage

    def assess(self, selected: Indices, by_choice: bool) -> Assessment:
        model = self._model
        covers = self._enough + among_all(model.covers(selected), selected, len(self.network))
        listed = replace(model, problem=model.problem.with_targets(covers, model.weights), listed=True)
        return direct.assess(listed, selected, self.network, self._needs)
