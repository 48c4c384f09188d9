"""The crests of a link are the few points of its terrain profile that decide its diffraction loss.

Bullington's method uses only each antenna's horizon or, if the beam is clear, the point deepest in its
Fresnel zone. The profile has its kinks where the link crosses a row or a column of cell centres. Those three
points are kept among the row crossings and among the column crossings, which makes six.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Mask
from ...monitor import Monitor
from ..arrays import batches, norms
from .relief import Relief
from .sight import EFFECTIVE_EARTH_RADIUS_M, Beams

POINTS_AT_ONCE = 40_000
"""A batch of this many points fits in the processor's cache."""
LONGEST_PARABOLA_M = 200_000.0
PARABOLA_ERROR_CELLS = 0.01
"""A path up to LONGEST_PARABOLA_M long is taken as a parabola if bend^2 / chord is at most this."""
NEAREST_SHARE = 1e-6
"""Points are kept this share of the link away from its ends, where slopes would divide by zero."""


class Crests(NamedTuple):
    """Each array has a row for each link. A height is NaN if elevation is missing."""

    shares: Floats
    """Each crest's position, as a share of the way along its link."""
    heights: Floats
    over_zero: Mask

    def take(self, links: Indices | Mask) -> Crests:
        return Crests(self.shares[links], self.heights[links], self.over_zero[links])


class Courses(NamedTuple):
    """The paths of links over the raster, in cells. A geodesic there is very nearly a parabola."""

    relief: Relief
    first: Indices
    second: Indices
    beams: Beams
    start: Floats
    chord: Floats
    bend: Floats
    """The offset from the middle of the chord to the middle of the path, or NaN if no parabola fits."""

    @classmethod
    def of(cls, relief: Relief, first: Indices, second: Indices, beams: Beams) -> Courses:
        start = relief.routes.site_cells[first]
        chord = relief.routes.site_cells[second] - start
        bend = relief.routes.cells_along(first, second, 0.5) - (start + chord / 2)
        gentle = norms(bend) ** 2 <= PARABOLA_ERROR_CELLS * norms(chord) + 1e-9
        bend[~gentle | (beams.length > LONGEST_PARABOLA_M)] = np.nan
        return cls(relief, first, second, beams, start, chord, bend)

    def take(self, links: Indices) -> Courses:
        ends, shape = (self.first[links], self.second[links]), (each[links] for each in self[4:])
        return Courses(self.relief, *ends, self.beams.take(links), *shape)

    def ground(self, links: Indices, shares: Floats) -> Floats:
        """Return the ground's height at `shares` of the way along the given links, with a row for each."""
        start, chord, bend = self.start[links], self.chord[links], 4 * self.bend[links]
        columns, rows = (
            start[:, [axis]] + shares * ((chord + bend)[:, [axis]] - shares * bend[:, [axis]])
            for axis in (0, 1)
        )
        if (unfitted := np.isnan(bend[:, 0])).any():
            ends = (np.repeat(each[links[unfitted]], shares.shape[1]) for each in (self.first, self.second))
            cells = self.relief.routes.cells_along(*ends, shares[unfitted].ravel())  # type: ignore[call-arg]
            columns[unfitted], rows[unfitted] = np.nan_to_num(cells, nan=-1e9).T.reshape(
                2, -1, shares.shape[1]
            )
        return self.relief.heights_at(columns, rows)

    def crests(self, monitor: Monitor, most_points: int | None = None) -> Crests:
        """Find the crests. `most_points` limits the samples on each axis, which can only lower the loss."""
        count = len(self.first)
        crests = Crests(np.empty((count, 6)), np.empty((count, 6)), np.zeros(count, bool))
        for axis, kept in enumerate((slice(0, 3), slice(3, 6))):
            for links, shares in self._grid_crossings(axis, most_points):
                monitor.raise_if_cancelled()
                heights = self.ground(links, shares)
                deciding = (
                    np.arange(len(links))[:, None],
                    _crest_indices(self.beams.take(links), shares, heights),
                )
                crests.shares[links, kept], crests.heights[links, kept] = shares[deciding], heights[deciding]
                crests.over_zero[links] |= (heights == 0).any(axis=1)
        return crests

    def _grid_crossings(self, axis: int, most_points: int | None) -> Iterator[tuple[Indices, Floats]]:
        """Yield batches of links of similar length, with the shares at which they cross one axis's lines."""
        start, chord = self.start[:, axis], self.chord[:, axis]
        low = np.floor(np.minimum(start, start + chord)) + 1
        counts = np.ceil(np.maximum(start, start + chord)) - low
        # A link that crosses no line is sampled at its middle.
        steps = np.divide(1, chord, out=np.zeros(len(chord)), where=counts > 0)
        firsts, counts = np.where(counts > 0, (low - start) * steps, 0.5), np.maximum(counts, 1)
        taken = np.minimum(counts, most_points or np.inf).astype(int)
        order = np.argsort(taken, kind="stable")
        for batch in batches(taken[order], POINTS_AT_ONCE):
            links = order[batch]
            lasts = counts[links, None] - 1
            if most_points:
                # The samples are denser towards the antennas, where a horizon is most likely.
                lines = np.round(lasts * np.sin(np.linspace(0, np.pi / 2, most_points)) ** 2)
            else:
                lines = np.minimum(np.arange(taken[links[-1]]), lasts)
            shares = firsts[links, None] + lines * steps[links, None]
            yield links, np.clip(shares, NEAREST_SHARE, 1 - NEAREST_SHARE, out=shares)


def _crest_indices(beams: Beams, shares: Floats, heights: Floats) -> Indices:
    """Return each link's two horizons and its point deepest in the Fresnel zone, or a point without data."""
    rest = 1 - shares
    spread = shares * rest
    above = heights - beams.start[:, None] - shares * (beams.end - beams.start)[:, None]
    above += spread * (beams.length**2 / (2 * EFFECTIVE_EARTH_RADIUS_M))[:, None]
    return np.column_stack([(above / scale).argmax(axis=1) for scale in (shares, rest, np.sqrt(spread))])
