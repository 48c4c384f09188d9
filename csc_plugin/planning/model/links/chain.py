"""The tests that a pair of sites must pass: range or link budget, terrain, obstacles, measurements."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats, Indices, Mask
from ....geo.neighbours.links import Radios
from ....geo.neighbours.trees import Pairs
from ....geo.obstacles import Obstacles
from ....geo.radio import LinkBudget
from ....geo.terrain import Relief, Terrain, clearances_over
from ....geo.terrain.sight import EFFECTIVE_EARTH_RADIUS_M
from ....monitor import Monitor, Silent
from ...inputs.measurements import Measurements
from .faults import Fault, Faults
from .losses import Paths

PAIRS_AT_ONCE = 250_000


class Figures(NamedTuple):
    """Arrays over pairs of sites. One that does not apply is None, and an unknown value is NaN."""

    faults: Faults
    clearances: Floats | None
    """The metres to spare over the terrain."""
    margins: Floats | None
    """The median received level less the sensitivity, in dB."""
    measured: Mask | None


@dataclass(frozen=True, eq=False)
class Chain:
    """The link tests, in order. A pair's result depends neither on its direction nor on its batch."""

    radios: Radios
    """The sites' positions and ranges. With a link budget, the ranges are capped at the radio's."""
    heights: Floats
    """Each site's antenna height above the ground."""
    budget: LinkBudget | None = None
    terrain: Terrain | None = None
    fresnel_mhz: float | None = None
    """Without a link budget: the frequency whose Fresnel zone the terrain must leave clear."""
    obstacles: Obstacles | None = None
    measurements: Measurements | None = None

    @property
    def has_things_in_the_way(self) -> bool:
        return self.terrain is not None or self.obstacles is not None

    @property
    def is_range_alone(self) -> bool:
        return not self.has_things_in_the_way and self.measurements is None

    @property
    def earth_radius(self) -> float:
        """The effective radius of the earth. It is infinite without terrain, where the ground is a plane."""
        return np.inf if self.terrain is None else EFFECTIVE_EARTH_RADIUS_M

    def faults(self, pairs: Pairs, monitor: Monitor) -> Faults:
        """Return the first test that each pair fails, skipping the later ones. A measurement overrides."""
        faults = np.empty(len(pairs[0]), np.int8)
        with self.opened(monitor) as relief:
            for start in range(0, len(faults), PAIRS_AT_ONCE):
                monitor.raise_if_cancelled()
                part = slice(start, start + PAIRS_AT_ONCE)
                stage = monitor.stage(start / len(faults), min(1, part.stop / len(faults)))
                first, second = _in_order(pairs[0][part], pairs[1][part])
                found = np.where(self.radios.in_range(first, second), Fault.NONE, Fault.RANGE)
                near = found == Fault.NONE
                found[near] = self._faults_on_the_way(relief, first[near], second[near], stage)
                faults[part] = self._as_measured(first, second, found)
        return faults

    def figures(self, pairs: Pairs, monitor: Monitor) -> Figures:
        """Run every test on these pairs with no shortcut, to audit a plan's links and give their figures."""
        first, second = _in_order(*pairs)
        faults = np.where(self.radios.in_range(first, second), Fault.NONE, Fault.RANGE).astype(np.int8)
        clearances = margins = None
        with self.opened(monitor) as relief:
            if relief is not None:
                clearances = clearances_over(relief, self.heights, first, second, self.fresnel_mhz, monitor)
            if self.budget is None:
                on_the_way = self._sight_faults(relief, clearances, first, second, monitor)
            else:
                margins, on_the_way = self.paths(relief, first, second).margins(monitor)
        faults = self._as_measured(first, second, np.where(faults == Fault.NONE, on_the_way, faults))
        measured = None if self.measurements is None else self.measurements.lookup(first, second)[0]
        return Figures(faults, clearances, margins, measured)

    def unlinkable_sites(self) -> Mask:
        """Mark the sites that only a measured link can reach: those with no elevation, or walled in."""
        with self.opened(Silent()) as relief:
            altitudes = self.heights + (0 if relief is None else relief.at_sites)
        if self.obstacles is None:
            return np.isnan(altitudes)
        return np.isnan(altitudes) | self.obstacles.walled_in(self.radios.xy, altitudes)

    def opened(self, monitor: Monitor) -> AbstractContextManager[Relief | None]:
        return nullcontext() if self.terrain is None else self.terrain.opened(monitor)

    def paths(self, relief: Relief | None, first: Indices, second: Indices) -> Paths:
        if self.budget is None:
            raise ValueError("Only a link budget has losses.")
        return Paths(self.budget, self.radios, self.heights, relief, self.obstacles, first, second)

    def _faults_on_the_way(
        self, relief: Relief | None, first: Indices, second: Indices, monitor: Monitor
    ) -> Faults:
        if self.budget is not None and self.has_things_in_the_way:
            return self.paths(relief, first, second).faults(monitor)
        clearances = None
        if relief is not None:
            clearances = clearances_over(relief, self.heights, first, second, self.fresnel_mhz, monitor)
        return self._sight_faults(relief, clearances, first, second, monitor)

    def _sight_faults(
        self,
        relief: Relief | None,
        clearances: Floats | None,
        first: Indices,
        second: Indices,
        monitor: Monitor,
    ) -> Faults:
        faults = np.zeros(len(first), np.int8)
        if clearances is not None:
            faults[clearances < 0], faults[np.isnan(clearances)] = Fault.TERRAIN, Fault.NO_ELEVATION
        if self.obstacles is not None:
            clear = np.flatnonzero(faults == Fault.NONE)
            altitudes = self.heights + (0 if relief is None else relief.at_sites)
            ends = first[clear], second[clear]
            blocked = self.obstacles.blocked(self.radios.xy, altitudes, *ends, monitor, self.earth_radius)
            faults[clear[blocked]] = Fault.OBSTACLES
        return faults

    def _as_measured(self, first: Indices, second: Indices, faults: Faults) -> Faults:
        if self.measurements is not None:
            measured, works = self.measurements.lookup(first, second)
            faults[measured] = np.where(works[measured], Fault.NONE, Fault.MEASURED)
        return faults


def _in_order(first: Indices, second: Indices) -> Pairs:
    return np.minimum(first, second), np.maximum(first, second)
