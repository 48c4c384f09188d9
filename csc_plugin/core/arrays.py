"""Array types, and the few sparse-matrix idioms that the solvers share."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse import csr_matrix as Matrix

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def summed_matrix(values: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> Matrix:
    """A matrix with the values at the given places. Values at the same place are added up."""
    # The CSR constructor of scipy 1.13.0 keeps repeated entries apart, and graph searches hang on them.
    return coo_matrix((values, (rows, columns)), shape=shape).tocsr()


def pairs_matrix(rows: Any, columns: Any, shape: tuple[int, int]) -> Matrix:
    """A boolean matrix that is true at the given places."""
    return summed_matrix(np.ones(len(rows), bool), rows, columns, shape)


def row(matrix: Matrix, index: int) -> Indices:
    return matrix.indices[matrix.indptr[index] : matrix.indptr[index + 1]]


def row_sizes(matrix: Matrix) -> Indices:
    return np.diff(matrix.indptr)


def entry_rows(matrix: Matrix) -> Indices:
    """The row of each stored entry, to go with `matrix.indices`."""
    return np.repeat(np.arange(matrix.shape[0], dtype=np.int32), row_sizes(matrix))


def column_counts(matrix: Matrix, rows: Any = None) -> Indices:
    """Entries in each column, over all rows or the given ones."""
    part = matrix if rows is None else matrix[rows]
    return np.bincount(part.indices, minlength=matrix.shape[1])


def with_rows(matrix: Matrix, kept: Mask) -> Matrix:
    """The matrix with all its other rows emptied."""
    sizes = row_sizes(matrix)
    entries, starts = np.repeat(kept, sizes), np.append(0, np.cumsum(sizes * kept))
    return Matrix((matrix.data[entries], matrix.indices[entries], starts), shape=matrix.shape)


def as_graph(links: Matrix) -> Matrix:
    """The links with float data, for scipy's graph searches, which would otherwise copy the whole matrix."""
    return Matrix((np.zeros(links.nnz), links.indices, links.indptr), links.shape)


def places_in(rising: Indices, values: Indices) -> tuple[Indices, Mask]:
    """For each value, its position in the sorted array `rising`, and whether it is there at all."""
    places = np.searchsorted(rising, values)
    return places, np.append(rising, -1)[places] == values


def mask_of(indices: Any, size: int) -> Mask:
    mask = np.zeros(size, bool)
    mask[np.asarray(indices, dtype=np.int64)] = True
    return mask
