"""The part of the targets that is covered, or not covered, represented exactly by its boundary."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.arrays import Floats, Mask, mask_of
from .chart import ChartedTargets
from .curves import Curves, ends_of
from .disks import Disks, spans, sweep

CROWDED_DISKS = 24
"""A curve is halved before it is swept if this many disks, times the depth, may be near it."""
MOST_HALVINGS = 12
"""After this many halvings, a curve is swept however many disks are near it."""
CURVES_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Region:
    """The part of the targets that is inside some covers and outside others.

    No two of those covers may share a circle. Where they would, grow the disks of one by HAIR.
    """

    charted: ChartedTargets
    boundary: Curves
    """The region's points, the stretches of its lines, and the edges and arcs around its areas."""
    limits: tuple[tuple[Cover, bool], ...] = ()
    """Each cover that has cut the region, and whether the inside of that cover was kept."""

    @classmethod
    def of(cls, charted: ChartedTargets) -> Region:
        return cls(charted, charted.edges)

    @property
    def parts(self) -> Mask:
        """Marks the target parts of which anything is in the region, however small."""
        return mask_of(self.boundary.owners, len(self.charted))

    @property
    def sizes(self) -> Floats:
        """The count, length or area of each target part that is in the region."""
        return np.minimum(self.charted.measure(self.boundary), self.charted.sizes)

    def only(self, parts: Mask) -> Region:
        return replace(self, boundary=self.boundary[parts[self.boundary.owners]])

    def inside(self, cover: Cover) -> Region:
        return self._cut(cover, inside=True)

    def outside(self, cover: Cover) -> Region:
        return self._cut(cover, inside=False)

    def arcs_inside(self, arcs: Curves) -> Curves:
        """Clip the arcs to the region's areas. Each stretch is owned by the target part that it is in."""
        return self._within_limits(self.charted.arcs_inside(arcs, self.parts))

    def points_inside(self, xy: Floats) -> Curves:
        """Return the points that lie in the region's areas, each owned by the target part that it is in."""
        return self._within_limits(self.charted.points_inside(xy, self.parts))

    def _within_limits(self, curves: Curves) -> Curves:
        for cover, inside in self.limits:
            curves = cover.clip(curves, inside)
        return curves

    def _cut(self, cover: Cover, inside: bool) -> Region:
        boundary = cover.clip(self.boundary, inside)
        if self.boundary.sides.any():
            rims = self.arcs_inside(cover.outline)
            boundary = boundary.join(rims if inside else replace(rims, sides=-rims.sides))
        return Region(self.charted, boundary, (*self.limits, (cover, inside)))


@dataclass(frozen=True, eq=False)
class Cover:
    """The set of points that lie in at least `depth` of the disks."""

    disks: Disks
    depth: int = 1

    @cached_property
    def outline(self) -> Curves:
        """The arcs that bound the cover, each with the cover on its left."""
        rims = self.clip(self.disks.circles(), inside=False)
        return rims if self.depth == 1 else Cover(self.disks, self.depth - 1).clip(rims, inside=True)

    def clip(self, curves: Curves, inside: bool) -> Curves:
        """Return the stretches of the curves inside the cover, or outside it if `inside` is false."""
        if len(self.disks) < self.depth:
            return curves[:0] if inside else curves
        firsts = range(0, len(curves), CURVES_AT_ONCE)
        batches = [curves[first : first + CURVES_AT_ONCE] for first in firsts]
        return curves[:0].join(*(piece for batch in batches for piece in self._clip(batch, inside)))

    def _clip(self, curves: Curves, inside: bool) -> list[Curves]:
        # A sweep is slow among thousands of overlapping disks. But a short curve there lies wholly in its
        # nearest disks, so halving decides all curves except those near the outline, where disks are few.
        kept = []
        for _ in range(MOST_HALVINGS):
            self.disks.monitor.raise_if_cancelled()
            held = self._wholly_inside(curves)
            if inside:
                kept.append(curves[held])
            curves = curves[~held]
            crowded = self.disks.crowd(*curves.balls(), CROWDED_DISKS * self.depth) & (curves.lengths > 0)
            kept += self._sweep(curves[~crowded], inside)
            curves = curves[crowded].split(2)[0]
            if not len(curves):
                break
        return kept + self._sweep(curves, inside)

    def _wholly_inside(self, curves: Curves) -> Mask:
        """Mark the curves that lie wholly in each of the `depth` disks nearest to their middle."""
        nearest = self.disks.nearest(curves.at(0.5), self.depth).ravel()
        which = np.repeat(np.arange(len(curves)), self.depth)
        pairs, starts, ends = spans(curves, which, self.disks, nearest)
        return np.bincount(which[pairs[(starts == 0) & (ends == 1)]], minlength=len(curves)) == self.depth

    def _sweep(self, curves: Curves, inside: bool) -> list[Curves]:
        kept = []
        for found in sweep(curves, self.disks):
            wanted = (found.depths >= self.depth) == inside
            turning = (found.starts == 0) | (wanted != np.roll(wanted, 1))
            which, starts, wanted = found.curves[turning], found.starts[turning], wanted[turning]
            kept.append(curves.cut(which[wanted], starts[wanted], ends_of(which, starts)[wanted]))
        return kept
