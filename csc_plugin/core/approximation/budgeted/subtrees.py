"""The dynamic program for the most profitable subtree of each length in a forest."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Indices

Edge = tuple[int, int, int]
"""Two vertices, and the number of links on the path between them."""


class Subtrees:
    """`profits[n]` is the most profit of a subtree with exactly n links, or -inf if there is none."""

    def __init__(self, forest: list[Edge], profits: Floats) -> None:
        # tables[v][n] is the most profit of a subtree with n links whose top vertex is v.
        tables = list(profits[:, None])
        # For backtracking, each child's edge is stored with the links given to it at each total length.
        self._branches: list[list[tuple[Edge, Indices]]] = [[] for _ in tables]
        for parent, child, length in reversed(list(_top_down(forest, len(tables)))):
            branch = np.concatenate([[0.0], np.full(length - 1, -np.inf), tables[child]])
            tables[parent], shares = _max_plus_convolution(tables[parent], branch)
            self._branches[parent].append(((parent, child, length), shares))
        self.profits = np.full(max(map(len, tables)), -np.inf)
        self._tops = np.zeros(len(self.profits), np.int64)
        for top, table in enumerate(tables):
            better = np.flatnonzero(table > self.profits[: len(table)])
            self.profits[better], self._tops[better] = table[better], top

    def subtree(self, length: int) -> tuple[int, list[Edge]]:
        """Return the top vertex and the edges of the subtree that has the profit `profits[length]`."""
        top = int(self._tops[length])
        edges, pending = [], [(top, length)]
        while pending:
            vertex, left = pending.pop()
            for edge, shares in reversed(self._branches[vertex]):
                if share := int(shares[left]):
                    edges.append(edge)
                    pending.append((edge[1], share - edge[2]))
                    left -= share
        return top, edges


def _top_down(forest: list[Edge], size: int) -> Iterator[Edge]:
    """Root each tree, and yield its edges as (parent, child, length), with parents before children."""
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    for one, other, length in forest:
        neighbours[one].append((other, length))
        neighbours[other].append((one, length))
    seen, pending = [False] * size, list(range(size))
    while pending:
        parent = pending.pop()
        if not seen[parent]:
            seen[parent] = True
            for child, length in neighbours[parent]:
                if not seen[child]:
                    pending.append(child)
                    yield parent, child, length


def _max_plus_convolution(trunk: Floats, branch: Floats) -> tuple[Floats, Indices]:
    """For each n, return the largest trunk[n - i] + branch[i], and the i that gives it."""
    short, long = sorted((trunk, branch), key=len)
    totals = np.arange(len(short) + len(long) - 1)
    rows = np.arange(len(short))[:, None]
    sums = np.full((len(short), len(totals)), -np.inf)
    sums[rows, rows + np.arange(len(long))] = short[:, None] + long
    best = sums.argmax(axis=0)
    return sums[best, totals], best if short is branch else totals - best
