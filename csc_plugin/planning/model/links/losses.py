"""The margin of links under a link budget, after diffraction over terrain and obstacles.

No loss is counted twice. A path-loss law steeper than free space already includes level ground, and may
include buildings, so only the diffraction beyond that is added. docs/propagation.md has the formula.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....core.arrays import Floats, Indices, Mask
from ....geo.neighbours.links import Radios
from ....geo.obstacles import Obstacles
from ....geo.radio import LinkBudget, bullington_loss_db
from ....geo.radio.path_loss import free_space
from ....geo.terrain import Relief
from ....geo.terrain.crests import Courses, Crests
from ....geo.terrain.sight import EFFECTIVE_EARTH_RADIUS_M, Beams
from ....monitor import Monitor
from .faults import Fault, Faults

COARSE_POINTS = 16
"""The quick first test of a long link samples this many rows, and as many columns, of the terrain."""
COARSE_FROM_CELLS = 64
NEAR_WALL_METRES = 200.0
"""The quick first test of a long link looks only at the walls within this distance of one end."""
ROUNDING_DB = 1e-6
PATHS_AT_ONCE = 250_000

Points = tuple[Indices, Floats, Floats]
"""Points of path profiles: the index of each one's link, its fraction of the way along, and its altitude."""


@dataclass(frozen=True, eq=False)
class Paths:
    """Pairs of sites, and what lies between them."""

    budget: LinkBudget
    radios: Radios
    heights: Floats
    relief: Relief | None
    obstacles: Obstacles | None
    first: Indices
    second: Indices

    def faults(self, monitor: Monitor) -> Faults:
        """Return the faults that `margins` would, but faster.

        A link that fails the quick test counts as blocked, even if elevation is missing elsewhere along it.
        """
        faults = np.zeros(len(self.first), np.int8)
        if self.relief is not None:
            faults[self._blocked_on_coarse_profile(self.relief, monitor)] = Fault.TERRAIN
        left = np.flatnonzero(faults == Fault.NONE)
        monitor.progress(0.3, "Working out the loss of each link")
        faults[left] = self._take(left)._margins(monitor.stage(0.3, 1), of_failures=False)[1]
        return faults

    def margins(self, monitor: Monitor) -> tuple[Floats, Faults]:
        """Return each link's margin in dB, and its fault. A margin is NaN if unknown or no signal passes."""
        parts = np.array_split(np.arange(len(self.first)), len(self.first) // PATHS_AT_ONCE + 1)
        margins, faults = zip(*(self._take(part)._margins(monitor, of_failures=True) for part in parts))
        return np.concatenate(margins), np.concatenate(faults)

    @cached_property
    def beams(self) -> Beams:
        altitudes, xy = self._altitudes, self.radios.xy
        lengths = self.radios.space.distances(xy[self.first], xy[self.second])
        return Beams(altitudes[self.first], altitudes[self.second], lengths, None)

    def crests(self, monitor: Monitor) -> Crests:
        """Return the points of the ground that decide each link's diffraction; none without terrain."""
        count, width = len(self.first), 0 if self.relief is None else 6
        crests = Crests(np.full((count, width), 0.5), np.full((count, width), np.nan), np.zeros(count, bool))
        if self.relief is not None:
            known = np.flatnonzero(self._has_elevation)
            for whole, part in zip(crests, self._take(known)._courses(self.relief).crests(monitor)):
                whole[known] = part  # type: ignore[index]
        return crests

    def _margins(self, monitor: Monitor, of_failures: bool) -> tuple[Floats, Faults]:
        crests = self.crests(monitor)
        over_ground = self._diffraction(_points(crests))
        missing = np.isnan(crests.heights).any(axis=1)
        margins = np.where(missing, np.nan, self._margin(over_ground, over_ground))
        faults = np.zeros(len(margins), np.int8)
        if self.relief is not None:
            faults[self._too_weak(margins)], faults[missing] = Fault.TERRAIN, Fault.NO_ELEVATION
            self.relief.links_missing += int(missing.sum())
            self.relief.links_over_zero += int(crests.over_zero.sum())
        if self.obstacles is not None:
            # Further walls can only raise the loss, and most long links fail at the first few.
            for reach in (np.inf,) if of_failures else (NEAR_WALL_METRES, np.inf):
                wanted = ~missing if of_failures else faults == Fault.NONE
                left = np.flatnonzero(wanted & (np.isinf(reach) | (self.beams.length > 2 * reach)))
                paths, ground = self._take(left), over_ground[left]
                over_all = paths._over_obstacles(self.obstacles, crests.take(left), ground, reach, monitor)
                margins[left] = paths._margin(ground, over_all)
                faults[self._too_weak(margins) & (faults == Fault.NONE)] = Fault.OBSTACLES
        return np.where(np.isfinite(margins), margins, np.nan), faults

    def _blocked_on_coarse_profile(self, relief: Relief, monitor: Monitor) -> Indices:
        """Return the long links that fail on a coarse profile. More points could only add to their loss."""
        cells = np.abs(relief.routes.site_cells[self.first] - relief.routes.site_cells[self.second])
        long = np.flatnonzero(self._has_elevation & (cells.sum(axis=1) > COARSE_FROM_CELLS))
        paths = self._take(long)
        loss = paths._diffraction(_points(paths._courses(relief).crests(monitor, COARSE_POINTS)))
        return long[paths._too_weak(paths._margin(loss, loss))]

    def _over_obstacles(
        self, obstacles: Obstacles, crests: Crests, loss: Floats, reach: float, monitor: Monitor
    ) -> Floats:
        """Return the diffraction loss over ground and obstacles. `loss` is that over the ground alone."""
        xy, endless = self.radios.xy, obstacles.of_unknown_height
        walled_in = obstacles.walled_in(xy, self._altitudes)
        shut = walled_in[self.first] | walled_in[self.second]
        # A law that includes buildings already accounts for those of unknown height. Under any other law they
        # block the link.
        if not self.budget.counts_buildings:
            shut[~shut] = endless.blocked(xy, self._altitudes, self.first[~shut], self.second[~shut], monitor)
        loss, left = np.where(shut, np.inf, loss), np.flatnonzero(~shut)
        ends = self.first[left], self.second[left]
        for walls in obstacles.of_known_height.crossings(xy, *ends, monitor, reach):
            crossing, link = np.unique(walls.segment, return_inverse=True)
            links = left[crossing]
            points = map(np.append, _points(crests.take(links)), (link, walls.share, walls.top))
            loss[links] = self._take(links)._diffraction(tuple(points))  # type: ignore[arg-type]
        return loss

    def _margin(self, over_ground: Floats, over_all: Floats) -> Floats:
        """Return the margin, given the diffraction loss over the ground alone and with the obstacles too."""
        budget, lengths = self.budget, self.beams.length
        in_the_law = budget.law.loss_db(lengths) - free_space(budget.frequency_mhz).loss_db(lengths)
        added_to_the_law = (over_ground if budget.counts_buildings else over_all) - self._over_level_ground()
        added = np.maximum(added_to_the_law, over_all - np.maximum(in_the_law, 0))
        return budget.margin_db(lengths) - np.maximum(added, 0)

    def _over_level_ground(self) -> Floats:
        """Return the diffraction loss over flat ground, taken at the point where the beam would reflect."""
        start, end = self.heights[self.first], self.heights[self.second]
        lengths, count = self.beams.length, len(start)
        reflection = lengths * (start + 1e-9) / (start + end + 2e-9)
        level = np.arange(count), reflection, np.zeros(count)
        return bullington_loss_db(*level, lengths, start, end, self.budget.frequency_mhz, np.inf)

    def _diffraction(self, points: Points) -> Floats:
        (link, shares, altitudes), (start, end, lengths, _) = points, self.beams
        radius = np.inf if self.relief is None else EFFECTIVE_EARTH_RADIUS_M
        profiles = link, shares * lengths[link], altitudes
        return bullington_loss_db(*profiles, lengths, start, end, self.budget.frequency_mhz, radius)

    def _too_weak(self, margins: Floats) -> Mask:
        return margins < self.budget.fade_margin_db - ROUNDING_DB

    def _courses(self, relief: Relief) -> Courses:
        relief.expect(self.first, self.second)
        return Courses.of(relief, self.first, self.second, self.beams)

    def _take(self, links: Indices) -> Paths:
        return replace(self, first=self.first[links], second=self.second[links])

    @property
    def _altitudes(self) -> Floats:
        return self.heights if self.relief is None else self.heights + self.relief.at_sites

    @property
    def _has_elevation(self) -> Mask:
        return np.isfinite(self.beams.start + self.beams.end)


def _points(crests: Crests) -> Points:
    count, width = crests.shares.shape
    return np.repeat(np.arange(count), width), crests.shares.ravel(), crests.heights.ravel()
