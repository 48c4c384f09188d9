"""Straight segments and circular arcs, stored together as parallel arrays."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ...core.arrays import Floats, Indices, Mask
from ..arrays import crosses, dots, norms, runs

TURN = 2 * np.pi


@dataclass(frozen=True, eq=False)
class Curves:
    """Each curve runs from t = 0 to t = 1. A segment has radius 0, and a point is a segment of length 0."""

    origins: Floats
    """The start of a segment, or the centre of an arc."""
    vectors: Floats
    """The end of a segment less its start. It is zero for an arc."""
    radii: Floats
    angles: Floats
    """The angle at which an arc starts, in radians."""
    turns: Floats
    """The angle that an arc spans, in radians. Arcs always run anticlockwise."""
    sides: Floats
    """It is 1 if the curve bounds an area on its left, -1 if on its right, and 0 if it bounds none."""
    owners: Indices
    """The index of the target part that the curve belongs to."""
    disks: Indices
    """The index of the disk on whose circle an arc lies, or -1 for a segment."""

    @classmethod
    def segments(cls, starts: Floats, ends: Floats, sides: Floats, owners: Indices) -> Curves:
        zeros = np.zeros(len(starts))
        return cls(starts, ends - starts, zeros, zeros, zeros, sides, owners, np.full(len(starts), -1))

    @classmethod
    def points(cls, xy: Floats, owners: Indices) -> Curves:
        return cls.segments(xy, xy, np.zeros(len(xy)), owners)

    @classmethod
    def circles(cls, centres: Floats, radii: Floats) -> Curves:
        ones, numbers = np.ones(len(radii)), np.arange(len(radii))
        return cls(centres, np.zeros_like(centres), radii, 0 * ones, TURN * ones, ones, 0 * numbers, numbers)

    def join(self, *others: Curves) -> Curves:
        batches = (self, *others)
        return Curves(*(np.concatenate([getattr(batch, f.name) for batch in batches]) for f in fields(self)))

    def __len__(self) -> int:
        return len(self.radii)

    def __getitem__(self, which: Any) -> Curves:
        return Curves(*(getattr(self, f.name)[which] for f in fields(self)))

    @property
    def are_arcs(self) -> Mask:
        return self.radii > 0

    @property
    def lengths(self) -> Floats:
        return norms(self.vectors) + self.radii * self.turns

    @property
    def bulges(self) -> Floats:
        """The area between each curve and its chord."""
        return self.radii**2 * (self.turns - np.sin(self.turns)) / 2

    def at(self, t: Any, lift: Any = 0.0) -> Floats:
        """Return the point at `t` on each curve. On an arc it is moved by `lift` away from the centre."""
        angles, radii = self.angles + t * self.turns, self.radii + lift * self.are_arcs
        rim = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
        return self.origins + self.vectors * np.reshape(t, (-1, 1)) + rim

    def balls(self) -> tuple[Floats, Floats]:
        """Return the centre and radius of a bounding circle of each curve."""
        wide = self.turns > 2
        centres = np.where(wide[:, None], self.origins, self.at(0.5))
        return centres, np.where(wide, self.radii, self.lengths / 2)

    def cut(self, which: Indices, starts: Floats, ends: Floats) -> Curves:
        """For each i, return the stretch of curve `which[i]` from t = `starts[i]` to t = `ends[i]`."""
        whole, spans = self[which], ends - starts
        return replace(
            whole,
            origins=whole.origins + whole.vectors * starts[:, None],
            vectors=whole.vectors * spans[:, None],
            angles=whole.angles + whole.turns * starts,
            turns=whole.turns * spans,
        )

    def split(self, counts: Any) -> tuple[Curves, Indices]:
        """Split each curve into ceil(counts) equal stretches. Return them, and the curve of each."""
        counts = np.maximum(np.ceil(np.broadcast_to(counts, len(self))), 1).astype(int)
        which, steps = runs(counts)
        return self.cut(which, steps / counts[which], (steps + 1) / counts[which]), which


def chords(starts: Floats, vectors: Floats, centres: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """Return the t at which each segment's line enters and leaves its disk, or NaN if it misses.

    A segment of length 0 gives 0 and 1 if it is in the disk.
    """
    offsets, lengths = centres - starts, norms(vectors)
    with np.errstate(divide="ignore", invalid="ignore"):
        along, across = dots(offsets, vectors) / lengths, crosses(offsets, vectors) / lengths
        half = np.sqrt((radii - across) * (radii + across))
        enters, leaves = (along - half) / lengths, (along + half) / lengths
    held = (lengths == 0) & (norms(offsets) <= radii)
    return np.where(held, 0.0, enters), np.where(held, 1.0, leaves)


def order_along(curves: Indices, at: Floats) -> Indices:
    """Return the order that sorts cuts by their curve, and then by their position `at` along it."""
    by_place = np.argsort(at)
    small = curves[by_place].astype(np.min_scalar_type(int(curves.max(initial=0))))  # for radix sort
    return by_place[np.argsort(small, kind="stable")]


def ends_of(curves: Indices, starts: Floats) -> Floats:
    """Return where each stretch ends: at the next start on its curve, or at 1. The input must be sorted."""
    ends = np.ones(len(starts))
    ends[:-1] = np.where(curves[1:] == curves[:-1], starts[1:], 1.0)
    return ends
