"""The warnings that a result calls for: what it misses, why, and what would help."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...monitor import Monitor
from ...schema import NO_SITE_IN_RANGE, SITES_CUT_OFF
from ...wording import blocked_between_networks, count, longer_links, number
from ..inputs import Inputs
from ..model import Model
from ..review.diagnosis import Diagnosis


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
    if summary["targets_hidden"]:
        monitor.warn(
            f"{count(summary['targets_hidden'], 'target is', 'targets are')} hidden from every "
            f"{'sensor' if kind == 'check' else 'site'} in range. Add sites with a view of them, "
            "or raise the sensors (--antenna-height) or the targets (--target-height)."
        )
    if kind == "budget" and unreachable < total and not summary["coverage"]:
        budget = f"budget of {number(summary['budget'])}"
        if summary["bound"]:
            monitor.warn(f"No plan that covers anything was found within the {budget}.")
        elif summary["coverage_total"]:
            monitor.warn(f"A {budget} is too small to cover anything.")
    if summary["targets_short"]:
        sites = "sensors" if kind == "check" else "sites"
        monitor.warn(
            f"--redundancy {model.options.redundancy} {'is not' if kind == 'check' else 'cannot be'} met for "
            f"{count(summary['targets_short'], 'target')}: "
            f"fewer {sites} than that are in range in the network."
        )
    _say_what_is_cut_off(model, summary, diagnosis, kind, monitor)


def _say_what_is_cut_off(
    model: Model, summary: dict[str, Any], diagnosis: Diagnosis, kind: str, monitor: Monitor
) -> None:
    wholly, partly = np.count_nonzero(diagnosis.reasons == SITES_CUT_OFF), diagnosis.partly_cut_off
    sites = "sensors" if kind == "check" else "sites"
    networks = diagnosis.site_networks or 0
    opening = (
        f"The {sites} fall into {networks:,} separate networks"
        if networks
        else f"Some {sites} reach no gateway"
    )
    if not (wholly or partly or diagnosis.short_by_cut_off):
        if kind == "check" and any(blocked := model.blocked_links()):
            monitor.warn(blocked_between_networks(blocked))
        elif kind != "check" and networks > 1 and not model.options.max_hops:
            monitor.info(f"{opening}. The others have no target in range that the plan's own lacks.")
        return
    if networks == 1:
        opening = f"The {sites} reach no gateway"
    losses = [count(wholly, "target")] if wholly else []
    losses += [f"part of {count(partly, 'target')}"] if partly else []
    effects = [f"cuts off {' and '.join(losses)}"] if losses else []
    if diagnosis.short_by_cut_off:
        effects.append(f"leaves {count(diagnosis.short_by_cut_off, 'target')} short of sensors")
    message = f"{opening}, which {' and '.join(effects)}."
    if (joining := diagnosis.joining_range) is not None:
        remedy = longer_links(model.options, summary["radio_range"], joining, f"{number(joining)} m")
        message += f" {remedy} would join those that matter."
    if any(diagnosis.blocked_links):
        message += f" {blocked_between_networks(diagnosis.blocked_links)}"
    monitor.warn(message)
