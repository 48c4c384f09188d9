"""Line of sight over terrain. A link's clearance is the least height of its beam above the ground.

A leg is cut wherever it crosses a row or a column of cell centres. On each piece the bilinear ground is a
parabola, so the least clearance is found from three samples, and no ridge can be missed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Mask
from ...monitor import Monitor
from ..arrays import batches, runs
from ..radio.path_loss import wavelength_m
from .relief import Relief
from .routes import Legs, leg_counts
from .surface import TILE, Surface

LINKS_AT_ONCE = 20_000
STEPS_AT_ONCE = 20_000

# The standard atmosphere bends radio waves as if the earth's radius were 4/3 of what it is.
EFFECTIVE_EARTH_RADIUS_M = 6_371_008.8 * 4 / 3
FRESNEL_SHARE = 0.6
"""With a frequency, this share of the first Fresnel zone's radius must be clear as well."""


def clearances_over(
    relief: Relief,
    heights: Floats | float,
    first: Indices,
    second: Indices,
    frequency_mhz: float | None,
    monitor: Monitor,
) -> Floats:
    """Return each link's least clearance in metres: negative if blocked, NaN if elevation is missing."""
    clearances, over_zero = np.full(len(first), np.nan), np.zeros(len(first), bool)
    routes, antennas = relief.routes, relief.at_sites + heights
    rank = _site_ranks(routes.site_cells, antennas)
    # Neighbouring links are tested together, so that a tile is seldom read twice.
    order = np.argsort(np.minimum(rank[first], rank[second]), kind="stable")
    for done in range(0, len(order), LINKS_AT_ONCE):
        links = order[done : done + LINKS_AT_ONCE]
        # Each link is walked from the same end, whichever was given first, so rounding cannot differ.
        swap = rank[first[links]] > rank[second[links]]
        ends = np.where(swap, second[links], first[links]), np.where(swap, first[links], second[links])
        beams = Beams(antennas[ends[0]], antennas[ends[1]], routes.lengths(*ends), frequency_mhz)
        stage = monitor.stage(done / len(order), (done + len(links)) / len(order))
        for part in batches(leg_counts(beams.length), LINKS_AT_ONCE * 5):
            legs = routes.legs(ends[0][part], ends[1][part], beams.length[part])
            within = stage.stage(part[0] / len(links), (part[-1] + 1) / len(links))
            clearances[links[part]], over_zero[links[part]] = _link_minima(
                relief.surface, legs, beams.take(part), within
            )
    relief.links_over_zero += int(over_zero.sum())
    relief.links_missing += int(np.isnan(clearances).sum())
    # Rounding to a micrometre keeps a beam that just grazes the ground from being blocked.
    return np.round(clearances, 6) + 0.0


def _site_ranks(cells: Floats, antennas: Floats) -> Indices:
    """Rank the sites tile by tile, in a way that does not depend on their order in the input."""
    column, row = cells.T
    return np.argsort(np.lexsort((antennas, column, row, np.floor(column / TILE), np.floor(row / TILE))))


def _link_minima(surface: Surface, legs: Legs, beams: Beams, monitor: Monitor) -> tuple[Floats, Mask]:
    """Return each link's least clearance over its legs, and whether it passes over a height of exactly 0."""
    spare, over_zero = np.full(len(legs.link), np.nan), np.zeros(len(legs.link), bool)
    known = np.flatnonzero(surface.holds(legs.start) & surface.holds(legs.end))
    for batch in batches(step_counts(legs.take(known)), STEPS_AT_ONCE):
        monitor.raise_if_cancelled()
        monitor.progress(batch[0] / len(known), "Testing lines of sight")
        spare[known[batch]], over_zero[known[batch]] = leg_clearances(surface, legs.take(known[batch]), beams)
    firsts = np.flatnonzero(legs.start_share == 0)
    with np.errstate(invalid="ignore"):
        return np.minimum.reduceat(spare, firsts), np.logical_or.reduceat(over_zero, firsts)


class Beams(NamedTuple):
    """The altitudes of each link's two antennas and its length, all in metres."""

    start: Floats
    end: Floats
    length: Floats
    frequency_mhz: float | None

    def take(self, links: Indices) -> Beams:
        return Beams(self.start[links], self.end[links], self.length[links], self.frequency_mhz)

    def highest_ground(self, share: Floats) -> Floats:
        """Return the beam's altitude at `share` of its length, less the earth's bulge and Fresnel zone."""
        spread = np.maximum(share * (1 - share), 0) * self.length
        bulge = spread * self.length / (2 * EFFECTIVE_EARTH_RADIUS_M)
        altitude = self.start + share * (self.end - self.start) - bulge
        if self.frequency_mhz:
            altitude -= FRESNEL_SHARE * np.sqrt(spread * wavelength_m(self.frequency_mhz))
        return altitude


def leg_clearances(surface: Surface, legs: Legs, beams: Beams) -> tuple[Floats, Mask]:
    """Return each leg's least clearance (NaN without elevation), and whether it passes over a height of 0."""
    leg, begin, finish = _pieces(legs)
    course = (legs.end - legs.start)[leg]
    start, step = legs.start[leg] + begin[:, None] * course, (finish - begin)[:, None] * course
    corner = np.floor(start + step / 2)
    patches = surface.patches(*corner.astype(np.int64).T)
    (across, down), (step_across, step_down) = (start - corner).T, step.T
    start_share = legs.start_share[leg] + begin * legs.share[leg]
    step_share = (finish - begin) * legs.share[leg]
    beams = beams.take(legs.link[leg])

    def spare(along: Floats | float) -> Floats:
        ground = patches.at(across + along * step_across, down + along * step_down)
        return beams.highest_ground(start_share + along * step_share) - ground

    near, middle, far = spare(0.0), spare(0.5), spare(1.0)
    bend = near - 2 * middle + far
    lowest = np.clip(0.5 + (near - far) / (4 * np.where(bend > 1e-12, bend, np.inf)), 0, 1)
    least = np.minimum.reduce([near, middle, far, spare(lowest)])
    firsts = np.searchsorted(leg, np.arange(len(legs.link)))
    with np.errstate(invalid="ignore"):
        return np.minimum.reduceat(least, firsts), np.logical_or.reduceat(patches.touch_zero, firsts)


def step_counts(legs: Legs) -> Indices:
    """Return the number of steps, each shorter than a cell, into which each leg is divided."""
    return np.abs(legs.end - legs.start).max(axis=1).astype(np.int64) + 1


def _pieces(legs: Legs) -> tuple[Indices, Floats, Floats]:
    """Cut the legs at grid lines. Return each piece's leg, and its start and end as shares of the leg."""
    counts = step_counts(legs)
    leg, rank = runs(counts)
    begin, finish = rank / counts[leg], (rank + 1) / counts[leg]
    start, course = legs.start[leg], (legs.end - legs.start)[leg]
    # A step is shorter than a cell, so it passes at most one column and one row.
    line = np.floor(start + np.maximum(begin[:, None] * course, finish[:, None] * course))
    passes = np.divide(line - start, course, out=np.zeros_like(course), where=course != 0)
    column, row = np.clip(passes.T, begin, finish)
    cuts = np.column_stack([begin, np.minimum(column, row), np.maximum(column, row), finish])
    real = cuts[:, 1:] > cuts[:, :-1]
    return np.repeat(leg, real.sum(axis=1)), cuts[:, :-1][real], cuts[:, 1:][real]
