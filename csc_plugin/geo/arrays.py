"""Small numpy helpers that the geometry shares."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..core.arrays import Floats, Indices


def sums(groups: Indices, amounts: Any, count: int = 0) -> Floats:
    """Sum the amounts by group number. The result has at least `count` entries."""
    return np.bincount(groups, amounts, count).astype(float)


def runs(counts: Indices) -> tuple[Indices, Indices]:
    """Repeat each i `counts[i]` times, and count within each run: [2, 1] gives [0, 0, 1] and [0, 1, 0]."""
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) - (np.cumsum(counts) - counts)[which]


def batches(sizes: Indices, limit: int) -> Iterator[Indices]:
    """Yield the indices of consecutive batches of items, whose sizes add up to about `limit`."""
    if len(sizes):
        yield from np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(np.cumsum(sizes) // limit)) + 1)


def norms(vectors: Floats) -> Floats:
    return np.sqrt(dots(vectors, vectors))


def dots(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij,ij->i", first, second)


def crosses(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def evenly(size: int, count: int) -> Indices:
    """Return at most `count` evenly spaced indices below `size`."""
    return np.linspace(0, size, min(size, count), endpoint=False).astype(int)


def sample(size: int, count: int, seed: int = 0) -> Indices:
    """Return at most `count` random indices below `size`, which are the same on every run."""
    if size <= count:
        return np.arange(size)
    return np.random.default_rng(seed).choice(size, count, replace=False)


def ranks(groups: Indices, values: Any) -> Indices:
    """Return each item's rank by value within its group, counting from 0."""
    places = np.empty(len(groups), np.int64)
    places[np.lexsort((values, groups))] = runs(np.bincount(groups))[1]
    return places


def distinct_points(xy: Floats) -> Indices:
    """Return the index of the first point at each distinct position, sorted by x and then y."""
    return np.unique(xy[:, 0] + 1j * xy[:, 1], return_index=True)[1]


def point_tree(points: Floats) -> cKDTree:
    """Return a k-d tree, built for speed. Unlike an R-tree, it counts neighbours without listing them."""
    return cKDTree(points, balanced_tree=False, compact_nodes=False)
