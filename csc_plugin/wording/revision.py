"""Says what a revision changed, and what staying close to the previous plan has cost."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .figures import amount, count, number, series

if TYPE_CHECKING:
    from ..result import Result


def changes(result: Result) -> str:
    summary = result.summary
    if summary.get("kept") is None:
        return ""
    gateways = [
        f"{count(summary[f'gateways_{how}'], 'gateway')} {how}"
        for how in ("added", "removed")
        if summary[f"gateways_{how}"]
    ]
    if not (summary["added"] or summary["removed"] or gateways):
        return "Nothing has changed from the previous plan."
    sensors = [
        f"{count(summary['kept'], 'sensor')} kept",
        *(f"{summary[how]:,} {how}" for how in ("added", "removed")),
    ]
    return f"Against the previous plan: {series(sensors + gateways)}."


def trade_off(result: Result) -> str:
    """State the revision's objective, and what a plan made from scratch would gain."""
    summary = result.summary
    if not summary.get("change_price") or not (summary["kept"] or summary["revision_optimal"] is not None):
        return ""
    times = f"{number(1 + summary['change_price'])} times its cost (--change-price)"
    if result.kind == "budget":
        aim = f"The aim was the most coverage, with a site that replaces another counted at {times}."
    else:
        proved = ", and no plan does better by that measure" if summary["revision_optimal"] else ""
        aim = f"The aim was the least cost, with each added site counted at {times}{proved}."
    return f"{aim} {_afresh(result)}".strip()


def _afresh(result: Result) -> str:
    summary, unit = result.summary, result.summary["coverage_unit"]
    if summary["afresh_cost"] is None:
        return ""
    if result.kind == "budget":
        gain, words = (
            summary["afresh_coverage"] - summary["coverage"],
            f"covers {amount(summary['afresh_coverage'], unit)}",
        )
    else:
        cost = summary["afresh_cost"]
        gain = summary["cost"] - cost
        words = f"costs {number(cost)}" if result.options.priced else f"does with {number(gain)} fewer"
    if gain <= 0:
        return "With changes free, no better plan was found in the time left."
    return (
        f"With changes free, a plan was found that {words} and adds {count(summary['afresh_added'], 'site')}."
    )
