"""The figures of a result."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.arrays import row_sizes
from ...core.plan import Plan
from ...schema import COVERED, HIDDEN, NO_SITE_IN_RANGE, NOT_COVERED, PARTLY_COVERED, SUMMARY, UNREACHABLE
from ..inputs import Inputs
from ..model import Model
from ..review.diagnosis import Diagnosis
from ..review.findings import Review
from ..review.network import Network

LISTED_IDS = 1000
PLAN_KEYS = ("bound", "gap", "optimal", "guarantee", "method", "stopped")
LEAST_GAP_WORTH_TIME = 0.01
MOST_IDLE_SHARE = 0.75
"""If a search found nothing better in this last share of its time, more time is unlikely to help."""


def summarise(inputs: Inputs, model: Model, review: Review, plan: Plan | None) -> dict[str, Any]:
    """Every key of the schema, in its order, as plain Python values. The caller sets `seconds`."""
    network, assessment, diagnosis = review.network, review.assessment, review.diagnosis
    status = assessment.status
    skipped_sites = inputs.sites.skipped_ids()
    figures = {
        "sensors": network.sensor_count,
        "relays": np.count_nonzero(row_sizes(model.covers(network.working_sensors)) == 0),
        "critical": review.failures.critical.sum(),
        "most_stranded_by_sensor": review.failures.stranded[: network.sensor_count].max(initial=0),
        "cost": math.fsum(inputs.sites.costs[network.sites]),
        "links": len(network.first),
        "networks": network.count,
        "connected": network.connected,
        "budget": model.options.budget,
        "targets_total": len(status),
        "targets_covered": np.count_nonzero(status == COVERED),
        "targets_partly_covered": np.count_nonzero(status == PARTLY_COVERED),
        "targets_not_covered": np.count_nonzero(status == NOT_COVERED),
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
        "site_networks": diagnosis.site_networks,
        "joining_range": diagnosis.joining_range,
        **_reaching_figures(diagnosis),
        "more_time_may_help": None if plan is None else more_time_may_help(plan),
        "crs": model.space.name,
        "holds": review.holds,
        "sites_excluded": inputs.exclusion and inputs.exclusion.excluded.sum(),
        "targets_lost": diagnosis.lost_by_exclusion,
        **_link_figures(model, network),
        **_forced_figures(inputs, review),
        **_gateway_figures(inputs, model, review),
        **{key: getattr(plan, key) for key in PLAN_KEYS if plan is not None},
        **_sight_figures(model, review, plan),
    }
    values = {field.name: figures.get(field.name) for field in SUMMARY}
    return {key: value.item() if isinstance(value, np.generic) else value for key, value in values.items()}


def more_time_may_help(plan: Plan) -> bool:
    """Whether a limit stopped the search while it still had a gap and had recently improved the plan."""
    cut_short = plan.stopped in ("time", "iterations") and plan.method != "approximation"
    return cut_short and plan.gap >= LEAST_GAP_WORTH_TIME and plan.idle_share < MOST_IDLE_SHARE


def _reaching_figures(diagnosis: Diagnosis) -> dict[str, Any]:
    ranges = np.sort(diagnosis.reaching_ranges[diagnosis.reasons == NO_SITE_IN_RANGE])
    if not np.isfinite(ranges).any():
        return {}
    return {"reaching_range": ranges[-1], "median_reaching_range": ranges[(len(ranges) - 1) // 2]}


def _sight_figures(model: Model, review: Review, plan: Plan | None) -> dict[str, Any]:
    if model.sight is None:
        return {}
    hidden = np.count_nonzero(review.diagnosis.reasons == HIDDEN)
    figures: dict[str, Any] = {"targets_hidden": hidden, "sight_spacing": model.sight.spacing}
    if plan is not None and plan.optimal and not model.is_exact:
        figures |= {"optimal": False, "stopped": plan.stopped.replace("optimal", "finished")}
    return figures


def _link_figures(model: Model, network: Network) -> dict[str, Any]:
    chain, links, blocked = model.chain, model.links, model.links.blocked.counts()
    figures: dict[str, Any] = {"links_thinned": model.listing.thin, "networks_settled": links.settled}
    if chain.has_things_in_the_way:
        figures |= {"links_tested": links.tested, "links_blocked": blocked.terrain + blocked.obstacles}
    if chain.terrain is not None:
        figures["links_no_elevation"] = links.no_elevation
    if chain.obstacles is not None:
        figures["links_blocked_by_obstacles"] = blocked.obstacles
    if chain.measurements is not None:
        works = chain.measurements.works
        figures |= {"links_measured": len(works), "links_measured_failed": (~works).sum()}
    if chain.budget is not None:
        figures |= {"radio_range": chain.budget.range_m, "fade_margin_db": chain.budget.fade_margin_db}
        figures["technology"] = chain.budget.technology and chain.budget.technology.name
    if network.figures.margins is not None and len(network.weakest):
        figures["weakest_margin_db"] = network.figures.margins[network.weakest[0]]
    return figures


def _forced_figures(inputs: Inputs, review: Review) -> dict[str, Any]:
    forced = review.failures.forced
    if forced is None:
        return {}
    return {"forced": forced.sum(), "forced_ids": _listed(inputs.sites.ids(review.network.sensors[forced]))}


def _gateway_figures(inputs: Inputs, model: Model, review: Review) -> dict[str, Any]:
    network, choices = review.network, model.problem.gateway_sites
    if not network.needs_gateways:
        return {}
    ids, loads = inputs.sites.ids(network.sites[network.gateways]), network.loads
    stranded = review.failures.stranded[network.gateways]
    needed = review.diagnosis.hops_needed.max(initial=0)
    return {
        "gateways": len(ids),
        "gateways_chosen": choices[network.sites].sum() if choices.any() else None,
        "gateway_loads": _listed(f"{ids[each]}={loads[each]}" for each in np.argsort(-loads, kind="stable")),
        "most_hops": network.routes.hops.max(initial=0),
        "beyond_hop_limit": (network.routes.hops[~network.working] > 0).sum() if network.max_hops else None,
        "hop_critical": np.count_nonzero(review.failures.too_far) if network.max_hops else None,
        "critical_gateways": np.count_nonzero(stranded),
        "most_stranded_by_gateway": stranded.max(initial=0),
        "hop_limit": network.max_hops,
        "hops_needed": needed or None,
    }


def _listed(ids: Iterable[Any]) -> str:
    return ", ".join(str(each) for each in list(ids)[:LISTED_IDS])
