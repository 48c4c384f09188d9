"""The arrangement of the disks within a region. All the points of one cell lie in the same set of disks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Indices, Mask
from ..arrays import evenly, sums
from .curves import Curves
from .disks import HAIR, Disks, Keys, Stretches, disk_keys, sweep
from .region import Region

SAMPLED_CIRCLES = 40
"""`estimate_work` extrapolates from this many disks."""
PART_KEY = np.uint64(0x9E3779B97F4A7C15)
"""An odd multiplier (2^64 over the golden ratio) that mixes a part's index into a key."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells, stored as the region's boundary and the circles through it, cut at every crossing.

    A stretch of the boundary has a cell on one side. A stretch of a circle (a rim) separates two cells, and
    has the depth and key of the outer one. Cells that lie in the same set of disks count as one.
    """

    region: Region
    curves: Curves
    stretches: Stretches
    on_rim: Mask
    inner_keys: Keys
    """The key of the cell on the inner side of each stretch of a rim."""

    @classmethod
    def of(cls, region: Region, disks: Disks) -> Cells:
        curves = region.boundary.join(region.arcs_inside(disks.circles()))
        none = Stretches(np.empty(0, int), np.empty(0), np.empty(0), np.empty(0, int), disk_keys(0))
        found = Stretches(*(np.concatenate(column) for column in zip(none, *sweep(curves, disks))))
        on_rim = found.curves >= len(region.boundary)
        own_keys = disk_keys(len(disks))[curves.disks[found.curves[on_rim]]]
        return cls(region, curves, found, on_rim, found.keys[on_rim] + own_keys)

    def hardest(self, depth: int = 1, per_part: bool = False) -> Curves:
        """Return a point in each coverable cell that is not dominated. Covering these covers all cells.

        A cell is dominated if it lies in all the disks of a neighbour that itself lies in `depth` or more.
        With `per_part`, the cells of different target parts are kept apart.
        """
        found, owners = self.stretches, self.curves.owners[self.stretches.curves]
        salts = owners.astype(np.uint64) * PART_KEY * np.uint64(per_part)
        keys, deep = found.keys + salts, found.depths >= depth
        follows, rises = found.starts[1:] > 0, np.diff(found.depths)
        inner_keys = self.inner_keys + salts[self.on_rim]
        dominated = [
            keys[1:][follows & (rises > 0) & deep[:-1]],
            keys[:-1][follows & (rises < 0) & deep[1:]],
            inner_keys[deep[self.on_rim]],
        ]
        places, lifts = self._sides()
        keys = np.concatenate([keys, inner_keys])
        maybe = np.flatnonzero(np.concatenate([found.depths > 0, ~deep[self.on_rim]]))
        chosen = maybe[self._longest(keys[maybe], places[maybe])[0]]
        self.region.charted.monitor.raise_if_cancelled()
        chosen = np.sort(chosen[~_is_in(keys[chosen], np.concatenate(dominated))])
        return Curves.points(self._points(places[chosen], lifts[chosen]), owners[places[chosen]])

    def weighed(self, densities: Floats) -> tuple[Floats, Floats]:
        """Return a point in each cell that is in any disk, and the cell's size weighted by `densities`."""
        found = self.stretches
        pieces = self.curves.cut(found.curves, found.starts, found.ends)
        amounts = self.region.charted.contributions(pieces) * densities[pieces.owners]
        # A rim runs anticlockwise, so its swept area is added to the inner cell and taken from the outer.
        amounts = np.concatenate([np.where(self.on_rim, -amounts, amounts), amounts[self.on_rim]])
        keys = np.concatenate([found.keys, self.inner_keys])
        places, lifts = self._sides()
        chosen, cells = self._longest(keys, places)
        weights = sums(cells, amounts, len(chosen))
        real = (keys[chosen] != 0) & (weights > 0)
        return self._points(places[chosen[real]], lifts[chosen[real]]), weights[real]

    def _sides(self) -> tuple[Indices, Floats]:
        """List the stretches' outer sides, then the inner ones, each with a radial step into its cell."""
        rims = np.flatnonzero(self.on_rim)
        places = np.concatenate([np.arange(len(self.on_rim)), rims])
        return places, np.concatenate([HAIR * self.on_rim, np.full(len(rims), -HAIR)])

    def _longest(self, keys: Keys, places: Indices) -> tuple[Indices, Indices]:
        """Return the longest side of each distinct key, which is safest to sample, and each side's cell."""
        found = self.stretches
        lengths = (self.curves.lengths[found.curves] * (found.ends - found.starts))[places]
        self.region.charted.monitor.raise_if_cancelled()
        distinct, cells = np.unique(keys, return_inverse=True)
        longest, chosen = np.zeros(len(distinct)), np.zeros(len(distinct), int)
        np.maximum.at(longest, cells, lengths)
        best = np.flatnonzero(lengths == longest[cells])
        chosen[cells[best]] = best
        return chosen, cells

    def _points(self, places: Indices, lifts: Floats) -> Floats:
        found = self.stretches
        return self.curves[found.curves[places]].at((found.starts[places] + found.ends[places]) / 2, lifts)


def estimate_work(region: Region, disks: Disks) -> float:
    """Estimate the number of pairs of a curve and a disk that `Cells.of` would examine."""
    few = evenly(len(disks), SAMPLED_CIRCLES)
    rims = region.arcs_inside(disks[few].circles())
    inner = disks.estimate_pairs(*rims.balls()) * len(disks) / max(len(few), 1)
    return inner + disks.estimate_pairs(*region.boundary.balls())


def _is_in(keys: Keys, others: Keys) -> Mask:
    """Do the same as np.isin, but faster for millions of 64-bit keys if `keys` is sorted."""
    others = np.sort(others)
    return np.searchsorted(others, keys, "left") < np.searchsorted(others, keys, "right")
