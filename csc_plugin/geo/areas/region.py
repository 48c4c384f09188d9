"""What is left of the targets inside some covers and outside others, known exactly by its boundary."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats, Mask, mask_of
from .charted import ChartedTargets
from .cover import Cover
from .curves import Curves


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
