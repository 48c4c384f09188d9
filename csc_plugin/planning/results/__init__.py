"""A plan as map layers, in the sites' own CRS, and its summary. `schema.py` names the fields."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...monitor import Monitor
from ..inputs import Inputs
from ..model import Model
from ..review.findings import Review, audited_failures
from ..review.network import plan_network
from ..solving.curves import Points
from .backdrop import obstacle_backdrop
from .changes import removed_layer
from .labels import warn_of_poor_names
from .sites import coverage_layer, curve_sensors_layer, gateways_layer, links_layer, sensors_layer
from .targets import gaps_layer, targets_layer


def plan_layers(inputs: Inputs, model: Model, review: Review, monitor: Monitor) -> dict[str, Any]:
    network, assessment = review.network, review.assessment
    warn_of_poor_names(inputs.sites, network.sites, monitor)
    return {
        "sensors": sensors_layer(inputs, model, network, review.failures),
        "links": links_layer(inputs, model, network, monitor),
        "targets": targets_layer(inputs, model, network.working_sensors, assessment, review.diagnosis),
        "coverage": coverage_layer(inputs, model, network.working_sensors),
        "gaps": gaps_layer(inputs, model, assessment.gaps),
        "gateways": gateways_layer(inputs, model, network, review.failures),
        "removed": removed_layer(inputs, model, network.sites),
        "obstacles": obstacle_backdrop(inputs, model),
    }


def curve_layers(inputs: Inputs, model: Model, points: Points) -> dict[str, Any]:
    plans = {}
    for budget, point in points.items():
        network = plan_network(model, point.plan.selected, point.plan.next_hops)
        plans[budget] = network, audited_failures(model, network, point.assessment)
    return {"curve": _curve_table(model, points), "curve_sensors": curve_sensors_layer(inputs, model, plans)}


def _curve_table(model: Model, points: Points) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "budget": budget,
            "sensors": len(model.sensors_of(point.plan.selected)),
            "cost": point.plan.cost,
            "coverage": point.assessment.coverage,
            "share": point.assessment.coverage / (point.assessment.total or 1),
            "bound": point.plan.bound,
            "gap": point.plan.gap,
            "optimal": point.plan.optimal and model.is_exact,
        }
        for budget, point in points.items()
    )
