"""A last look at a finished plan, by measuring. Core has already checked it against the matrices."""

from __future__ import annotations

import numpy as np

from ...core.verify import InvalidPlanError
from ...geo.neighbours.coverage import cover_matrix
from ...schema import COVERED
from ..model import Model
from .assessment import Assessment
from .network import Network


def audit(model: Model, network: Network, assessment: Assessment) -> None:
    sensors = network.sensors
    covers = cover_matrix(model.space, model.xy[sensors], model.sensing[sensors], model.shapes)
    in_range = model.radios.subset(network.sites).in_range(network.first, network.second)
    faults = {
        "is not one network": not network.connected,
        "has a link out of range": not in_range.all(),
        "has a link through the terrain": network.clearances is not None
        and not (network.clearances >= 0).all(),
        "misses a target that it claims": np.any(
            (assessment.status == COVERED) & (covers.getnnz(axis=0) == 0)
        ),
    }
    for fault, found in faults.items():
        if found:
            raise InvalidPlanError(
                f"Measured on the ground, the plan {fault}. This is a bug: please report it."
            )
