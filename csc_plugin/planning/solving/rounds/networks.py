"""Which network of sites can cover the most, found without measuring every one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ....core.arrays import Floats, Indices, entry_rows
from ....core.instance.networks import network_coverage, network_labels, usable_networks
from ....core.precision import ROUNDING, SUMMING
from ....geo.arrays import norms, sums
from ...model import Model
from .targets import Coverable, Targets, worth_of

MOST_TIES = 8
TIE = 1e-9
"""The share of a length or area that may be lost in measuring it."""


class Contenders(NamedTuple):
    coverables: list[Coverable]
    """The networks that cover the most, all equally."""
    floor: float
    """A lower bound on the cost in the networks that may tie with these but were not measured."""


def contenders(targets: Targets, values: Floats) -> Contenders:
    """The networks that can cover the most value; then the most targets; then the most redundancy."""
    best: list[Coverable] = []
    candidates = list(_candidates(targets, values))
    labels = network_labels(targets.model.problem)
    for place, (label, ceiling, _) in enumerate(candidates):
        most = worth_of(best[0].shares, values) if best else 0.0
        if ceiling < most * (1 - TIE):
            break
        if len(best) >= MOST_TIES and ceiling <= most * (1 + SUMMING):
            return Contenders(best, min(c.floor for c in candidates[place:] if c.ceiling >= most * (1 - TIE)))
        coverable = targets.coverable(labels == label)
        lead = _lead(coverable, best[0], values) if best else 1
        if lead >= 0:
            best = [coverable] if lead else [*best, coverable]
    return Contenders(best, np.inf)


def tied_networks(targets: Targets, values: Floats, among: Indices) -> Indices:
    """Those of the given labels whose networks can cover as much value as any."""
    labels, best = network_labels(targets.model.problem), contenders(targets, values).coverables
    least, known = worth_of(best[0].shares, values) * (1 - TIE), [labels[each.network][0] for each in best]
    hopeful = np.intersect1d(among, [c.label for c in _candidates(targets, values) if c.ceiling >= least])
    ties = [n in known or _lead(targets.coverable(labels == n), best[0], values) >= 0 for n in hopeful]
    return hopeful[np.array(ties, bool)]


def share_ceilings(targets: Targets) -> Floats:
    """Per label, a share of the targets' worth that no plan in that network can exceed."""
    ceilings = np.zeros(network_labels(targets.model.problem).max() + 1)
    for candidate in _candidates(targets, targets.worths):
        ceilings[candidate.label] = candidate.ceiling
    return ceilings / (targets.worths.sum() or 1.0)


class _Candidate(NamedTuple):
    label: int
    ceiling: float
    """The most value that it could cover."""
    floor: float
    """The cost of its cheapest site."""


def _candidates(targets: Targets, values: Floats) -> Iterator[_Candidate]:
    """The usable networks, the most promising first."""
    model = targets.model
    labels = network_labels(model.problem)
    usable, sizes = usable_networks(model.problem, labels), np.bincount(labels)
    ceilings = _listed_ceilings(targets, labels, values) if model.listed else _ceilings(model, labels, values)
    floors = np.full(len(sizes), np.inf)
    np.minimum.at(floors, labels, model.problem.costs)
    for label in usable[np.lexsort((-sizes[usable], floors[usable], -ceilings[usable]))]:
        yield _Candidate(label, ceilings[label], floors[label])


def _lead(coverable: Coverable, rival: Coverable, values: Floats) -> int:
    """1, 0 or -1 as one network covers more than its rival, the same, or less."""
    ones = np.ones(len(values))

    def merits(of: Coverable) -> Iterator[tuple[Floats, Floats]]:
        yield of.shares, values
        yield of.shares, ones
        yield np.floor(of.shares), ones
        yield of.deep_shares, ones

    for (own, worths), (other, _) in zip(merits(coverable), merits(rival)):
        # Only a target that is covered in part has been measured. All and nothing are exact.
        measured = np.maximum(own % 1, other % 1)
        lead = worth_of(own - other, worths)
        if abs(lead) > worth_of(TIE * measured + ROUNDING * np.abs(own - other), worths):
            return 1 if lead > 0 else -1
    return 0


def _listed_ceilings(targets: Targets, labels: Indices, values: Floats) -> Floats:
    """Per network, an upper bound on its value: the targets that it touches, up to the area of its disks."""
    model = targets.model
    touched = network_coverage(model.problem, labels)
    networks = entry_rows(touched)
    disk_areas = sums(labels, np.pi * model.space.with_tolerance(np.nan_to_num(model.sensing)) ** 2)[networks]
    shares = disk_areas / np.maximum(targets.areas[touched.indices], disk_areas)
    return sums(networks, shares * values[touched.indices], touched.shape[0])


def _ceilings(model: Model, labels: Indices, values: Floats) -> Floats:
    """Per network, an upper bound on its value, from how many targets meet a ball around all its disks."""
    sites = model.space.cartesian(model.xy)
    centres = sites[np.unique(labels, return_index=True)[1]]
    radii = np.zeros(len(centres))
    offsets = np.linalg.norm(sites - centres[labels], axis=1)
    np.maximum.at(radii, labels, offsets + model.space.with_tolerance(np.nan_to_num(model.sensing)))
    middles, extents = middles_and_extents(model)
    tree = cKDTree(model.space.cartesian(middles))
    counts = tree.query_ball_point(centres, radii + extents.max(initial=0.0), return_length=True)
    return np.concatenate([[0.0], np.cumsum(np.sort(values)[::-1])])[counts]


def middles_and_extents(model: Model) -> tuple[Floats, Floats]:
    """Per target, a position and the metres from it to the target's furthest point."""
    bounds = shapely.bounds(model.shapes)
    middles = (bounds[:, :2] + bounds[:, 2:]) / 2
    vertices, owners = shapely.get_coordinates(model.shapes, return_index=True)
    extents = np.zeros(len(middles))
    np.maximum.at(extents, owners, norms(model.space.to_local(middles[owners], vertices)))
    return middles, extents
