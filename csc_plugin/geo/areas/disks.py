"""Sensing disks: which are near a point, and where a curve enters and leaves each of them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import cKDTree

from ...core.arrays import Floats, Indices, Matrix, pairs_matrix
from ...monitor import Monitor
from ..arrays import evenly, norms
from .curves import TURN, Curves, chords, ends_of, order_along

# Searches run in batches of these sizes, and a number of pairs is estimated from SAMPLED_POINTS points.
PAIRS_AT_ONCE = 400_000
POINTS_AT_ONCE = 2_000
SAMPLED_POINTS = 150

HAIR = 2e-8
"""A distance in metres that is larger than rounding error, but smaller than the tolerance on every range."""

Keys = NDArray[np.uint64]
"""Each disk has a random 64-bit key. The sum of their keys is a hash of a set of disks."""


@dataclass(frozen=True, eq=False)
class Disks:
    centres: Floats
    radii: Floats
    monitor: Monitor
    """It is asked between batches whether the user has cancelled."""

    def __len__(self) -> int:
        return len(self.radii)

    def __getitem__(self, which: Any) -> Disks:
        return replace(self, centres=self.centres[which], radii=self.radii[which])

    def grown(self, margin: Any) -> Disks:
        return replace(self, radii=self.radii + margin)

    def circles(self) -> Curves:
        return Curves.circles(self.centres, self.radii)

    @cached_property
    def largest(self) -> float:
        return float(self.radii.max(initial=0.0))

    @cached_property
    def _tree(self) -> cKDTree:
        # Each centre is lifted to the height sqrt(R^2 - r^2), where R is the largest radius. A point of the
        # plane is then within R of it exactly if it is in the disk, so one k-d tree serves all radii.
        # As a product, R^2 - r^2 cannot round to less than 0.
        heights = np.sqrt((self.largest - self.radii) * (self.largest + self.radii))
        return cKDTree(np.column_stack([self.centres, heights]))

    def nearest(self, points: Floats, count: int) -> Indices:
        """Return for each point the `count` disks with the least power, which is distance^2 - radius^2."""
        ranks = list(range(1, min(count, len(self)) + 1))
        return self._tree.query(_on_the_plane(points), k=ranks)[1]

    def crowd(self, points: Floats, pads: Floats, count: int) -> Any:
        """Mark the points that may have `count` or more disks within `pads`. It errs towards marking."""
        return self._tree.query(_on_the_plane(points), k=[count])[0][:, 0] <= self.largest + pads

    def near(self, points: Floats, pads: Any = 0.0) -> Iterator[tuple[Indices, Indices, Indices]]:
        """Find the disks within `pads` of each point, in batches.

        Each batch is the indices of its points, then for each pair an index into those, and the disk.
        """
        pads = np.broadcast_to(pads, len(points))
        queries, limits = _on_the_plane(points), (self.largest + pads) * (1 + 1e-9)
        for batch in self._batches(points, pads):
            self.monitor.raise_if_cancelled()
            found = self._tree.query_ball_point(queries[batch], limits[batch], return_sorted=False)
            counts = np.fromiter(map(len, found), int, len(found))
            places = np.repeat(np.arange(len(batch)), counts)
            disks = np.fromiter(chain.from_iterable(found), int, len(places))
            gaps = norms(points[batch][places] - self.centres[disks]) - self.radii[disks]
            close = gaps <= pads[batch][places]
            yield batch, places[close], disks[close]

    def _batches(self, points: Floats, pads: Floats) -> Iterator[Indices]:
        for first in range(0, len(points), POINTS_AT_ONCE):
            block = np.arange(first, min(first + POINTS_AT_ONCE, len(points)))
            pairs = self.estimate_pairs(points[block], pads[block])
            yield from np.array_split(block, min(1 + int(pairs / PAIRS_AT_ONCE), len(block)))

    def covers(self, points: Floats, pads: Any = 0.0) -> Matrix:
        """Return a disks-by-points matrix, true where the disk comes within `pads` of the point."""
        blocks = [Matrix((0, len(self)), dtype=bool)]
        for batch, places, disks in self.near(points, pads):
            blocks.append(pairs_matrix(places, disks, (len(batch), len(self))))
        return sparse.vstack(blocks, format="csr").T.tocsr()

    def estimate_pairs(self, points: Floats, pads: Any = 0.0) -> float:
        """Estimate the number of pairs that `near` would examine."""
        few = evenly(len(points), SAMPLED_POINTS)
        limits = self.largest + np.broadcast_to(pads, len(points))[few]
        counts = self._tree.query_ball_point(_on_the_plane(points[few]), limits, return_length=True)
        return float(counts.sum()) * len(points) / max(len(few), 1)


def _on_the_plane(points: Floats) -> Floats:
    return np.column_stack([points, np.zeros(len(points))])


class Spans(NamedTuple):
    """Stretches of curves that lie inside disks. `pairs` gives each one's index among the pairs tested."""

    pairs: Indices
    starts: Floats
    ends: Floats


class Stretches(NamedTuple):
    """Curves cut wherever they cross a disk's circle, in order along each curve."""

    curves: Indices
    starts: Floats
    ends: Floats
    depths: Indices
    """The number of disks that contain the stretch. An arc's own disk is not counted."""
    keys: Keys
    """The sum of the keys of those disks, which identifies the set."""


def disk_keys(count: int) -> Keys:
    return np.random.default_rng(0).integers(0, 2**64, count, dtype=np.uint64)


def sweep(curves: Curves, disks: Disks) -> Iterator[Stretches]:
    """Cut every curve at every circle that it crosses, and yield the stretches in batches."""
    keys = disk_keys(len(disks))
    for batch, places, near in disks.near(*curves.balls()):
        pairs, starts, ends = spans(curves, batch[places], disks, near)
        found = _stretches(len(batch), places[pairs], starts, ends, keys[near[pairs]])
        yield found._replace(curves=batch[found.curves])


def spans(curves: Curves, which: Indices, disks: Disks, near: Indices) -> Spans:
    """For each i, find the stretches of curve `which[i]` that lie inside disk `near[i]`."""
    bent = curves.radii[which] > 0
    straight, arcs = np.flatnonzero(~bent), np.flatnonzero(bent)
    lines, crossed = which[straight], near[straight]
    enters, leaves = chords(
        curves.origins[lines], curves.vectors[lines], disks.centres[crossed], disks.radii[crossed]
    )
    first, last = _arc_angles(curves, which[arcs], disks, near[arcs])
    turns = curves.turns[which[arcs]]
    # An arc may start inside the disk, leave and re-enter, so each span is also tried one turn earlier.
    starts = np.maximum(np.concatenate([enters, first / turns, (first - TURN) / turns]), 0)
    ends = np.minimum(np.concatenate([leaves, last / turns, (last - TURN) / turns]), 1)
    real = starts < ends
    return Spans(np.concatenate([straight, arcs, arcs])[real], starts[real], ends[real])


def _arc_angles(curves: Curves, which: Indices, disks: Disks, near: Indices) -> tuple[Floats, Floats]:
    """Return the angles, measured from each arc's start, at which its circle enters and leaves the disk."""
    offsets = disks.centres[near] - curves.origins[which]
    apart, own, other = norms(offsets), curves.radii[which], disks.radii[near]
    with np.errstate(divide="ignore", invalid="ignore"):
        cosines = ((own - other) * (own + other) + apart**2) / (2 * own * apart)
    # Of two identical disks, the earlier is taken to contain the circle of the later, to break the tie.
    identical = (apart == 0) & (own == other)
    cosines[identical] = np.where(near[identical] < curves.disks[which[identical]], -1, 1)
    half = np.arccos(np.clip(cosines, -1, 1))
    first = (np.arctan2(offsets[:, 1], offsets[:, 0]) - half - curves.angles[which]) % TURN
    first[cosines <= -1] = 0
    return first, first + 2 * half


def _stretches(count: int, curves: Indices, starts: Floats, ends: Floats, keys: Keys) -> Stretches:
    """Sort the spans' ends along each curve, and keep a running count of disks and a running sum of keys."""
    entered, left = starts > 0, ends < 1
    opening_depths = np.bincount(curves[~entered], minlength=count)
    opening_keys = np.zeros(count, np.uint64)
    np.add.at(opening_keys, curves[~entered], keys[~entered])

    which = np.concatenate([np.arange(count), curves[entered], curves[left]])
    at = np.concatenate([np.zeros(count), starts[entered], ends[left]])
    steps = np.concatenate([opening_depths, np.full(entered.sum(), 1), np.full(left.sum(), -1)])
    key_steps = np.concatenate([opening_keys, keys[entered], -keys[left]])
    order = order_along(which, at)
    which, at = which[order], at[order]
    opening = np.flatnonzero(at == 0)[which]
    until = ends_of(which, at)
    real = at < until
    depths, sums = _running_totals(steps[order], opening), _running_totals(key_steps[order], opening)
    return Stretches(which[real], at[real], until[real], depths[real], sums[real])


def _running_totals(steps: NDArray, opening: Indices) -> NDArray:
    """Return cumulative sums that restart on each curve. `opening` is the first step of each step's curve."""
    totals = np.cumsum(steps)
    return totals - (totals - steps)[opening]
