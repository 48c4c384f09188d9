"""The review of one plan: its network, its coverage, its failures and its diagnosis."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Mask, mask_of
from ...core.plan import Plan
from ...monitor import Monitor
from ..inputs import Inputs
from ..inputs.fields import forced_marks
from ..model import Model
from .assessment import Assessment
from .audit import audit
from .diagnosis import Diagnosis, diagnose
from .exclusion import with_losses
from .failures import Failures, failures_of
from .network import Network


@dataclass(frozen=True, eq=False)
class Review:
    network: Network
    assessment: Assessment
    failures: Failures
    diagnosis: Diagnosis

    @property
    def holds(self) -> bool:
        """Whether the plan is connected, and keeps each rule that it was given."""
        critical, forced = self.failures.critical, self.failures.forced
        survives = forced is None or not (critical & ~forced).any()
        return self.network.connected and survives and bool(self.network.working.all())


def working_sites(model: Model, network: Network) -> Mask:
    """Mark the sites that count in a checked plan: its working sensors and the gateways."""
    return mask_of(network.working_sensors, len(model.xy)) | model.problem.gateways


def review_plan(
    inputs: Inputs,
    model: Model,
    network: Network,
    assessment: Assessment,
    plan: Plan | None,
    monitor: Monitor,
) -> Review:
    """`plan` is None in a check. The user's sensors may break any rule, so they are not audited."""
    if plan is None:
        failures = _taking_marks_on_trust(inputs, model, failures_of(network, assessment))
    else:
        failures = audited_failures(model, network, assessment)
    choice = working_sites(model, network) if plan is None else plan.network
    diagnosis = diagnose(model, choice, assessment, plan is None, monitor)
    diagnosis = with_losses(inputs, model, assessment, diagnosis, choice, monitor)
    return Review(network, assessment, failures, diagnosis)


def audited_failures(model: Model, network: Network, assessment: Assessment) -> Failures:
    """Audit a solver's plan and return its failures. In a survivable plan, each weak point is forced."""
    audit(model, network, assessment)
    failures = failures_of(network, assessment)
    return replace(failures, forced=failures.critical) if model.options.survivable else failures


def _taking_marks_on_trust(inputs: Inputs, model: Model, failures: Failures) -> Failures:
    """Take the forced weak points from the checked layer, since a check does not see the candidate sites."""
    if not model.options.survivable:
        return failures
    marks = np.concatenate([forced_marks(group) for group in inputs.sites.groups if group.role.senses])
    return replace(failures, forced=failures.critical & marks)
