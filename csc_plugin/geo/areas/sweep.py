"""Walk along curves, and note where each disk is entered and left."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Indices
from ..arrays import norms
from .curves import TURN, Curves, chords, ends_of, order_along
from .disks import Disks

Keys = NDArray[np.uint64]


class Spans(NamedTuple):
    """Stretches of curves that lie in disks. `pairs` names the pair of curve and disk that each is of."""

    pairs: Indices
    starts: Floats
    ends: Floats


class Stretches(NamedTuple):
    """Curves cut wherever they cross a rim, in order along each curve."""

    curves: Indices
    starts: Floats
    ends: Floats
    depths: Indices
    """How many disks hold the stretch, not counting the one whose rim it is."""
    keys: Keys
    """The sum of those disks' keys: equal for equal sets of disks."""


def disk_keys(count: int) -> Keys:
    return np.random.default_rng(0).integers(0, 2**64, count, dtype=np.uint64)


def sweep(curves: Curves, disks: Disks) -> Iterator[Stretches]:
    """Every curve, cut at every rim that it crosses, in batches."""
    keys = disk_keys(len(disks))
    for batch, places, near in disks.near(*curves.balls()):
        pairs, starts, ends = spans(curves, batch[places], disks, near)
        found = _stretches(len(batch), places[pairs], starts, ends, keys[near[pairs]])
        yield found._replace(curves=batch[found.curves])


def spans(curves: Curves, which: Indices, disks: Disks, near: Indices) -> Spans:
    """For each pair of a curve `which` and a disk `near`, the stretches of the curve in the disk."""
    bent = curves.radii[which] > 0
    straight, arcs = np.flatnonzero(~bent), np.flatnonzero(bent)
    lines, crossed = which[straight], near[straight]
    enters, leaves = chords(
        curves.origins[lines], curves.vectors[lines], disks.centres[crossed], disks.radii[crossed]
    )
    first, last = _arc_angles(curves, which[arcs], disks, near[arcs])
    turns = curves.turns[which[arcs]]
    # An arc may start inside the disk, leave it and enter it again: that is the same span, a turn earlier.
    starts = np.maximum(np.concatenate([enters, first / turns, (first - TURN) / turns]), 0)
    ends = np.minimum(np.concatenate([leaves, last / turns, (last - TURN) / turns]), 1)
    real = starts < ends
    return Spans(np.concatenate([straight, arcs, arcs])[real], starts[real], ends[real])


def _arc_angles(curves: Curves, which: Indices, disks: Disks, near: Indices) -> tuple[Floats, Floats]:
    """The angles, from the start of each arc, at which its circle enters and leaves the disk."""
    offsets = disks.centres[near] - curves.origins[which]
    apart, own, other = norms(offsets), curves.radii[which], disks.radii[near]
    with np.errstate(divide="ignore", invalid="ignore"):
        cosines = ((own - other) * (own + other) + apart**2) / (2 * own * apart)
    # Of equal disks in one place, the earlier holds the rim of the later, as if it were a little larger.
    twins = (apart == 0) & (own == other)
    cosines[twins] = np.where(near[twins] < curves.disks[which[twins]], -1, 1)
    half = np.arccos(np.clip(cosines, -1, 1))
    first = (np.arctan2(offsets[:, 1], offsets[:, 0]) - half - curves.angles[which]) % TURN
    first[cosines <= -1] = 0
    return first, first + 2 * half


def _stretches(count: int, curves: Indices, starts: Floats, ends: Floats, keys: Keys) -> Stretches:
    """Sort the ends of the spans along each curve, and keep a running count and sum of keys."""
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
    depths, sums = _running(steps[order], opening), _running(key_steps[order], opening)
    return Stretches(which[real], at[real], until[real], depths[real], sums[real])


def _running(steps: NDArray, opening: Indices) -> NDArray:
    totals = np.cumsum(steps)
    return totals - (totals - steps)[opening]
