"""What the rounds need to know about the targets, whichever rule says when one is covered."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from ....core.arrays import Floats, Indices, Mask, Matrix, row_sizes
from ....geo.areas.disks import disk_keys
from ....geo.arrays import sums
from ...model import Model
from ...review.assessment import Assessment

MOST_ENTRIES = 8_000_000
"""The most entries in a matrix of sites by sample points."""
SLIVER, SAME_SIZE = 1e-7, 2e-8
"""A smaller cell is dropped, and cells that differ by less are made equal. Both are shares of the largest
cell, or of the smallest target if that is less."""


class Sample(NamedTuple):
    """Points that stand for the targets."""

    covers: Matrix
    """All sites by those points."""
    weights: Floats
    exact: bool = False
    """Whether a plan's coverage of the points equals its coverage of the true targets."""


class Coverable(Protocol):
    """The targets as one network of sites can cover them."""

    network: Mask
    sites: Indices
    """The sites of the network that may cover anything."""

    @property
    def shares(self) -> Floats:
        """Per target, how much of it the network can cover, from 0 to 1."""

    @property
    def deep_shares(self) -> Floats:
        """Per target, how much of it is in range of as many sites as the redundancy asks for."""

    def demand(self, sites: Indices) -> Sample:
        """Points that every minimum cover must cover, for when only these of `self.sites` may sense."""

    def unmet_demand(self, selected: Indices) -> Matrix:
        """Sites by demanded points that these sensors miss. It is empty only if they cover everything."""

    def leftovers(self, selected: Indices) -> Sample:
        """Points in all that the network could add to these sensors, with rough weights."""

    def coverage(self, selected: Indices) -> float:
        """The true measure of what these sensors cover."""

    def assess(self, selected: Indices, by_choice: bool) -> Assessment:
        """What the sensors cover of each target. `by_choice` says that the plan was free to leave some
        out."""


class Targets(Protocol):
    model: Model
    unit: str
    worths: Floats
    """Per target, what covering all of it adds to the coverage."""
    areas: Floats
    """Per target, in square metres, where only a share of it may be covered; else 0."""

    def coverable(self, network: Mask) -> Coverable: ...

    def sample(self) -> Sample:
        """Points whose covered weight is near the true coverage."""

    def generous_sample(self) -> Sample:
        """Points whose covered weight is never less than the true coverage."""


def worth_of(shares: Floats, worths: Floats) -> float:
    """Summed without loss, so that a light target counts beside a heavy one."""
    return math.fsum((shares * worths).tolist())


def merged(sample: Sample) -> Sample:
    """One point for all that have the same sites, and none for those that have no site."""
    by_point = sample.covers.T.tocsr()
    keys = by_point @ disk_keys(by_point.shape[1])
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    weights = sums(groups, sample.weights, len(firsts))
    # Kept in their first order, neighbours on the ground stay neighbours in memory.
    order = np.argsort(firsts)
    order = order[row_sizes(by_point)[firsts[order]] > 0]
    return Sample(by_point[firsts[order]].T.tocsr(), weights[order], sample.exact)


def solvable_sample(targets: Targets) -> tuple[Sample, float]:
    """The targets' sample, and the most by which it may understate any plan's coverage if it is exact."""
    sample = merged(targets.sample())
    if not (sample.exact and targets.model.wants_whole_shapes and sample.weights.any()):
        return sample, 0.0
    # Slivers, and equal cells that differ by rounding, would seem to the solver too fine for any proof.
    unit = min(sample.weights.max(), targets.worths[targets.worths > 0].min())
    sizes = np.sort(np.append(0.0, sample.weights[sample.weights >= SLIVER * unit]))
    distinct = sizes[np.diff(sizes, prepend=-np.inf) > SAME_SIZE * unit]
    weights = distinct[np.searchsorted(distinct, sample.weights, side="right") - 1]
    return sample._replace(weights=weights), math.fsum(sample.weights - weights)


def among_all(rows: Matrix, sites: Indices, site_count: int) -> Matrix:
    """A matrix with a row for each of some ascending sites, given empty rows for all the others."""
    sizes = np.zeros(site_count + 1, np.int64)
    sizes[sites + 1] = row_sizes(rows)
    return Matrix((rows.data, rows.indices, np.cumsum(sizes)), shape=(site_count, rows.shape[1]))


def sensing_sites(model: Model, network: Mask | bool = True) -> Indices:
    """The sites that may cover anything."""
    useful = row_sizes(model.problem.covers) > 0 if model.listed else np.isfinite(model.sensing)
    return np.flatnonzero(useful & network)
