"""Why some targets are unreachable, and what would make them coverable."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Indices, Mask
from ...core.instance.networks import network_labels
from ...errors import CancelledError
from ...geo.neighbours.coverage import least_in_range, nearest_sites
from ...geo.neighbours.joining import joining_ranges
from ...monitor import Monitor
from ...schema import NO_SITE_IN_RANGE, SITES_CUT_OFF, UNREACHABLE
from ..model import Model
from .assessment import Assessment, Texts


@dataclass(frozen=True, eq=False)
class Diagnosis:
    reasons: Texts
    """Per target; None unless it is unreachable."""
    distances: Floats
    """Per unreachable target, to the nearest site; NaN for the others."""
    site_networks: int
    joining_range: float | None
    """The communication range at which the plan's network could cover every target that is cut off."""


def diagnose(model: Model, network: Mask, assessment: Assessment, monitor: Monitor) -> Diagnosis:
    """`network` holds the sites that the plan could choose from."""
    labels = network_labels(model.problem)
    unreachable = np.flatnonzero(assessment.status == UNREACHABLE)
    shapes = model.shapes[unreachable]
    outside = np.flatnonzero(~network)
    cut_off = np.isfinite(
        least_in_range(model.space, model.xy[outside], model.sensing[outside], shapes, np.zeros(len(outside)))
    )

    reasons, distances = np.full(len(model.shapes), None), np.full(len(model.shapes), np.nan)
    reasons[unreachable] = np.where(cut_off, SITES_CUT_OFF, NO_SITE_IN_RANGE)
    if len(shapes):
        distances[unreachable] = nearest_sites(model.space, model.xy[~model.problem.gateways], shapes)[1]
    joining = None
    # Over terrain, a longer range is no promise of a link.
    if cut_off.any() and network.any() and model.options.dem is None:
        joining = _joining_range(model, labels, network, unreachable[cut_off], monitor)
    return Diagnosis(reasons, distances, int(labels.max()) + 1, joining)


def _joining_range(
    model: Model, labels: Indices, network: Mask, cut_off: Indices, monitor: Monitor
) -> float | None:
    """None if the run is cancelled: the plan is then wanted at once, and this is only advice."""
    outside = ~network
    try:
        monitor.raise_if_cancelled()
        ranges = joining_ranges(model.space, model.xy, labels, network, monitor)[outside]
    except CancelledError:
        return None
    needed = least_in_range(
        model.space, model.xy[outside], model.sensing[outside], model.shapes[cut_off], ranges
    )
    return math.ceil(10 * needed.max() - 1e-6) / 10
