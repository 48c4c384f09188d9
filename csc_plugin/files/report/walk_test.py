"""The report of a calibration: a plot of the readings, and the path loss model that was fitted to them."""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np

from ...calibration import Calibration
from ...core.arrays import Floats
from ...options.radios import ASSUMED_IN_A_WALK_TEST, DEFAULT_RELIABILITY
from ...wording import distance, number
from ...wording.radio import ONLY_A_MODEL, calibration_lines
from ..styles import BLUE, GREY, NAVY, ORANGE
from .charts import Axes, key, spanning_ticks
from .findings import warnings_section
from .headline import masthead, tiles
from .markup import Markup, definitions, paragraph, section, tag

TITLE = "Radio model from a walk test"
_DOTS = {"stroke": BLUE, "stroke_width": 4, "stroke_opacity": 0.35}
_MEDIAN = {"fill": "none", "stroke": NAVY, "stroke_width": 3}
_RELIABLE = {"fill": "none", "stroke": ORANGE, "stroke_width": 3}
_FLOOR = {"fill": "none", "stroke": GREY, "stroke_width": 1.5, "stroke_dasharray": "6 5"}
_RELIABILITY = f"{DEFAULT_RELIABILITY:.0%}"


def calibration_sections(calibration: Calibration) -> list[Markup | None]:
    summary = calibration.summary
    answer, *details = calibration_lines(calibration)
    figures = [
        (f"{summary['exponent']:.2f}", "Exponent", "2 in free space"),
        (f"{summary['sigma_db']:.1f} dB", "Scatter", "one standard deviation"),
        (distance(summary["range_m"]), "Range", f"at {_RELIABILITY} reliability"),
        (number(summary["readings"]), "Readings", f"and {number(summary['left_out'])} left out"),
    ]
    legend = tag(
        "ul",
        key("A reading", _DOTS | {"stroke_width": 8}, "M12 12h0"),
        key("Median of all packets sent", _MEDIAN),
        key(f"{_RELIABILITY} of them are above this", _RELIABLE),
        key("Floor of the log", _FLOOR),
        class_="legend",
    )
    return [
        tag("header", masthead(TITLE), paragraph(answer, class_="answer"), tiles(figures)),
        section(
            "Level against distance",
            tag("figure", _plot(calibration), tag("figcaption", legend)),
            paragraph(*details),
            paragraph("Near the floor, the median runs below the dots: only the lucky packets were logged."),
            paragraph(ONLY_A_MODEL, class_="note"),
        ),
        warnings_section(calibration),
        section("Settings", definitions(_facts(calibration))),
    ]


def _plot(calibration: Calibration) -> Markup:
    summary = calibration.summary
    decades = np.log10(calibration.readings["distance_m"].to_numpy())
    rssi = calibration.readings["rssi"].to_numpy()
    ends = np.array([decades.min(), decades.max()])
    median = summary["rssi_at_1m_dbm"] - 10 * summary["exponent"] * ends
    reliable = median - summary["sigma_db"] * NormalDist().inv_cdf(DEFAULT_RELIABILITY)
    floor = np.full(2, summary["floor_dbm"])
    level_ticks = spanning_ticks(np.concatenate([rssi, median, reliable, floor]), 12)
    axes = Axes(
        {math.log10(metres): distance(metres) for metres in _distance_ticks(ends)},
        {level: number(level) for level in level_ticks},
        height=460,
    )
    # Dots on the same pixel are drawn once, which keeps the page small for a long log.
    dots = np.unique(np.column_stack([axes.x(decades), axes.y(rssi)]).round().astype(int), axis=0)
    return axes.chart(
        "Distance",
        "Received level (dBm)",
        tag("path", d="".join(f"M{x} {y}h0" for x, y in dots.tolist()), **_DOTS),
        *(
            tag("polyline", points=axes.points(ends, levels), **look)
            for levels, look in ((floor, _FLOOR), (reliable, _RELIABLE), (median, _MEDIAN))
        ),
    )


def _distance_ticks(decades: Floats) -> list[float]:
    ticks = [factor * 10.0**power for power in range(7) for factor in (1, 2, 5)]
    first = max(tick for tick in ticks if math.log10(tick) <= decades[0])
    last = min(tick for tick in ticks if math.log10(tick) >= decades[1])
    return [tick for tick in ticks if first <= tick <= last]


def _facts(calibration: Calibration) -> dict[str, str]:
    summary = calibration.summary

    def figure(name: str, unit: str) -> str:
        if summary[name] is None:
            return f"not stated, and taken as {ASSUMED_IN_A_WALK_TEST[name]:g} {unit}"
        return f"{summary[name]:g} {unit}"

    return {
        "Readings": calibration.name,
        "Transmit power": figure("tx_power_dbm", "dBm"),
        "Antenna gain": figure("antenna_gain_dbi", "dBi"),
        "Frequency": figure("frequency_mhz", "MHz"),
        "Sensitivity": figure("sensitivity_dbm", "dBm"),
    }
