"""What the plan's network misses because some sites lie outside it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

import numpy as np

from ...core.arrays import Floats, Indices, Mask, Matrix, column_counts, entry_rows
from ...geo.areas.chart import ChartedTargets, chart_of
from ...geo.areas.disks import HAIR
from ...geo.areas.region import Cover, Region
from ...geo.neighbours.coverage import least_in_range
from ...geo.space import Shapes
from ...monitor import Silent
from ..model import Model
from ..model.sight import PAIRS_AT_ONCE
from ..model.spots import at_spots


class CutOff(Protocol):
    def __call__(self, joined: Mask) -> Mask:
        """Mark the targets that lack sites among `joined`, at some point that another site has in range."""


def cut_off_test(model: Model, network: Mask, targets: Indices) -> CutOff:
    """Build the `CutOff` test for these targets. It may only be given supersets of `network`."""
    if model.sight and model.sight.whole:
        return _for_spots(model, network, targets, model.sight.spot_targets)
    if model.wants_whole_shapes:
        return _for_whole_shapes(model, network, model.shapes[targets])
    if not model.listed:
        return _for_unlisted(model, targets)
    covers = model.problem.covers[:, targets]
    possible = np.minimum(column_counts(covers), model.options.redundancy)
    return lambda joined: column_counts(covers, joined) < possible


def in_range_of(model: Model, sites: Mask, shapes: Shapes) -> Mask:
    """Per shape, whether any of the sites has any of it in range, in sight or not."""
    xy = model.xy[sites]
    return np.isfinite(least_in_range(model.space, xy, model.sensing[sites], shapes, np.zeros(len(xy))))


def sensed_by(model: Model, sites: Mask, targets: Indices) -> Mask:
    """Per given target, whether any of the sites senses any of it."""
    return np.isfinite(least_sensing(model, sites, targets, np.zeros(len(sites))))


def least_sensing(model: Model, sites: Mask, targets: Indices, values: Floats) -> Floats:
    """For each target, return the least `values` entry of the sites that sense it; infinity with none."""
    ranges = model.sensing[sites]
    if model.sight is None:
        return least_in_range(model.space, model.xy[sites], ranges, model.shapes[targets], values[sites])
    least, own = np.full(len(targets), np.inf), np.flatnonzero(sites)
    blocks: Iterable[tuple[Indices, Matrix]] = model.sight.of_targets(targets).blocks(own, ranges, Silent())
    if model.listed:
        blocks = [(own, model.covers(own)[:, targets])]
    for rows, covers in blocks:
        np.minimum.at(least, covers.indices, values[rows][entry_rows(covers)])
    return least


def _for_unlisted(model: Model, targets: Indices) -> CutOff:
    redundancy, senses = model.options.redundancy, np.isfinite(model.sensing)

    def cut_off(joined: Mask) -> Mask:
        found = np.zeros(len(targets), int)
        # Most targets have enough in the first small batches, so few pairs are ever listed.
        sites, size = np.random.default_rng(0).permutation(np.flatnonzero(joined & senses)), 16
        while len(sites) and (short := found < redundancy).any():
            found[short] += column_counts(model.measured_covers(sites[:size], targets[short]))
            sites, size = sites[size:], min(4 * size, max(PAIRS_AT_ONCE // np.count_nonzero(short), 16))
        short = found < redundancy
        if short.any():
            short[short] = sensed_by(model, ~joined, targets[short])
        return short

    return cut_off


def _for_spots(model: Model, network: Mask, targets: Indices, owners: Indices) -> CutOff:
    spot_model, spots = at_spots(model), np.flatnonzero(np.isin(owners, targets))
    spots = spots[sensed_by(spot_model, ~network, spots)]
    test = cut_off_test(spot_model, network, spots)
    return lambda joined: np.isin(targets, owners[spots[test(joined)]])


def _for_whole_shapes(model: Model, network: Mask, shapes: Shapes) -> CutOff:
    ranges = np.nan_to_num(model.sensing)
    chart = chart_of(model.space, model.xy, ranges, model.shapes)
    disks, charted = chart.disks(model.xy, ranges, Silent()), ChartedTargets(shapes, chart, Silent())
    senses = np.isfinite(model.sensing)
    near = senses & disks[senses & ~network].crowd(disks.centres, disks.radii, 1)

    def cut_off(joined: Mask) -> Mask:
        others = Cover(disks[senses & ~joined].grown(-2 * HAIR))
        enough = Cover(disks[near & joined].grown(2 * HAIR), model.options.redundancy)
        return charted.per_target(Region.of(charted).inside(others).outside(enough).parts) > 0

    return cut_off
