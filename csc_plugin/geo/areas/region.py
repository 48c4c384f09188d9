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
MOST_HALVINGS = 12
CURVES_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Region:
    """Covers that limit one region must share no circle: grow one of them by a hair."""

    charted: ChartedTargets
    boundary: Curves
    """Its points, the stretches of its lines, and the edges and arcs around its areas."""
    limits: tuple[tuple[Cover, bool], ...] = ()
    """Each cover that cut it, and whether the inside was kept."""

    @classmethod
    def of(cls, charted: ChartedTargets) -> Region:
        return cls(charted, charted.edges)

    @property
    def parts(self) -> Mask:
        """The parts of which anything is left. However small that is, it has a boundary."""
        return mask_of(self.boundary.owners, len(self.charted))

    @property
    def sizes(self) -> Floats:
        """Per part, the count, length or area that is left."""
        return np.minimum(self.charted.measure(self.boundary), self.charted.sizes)

    def only(self, parts: Mask) -> Region:
        return replace(self, boundary=self.boundary[parts[self.boundary.owners]])

    def inside(self, cover: Cover) -> Region:
        return self._cut(cover, inside=True)

    def outside(self, cover: Cover) -> Region:
        return self._cut(cover, inside=False)

    def arcs_inside(self, arcs: Curves) -> Curves:
        """The stretches of the arcs that run through its areas, each owned by the part that it is in."""
        return self._within_limits(self.charted.arcs_inside(arcs, self.parts))

    def points_inside(self, xy: Floats) -> Curves:
        """The points that lie in its areas, each owned by the part that it is in."""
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
    disks: Disks
    depth: int = 1

    @cached_property
    def outline(self) -> Curves:
        """The arcs that bound it, with the cover on their left."""
        rims = self.clip(self.disks.circles(), inside=False)
        return rims if self.depth == 1 else Cover(self.disks, self.depth - 1).clip(rims, inside=True)

    def clip(self, curves: Curves, inside: bool) -> Curves:
        """The stretches of the curves that lie inside the cover, or else those outside it."""
        if len(self.disks) < self.depth:
            return curves[:0] if inside else curves
        firsts = range(0, len(curves), CURVES_AT_ONCE)
        batches = [curves[first : first + CURVES_AT_ONCE] for first in firsts]
        return curves[:0].join(*(piece for batch in batches for piece in self._clip(batch, inside)))

    def _clip(self, curves: Curves, inside: bool) -> list[Curves]:
        # Among thousands of overlapping disks a sweep is slow. But a short curve there lies wholly in its
        # nearest disks, so halving settles all but the curves near the outline, where the disks are few.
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
