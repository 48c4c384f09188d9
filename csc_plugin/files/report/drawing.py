"""Shapes as SVG paths, coarsened as far as it takes to keep the page small."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import Floats
from ...geo.arrays import distinct_points
from ...geo.space import Shapes
from ...geo.space.parts import explode
from .markup import Markup, join, tag
from .pens import Pen, marker_path
from .view import View

# Per layer of a map. A corner takes about 7 bytes, and a marker about as much as 7 corners.
MOST_CORNERS = 60_000
CORNERS_PER_MARKER = 7
FINEST = 1.5


class Sketch(NamedTuple):
    """Shapes in map units."""

    points: Floats
    specks: Floats
    """Lines and areas that are too small to draw as they are."""
    lines: Shapes
    areas: Shapes

    def corner_count(self) -> int:
        corners = shapely.get_num_coordinates(np.concatenate([self.lines, self.areas])).sum()
        return corners + CORNERS_PER_MARKER * len(self.points) + 2 * len(self.specks)


def sketch(shapes: Shapes, view: View) -> Sketch:
    parts = explode(shapes[view.shows(shapes)])[0]
    parts = shapely.transform(parts[view.shows(parts)], view.place)
    bounds, dimensions = shapely.bounds(parts), shapely.get_dimensions(parts)
    centres, sizes = (bounds[:, :2] + bounds[:, 2:]) / 2, (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    tolerance = FINEST
    while True:
        large = sizes > 8 * tolerance
        drawn = Sketch(
            _thinned(centres[dimensions == 0], tolerance),
            _thinned(centres[(dimensions > 0) & ~large], 2 * tolerance),
            shapely.simplify(parts[large & (dimensions == 1)], tolerance),
            # With shells and holes wound opposite ways, overlapping areas can share one path.
            shapely.normalize(shapely.simplify(parts[large & (dimensions == 2)], tolerance)),
        )
        if drawn.corner_count() <= MOST_CORNERS:
            return drawn
        tolerance *= 2


def paint(drawn: Sketch, pen: Pen, size: float) -> Markup:
    """`size` scales markers and line widths."""
    size = max(size, pen.smallest)
    width = pen.line_width * size
    dashes = " ".join(f"{dash * width:.0f}" for dash in pen.dashes) or None
    marker = marker_path(pen.marker, pen.radius * size)
    rings = shapely.get_rings(drawn.areas)
    return join(
        [
            _path(_trace(rings, "z"), pen.area, pen.line, max(0.5 * width, 5)),
            _path(_trace(drawn.lines), "none", pen.line, width, dashes),
            _path(_stamp(drawn.specks, "h0"), "none", pen.line, 2 * width),
            _path(_stamp(drawn.points, marker), pen.fill, pen.outline, pen.outline_width * size),
        ]
    )


def _thinned(xy: Floats, spacing: float) -> Floats:
    return xy[distinct_points(np.round(xy / spacing))]


def _path(commands: str, fill: str, stroke: str, width: float, dashes: str | None = None) -> Markup | None:
    if not commands:
        return None
    return tag(
        "path", d=commands, fill=fill, stroke=stroke, stroke_width=float(width), stroke_dasharray=dashes
    )


def _stamp(xy: Floats, commands: str) -> str:
    return "".join(f"M{x} {y}{commands}" for x, y in np.round(xy).astype(int).tolist())


def _trace(lines: Shapes, ending: str = "") -> str:
    corners = np.round(shapely.get_coordinates(lines)).astype(int)
    steps = list(map(str, np.diff(corners, axis=0).ravel().tolist()))
    paths, start = [], 0
    for end in np.cumsum(shapely.get_num_coordinates(lines)):
        x, y = corners[start]
        paths.append(f"M{x} {y}l{' '.join(steps[2 * start : 2 * end - 2])}{ending}")
        start = end
    return "".join(paths).replace(" -", "-")
