"""Whether a site sees a place: a straight line that clears the terrain and the obstacles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats, Indices, Mask
from ....geo.obstacles import Obstacles
from ....geo.space import Space
from ....geo.terrain import link_clearances
from ....geo.terrain.sight import EFFECTIVE_EARTH_RADIUS_M
from ....monitor import Monitor
from ....options import Options
from ...monitors import WithoutWarnings
from ..obstacles import ground_at


@dataclass(frozen=True, eq=False)
class Eyes:
    """The sites, and what is in their way."""

    space: Space
    xy: Floats
    heights: Floats
    obstacles: Obstacles | None
    options: Options

    @property
    def target_height(self) -> float:
        return self.options.target_height or 0.0

    @property
    def earth_radius(self) -> float:
        return np.inf if self.options.dem is None else EFFECTIVE_EARTH_RADIUS_M

    def see(self, sites: Indices, places: Floats, which: Indices, monitor: Monitor) -> Mask:
        """For each i, whether `sites[i]` sees `places[which[i]]`. Missing elevation counts as hidden."""
        if not len(sites):
            return np.zeros(0, bool)
        (sites, first), (which, second) = _in_use(sites), _in_use(which)
        xy, second = np.vstack([self.xy[sites], places[which]]), second + len(sites)
        heights = np.append(self.heights[sites], np.full(len(which), self.target_height))
        altitudes = ground_at(self.space, xy, self.options) + heights
        seen = ~np.isnan(altitudes[first] + altitudes[second])
        if self.obstacles is not None:
            seen &= ~self.obstacles.blocked(xy, altitudes, first, second, monitor, self.earth_radius)
        if self.options.dem is not None and seen.any():
            lines = xy / self.space.unit, self.space.crs, heights, first[seen], second[seen]
            spare = link_clearances(
                self.options.dem, *lines, monitor=WithoutWarnings(monitor), dem_crs=self.options.dem_crs
            )
            seen[seen] = spare >= 0
        return seen

    def walled_in(self, places: Floats) -> Mask:
        if self.obstacles is None or not len(places):
            return np.zeros(len(places), bool)
        return self.obstacles.walled_in(
            places, ground_at(self.space, places, self.options) + self.target_height
        )


def _in_use(indices: Indices) -> tuple[Indices, Indices]:
    """Like `np.unique(indices, return_inverse=True)`, but in linear time."""
    used = np.bincount(indices) > 0
    return np.flatnonzero(used), (np.cumsum(used) - 1)[indices]
