"""The axes and legend that all charts share, and the chart of coverage against budget."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...result import Result
from ...wording import amount, number, percent
from ..styles import BLUE, GREY, SKY, WHITE
from .markup import Markup, paragraph, section, table, tag

WIDTH = 960
LEFT, RIGHT, TOP, BELOW = 72, 930, 16, 58

_LIMIT = {"fill": "none", "stroke": GREY, "stroke_width": 1.5, "stroke_dasharray": "6 5"}
_PLAN = {"fill": "none", "stroke": BLUE, "stroke_width": 3}


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


@dataclass(frozen=True)
class Axes:
    across: Mapping[float, str]
    """Maps each tick of the x axis to its label, as `up` does for y. The outer ticks end the axis."""
    up: Mapping[float, str]
    height: int

    def x(self, values: Any) -> Any:
        return np.interp(values, [min(self.across), max(self.across)], [LEFT, RIGHT])

    def y(self, values: Any) -> Any:
        return np.interp(values, [min(self.up), max(self.up)], [self.height - BELOW, TOP])

    def points(self, across: Floats, up: Floats) -> str:
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(self.x(across), self.y(up)))

    def chart(self, across_title: str, up_title: str, *marks: Markup | None) -> Markup:
        bottom = self.height - BELOW
        return tag(
            "svg",
            *(tag("path", d=f"M{LEFT} {self.y(tick):.1f}H{RIGHT}", class_="grid") for tick in self.up),
            *(_text(label, LEFT - 10, self.y(tick) + 5, "end") for tick, label in self.up.items()),
            *(_text(label, self.x(tick), bottom + 24) for tick, label in self.across.items()),
            _text(across_title, (LEFT + RIGHT) / 2, self.height - 8),
            tag("g", _text(up_title, -(TOP + bottom) / 2, 14), transform="rotate(-90)"),
            *marks,
            class_="chart",
            viewBox=f"0 0 {WIDTH} {self.height}",
            role="img",
            aria_label=f"Chart of {up_title} against {across_title}",
        )


def spanning_ticks(values: Floats, most: int) -> list[float]:
    """Return evenly spaced round numbers that span the values in about `most` steps or fewer."""
    low, high = float(np.min(values)), float(np.max(values))
    step = round_step((high - low or 1.0) / most)
    first = math.floor(low / step + 1e-9)
    return [step * rank for rank in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)]


def key(label: str, look: Mapping[str, object], shape: str = "M0 12H24") -> Markup:
    """Return a legend entry: a sample drawn with the SVG attributes `look`, and its label."""
    return tag("li", tag("svg", tag("path", d=shape, **look), viewBox="0 0 24 24", aria_hidden="true"), label)


def _text(label: str, x: float, y: float, anchor: str = "middle") -> Markup:
    return tag("text", label, x=x, y=y, text_anchor=anchor)


def curve_section(result: Result) -> Markup | None:
    if result.curve is None:
        return None
    curve, unit = result.curve, result.summary["coverage_unit"]
    limits = np.minimum(np.asarray(curve["bound"], float) / (result.summary["coverage_total"] or 1), 1)
    budget_title = f"Budget ({result.options.cost_field or ('cost' if result.options.priced else 'sensors')})"
    chart = _chart(
        np.asarray(curve["budget"], float), np.asarray(curve["share"], float), limits, budget_title
    )
    legend = tag("ul", key("Plan found", _PLAN), key("Proved limit", _LIMIT), class_="legend")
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
    axes = Axes(
        {tick: number(tick) for tick in spanning_ticks(np.append(budgets, 0), 8)},
        {tick: percent(tick) for tick in spanning_ticks(np.array([0, limits.max() or 1]), 5)},
        height=380,
    )
    found, limit = axes.points(budgets, shares), axes.points(budgets[::-1], limits[::-1])
    dots = zip(axes.x(budgets), axes.y(shares))
    return axes.chart(
        budget_title,
        "Share covered",
        tag("polygon", points=f"{found} {limit}", fill=SKY + "33"),
        tag("polyline", points=limit, **_LIMIT),
        tag("polyline", points=found, **_PLAN),
        *(tag("circle", cx=x, cy=y, r=5.5, fill=BLUE, stroke=WHITE) for x, y in dots),
    )
