"""Obstacles such as buildings, modelled as footprints with flat tops, and the lines that they block."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...core.arrays import Floats, Indices, Mask
from ...monitor import Monitor
from ..arrays import runs
from ..space import Shapes, Space
from ..space.parts import METRES_PER_DEGREE, explode
from .walls import Fans, Hits, Walls, fan_blocks, join_hits, walls_of

ON_WALL_METRES = 0.01
"""A point that is at most this far inside a footprint counts as on its wall, and can see outward."""
FIRST_REACH_METRES = 200.0
REACH_GROWTH = 4
"""`blocked` follows each beam for FIRST_REACH_METRES, then this many times as far, and so on."""


class Crossings(NamedTuple):
    """The places where segments enter or leave a footprint, or end inside one, in no order."""

    segment: Indices
    share: Floats
    """The share of the way from the segment's first point to its second. An end inside has 0 or 1."""
    top: Floats


class Locations(NamedTuple):
    """Which footprints each point is inside, as pairs of `point` and `footprint`."""

    xy: Floats
    """All the positions, with those on a wall snapped exactly onto it."""
    point: Indices
    """It is sorted, and lists a point once for each footprint that contains it."""
    footprint: Indices


@dataclass(frozen=True, eq=False)
class Obstacles:
    """A segment is given as two indices into an array of positions. Grazing a wall is not a crossing."""

    space: Space
    footprints: Shapes
    """Single, valid polygons in the space. They may overlap."""
    tops: Floats
    """Each footprint's altitude if there is terrain, or else its height. It is infinite if unknown."""

    @classmethod
    def of(cls, space: Space, shapes: Shapes, tops: Floats) -> Obstacles:
        """Build obstacles from valid shapes of any kind. Points and lines block nothing, and are dropped."""
        parts, owners = explode(shapes)
        solid = shapely.get_dimensions(parts) == 2
        return cls(space, shapely.remove_repeated_points(parts[solid]), tops[owners[solid]])

    def __getstate__(self) -> dict[str, Any]:
        """Leave the cached indexes out of a pickle. They are rebuilt when needed."""
        return {"space": self.space, "footprints": self.footprints, "tops": self.tops}

    def crossings(
        self,
        xy: Floats,
        first: Indices,
        second: Indices,
        monitor: Monitor | None = None,
        reach: float = np.inf,
    ) -> Iterator[Crossings]:
        """Yield the segments' crossings in chunks. All those of one segment come in the same chunk.

        With a `reach`, the search starts from one end of each segment, and may omit walls further from it.
        """
        monitor, stands = monitor or Monitor(), self.stands(xy, first, second)
        for block, origins, ends in self._blocks(len(xy), first, second, monitor):
            on_walls = Fans(self.space, stands.xy, origins, ends).hits(self._walls, reach, monitor)
            at_ends = [_ends_inside(stands, origins, 0.0), _ends_inside(stands, ends, 1.0)]
            segment, share, footprint = join_hits([on_walls, *at_ends])
            if len(segment):
                turned = (origins != first[block])[segment]
                yield Crossings(block[segment], np.where(turned, 1 - share, share), self.tops[footprint])

    def blocked(
        self,
        xy: Floats,
        altitudes: Floats,
        first: Indices,
        second: Indices,
        monitor: Monitor | None = None,
        earth_radius: float = np.inf,
    ) -> Mask:
        """Mark the segments whose beam, straight between the ends' altitudes, hits an obstacle."""
        monitor, stands = monitor or Monitor(), self.stands(xy, first, second)
        walled_in = _is_below(altitudes, self._roofs(stands))
        blocked = walled_in[first] | walled_in[second]
        for block, origins, ends in self._blocks(len(xy), first, second, monitor):
            # Most long beams are stopped near their start, and need not be followed further.
            undecided, reach = np.flatnonzero(~blocked[block]), FIRST_REACH_METRES
            while len(undecided):
                fans = Fans(self.space, stands.xy, origins[undecided], ends[undecided])
                segment, share, footprint = fans.hits(self._walls, reach, monitor)
                start, end = altitudes[origins[undecided]][segment], altitudes[ends[undecided]][segment]
                bulge = share * (1 - share) * fans.lengths[segment] ** 2 / (2 * earth_radius)
                stopped = _is_below(start + share * (end - start) - bulge, self.tops[footprint])
                blocked[block[undecided[segment[stopped]]]] = True
                undecided = undecided[~blocked[block[undecided]] & (fans.lengths > reach)]
                reach *= REACH_GROWTH
        return blocked

    def around(self, xy: Floats) -> Indices:
        """Return the footprints whose bounding boxes meet the bounding box of the points."""
        turns = np.array(self._longitude_shifts)
        boxes = shapely.box(xy[:, 0].min() + turns, xy[:, 1].min(), xy[:, 0].max() + turns, xy[:, 1].max())
        return np.unique(self._index.query(boxes)[1])

    def roofs(self, xy: Floats) -> Floats:
        """Return for each point the highest top of the footprints that contain it, or minus infinity."""
        return self._roofs(self.stands(xy))

    def walled_in(self, xy: Floats, altitudes: Floats) -> Mask:
        """Mark the points that are inside a footprint and below its top."""
        return _is_below(altitudes, self.roofs(xy))

    def stands(self, xy: Floats, *some: Indices) -> Locations:
        """Locate the points among the footprints. If arrays of indices are given, test only those points."""
        wanted = np.full(len(xy), not some)
        for each in some:
            wanted[each] = True
        points = shapely.points(
            np.vstack([xy[wanted] + np.array([turn, 0]) for turn in self._longitude_shifts])
        )
        found, footprint = self._index.query(points, "within")
        to_wall = shapely.shortest_line(points[found], shapely.boundary(self.footprints[footprint]))
        metres = shapely.length(to_wall) * (METRES_PER_DEGREE if self.space.geodesic else 1)
        on_wall = metres <= ON_WALL_METRES
        point, moved = np.tile(np.flatnonzero(wanted), len(self._longitude_shifts))[found], xy.astype(float)
        moved[point[on_wall]] = shapely.get_coordinates(to_wall[on_wall])[1::2]
        inside = np.flatnonzero(~on_wall)
        inside = inside[np.argsort(point[inside], kind="stable")]
        return Locations(moved, point[inside], footprint[inside])

    @property
    def _longitude_shifts(self) -> list[float]:
        """The shifts at which to look for a point, since a footprint may run past 180 degrees."""
        return [0.0, 360.0, -360.0] if self.space.geodesic else [0.0]

    @cached_property
    def of_known_height(self) -> Obstacles:
        return self._only(np.isfinite(self.tops))

    @cached_property
    def of_unknown_height(self) -> Obstacles:
        return self._only(~np.isfinite(self.tops))

    def _only(self, kept: Mask) -> Obstacles:
        return Obstacles(self.space, self.footprints[kept], self.tops[kept])

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree(self.footprints)

    @cached_property
    def _walls(self) -> Walls:
        return walls_of(self.space, self._index)

    def _roofs(self, stands: Locations) -> Floats:
        roofs = np.full(len(stands.xy), -np.inf)
        np.maximum.at(roofs, stands.point, self.tops[stands.footprint])
        return roofs

    def _blocks(
        self, points: int, first: Indices, second: Indices, monitor: Monitor
    ) -> Iterator[tuple[Indices, Indices, Indices]]:
        """Yield blocks of segments, origins and far ends. The origin is the end that more segments share."""
        if not len(self.footprints):
            return
        load = (np.bincount(first, minlength=points) + np.bincount(second, minlength=points)).astype(np.int32)
        origins, done = np.where(load[second] > load[first], second, first), 0
        for block in fan_blocks(origins, self._walls):
            monitor.raise_if_cancelled()
            monitor.progress(done / len(first), "Looking past obstacles")
            done += len(block)
            yield block, origins[block], first[block] + second[block] - origins[block]


def _is_below(altitudes: Floats, tops: Floats) -> Mask:
    """Compare with a tolerance, so that a beam that skims a top passes. A NaN altitude is below any top."""
    return ~(altitudes >= tops - 1e-6) & (tops > -np.inf)


def _ends_inside(stands: Locations, points: Indices, share: float) -> Hits:
    starts = np.searchsorted(stands.point, points)
    segment, rank = runs(np.searchsorted(stands.point, points, side="right") - starts)
    return segment, np.full(len(segment), share), stands.footprint[starts[segment] + rank]
