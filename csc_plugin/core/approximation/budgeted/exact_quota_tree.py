"""The quota Steiner tree as an integer program, for the calls that the moats cannot vouch for."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...arrays import Floats, Indices, Matrix, entry_rows, pairs_matrix
from ...runtime.clock import Clock
from ...runtime.highs import Rows
from ..programs import integer_optimum


def least_tree(
    links: Matrix, profits: Floats, terminals: Indices, quota: float, most_links: int, clock: Clock
) -> Indices | None:
    """A smallest tree whose `terminals` meet the quota; None if that takes more than `most_links`."""
    # Every vertex of such a tree lies on a path between two terminals.
    hops = dijkstra(links, indices=terminals, unweighted=True, min_only=True)
    near = np.flatnonzero(hops <= most_links // 2)
    shares = np.where(np.isin(near, terminals), profits[near] / quota, 0)
    graph, size = links[near][:, near], len(near)
    arcs, shape = np.arange(graph.nnz), (size, graph.nnz)
    into = pairs_matrix(graph.indices, arcs, shape).astype(float)
    out_of = pairs_matrix(entry_rows(graph), arcs, shape).astype(float)

    # The variables: whether each vertex is chosen, whether it is the root, and the flow on each arc.
    variables = sparse.identity(2 * size + graph.nnz, format="csr")
    chosen, root, flow = variables[:size], variables[size : 2 * size], variables[2 * size :]
    total = Matrix(np.ones(size))
    rows = [
        Rows(Matrix(shares) @ chosen, 1),
        Rows(-total @ chosen, -(most_links + 1)),
        Rows(-total @ root, -1),
        Rows(chosen - root, 0),
        # Each chosen vertex but the root keeps a unit of flow, and no other vertex receives any.
        Rows((into - out_of) @ flow - chosen + (most_links + 1) * root, 0),
        Rows(most_links * chosen - into @ flow, 0),
    ]
    costs = np.r_[np.ones(size), np.zeros(size + graph.nnz)]
    upper = np.r_[np.ones(2 * size), np.full(graph.nnz, most_links)]
    solution = integer_optimum(costs, rows, 2 * size, upper, clock)
    return None if solution is None else near[solution[:size] > 0.5]
