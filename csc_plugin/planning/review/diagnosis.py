"""Why each target is not covered, wholly or in part, and what would make them coverable."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ... import schema
from ...core.arrays import Floats, Indices, Mask
from ...core.instance.networks import network_labels
from ...errors import CancelledError
from ...geo.neighbours.coverage import nearest_sites
from ...geo.neighbours.spanning import joining_ranges
from ...monitor import Monitor
from ...schema import COVERED, UNREACHABLE
from ...wording import Blockages
from ..model import Model
from ..model.spots import at_spots
from .assessment import Assessment, Texts
from .cut_off import CutOff, cut_off_test, in_range_of, sensed_by
from .hop_limit import limits_needed, site_hops


@dataclass(frozen=True, eq=False)
class Diagnosis:
    reasons: Texts
    """Why each target is not covered; None if it is."""
    distances: Floats
    """The distance from each unreachable target to the nearest site; NaN for the others."""
    reaching_ranges: Floats
    """Per target with no site in range, the sensing range that would bring it into reach; else NaN."""
    hops_needed: Indices
    """Per target, the least hop limit that would not keep sites from it; -1 if the present one does not."""
    site_networks: int | None
    """The number of networks that the sites form. None if only the links to gateways are listed."""
    partly_cut_off: int
    """The number of targets in reach that could be covered further if all the sites were joined."""
    short_by_cut_off: int
    """The number of covered targets that would come closer to the redundancy if all the sites were joined."""
    joining_range: float | None
    """The communication range at which the plan's network would reach all that is cut off."""
    blocked_links: Blockages
    """Counts of the blocked links that would join the plan's network to the sites that it lacks."""
    lost_by_exclusion: int | None = None
    """The number of targets that could be covered further with the excluded sites."""


def diagnose(
    model: Model, network: Mask, assessment: Assessment, checked: bool, monitor: Monitor
) -> Diagnosis:
    """`network` marks the sites that the plan could choose from. `checked` means that the job is a check."""
    labels, sites = network_labels(model.problem.changed(max_hops=None)), ~model.problem.any_gateway
    unreachable, covered = assessment.status == UNREACHABLE, assessment.status == COVERED
    none = np.zeros(len(covered), bool)
    shallow = none if assessment.shallow is None else assessment.shallow
    suspects = np.flatnonzero(~covered | shallow)
    suspects = suspects[sensed_by(model, ~network, suspects)]
    hops_needed, routed = np.full(len(covered), -1), network
    if model.options.max_hops and len(suspects):
        hops = site_hops(model, monitor)
        hops_needed[suspects] = limits_needed(model, hops, network, suspects)
        # The hop limit is now accounted for, so only what no limit would serve remains to be explained.
        routed = np.isfinite(hops)
        suspects = suspects[~(unreachable & (hops_needed > 0))[suspects]]
        suspects = suspects[sensed_by(model, ~routed, suspects)]
    cut_off, joining, blocked = none.copy(), None, Blockages()
    if len(suspects):
        test = cut_off_test(model, routed, suspects)
        cut_off[suspects] = unreachable[suspects] | test(routed)
        # A joining range is advised only where it is sure to work: not if links can be blocked, and not with
        # a hop limit.
        if not model.chain.is_range_alone:
            unblocked = model.joined_but_for_blocks(routed)
            if in_range_of(model, unblocked & ~routed, model.shapes[cut_off]).any():
                blocked = model.blocked_links(unblocked)
        elif cut_off.any() and routed.any() and not model.options.max_hops:
            joining = _joining_range(model, labels, routed, test, monitor)

    too_far = hops_needed > 0
    left = none if assessment.left is None else assessment.left
    hidden = _hidden(model, ~(covered | left | cut_off | too_far))
    # The first that holds is the reason.
    causes: list[tuple[Mask, str | None]] = [
        (covered, None),
        (unreachable & too_far, schema.BEYOND_HOP_LIMIT),
        (unreachable & cut_off, schema.SITES_CUT_OFF),
        (unreachable & hidden, schema.HIDDEN),
        (unreachable, schema.NO_SITE_IN_RANGE),
        (left, schema.LEFT_BY_BUDGET if model.options.coverage is None else schema.LEFT_BY_SHARE),
        (too_far, schema.NEEDS_MORE_HOPS),
        (cut_off, schema.NEEDS_CUT_OFF),
        (shallow & checked, schema.TOO_FEW),
        (hidden, schema.PARTLY_HIDDEN),
        (assessment.status == schema.NOT_COVERED, schema.AT_THE_EDGE),
        (~none, schema.PARTLY_OUT_OF_RANGE),
    ]
    reasons = np.array([why for _, why in causes], object)[np.argmax([holds for holds, _ in causes], axis=0)]
    distances = np.full(len(covered), np.nan)
    if unreachable.any():
        distances[unreachable] = nearest_sites(model.space, model.xy[sites], model.shapes[unreachable])[1]
    return Diagnosis(
        reasons=reasons,
        distances=distances,
        reaching_ranges=_reaching_ranges(model, network & sites, reasons == schema.NO_SITE_IN_RANGE),
        hops_needed=hops_needed,
        site_networks=None if model.listing.star else len(np.unique(labels[sites])),
        partly_cut_off=int((cut_off & ~unreachable & ~covered).sum()),
        short_by_cut_off=int((cut_off & covered).sum()),
        joining_range=joining,
        blocked_links=blocked,
    )


def _hidden(model: Model, asked: Mask) -> Mask:
    """Mark the asked targets that have a point which is in range of some site but seen by none."""
    hidden, sites = np.zeros(len(asked), bool), ~model.problem.any_gateway
    if model.sight is None or not asked.any():
        return hidden
    owners = model.sight.spot_targets if model.sight.whole else np.arange(len(asked))
    spot_model, spots = at_spots(model), np.flatnonzero(asked[owners])
    unseen = spots[~sensed_by(spot_model, sites, spots)]
    hidden[owners[unseen[in_range_of(model, sites, spot_model.shapes[unseen])]]] = True
    return hidden


def _reaching_ranges(model: Model, network: Mask, targets: Mask) -> Floats:
    """Return the sensing range that would reach each target from the plan's network.

    Sites outside the network do not count. With sight the result is NaN, since no range is sure to help.
    """
    ranges = np.full(len(targets), np.nan)
    if model.sight is None and network.any() and targets.any():
        ranges[targets] = nearest_sites(model.space, model.xy[network], model.shapes[targets])[1]
    return np.ceil(10 * ranges - 1e-6) / 10


def _joining_range(
    model: Model, labels: Indices, network: Mask, cut_off: CutOff, monitor: Monitor
) -> float | None:
    """Find by bisection the least communication range that leaves nothing cut off. None after a cancel."""
    try:
        monitor.raise_if_cancelled()
        ranges = joining_ranges(model.space, model.xy, labels, network, monitor)
        steps = np.unique(ranges[~network])
        while len(steps) > 1:
            monitor.raise_if_cancelled()
            half = len(steps) // 2
            steps = steps[half:] if cut_off(ranges <= steps[half - 1]).any() else steps[:half]
    except CancelledError:
        return None
    return math.ceil(10 * steps[0] - 1e-6) / 10
