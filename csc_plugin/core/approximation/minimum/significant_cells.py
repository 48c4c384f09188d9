"""Each target's significant cell: the one in which most of its flow ends."""

from __future__ import annotations

import numpy as np

from ...arrays import Indices, Matrix, entry_rows, pairs_matrix


def significant_cells(deliveries: Matrix, cells: Indices) -> Indices:
    """Per group. A group that meets n cells gets at least 1/n of its unit of flow in this one."""
    membership = pairs_matrix(np.arange(len(cells)), cells, (len(cells), int(cells.max()) + 1))
    return np.asarray((deliveries @ membership).argmax(axis=1)).ravel()


def within_cells(groups: Matrix, chosen_cells: Indices, cells: Indices) -> Matrix:
    """Each group cut down to its members in its chosen cell: the family of the hitting set problem."""
    targets = entry_rows(groups)
    inside = cells[groups.indices] == chosen_cells[targets]
    return pairs_matrix(targets[inside], groups.indices[inside], groups.shape)
