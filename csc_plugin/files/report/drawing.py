"""Draws shapes as SVG paths: the part of the ground that is in view, simplified to keep the page small."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from ...core.arrays import Floats, Mask
from ...geo.arrays import distinct_points
from ...geo.space import WGS84, Plane, Shapes
from ...geo.space.crs import horizontal, middle, reproject
from ...geo.space.parts import explode
from ...geo.space.placement import place_shapes
from ...result import Result
from ...schema import UNREACHABLE
from .markup import Markup, join, tag
from .pens import Pen, marker_path

# A map is WIDTH map units wide, ten to a screen pixel. Whole numbers of them keep the page small.
WIDTH = 9600
FLATTEST, TALLEST = 0.5, 0.86
"""The limits of a map's height, as a share of its width."""
DRAWN_LAYERS = ("sensors", "gateways", "links", "coverage", "targets", "gaps", "removed")

# The size limit for one layer of a map. A vertex takes about 7 bytes, and a marker as many as 7 vertices.
MOST_CORNERS = 60_000
CORNERS_PER_MARKER = 7
FINEST_TOLERANCE = 1.5


@dataclass(frozen=True)
class View:
    """The rectangle of ground that a map shows, with north up."""

    centre: Floats
    metres: float
    """The width of the ground that is shown."""
    height: int

    @property
    def scale(self) -> float:
        return WIDTH / self.metres

    def place(self, xy: Floats) -> Floats:
        """Convert metres on the ground to map units, whose y points down."""
        return (xy - self.centre) * (self.scale, -self.scale) + (WIDTH / 2, self.height / 2)

    def shows(self, shapes: Shapes) -> Mask:
        bounds = shapely.bounds(shapes)
        half = np.array([WIDTH, self.height]) / self.scale / 2
        overlaps = (bounds[:, :2] <= self.centre + half) & (bounds[:, 2:] >= self.centre - half)
        return overlaps.all(axis=1) & np.isfinite(bounds).all(axis=1)


def ground_shapes(result: Result) -> dict[str, Shapes]:
    """Project each layer to metres around the plan's centre, so that 180° and the poles draw correctly."""
    layers = result.layers()
    shapes = {name: np.asarray(layers[name].geometry.values) for name in DRAWN_LAYERS if name in layers}
    if result.obstacles is not None:
        shapes["obstacles"] = np.asarray(result.obstacles.geometry.values)
    crs = None if result.options.planar else horizontal(result.sensors.crs)
    anchors = shapely.get_coordinates(shapes["sensors" if len(shapes["sensors"]) else "targets"])
    lon_lat = reproject(anchors, crs, WGS84)
    lon_lat = lon_lat[np.isfinite(lon_lat).all(axis=1)]
    if crs is None or not len(lon_lat):
        return shapes
    lon, lat = middle(lon_lat)
    plane = Plane(CRS.from_dict({"proj": "aeqd", "lon_0": lon, "lat_0": lat, "datum": "WGS84"}))
    return {name: place_shapes(plane, layer, crs) for name, layer in shapes.items()}


def overview(result: Result, shapes: dict[str, Shapes]) -> View:
    """Return a view of the whole plan and its targets, without far outliers that would shrink the rest."""
    unreachable = (result.targets["status"] == UNREACHABLE).to_numpy(bool)
    core = _corners(np.concatenate([shapes["sensors"], shapes["targets"][~unreachable]]))
    gateways, removed = (shapes.get(name, np.empty(0, object)) for name in ("gateways", "removed"))
    others = _corners(np.concatenate([shapes["targets"][unreachable], gateways, removed]))
    every = np.vstack([core, others])
    if not len(every):
        return View(np.zeros(2), 100.0, int(WIDTH * FLATTEST))
    home = np.median(every, axis=0)
    near = max(4 * np.median(np.hypot(*(every - home).T)), 3 * np.hypot(*(core - home).T).max(initial=0))
    kept = np.vstack([core, others[np.hypot(*(others - home).T) <= near]])
    low, high = kept.min(axis=0), kept.max(axis=0)
    longest_range = np.asarray(result.coverage["range_m"], float).max(initial=0) or 1.0
    span = (high - low).max() or 7 * longest_range
    width, height = high - low + 2 * min(longest_range, 0.15 * span) + 0.04 * span
    shape = float(np.clip(height / width, FLATTEST, TALLEST))
    return View((low + high) / 2, max(width, height / shape), int(WIDTH * shape))


def _corners(shapes: Shapes) -> Floats:
    corners = shapely.bounds(shapes).reshape(-1, 2)
    return corners[np.isfinite(corners).all(axis=1)]


class Sketch(NamedTuple):
    """A layer's shapes in map units, simplified and ready to draw."""

    points: Floats
    specks: Floats
    """The centres of the lines and areas that are so small that they are drawn as dots."""
    lines: Shapes
    areas: Shapes

    def corner_count(self) -> int:
        corners = shapely.get_num_coordinates(np.concatenate([self.lines, self.areas])).sum()
        return corners + CORNERS_PER_MARKER * len(self.points) + 2 * len(self.specks)


def sketch(shapes: Shapes, view: View) -> Sketch:
    """Simplify the shapes in view, doubling the tolerance until they fit in MOST_CORNERS vertices."""
    parts = explode(shapes[view.shows(shapes)])[0]
    parts = shapely.transform(parts[view.shows(parts)], view.place)
    bounds, dimensions = shapely.bounds(parts), shapely.get_dimensions(parts)
    centres, sizes = (bounds[:, :2] + bounds[:, 2:]) / 2, (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    tolerance = FINEST_TOLERANCE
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
    """Return the SVG paths of a sketch. `size` scales the markers and the line widths."""
    size = max(size, pen.smallest)
    width = pen.line_width * size
    dashes = " ".join(f"{dash * width:.0f}" for dash in pen.dashes) or None
    marker = marker_path(pen.marker, pen.radius * size)
    rings = shapely.get_rings(drawn.areas)
    return join(
        [
            _path(_line_commands(rings, "z"), pen.area, pen.line, max(0.5 * width, 5)),
            _path(_line_commands(drawn.lines), "none", pen.line, width, dashes),
            _path(_repeated_at(drawn.specks, "h0"), "none", pen.line, 2 * width),
            _path(_repeated_at(drawn.points, marker), pen.fill, pen.outline, pen.outline_width * size),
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


def _repeated_at(xy: Floats, commands: str) -> str:
    return "".join(f"M{x} {y}{commands}" for x, y in np.round(xy).astype(int).tolist())


def _line_commands(lines: Shapes, ending: str = "") -> str:
    corners = np.round(shapely.get_coordinates(lines)).astype(int)
    steps = list(map(str, np.diff(corners, axis=0).ravel().tolist()))
    paths, start = [], 0
    for end in np.cumsum(shapely.get_num_coordinates(lines)):
        x, y = corners[start]
        paths.append(f"M{x} {y}l{' '.join(steps[2 * start : 2 * end - 2])}{ending}")
        start = end
    return "".join(paths).replace(" -", "-")
