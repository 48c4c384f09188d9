"""A result in plain words, for the command, the QGIS log and the report."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .options.roles import EXISTING

if TYPE_CHECKING:
    from .result import Result


def summary_lines(result: Result) -> list[str]:
    """The answer in a few sentences, the most important first."""
    lines = [
        headline(result),
        proof(result),
        guarantee(result),
        cancellation(result),
        verdict(result),
        shortfall(result),
        terrain(result),
        weak_points(result),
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
    verb = "covers" if sensors == 1 else "cover"
    text = f"{subject} {verb} {summary['targets_covered']:,} of {count(total, 'target')}"
    if summary.get("targets_partly_covered"):
        text += f" wholly and {summary['targets_partly_covered']:,} in part"
    if summary["coverage_unit"] != "targets":
        text += f", in all {amount(summary['coverage'], summary['coverage_unit'])}"
    if summary["coverage_total"]:
        text += f" ({percent(summary['coverage'] / summary['coverage_total'])})"
    if result.options.cost_field:
        text += f", at a cost of {number(summary['cost'])}"
    return text + "."


def proof(result: Result) -> str:
    """How far the plan can be from the best there is. Empty for a plan that was only checked."""
    summary = result.summary
    if result.kind == "check" or summary.get("bound") is None or not summary["sensors"]:
        return ""
    return _cost_proof(result) if result.kind == "cover" else _coverage_proof(result)


def guarantee(result: Result) -> str:
    factor = result.summary.get("guarantee")
    if not factor:
        return ""
    return f"On any input with these settings, the method is within a factor of {number(factor)} of the best."


def cancellation(result: Result) -> str:
    cancelled = result.summary.get("stopped") == "cancelled"
    return "The run was cancelled: this is the best plan that it had found." if cancelled else ""


def verdict(result: Result) -> str:
    """For a checked plan: whether it holds together."""
    if result.kind != "check" or not result.summary["sensors"]:
        return ""
    if result.gateways is not None:
        stranded = int(result.sensors["gateway"].isna().sum())
        if stranded:
            return f"The plan fails: {count(stranded, 'sensor has', 'sensors have')} no path to a gateway."
        return "The plan holds: every sensor has a path to a gateway."
    if result.summary["networks"] > 1:
        return "The plan fails: its sensors do not form one network."
    return "The plan holds: its sensors form one network."


def shortfall(result: Result) -> str:
    """How many targets are out of reach, and why."""
    unreachable = result.summary["targets_unreachable"]
    if not unreachable:
        return ""
    reasons = result.targets["reason"].value_counts().sort_index()
    causes = [f"{targets:,} with {reason(result, why)}" for why, targets in reasons.items()]
    opening = f"{count(unreachable, 'target is', 'targets are')} out of reach"
    if len(reasons) == 1:
        return f"{opening}, with {reason(result, reasons.index[0])}."
    return f"{opening}: {' and '.join(causes)}."


def reason(result: Result, why: str) -> str:
    """Why a target is out of reach. A checked plan has no sites but its sensors."""
    return why.replace("site", "sensor") if result.kind == "check" else why


def terrain(result: Result) -> str:
    blocked = result.summary.get("links_blocked")
    return f"Terrain blocks {count(blocked, 'link')} that would be in range." if blocked else ""


def blocked_by_terrain(links: int) -> str:
    """For a message about networks that are not joined."""
    return (
        f"Terrain blocks {count(links, 'link')} between the networks: "
        "raise --antenna-height, or add sites on the high ground."
    )


def weak_points(result: Result) -> str:
    summary = result.summary
    parts = []
    if summary.get("relays"):
        parts.append(count(summary["relays"], "sensor only relays", "sensors only relay"))
    if summary.get("critical"):
        one, many = "sensor is a single point of failure", "sensors are single points of failure"
        parts.append(count(summary["critical"], one, many))
    return "; ".join(parts) + "." if parts else ""


def skipped(result: Result) -> str:
    counts = {noun: result.summary.get(f"skipped_{noun}s") for noun in ("site", "target")}
    parts = [count(skips, noun) for noun, skips in counts.items() if skips]
    return f"Skipped for want of a usable position: {' and '.join(parts)}." if parts else ""


def least_cost(result: Result) -> float:
    """The proved limit of a minimum cover, rounded up where it counts sensors."""
    bound = result.summary["bound"]
    return bound if result.options.cost_field else math.ceil(bound - 1e-6)


def price(result: Result, cost: float) -> str:
    if result.options.cost_field:
        return number(cost)
    return count(cost, "new sensor" if EXISTING.name in result.inputs else "sensor")


def count(how_many: float, singular: str, plural: str = "") -> str:
    return f"{number(how_many)} {singular if number(how_many) == '1' else plural or singular + 's'}"


def number(value: float) -> str:
    """With thousands separators, and no more decimals than a reader needs."""
    if 0 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """Never 0% for a little, nor 100% for nearly all."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


def amount(value: float, unit: str) -> str:
    """A coverage in one of the summary's units: targets, weight, m or m2."""
    if unit == "m":
        return distance(value)
    if unit == "m2":
        return f"{number(value / 1e6)} km²" if value >= 1e7 else f"{number(round(value))} m²"
    return count(value, "target") if unit == "targets" else f"a weight of {number(value)}"


def distance(metres: float) -> str:
    if metres >= 10_000 or (metres >= 1000 and metres % 100 == 0):
        return f"{number(metres / 1000)} km"
    return f"{number(round(metres, 1 if metres < 100 else 0))} m"


def _network_phrase(result: Result) -> str:
    phrase, networks = "", result.summary["networks"]
    installed = int(result.sensors["existing"].sum()) if EXISTING.name in result.inputs else 0
    if installed:
        phrase = f" ({installed:,} already installed)"
    if result.gateways is not None:
        return f"{phrase} and {count(len(result.gateways), 'gateway')}"
    if result.summary["sensors"] == 1:
        return phrase
    return f"{phrase} in one network" if networks == 1 else f"{phrase} in {networks:,} separate networks"


def _cost_proof(result: Result) -> str:
    summary, priced = result.summary, result.options.cost_field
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
        if not point.optimal and most == amount(point.coverage, unit):
            limit = f"not proved the best, gap {percent(point.gap)}"
        covered = f"{amount(point.coverage, unit)} ({percent(point.share)})"
        lines.append(f"Budget {number(point.budget)} covers {covered}; {limit}.")
    return [*lines, "With the largest budget:"]
