"""The targets that the excluded sites would have brought into reach."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import Indices, Mask, mask_of, with_rows
from ...core.instance.networks import best_networks, network_labels
from ...errors import CancelledError, InputError
from ...monitor import Monitor
from ...schema import (
    AT_THE_EDGE,
    COVERED,
    HIDDEN,
    NEEDS_EXCLUDED,
    NO_SITE_IN_RANGE,
    ONLY_EXCLUDED,
    PARTLY_HIDDEN,
    PARTLY_OUT_OF_RANGE,
)
from ...wording import count
from ..inputs import Inputs
from ..model import Model
from ..model.building import build_model
from ..model.spots import at_spots
from ..monitors import OnlyCancelling
from .assessment import Assessment
from .cut_off import cut_off_test, sensed_by
from .diagnosis import Diagnosis

MOST_NAMED = 20


def with_losses(
    inputs: Inputs,
    model: Model,
    assessment: Assessment,
    diagnosis: Diagnosis,
    network: Mask,
    monitor: Monitor,
) -> Diagnosis:
    """Add to the diagnosis the targets that exclusions put out of reach, by modelling all the sites again.

    `network` marks the sites that the plan could choose from. The losses stay unknown after a cancel, or if
    the full set of sites exceeds a size limit.
    """
    if inputs.exclusion is None:
        return diagnosis
    suspects = np.flatnonzero(assessment.status != COVERED)
    if not (len(suspects) and inputs.exclusion.excluded.any()):
        return replace(diagnosis, lost_by_exclusion=0)
    sites, measurements, excluded = inputs.exclusion
    # This model is never solved, so the limits of the chosen method do not apply to it.
    options = replace(model.options, method="auto", improve=False)
    try:
        whole = build_model(
            replace(inputs, sites=sites, measurements=measurements), options, OnlyCancelling(monitor)
        )
    except (CancelledError, InputError):
        return diagnosis
    lost = _lost(whole, mask_of(np.flatnonzero(~excluded)[network], len(excluded)), suspects)
    if len(lost):
        monitor.warn(
            f"Without the excluded sites, {count(len(lost), 'target is', 'targets are')} wholly or partly "
            f"out of reach: {inputs.targets.listed(lost, MOST_NAMED)} in {inputs.targets.mention}. "
            "Exclude fewer, or add sites."
        )
    reasons = diagnosis.reasons.copy()
    siteless = np.flatnonzero((reasons == NO_SITE_IN_RANGE) | (reasons == HIDDEN))
    reasons[siteless[sensed_by(whole, excluded, siteless)]] = ONLY_EXCLUDED
    unexplained = np.isin(reasons[lost].astype(str), [PARTLY_OUT_OF_RANGE, PARTLY_HIDDEN, AT_THE_EDGE])
    reasons[lost[unexplained]] = NEEDS_EXCLUDED
    return replace(diagnosis, reasons=reasons, lost_by_exclusion=len(lost))


def _lost(whole: Model, network: Mask, suspects: Indices) -> Indices:
    """Return the suspects that could be covered further in `whole`, the model with no site excluded."""
    problem, labels = whole.problem, network_labels(whole.problem)
    homes = labels[network]
    if whole.listed and not (problem.required.any() or problem.any_gateway.any()):
        best = best_networks(at_spots(whole).problem, labels)
        homes = homes if np.isin(homes, best).any() else np.append(homes, best[0])
    home = np.isin(labels, homes)
    problem = problem.changed(covers=with_rows(problem.covers, home))
    whole = replace(whole, problem=problem, sensing=np.where(home, whole.sensing, np.nan))
    suspects = suspects[sensed_by(whole, home & ~network, suspects)]
    return suspects[cut_off_test(whole, network, suspects)(network)] if len(suspects) else suspects
