"""Targets on the chart, taken apart into single points, lines and polygons, and those into edges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from ...core.arrays import Floats, Indices, Mask
from ...monitor import Monitor
from ..arrays import sums
from ..neighbours.trees import BoxIndex
from ..space import Shapes
from ..space.parts import explode
from .chart import Chart
from .curves import TURN, Curves, chords, ends_of, order_along

POINT, LINE, AREA = 0, 1, 2
ARCS_AT_ONCE = 2_000
END_SLACK = 1e-9


class ChartedTargets:
    """Arrays run over the parts. All coordinates are the chart's."""

    def __init__(self, shapes: Shapes, chart: Chart, monitor: Monitor) -> None:
        self.chart, self.monitor, self.target_count = chart, monitor, len(shapes)
        parts, self.targets = _single_parts(shapes)
        self.parts = shapely.transform(parts, chart.place)
        self.dimensions = shapely.get_dimensions(self.parts)
        self.bounds = shapely.bounds(self.parts)
        self.edges = _edges(self.parts, self.dimensions)
        self.sizes = self.measure(self.edges)

        self._polygons = np.flatnonzero(self.dimensions == AREA)
        self._borders = self.edges[self.edges.sides != 0]
        if len(self._polygons):
            shapely.prepare(self.parts[self._polygons])
            self._polygon_index = BoxIndex(self.bounds[self._polygons])
            self._border_index = BoxIndex(_boxes(self._borders))

    def __len__(self) -> int:
        return len(self.parts)

    def contributions(self, boundary: Curves) -> Floats:
        """What each curve adds to the size of what it bounds: a count, a length or an area on the ground."""
        dimensions = self.dimensions[boundary.owners]
        amounts = np.ones(len(boundary))
        lines, rings = dimensions == LINE, dimensions == AREA
        amounts[lines] = self.chart.lengths(boundary[lines])
        amounts[rings] = self.chart.swept(boundary[rings], self.bounds[boundary.owners[rings], :2])
        return amounts

    def measure(self, boundary: Curves) -> Floats:
        """Per part, the size of what the curves bound in it."""
        return np.maximum(sums(boundary.owners, self.contributions(boundary), len(self)), 0.0)

    def per_target(self, amounts: Floats | Mask) -> Floats:
        return sums(self.targets, amounts, self.target_count)

    def points_inside(self, xy: Floats, parts: Mask) -> Curves:
        """Each point once for every polygon among `parts` that holds it."""
        found = [Curves.points(xy[:0], np.empty(0, int))]
        for points, owners in self._polygons_near(np.hstack([xy, xy]), parts):
            inside = self._holds(owners, xy[points])
            found.append(Curves.points(xy[points[inside]], owners[inside]))
        return Curves.join(*found)

    def arcs_inside(self, arcs: Curves, parts: Mask) -> Curves:
        """The stretches of the arcs inside each polygon among `parts`, which becomes their owner."""
        if not parts[self._polygons].any():
            return arcs[:0]
        firsts = range(0, len(arcs), ARCS_AT_ONCE)
        return arcs[:0].join(*(self._arcs_inside(arcs[i : i + ARCS_AT_ONCE], parts) for i in firsts))

    def _arcs_inside(self, arcs: Curves, parts: Mask) -> Curves:
        boxes = _boxes(arcs)
        cuts = [(near, owners, np.zeros(len(near))) for near, owners in self._polygons_near(boxes, parts)]
        if not cuts:
            return arcs[:0]
        cuts += self._crossings(arcs, boxes, parts)
        which, owners, at = (np.concatenate(column) for column in zip(*cuts))
        pairs = np.unique(which.astype(np.int64) * len(self) + owners, return_inverse=True)[1]
        order = order_along(pairs, at)
        pieces = arcs.cut(which[order], at[order], ends_of(pairs[order], at[order]))
        pieces = replace(pieces, owners=owners[order])[pieces.turns > 0]
        return pieces[self._holds(pieces.owners, pieces.at(0.5))]

    def _holds(self, parts: Indices, xy: Floats) -> Mask:
        # Not `contains_xy`, which crashes a QGIS whose GEOS is older than the one in shapely's wheel.
        return shapely.contains(self.parts[parts], shapely.points(xy))

    def _polygons_near(self, boxes: Floats, parts: Mask) -> Iterator[tuple[Indices, Indices]]:
        if parts[self._polygons].any():
            for near, polygons in self._polygon_index.query(boxes, self.monitor):
                owners = self._polygons[polygons]
                yield near[parts[owners]], owners[parts[owners]]

    def _crossings(
        self, arcs: Curves, boxes: Floats, parts: Mask
    ) -> Iterator[tuple[Indices, Indices, Floats]]:
        """Each arc, polygon and place along the arc where the two meet. A cut too many does no harm."""
        borders = self._borders
        for near, edges in self._border_index.query(boxes, self.monitor):
            wanted = parts[borders.owners[edges]]
            near, edges = near[wanted], edges[wanted]
            for along in chords(
                borders.origins[edges], borders.vectors[edges], arcs.origins[near], arcs.radii[near]
            ):
                hit = (along >= -END_SLACK) & (along <= 1 + END_SLACK)
                which, crossed = near[hit], borders[edges[hit]]
                x, y = (crossed.at(along[hit]) - arcs.origins[which]).T
                at = (np.arctan2(y, x) - arcs.angles[which]) % TURN / arcs.turns[which]
                yield which[at < 1], crossed.owners[at < 1], at[at < 1]


def _single_parts(shapes: Shapes) -> tuple[Shapes, Indices]:
    """Every point, line and polygon, with the number of the shape that it is from."""
    parts = np.array(shapes, dtype=object)
    # The members of a collection may overlap, and the ground that they share counts once.
    for place in np.flatnonzero(shapely.get_type_id(parts) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts[place] = shapely.union_all(shapely.get_parts(parts[place]))
    return explode(parts)


def _edges(parts: Shapes, dimensions: Indices) -> Curves:
    points, lines, polygons = (np.flatnonzero(dimensions == dimension) for dimension in (POINT, LINE, AREA))
    rings, ring_owners = shapely.get_rings(parts[polygons], return_index=True)
    outer = np.diff(ring_owners, prepend=-1) > 0
    sides = np.concatenate([np.zeros(len(lines)), np.where(shapely.is_ccw(rings) == outer, 1.0, -1.0)])
    owners = np.concatenate([lines, polygons[ring_owners]])
    xy, paths = shapely.get_coordinates(np.concatenate([parts[lines], rings]), return_index=True)
    steps = np.flatnonzero((paths[1:] == paths[:-1]) & (xy[1:] != xy[:-1]).any(axis=1))
    segments = Curves.segments(xy[steps], xy[steps + 1], sides[paths[steps]], owners[paths[steps]])
    return segments.join(Curves.points(shapely.get_coordinates(parts[points]), points))


def _boxes(curves: Curves) -> Floats:
    centres, radii = curves.balls()
    pads = radii[:, None] * (1 + END_SLACK) + END_SLACK
    return np.hstack([centres - pads, centres + pads])
