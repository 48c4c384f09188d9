"""Checks a finished plan against the geometry. Core has already verified it against the matrices."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Indices, Matrix, entry_rows, pairs_matrix
from ...core.graphs import avoidable_weak_points, block_numbers
from ...core.instance.networks import network_labels
from ...core.verify import InvalidPlanError
from ...schema import COVERED
from ..model import Model
from ..model.links.faults import Fault
from .assessment import Assessment
from .network import Network

BROKEN_LINKS = {
    Fault.RANGE: "out of range",
    Fault.NO_ELEVATION: "over missing elevation",
    Fault.TERRAIN: "through the terrain",
    Fault.OBSTACLES: "through an obstacle",
    Fault.MEASURED: "that was measured to fail",
}


def audit(model: Model, network: Network, assessment: Assessment) -> None:
    sensors = network.sensors
    covers = model.measured_covers(sensors, np.arange(len(model.shapes)))
    faults = {
        "is not one network": not network.connected,
        "is over the hop limit": not network.working.all(),
        "has a weak point that the sites do not force": model.options.survivable
        and _has_avoidable_weak_point(model, network),
        **{f"has a link {how}": fault in network.figures.faults for fault, how in BROKEN_LINKS.items()},
        "misses a target that it claims": np.any(
            (assessment.status == COVERED) & (covers.getnnz(axis=0) == 0)
        ),
    }
    for fault, found in faults.items():
        if found:
            raise InvalidPlanError(
                f"Measured on the ground, the plan {fault}. This is a bug: please report it."
            )


def _has_avoidable_weak_point(model: Model, network: Network) -> bool:
    if not network.sensor_count:
        return False
    problem, labels = model.problem, network_labels(model.problem)
    usable = np.flatnonzero(labels == labels[network.sensors[0]])
    candidates = len(model.sensors_of(usable))
    blocks = block_numbers(_gateways_as_one(problem.links[usable][:, usable], candidates))
    links = _gateways_as_one(network.links, network.sensor_count)
    members: Indices = np.append(np.searchsorted(usable, network.sensors), candidates)
    return bool((avoidable_weak_points(links, blocks[members]) < network.sensor_count).any())


def _gateways_as_one(links: Matrix, sensor_count: int) -> Matrix:
    """Contract all the gateways into one node, which comes after the sensors."""
    ends = np.minimum(entry_rows(links), sensor_count), np.minimum(links.indices, sensor_count)
    return pairs_matrix(*ends, (sensor_count + 1, sensor_count + 1))
