"""The cells into which disks cut a region: within one cell, every point lies in the same disks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Indices, Mask
from ..arrays import evenly, sums
from .curves import Curves
from .disks import HAIR, Disks, Keys, Stretches, disk_keys, sweep
from .region import Region

SAMPLED_CIRCLES = 40
PART_KEY = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Cells:
    """The region's boundary and the rims that run through it, cut at every crossing.

    A stretch of the boundary has a cell on one side; a stretch of a rim parts two cells, and its depth
    and key are those of the outer one. Cells that lie in the same disks count as one.
    """

    region: Region
    curves: Curves
    stretches: Stretches
    on_rim: Mask
    inner_keys: Keys
    """Per stretch on a rim, the key of the cell inside it."""

    @classmethod
    def of(cls, region: Region, disks: Disks) -> Cells:
        curves = region.boundary.join(region.arcs_inside(disks.circles()))
        none = Stretches(np.empty(0, int), np.empty(0), np.empty(0), np.empty(0, int), disk_keys(0))
        found = Stretches(*(np.concatenate(column) for column in zip(none, *sweep(curves, disks))))
        on_rim = found.curves >= len(region.boundary)
        own_keys = disk_keys(len(disks))[curves.disks[found.curves[on_rim]]]
        return cls(region, curves, found, on_rim, found.keys[on_rim] + own_keys)

    def hardest(self, depth: int = 1, per_part: bool = False) -> Curves:
        """A point in each cell that is hardest to cover: put `depth` disks on these, and all cells have them.

        A cell is left out when it lies in all the disks of a neighbour, and that one lies in `depth` or more.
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
        """A point in each cell that lies in any disk, and the cell's size times the density of its parts."""
        found = self.stretches
        pieces = self.curves.cut(found.curves, found.starts, found.ends)
        amounts = self.region.charted.contributions(pieces) * densities[pieces.owners]
        # A rim runs anticlockwise, so what it adds to the cell inside, it takes from the cell outside.
        amounts = np.concatenate([np.where(self.on_rim, -amounts, amounts), amounts[self.on_rim]])
        keys = np.concatenate([found.keys, self.inner_keys])
        places, lifts = self._sides()
        chosen, cells = self._longest(keys, places)
        weights = sums(cells, amounts, len(chosen))
        real = (keys[chosen] != 0) & (weights > 0)
        return self._points(places[chosen[real]], lifts[chosen[real]]), weights[real]

    def _sides(self) -> tuple[Indices, Floats]:
        """For all outer sides, then all inner sides: the stretch, and the step from it into the cell."""
        rims = np.flatnonzero(self.on_rim)
        places = np.concatenate([np.arange(len(self.on_rim)), rims])
        return places, np.concatenate([HAIR * self.on_rim, np.full(len(rims), -HAIR)])

    def _longest(self, keys: Keys, places: Indices) -> tuple[Indices, Indices]:
        """Per distinct key, its longest stretch, which is safely in the cell; and each key's number."""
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
    """About how many pairs of a curve and a disk `Cells.of` would look at."""
    few = evenly(len(disks), SAMPLED_CIRCLES)
    rims = region.arcs_inside(disks[few].circles())
    inner = disks.estimate_pairs(*rims.balls()) * len(disks) / max(len(few), 1)
    return inner + disks.estimate_pairs(*region.boundary.balls())


def _is_in(keys: Keys, others: Keys) -> Mask:
    """Quicker than np.isin for millions of wide integers, as long as `keys` ascend."""
    others = np.sort(others)
    return np.searchsorted(others, keys, "left") < np.searchsorted(others, keys, "right")
