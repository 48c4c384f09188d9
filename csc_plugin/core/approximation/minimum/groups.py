"""Minimum cover as a group Steiner tree problem: a target's group is the sites that cover it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce
from operator import and_

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...arrays import Floats, Indices, Mask, Matrix, entry_rows, mask_of, row, row_sizes
from ...problem import Problem
from ...runtime.clock import Clock
from ..common import raise_if_expired


@dataclass(frozen=True, eq=False)
class GroupProblem:
    sites: Indices
    """The index of each vertex among the sites of the whole problem."""
    links: Matrix
    """The symmetric adjacency matrix, with sorted indices. Each stored entry is a directed arc."""
    groups: Matrix
    """A row for each target, which marks the vertices that cover it. No row is empty."""

    @classmethod
    def within(cls, problem: Problem, sites: Indices) -> GroupProblem:
        """Restrict the problem to the given connected sites and the targets that they cover."""
        groups = problem.covers[sites].T.tocsr()
        return cls(sites, problem.links[sites][:, sites], groups[row_sizes(groups) > 0])

    @cached_property
    def tails(self) -> Indices:
        return entry_rows(self.links)

    @property
    def heads(self) -> Indices:
        return self.links.indices

    @property
    def flow_variables(self) -> int:
        """The size of Lp-flow as the paper writes it, with one variable for each target and arc."""
        return self.groups.shape[0] * self.links.nnz

    def with_lengths(self, lengths: Floats) -> Matrix:
        """Return the graph with the given length on each arc."""
        return Matrix((lengths, self.heads, self.links.indptr), shape=self.links.shape)

    def inflows(self, arcs: Floats) -> Floats:
        """Return the total of `arcs` that enters each vertex, capped at 1."""
        return np.minimum(np.bincount(self.heads, arcs, len(self.sites)), 1)

    def hops_from(self, root: int) -> Floats:
        return dijkstra(self.links, indices=root, unweighted=True)

    def hops_to_groups(self, root: int) -> Floats:
        return np.minimum.reduceat(self.hops_from(root)[self.groups.indices], self.groups.indptr[:-1])

    def on(self, kept: Mask) -> GroupProblem:
        """Return the subproblem induced by the kept vertices. Vertices and arcs keep their order."""
        return GroupProblem(self.sites[kept], self.links[kept][:, kept], self.groups[:, kept])

    def roots(self) -> Indices:
        """Return the smallest group. Every plan contains one of its members, so only they are roots."""
        return row(self.groups, int(row_sizes(self.groups).argmin()))

    def uncovered_by(self, root: int) -> GroupProblem:
        """Drop the targets that the root covers."""
        return GroupProblem(self.sites, self.links, self.groups[self.groups[:, root].getnnz(axis=1) == 0])

    def reduced(self, clock: Clock) -> GroupProblem:
        """Drop dominated targets and sites, which changes neither the optimum nor the value of Lp-flow.

        A target is dominated if its group contains another group. A site is dominated if another site has all
        its neighbours and targets.
        """
        current = self
        while True:
            groups = current.groups[_minimal_rows(current.groups, clock)]
            itself = sparse.identity(len(current.sites), dtype=bool)
            kept = _maximal_rows(sparse.hstack([current.links + itself, groups.T], format="csr"), clock)
            current = GroupProblem(current.sites, current.links, groups).on(kept)
            if kept.all():
                return current


def _minimal_rows(sets: Matrix, clock: Clock) -> Mask:
    """Mark the rows that contain no other row. Of equal rows, only the first is marked."""
    bitsets = _column_bitsets(sets, clock)
    kept, dropped = np.zeros(sets.shape[0], bool), 0
    for index in np.argsort(row_sizes(sets), kind="stable").tolist():
        if not dropped >> index & 1:
            raise_if_expired(clock)
            kept[index] = True
            dropped |= _supersets(row(sets, index), bitsets)
    return kept


def _maximal_rows(sets: Matrix, clock: Clock) -> Mask:
    """Mark the rows that no other row contains. Of equal rows, only the first is marked."""
    bitsets = _column_bitsets(sets, clock)
    kept, kept_bits = np.zeros(sets.shape[0], bool), 0
    for index in np.argsort(-row_sizes(sets), kind="stable").tolist():
        raise_if_expired(clock)
        if not kept_bits & _supersets(row(sets, index), bitsets):
            kept[index] = True
            kept_bits |= 1 << index
    return kept


def _column_bitsets(sets: Matrix, clock: Clock) -> list[int]:
    """Return an integer for each column, whose bit i is set if row i contains that column."""
    columns, bitsets = sets.T.tocsr(), []
    for column in range(sets.shape[1]):
        raise_if_expired(clock)
        bits = np.packbits(mask_of(row(columns, column), sets.shape[0]), bitorder="little")
        bitsets.append(int.from_bytes(bits.tobytes(), "little"))
    return bitsets


def _supersets(members: Indices, bitsets: list[int]) -> int:
    """Return the bitset of the rows that contain all the `members`."""
    return reduce(and_, (bitsets[member] for member in members.tolist()))
