"""Links that were tried in the field."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.arrays import Indices, Mask, pairs_matrix


class Measurements(NamedTuple):
    """Pairs of sites, each once and with the lower number first, in ascending order."""

    first: Indices
    second: Indices
    works: Mask

    def lookup(self, first: Indices, second: Indices) -> tuple[Mask, Mask]:
        """Per pair, given with the lower number first: whether it was measured, and whether it works."""
        keys, asked = np.append(_keys(self.first, self.second), -1), _keys(first, second)
        places = np.searchsorted(keys[:-1], asked)
        measured = keys[places] == asked
        return measured, measured & np.append(self.works, False)[places]

    def shared(self, site: Indices, twin: Indices, size: int) -> Measurements:
        """Copy each measurement to the other sites at the same position.

        `site[i]` and `twin[i]` share a position, and each site is its own twin. In a conflict a pair's own
        measurement wins, and otherwise a failure does.
        """
        twins, own = pairs_matrix(site, twin, (size, size)), _keys(self.first, self.second)

        def spread(which: Mask) -> Indices:
            pairs = twins.T @ pairs_matrix(self.first[which], self.second[which], twins.shape) @ twins
            upper = sparse.triu(pairs + pairs.T, 1, format="coo")
            return _keys(upper.row, upper.col)

        failing = spread(~self.works)
        keys = np.union1d(failing, spread(self.works))
        works = ~np.isin(keys, failing)
        works[np.searchsorted(keys, own)] = self.works
        return Measurements((keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32), works)

    def among(self, kept: Mask) -> Measurements:
        """Keep the measurements between `kept` sites, renumbered for the removal of the others."""
        both, numbers = kept[self.first] & kept[self.second], np.cumsum(kept, dtype=np.int32) - 1
        return Measurements(numbers[self.first[both]], numbers[self.second[both]], self.works[both])


def _keys(first: Indices, second: Indices) -> Indices:
    return first.astype(np.int64) << 32 | second
