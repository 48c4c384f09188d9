"""A plane on which sensing ranges are circles, and how its lengths and areas compare with the ground's."""

from __future__ import annotations

import numpy as np
import shapely
from pyproj import Proj

from ...core.arrays import Floats
from ...errors import InputError
from ...monitor import Monitor
from ..arrays import crosses, dots, norms, sums
from ..space import Globe, Shapes, Space, geographic, short_way
from .curves import TURN, Curves
from .disks import Disks

RIM_POINTS = 12
CLEARANCE = 200_000.0
"""Metres between the data and the one point of the globe that a stereographic map cannot show."""


class Chart:
    """A projected space, moved so that the sites lie near the origin, where floats are finest."""

    def __init__(self, space: Space, sites: Floats) -> None:
        self.space = space
        self._origin = np.round(np.median(sites, axis=0))

    def place(self, xy: Floats) -> Floats:
        return xy - self._origin

    def restore(self, shapes: Shapes) -> Shapes:
        """Shapes on the chart, in the coordinates of the space."""
        return shapely.transform(shapes, lambda xy: xy + self._origin)

    def disks(self, xy: Floats, ranges: Floats, monitor: Monitor) -> Disks:
        return Disks(self.place(xy), self.space.with_tolerance(ranges), monitor)

    def scales(self, points: Floats) -> Floats:
        """Metres on the ground for one unit of the chart, at each point."""
        return np.ones(len(points))

    def equal_area(self, points: Floats) -> Floats:
        """The points on a plane whose areas are true."""
        return points

    def bulges(self, curves: Curves) -> Floats:
        """The area between each curve and its chord, on the plane of `equal_area`."""
        return curves.bulges

    def lengths(self, curves: Curves) -> Floats:
        return curves.lengths

    def swept(self, curves: Curves, pivots: Floats) -> Floats:
        """The signed area that each curve sweeps about its pivot. Around a boundary they sum to its area."""
        pivots = self.equal_area(pivots)
        starts, ends = self.equal_area(curves.at(0.0)) - pivots, self.equal_area(curves.at(1.0)) - pivots
        return curves.sides * (crosses(starts, ends) / 2 + self.bulges(curves))


class StereographicChart(Chart):
    """The globe on the one kind of map that keeps a circle a circle, with another size and centre."""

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
        # A shape that crosses the antimeridian runs on past 180 degrees.
        unbroken = np.cumsum(short_way(np.diff(lonlat[:, 0], prepend=0.0)))
        lonlat[:, 0] = unbroken + (lonlat[:, 0] - unbroken)[np.searchsorted(owners, owners)]
        return shapely.set_coordinates(shapes.copy(), lonlat)

    def disks(self, xy: Floats, ranges: Floats, monitor: Monitor) -> Disks:
        # The ellipsoid bends a circle by under a millionth of a 150 km range: take the one that fits inside.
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
    """A chart that shows the disks of all the sites, and all the shapes."""
    if not isinstance(space, Globe):
        return Chart(space, sites)
    elsewhere = geographic(np.random.default_rng(0).normal(size=(100, 3)))
    for lon, lat in [space.centre, *elsewhere]:
        antipode = np.array([short_way(lon + 180), -lat])
        near_a_site = space.distances(antipode, sites) < ranges + CLEARANCE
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
