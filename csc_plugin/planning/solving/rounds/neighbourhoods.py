"""Groups of targets or sites that lie close together, and one to stand for each."""

from __future__ import annotations

import numpy as np

from ....core.arrays import Floats, Indices
from ....geo.arrays import ranks, sums


def neighbourhoods(positions: Floats, most: int) -> Indices:
    """Per position, the number of its cell in about the finest grid that has at most `most` cells in use."""
    if len(positions) <= most:
        return np.arange(len(positions))
    offsets = positions - positions.min(axis=0)
    coarse, fine = 0.0, 20.0
    groups = np.zeros(len(positions), int)
    while fine - coarse > 0.1:
        halvings = (coarse + fine) / 2
        cells = (offsets * 2**halvings / (offsets.max() + 1)).astype(np.int64)
        used, finer = np.unique(
            cells @ 2 ** (20 * np.arange(cells.shape[1], dtype=np.int64)), return_inverse=True
        )
        if len(used) <= most:
            coarse, groups = halvings, finer
        else:
            fine = halvings
    return groups


def least_of_each(groups: Indices, values: Floats) -> Indices:
    """Per group, the index of its member with the least value."""
    least = np.flatnonzero(ranks(groups, values) == 0)
    return least[np.argsort(groups[least])]


def middlemost(groups: Indices, positions: Floats) -> Indices:
    """Per group, the member nearest to its middle."""
    middles = np.column_stack([sums(groups, axis) / np.bincount(groups) for axis in positions.T])
    return least_of_each(groups, np.linalg.norm(positions - middles[groups], axis=1))
