"""The chart is a plane on which sensing ranges are circles. Targets are put on it as points and edges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from pyproj import Proj

from ...core.arrays import Floats, Indices, Mask
from ...errors import InputError
from ...monitor import Monitor
from ..arrays import crosses, dots, norms, sums
from ..neighbours.trees import BoxIndex
from ..space import Globe, Shapes, Space, geographic, short_way
from ..space.parts import explode
from .curves import TURN, Curves, chords, ends_of, order_along
from .disks import Disks

RIM_POINTS = 12
"""The number of points of a geodesic circle that are projected to find its circle on the chart."""
ANTIPODE_MARGIN_METRES = 200_000.0
"""The least distance from any disk to the antipode of the chart's centre, which projects to infinity."""

POINT, LINE, AREA = 0, 1, 2
ARCS_AT_ONCE = 2_000
END_SLACK = 1e-9
"""A crossing counts if it is within this share of an edge's length beyond its end. It also pads boxes."""


class Chart:
    """The chart of a projected space. It moves the sites near the origin, where floats are most precise."""

    def __init__(self, space: Space, sites: Floats) -> None:
        self.space = space
        self._origin = np.round(np.median(sites, axis=0))

    def place(self, xy: Floats) -> Floats:
        return xy - self._origin

    def restore(self, shapes: Shapes) -> Shapes:
        """Transform shapes from the chart back to the coordinates of the space."""
        return shapely.transform(shapes, lambda xy: xy + self._origin)

    def disks(self, xy: Floats, ranges: Floats, monitor: Monitor) -> Disks:
        return Disks(self.place(xy), self.space.with_tolerance(ranges), monitor)

    def scales(self, points: Floats) -> Floats:
        """Return the metres on the ground for one unit of the chart, at each point."""
        return np.ones(len(points))

    def equal_area(self, points: Floats) -> Floats:
        """Transform points from the chart to an equal-area projection."""
        return points

    def bulges(self, curves: Curves) -> Floats:
        """Return the area between each curve and its chord, in the equal-area projection."""
        return curves.bulges

    def lengths(self, curves: Curves) -> Floats:
        return curves.lengths

    def swept(self, curves: Curves, pivots: Floats) -> Floats:
        """Return the signed area that each curve sweeps about its pivot.

        By Green's theorem, the sum over a closed boundary with one pivot is the area inside it.
        """
        pivots = self.equal_area(pivots)
        starts, ends = self.equal_area(curves.at(0.0)) - pivots, self.equal_area(curves.at(1.0)) - pivots
        return curves.sides * (crosses(starts, ends) / 2 + self.bulges(curves))


class StereographicChart(Chart):
    """The chart of the globe. A stereographic projection maps circles to circles, but moves their centres."""

    def __init__(self, space: Space, centre: Floats) -> None:
        self.space = space
        about = {"lon_0": centre[0], "lat_0": centre[1], "ellps": "WGS84"}
        self._conformal, self._equal_area = Proj(proj="stere", **about), Proj(proj="laea", **about)

    def place(self, xy: Floats) -> Floats:
        return np.column_stack(self._conformal(xy[:, 0], xy[:, 1]))

    def _lonlat(self, points: Floats) -> Floats:
        return np.column_stack(self._conformal(points[:, 0], points[:, 1], inverse=True))

    def restore(self, shapes: Shapes) -> Shapes:
        points, owners = shapely.get_coordinates(shapes, return_index=True)
        lonlat = self._lonlat(points)
        # A shape that crosses the antimeridian continues past 180 degrees.
        unbroken = np.cumsum(short_way(np.diff(lonlat[:, 0], prepend=0.0)))
        lonlat[:, 0] = unbroken + (lonlat[:, 0] - unbroken)[np.searchsorted(owners, owners)]
        return shapely.set_coordinates(shapes.copy(), lonlat)

    def disks(self, xy: Floats, ranges: Floats, monitor: Monitor) -> Disks:
        # The ellipsoid distorts a circle by under a millionth at 150 km, so the inscribed circle is used.
        radii = self.space.with_tolerance(ranges)
        rim = [
            self.place(self.space.from_local(xy, np.outer(radii, [np.cos(angle), np.sin(angle)])))
            for angle in np.arange(RIM_POINTS) * TURN / RIM_POINTS
        ]
        centres = _circumcentres(*rim[:: RIM_POINTS // 3])
        return Disks(centres, np.min([norms(point - centres) for point in rim], axis=0), monitor)

    def scales(self, points: Floats) -> Floats:
        step = np.array([5.0, 0.0])
        return self.space.distances(self._lonlat(points - step), self._lonlat(points + step)) / 10

    def equal_area(self, points: Floats) -> Floats:
        return np.column_stack(self._equal_area(*self._lonlat(points).T))

    def bulges(self, curves: Curves) -> Floats:
        short, which = curves.split(curves.turns * 8)
        pivots = self.equal_area(curves.at(0.0))[which]
        starts, middles, ends = (self.equal_area(short.at(t)) - pivots for t in (0.0, 0.5, 1.0))
        parabolas = 2 / 3 * crosses(middles - starts, ends - starts)
        return sums(which, crosses(starts, ends) / 2 + parabolas, len(curves))

    def lengths(self, curves: Curves) -> Floats:
        return curves.lengths * self.scales(curves.at(0.5))


def chart_of(space: Space, sites: Floats, ranges: Floats, shapes: Shapes) -> Chart:
    """Choose a chart on which the disks of all the sites, and all the shapes, are finite."""
    if not isinstance(space, Globe):
        return Chart(space, sites)
    elsewhere = geographic(np.random.default_rng(0).normal(size=(100, 3)))
    for lon, lat in [space.centre, *elsewhere]:
        antipode = np.array([short_way(lon + 180), -lat])
        near_a_site = space.distances(antipode, sites) < ranges + ANTIPODE_MARGIN_METRES
        around = shapely.multipoints([(antipode[0] + turn, antipode[1]) for turn in (-360, 0, 360)])
        if not near_a_site.any() and not (shapely.distance(shapes, around) < 1).any():
            return StereographicChart(space, np.array([lon, lat]))
    raise InputError(
        "The targets and sensing ranges span the whole earth, which is too much for --rule whole. "
        "Plan one part of the world at a time, or use --rule any."
    )


def _circumcentres(first: Floats, second: Floats, third: Floats) -> Floats:
    one, other = second - first, third - first
    normals = one * dots(other, other)[:, None] - other * dots(one, one)[:, None]
    return first + normals[:, ::-1] * [-1, 1] / (2 * crosses(one, other))[:, None]


class ChartedTargets:
    """The targets on a chart, split into single points, lines and polygons. Arrays are indexed by part."""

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
        """Return what each curve adds to its part's size: 1, its length, or the area that it sweeps."""
        dimensions = self.dimensions[boundary.owners]
        amounts = np.ones(len(boundary))
        lines, rings = dimensions == LINE, dimensions == AREA
        amounts[lines] = self.chart.lengths(boundary[lines])
        amounts[rings] = self.chart.swept(boundary[rings], self.bounds[boundary.owners[rings], :2])
        return amounts

    def measure(self, boundary: Curves) -> Floats:
        """Return for each part the count, length or area that the curves bound in it."""
        return np.maximum(sums(boundary.owners, self.contributions(boundary), len(self)), 0.0)

    def per_target(self, amounts: Floats | Mask) -> Floats:
        return sums(self.targets, amounts, self.target_count)

    def points_inside(self, xy: Floats, parts: Mask) -> Curves:
        """Return each point once for every polygon among `parts` that contains it, with that as its owner."""
        found = [Curves.points(xy[:0], np.empty(0, int))]
        for points, owners in self._polygons_near(np.hstack([xy, xy]), parts):
            inside = self._contains(owners, xy[points])
            found.append(Curves.points(xy[points[inside]], owners[inside]))
        return Curves.join(*found)

    def arcs_inside(self, arcs: Curves, parts: Mask) -> Curves:
        """Clip the arcs to each polygon among `parts`, which becomes the owner of the stretches in it."""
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
        return pieces[self._contains(pieces.owners, pieces.at(0.5))]

    def _contains(self, parts: Indices, xy: Floats) -> Mask:
        # `contains_xy` would crash a QGIS whose GEOS is older than the one in shapely's wheel.
        return shapely.contains(self.parts[parts], shapely.points(xy))

    def _polygons_near(self, boxes: Floats, parts: Mask) -> Iterator[tuple[Indices, Indices]]:
        if parts[self._polygons].any():
            for near, polygons in self._polygon_index.query(boxes, self.monitor):
                owners = self._polygons[polygons]
                yield near[parts[owners]], owners[parts[owners]]

    def _crossings(
        self, arcs: Curves, boxes: Floats, parts: Mask
    ) -> Iterator[tuple[Indices, Indices, Floats]]:
        """Yield the arc, the polygon and the arc's t wherever an arc crosses an edge. Extras do no harm."""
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
    """Return every single point, line and polygon, and the index of the shape that it is from."""
    parts = np.array(shapes, dtype=object)
    # The members of a collection may overlap, so they are united to count shared ground once.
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
