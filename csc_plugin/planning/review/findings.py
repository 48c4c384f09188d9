"""All that is found out about one plan, in one place."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.arrays import Mask, mask_of
from ...core.plan import Plan
from ...monitor import Monitor
from ..model import Model
from .assessment import Assessment
from .audit import audit
from .diagnosis import Diagnosis, diagnose
from .failures import Failures, failures_of
from .network import Network


@dataclass(frozen=True, eq=False)
class Review:
    network: Network
    assessment: Assessment
    failures: Failures
    diagnosis: Diagnosis


def working_sites(model: Model, network: Network) -> Mask:
    """All that a checked plan has to cover with: its working sensors, and the gateways."""
    return mask_of(network.working_sensors, len(model.xy)) | model.problem.gateways


def review_plan(
    model: Model, network: Network, assessment: Assessment, plan: Plan | None, monitor: Monitor
) -> Review:
    """`plan` is None for the user's own sensors, which may have any fault."""
    if plan is not None:
        audit(model, network, assessment)
    choice = working_sites(model, network) if plan is None else plan.network
    diagnosis = diagnose(model, choice, assessment, monitor)
    return Review(network, assessment, failures_of(network, assessment), diagnosis)
