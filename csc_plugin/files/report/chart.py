"""Coverage against budget, as a chart and a table."""

from __future__ import annotations

import math

import numpy as np

from ...core.arrays import Floats
from ...result import Result
from ...wording import amount, number, percent
from ..styles import BLUE, GREY, SKY, WHITE
from .markup import Markup, paragraph, section, table, tag
from .ticks import round_step

WIDTH, HEIGHT = 960, 380
LEFT, RIGHT, TOP, BOTTOM = 60, 930, 16, 322
_LIMIT = {"fill": "none", "stroke": GREY, "stroke_width": 1.5, "stroke_dasharray": "6 5"}
_PLAN = {"fill": "none", "stroke": BLUE, "stroke_width": 3}


def curve_section(result: Result) -> Markup | None:
    if result.curve is None:
        return None
    curve, unit = result.curve, result.summary["coverage_unit"]
    limits = np.minimum(np.asarray(curve["bound"], float) / (result.summary["coverage_total"] or 1), 1)
    budget_title = f"Budget ({result.options.cost_field or ('cost' if result.options.priced else 'sensors')})"
    chart = _chart(
        np.asarray(curve["budget"], float), np.asarray(curve["share"], float), limits, budget_title
    )
    legend = tag("ul", _key("Plan found", _PLAN), _key("Proved limit", _LIMIT), class_="legend")
    rows = (
        (
            number(point.budget),
            number(point.sensors),
            amount(point.coverage, unit),
            percent(point.share),
            amount(point.bound, unit),
            "proved best" if point.optimal else percent(point.gap),
        )
        for point in curve.itertuples()
    )
    return section(
        "What each budget buys",
        paragraph("Each dot is a plan. No plan within its budget can pass the proved limit."),
        tag("figure", chart, tag("figcaption", legend)),
        table((budget_title, "Sensors", "Covered", "Share", "Proved limit", "Gap"), rows),
    )


def _chart(budgets: Floats, shares: Floats, limits: Floats, budget_title: str) -> Markup:
    budget_ticks, share_ticks = _ticks(budgets.max(), 8), _ticks(limits.max(), 5)

    def x(budget: float) -> float:
        return LEFT + (RIGHT - LEFT) * budget / budget_ticks[-1]

    def y(share: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * share / share_ticks[-1]

    found, limit = (
        [f"{x(b):.1f},{y(v):.1f}" for b, v in zip(budgets, values)] for values in (shares, limits)
    )
    return tag(
        "svg",
        *(tag("path", d=f"M{LEFT} {y(tick):.1f}H{RIGHT}", class_="grid") for tick in share_ticks),
        *(tag("text", percent(tick), x=LEFT - 10, y=y(tick) + 5, text_anchor="end") for tick in share_ticks),
        *(tag("text", number(tick), x=x(tick), y=BOTTOM + 24, text_anchor="middle") for tick in budget_ticks),
        tag("text", budget_title, x=(LEFT + RIGHT) / 2, y=HEIGHT - 8, text_anchor="middle"),
        tag("polygon", points=" ".join(found + limit[::-1]), fill=SKY + "33"),
        tag("polyline", points=" ".join(limit), **_LIMIT),
        tag("polyline", points=" ".join(found), **_PLAN),
        *(tag("circle", cx=x(b), cy=y(s), r=5.5, fill=BLUE, stroke=WHITE) for b, s in zip(budgets, shares)),
        class_="chart",
        viewBox=f"0 0 {WIDTH} {HEIGHT}",
        role="img",
        aria_label="Chart of the covered share against the budget",
    )


def _ticks(largest: float, most: int) -> list[float]:
    largest = largest or 1.0
    step = round_step(largest / most)
    return [step * rank for rank in range(math.ceil(largest / step - 1e-9) + 1)]


def _key(label: str, look: dict[str, object]) -> Markup:
    return tag(
        "li", tag("svg", tag("path", d="M0 12H24", **look), viewBox="0 0 24 24", aria_hidden="true"), label
    )
