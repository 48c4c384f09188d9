"""The terminals of the Steiner tree: the root, and a representative of each other significant cell."""

from __future__ import annotations

import numpy as np

from ...arrays import Indices


def terminals(root: int, hitting_set: Indices, cells: Indices) -> Indices:
    """Any site of a cell would do. One from the hitting set is in the plan already."""
    candidates = np.r_[root, hitting_set]
    return candidates[np.unique(cells[candidates], return_index=True)[1]]
