"""The answer: what a plan covers, how good it is, and what it misses."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ..options.roles import EXISTING
from .figures import amount, count, number, percent
from .hops import detours, hop_shortfall
from .links import blocked_links, measured_links, weakest_link
from .network import gateway_failures, routes, verdict, weak_points
from .revision import changes, trade_off
from .sight import sight_caveat
from .survivable import forced_points, survivable_advice
from .targets import shortfalls

if TYPE_CHECKING:
    from ..result import Result


def summary_lines(result: Result) -> list[str]:
    """The answer in a few sentences, the most important first."""
    lines = [
        headline(result),
        changes(result),
        sight_caveat(result),
        proof(result),
        more_time(result),
        trade_off(result),
        guarantee(result),
        cancellation(result),
        verdict(result),
        *shortfalls(result),
        hop_shortfall(result),
        blocked_links(result),
        measured_links(result),
        weakest_link(result),
        routes(result),
        weak_points(result),
        forced_points(result),
        detours(result),
        gateway_failures(result),
        survivable_advice(result),
        skipped(result),
    ]
    return [*_curve_lines(result), *filter(None, lines)]


def headline(result: Result) -> str:
    """How many sensors cover how much."""
    summary = result.summary
    sensors, total = summary["sensors"], summary["targets_total"]
    if not sensors:
        return f"The plan has no sensors and covers none of the {count(total, 'target')}."
    subject = count(sensors, "sensor") + _network_phrase(result)
    verb = "covers" if sensors == 1 and result.gateways is None else "cover"
    text = f"{subject} {verb} {summary['targets_covered']:,} of {count(total, 'target')}"
    if summary.get("targets_partly_covered"):
        text += f" wholly and {summary['targets_partly_covered']:,} in part"
    if summary["coverage_unit"] != "targets":
        text += f", in all {amount(summary['coverage'], summary['coverage_unit'])}"
    if summary["coverage_total"]:
        text += f" ({percent(summary['coverage'] / summary['coverage_total'])})"
    if result.options.priced:
        text += f", at a cost of {number(summary['cost'])}"
    return text + "."


def proof(result: Result) -> str:
    """How far the plan can be from the best there is. Empty for a plan that was only checked."""
    summary = result.summary
    if result.kind != "check" and summary.get("networks_settled") is False:
        return "Nothing is proved, even of what is out of reach: there are too many pairs of sites to test."
    if result.kind == "check" or summary.get("bound") is None or not summary["sensors"]:
        return ""
    if summary.get("sight_spacing") and not summary["gap"]:
        return "At those points, no plan does better."
    text = _cost_proof(result) if result.kind == "cover" else _coverage_proof(result)
    return f"At those points, {text[0].lower()}{text[1:]}" if summary.get("sight_spacing") else text


def guarantee(result: Result) -> str:
    factor = result.summary.get("guarantee")
    if not factor:
        return ""
    # The factor can depend on the targets' shapes and on the time, so it is claimed for this plan alone.
    return f"The method's analysis puts this plan within a factor of {math.ceil(factor):,} of the best."


def cancellation(result: Result) -> str:
    cancelled = result.summary.get("stopped") == "cancelled"
    return "The run was cancelled: this is the best plan that it had found." if cancelled else ""


def more_time(result: Result) -> str:
    if not result.summary["more_time_may_help"]:
        return ""
    options = result.options
    by_count = options.max_iterations is not None and result.summary["stopped"] != "time"
    limit = "--max-iterations" if by_count else "--time-limit"
    return f"The search was cut short, and a longer one would probably find a better plan: raise {limit}."


def skipped(result: Result) -> str:
    counts = {noun: result.summary.get(f"skipped_{noun}s") for noun in ("site", "target")}
    parts = [count(skips, noun) for noun, skips in counts.items() if skips]
    return f"Skipped for want of a usable position: {' and '.join(parts)}." if parts else ""


def least_cost(result: Result) -> float:
    """Return the lower bound of a minimum cover, rounded up if it counts sensors."""
    bound = result.summary["bound"]
    return bound if result.options.priced else math.ceil(bound - 1e-6)


def price(result: Result, cost: float) -> str:
    if result.options.priced:
        return number(cost)
    return count(cost, "new sensor" if EXISTING.name in result.inputs else "sensor")


def _network_phrase(result: Result) -> str:
    phrase, networks = "", result.summary["networks"]
    installed = int(result.sensors["existing"].sum()) if EXISTING.name in result.inputs else 0
    if installed:
        phrase = f" ({installed:,} already installed)"
    if result.gateways is not None:
        gateways, chosen = result.summary["gateways"], result.summary["gateways_chosen"]
        new = f" ({chosen:,} new)" if chosen is not None and chosen < gateways else ""
        return f"{phrase} and {count(gateways, 'gateway')}{new}"
    if result.summary["sensors"] == 1:
        return phrase
    return f"{phrase} in one network" if networks == 1 else f"{phrase} in {networks:,} separate networks"


def _cost_proof(result: Result) -> str:
    summary, priced = result.summary, result.options.priced
    if summary["optimal"]:
        cheaper = "for less" if priced else "with fewer sensors"
        return f"This plan is proved the best: none does the job {cheaper}."
    least = least_cost(result)
    if number(least) == number(summary["cost"]):
        saving = number(summary["cost"] - summary["bound"])
        return f"This plan is not proved the best, but at most {saving} could be saved."
    limit = f"cost less than {number(least)}" if priced else f"do with fewer than {price(result, least)}"
    saving, gap = number(summary["cost"] - least), percent(summary["gap"])
    return f"No plan can {limit}, so at most {saving} could be saved (gap {gap})."


def _coverage_proof(result: Result) -> str:
    summary = result.summary
    if summary["optimal"]:
        return "This plan is proved the best: none within the budget covers more."
    most, gap = amount(summary["bound"], summary["coverage_unit"]), percent(summary["gap"])
    if most == amount(summary["coverage"], summary["coverage_unit"]):
        return f"This plan is not proved the best, but none within the budget covers much more (gap {gap})."
    return f"No plan within the budget can cover more than {most} (gap {gap})."


def _curve_lines(result: Result) -> list[str]:
    if result.curve is None:
        return []
    unit = result.summary["coverage_unit"]
    lines = []
    for point in result.curve.itertuples():
        most = amount(point.bound, unit)
        limit = "proved the best" if point.optimal else f"no plan covers more than {most}"
        if result.summary.get("sight_spacing") and not point.gap:
            limit = "at the points tested, no plan does better"
        elif not point.optimal and most == amount(point.coverage, unit):
            limit = f"not proved the best, gap {percent(point.gap)}"
        covered = f"{amount(point.coverage, unit)} ({percent(point.share)})"
        lines.append(f"Budget {number(point.budget)} covers {covered}; {limit}.")
    return [*lines, "With the largest budget:"]
