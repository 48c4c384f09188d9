"""How each kind of feature is drawn on the report's map, to match the QGIS styles. Sizes are in map units."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..styles import BLACK, BLUE, GREEN, GREY, NAVY, ORANGE, PINK, PURPLE, SKY, VERMILION, WHITE, YELLOW

HATCH = "url(#hatch)"


class Pen(NamedTuple):
    label: str
    marker: str = "circle"
    radius: float = 0
    fill: str = "none"
    outline: str = "none"
    outline_width: float = 0
    line: str = "none"
    line_width: float = 0
    dashes: tuple[float, ...] = ()
    area: str = "none"
    smallest: float = 0
    """On a crowded map, the symbol shrinks to no less than this share of its size."""


_OCHRE = "#b8ab00"

SENSOR = Pen("Sensor", "circle", 60, BLUE, WHITE, 14)
RELAY = Pen("Relay only", "diamond", 66, WHITE, NAVY, 18)
EXISTING = Pen("Already installed", "square", 72, GREY, WHITE, 14, smallest=0.4)
ADDED = Pen("Added", "circle", 150, GREEN + "55", GREEN, 16, smallest=0.7)
REMOVED = Pen("Removed", "cross", 110, outline=BLACK, outline_width=30, smallest=0.7)
CRITICAL = Pen("Single point of failure", "circle", 92, outline=VERMILION, outline_width=18)
DETOUR = CRITICAL._replace(label="Its failure breaks the hop limit", marker="diamond", radius=125)
FORCED = Pen(
    "Weak point that the sites force", "square", 135, outline=VERMILION, outline_width=18, smallest=0.5
)
CUT_OFF = Pen("Cut off from the network", "square", 150, YELLOW, NAVY, 8, smallest=0.4)
TOO_FAR = CUT_OFF._replace(label="Beyond the hop limit", marker="diamond")
GATEWAY = Pen("Gateway", "star", 150, YELLOW, NAVY, 15, smallest=1)
NEW_GATEWAY = GATEWAY._replace(label="New gateway", fill=ORANGE)
BACKBONE = Pen("Backbone", radius=11, fill=NAVY, line=NAVY, line_width=22)
ROUTE = BACKBONE._replace(label="Route to a gateway")
WEAK_LINK = Pen("Weakest links", line=PINK, line_width=80, smallest=0.7)
LINK = Pen("Other link", line=NAVY + "55", line_width=8)
SECOND_PATH = LINK._replace(line=BLUE, line_width=15)
COVERAGE = Pen("Sensing range", radius=20, fill=SKY + "33", line=SKY + "99", line_width=6, area=SKY + "33")
OBSTACLE = Pen("Obstacle", line="#d5d1c9", line_width=6, area="#e6e3dd")

COVERED = Pen("Covered", "circle", 26, GREEN, line=GREEN, line_width=16, area=GREEN + "66")
PARTLY = Pen("Partly covered", "pentagon", 40, YELLOW, GREY, 6, _OCHRE, 16, area=YELLOW + "88")
LEFT = Pen(
    "Not covered",
    "triangle",
    42,
    ORANGE,
    line=ORANGE,
    line_width=18,
    dashes=(3, 2),
    area=ORANGE + "77",
    smallest=0.5,
)
UNREACHABLE = Pen(
    "Out of reach", "cross", 40, "none", PURPLE, 17, PURPLE, 18, dashes=(0.1, 1.8), area=HATCH, smallest=0.6
)
GAP_LEFT = LEFT._replace(label="Part left out", line_width=28, dashes=(), area=ORANGE + "cc")
GAP_UNREACHABLE = UNREACHABLE._replace(
    label="Part out of reach", line_width=28, dashes=(), area=PURPLE + "99"
)

_POLYGONS = {"diamond": (4, 0), "square": (4, 0.5), "triangle": (3, 0), "pentagon": (5, 0), "star": (10, 0)}


def marker_path(marker: str, radius: float) -> str:
    """SVG path commands that draw a marker around the current point."""
    r = max(round(radius), 1)
    if marker == "circle":
        return f"m{-r} 0a{r} {r} 0 1 0 {2 * r} 0a{r} {r} 0 1 0 {-2 * r} 0"
    if marker == "cross":
        r = round(0.7 * r)
        return f"m{-r} {-r}l{2 * r} {2 * r}m0 {-2 * r}l{-2 * r} {2 * r}"
    count, turn = _POLYGONS[marker]
    angles = (np.arange(count) + turn) * 2 * np.pi / count
    radii = np.resize([r, 0.45 * r if marker == "star" else r], count)
    corners = np.round(np.column_stack([radii * np.sin(angles), -radii * np.cos(angles)])).astype(int)
    return "m" + " ".join(map(str, np.diff(corners, axis=0, prepend=0).ravel())) + "z"
