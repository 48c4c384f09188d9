"""All that is found out about one plan, in one place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Indices
from ...core.plan import Plan
from ...monitor import Monitor
from ..model import Model
from .assessment import Assessment
from .audit import audit
from .diagnosis import Diagnosis, diagnose
from .failures import Failures, failures_of
from .network import Network, plan_network


@dataclass(frozen=True, eq=False)
class Review:
    network: Network
    assessment: Assessment
    failures: Failures
    diagnosis: Diagnosis


def review_plan(
    model: Model, sensors: Indices, assessment: Assessment, plan: Plan | None, monitor: Monitor
) -> Review:
    """`plan` is None for the user's own sensors, which may have any fault."""
    network = plan_network(model, sensors)
    if plan is not None:
        audit(model, network, assessment)
    choice = np.ones(len(model.xy), bool) if plan is None else plan.network
    diagnosis = diagnose(model, choice, assessment, monitor)
    return Review(network, assessment, failures_of(network, assessment), diagnosis)
