"""The figures of a result, and the warnings that they call for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.arrays import row_sizes
from ...core.plan import Plan
from ...monitor import Monitor
from ...schema import COVERED, NO_SITE_IN_RANGE, PARTLY_COVERED, SITES_CUT_OFF, SUMMARY, UNREACHABLE
from ...wording import count, number
from ..inputs import Inputs
from ..model import Model
from ..review.diagnosis import Diagnosis
from ..review.findings import Review

LISTED_IDS = 1000
PLAN_KEYS = ("bound", "gap", "optimal", "guarantee", "method", "stopped")


def summarise(inputs: Inputs, model: Model, review: Review, plan: Plan | None) -> dict[str, Any]:
    """Every key of the schema, in its order, as plain Python values. The caller sets `seconds`."""
    network, assessment, diagnosis = review.network, review.assessment, review.diagnosis
    status = assessment.status
    skipped_sites = inputs.sites.skipped_ids()
    figures = {
        "sensors": network.sensor_count,
        "relays": np.count_nonzero(row_sizes(model.covers(network.sensors)) == 0),
        "critical": review.failures.critical.sum(),
        "cost": inputs.sites.costs[network.sensors].sum(),
        "links": len(network.first),
        "networks": network.count,
        "connected": network.connected,
        "budget": model.options.budget,
        "targets_total": len(status),
        "targets_covered": np.count_nonzero(status == COVERED),
        "targets_partly_covered": np.count_nonzero(status == PARTLY_COVERED),
        "targets_unreachable": np.count_nonzero(status == UNREACHABLE),
        "targets_short": assessment.short_of_redundancy,
        "coverage": assessment.coverage,
        "coverage_total": assessment.total,
        "coverage_unit": assessment.unit,
        "skipped_sites": len(skipped_sites),
        "skipped_targets": len(inputs.targets.skipped_ids),
        "skipped_site_ids": _listed(skipped_sites),
        "skipped_target_ids": _listed(inputs.targets.skipped_ids),
        "repaired_targets": inputs.targets.repaired,
        "links_blocked": model.links_blocked,
        "links_no_elevation": model.links_no_elevation,
        "site_networks": diagnosis.site_networks,
        "joining_range": diagnosis.joining_range,
        "crs": model.space.name,
        **{key: getattr(plan, key) for key in PLAN_KEYS if plan is not None},
    }
    values = {field.name: figures.get(field.name) for field in SUMMARY}
    return {key: value.item() if isinstance(value, np.generic) else value for key, value in values.items()}


def warn_of_shortfalls(
    inputs: Inputs, model: Model, summary: dict[str, Any], diagnosis: Diagnosis, kind: str, monitor: Monitor
) -> None:
    targets, total, unreachable = (
        inputs.targets,
        summary["targets_total"],
        summary["targets_unreachable"],
    )
    if not total:
        monitor.warn(f"{targets.name} has no usable features, so there are no targets to cover.")
    elif (diagnosis.reasons == NO_SITE_IN_RANGE).all():
        nearest = number(round(float(np.nanmin(diagnosis.distances)), 1))
        monitor.warn(
            f"No target in {targets.mention} can be covered; the nearest is {nearest} m from a site. "
            "Check the ranges and the coordinate systems."
        )
    elif unreachable and kind != "check":
        monitor.warn(
            f"{unreachable:,} of the {total:,} targets cannot be reached. The targets layer says why."
        )
    if kind == "budget" and unreachable < total and not summary["coverage"]:
        monitor.warn(f"A budget of {number(summary['budget'])} is too small to cover anything.")
    if summary["targets_short"]:
        monitor.warn(
            f"--redundancy {model.options.redundancy} cannot be met for "
            f"{count(summary['targets_short'], 'target')}: fewer sites than that are in range in the network."
        )
    if diagnosis.site_networks > 1 and kind != "check":
        _say_what_would_join(diagnosis, monitor)


def _say_what_would_join(diagnosis: Diagnosis, monitor: Monitor) -> None:
    opening = f"The sites fall into {diagnosis.site_networks:,} separate networks"
    cut_off = np.count_nonzero(diagnosis.reasons == SITES_CUT_OFF)
    if not cut_off:
        monitor.info(f"{opening}. The others have no target in range that the plan's own lacks.")
        return
    message = f"{opening}, which cuts off {count(cut_off, 'target')}."
    if diagnosis.joining_range is not None:
        message += (
            f" A communication range of {number(diagnosis.joining_range)} m would join those that matter."
        )
    monitor.warn(message)


def _listed(ids: Iterable[Any]) -> str:
    return ", ".join(str(each) for each in list(ids)[:LISTED_IDS])
