"""The directed cut formulation, on which the strongest bounds rest (as for Steiner trees; Wong, 1984).

A plan is seen as an arborescence: each sensor has one incoming arc, from its parent or, for the root, a loop.
A group is a set of sites of which a plan must hold one: those in range of a target, or one fixed site. For
any set S of sites that contains a whole group,

    sum of the arcs that enter S, and of the loops inside S >= 1.

Such a constraint is a cut. It may count a site outside S in place of that site's arcs into S, since any path
along one of them passes through the site. If a rule lets the site carry only half of a path, its coefficient
is 1/2: see `Rule.path_shares`.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, Matrix, Singles, entry_rows, mask_of, pairs_matrix, row, row_sizes
from ..instance import Goal, Instance
from ..runtime.compiling import Buffer, buffer, record, rows_of, step, zeros
from ..runtime.fallback import is_compiled


@dataclass(frozen=True, eq=False)
class Digraph:
    into: Matrix
    """The arcs, as a matrix of heads by tails. An arc's number is the position of its entry."""
    groups: Matrix
    """Groups by sites: a row for each target, and then one for each fixed site."""
    roots: Mask
    """The sites that may be the root. Every plan holds one."""
    site_shares: Floats
    """Per site: the largest share of a path that it can carry, 1/2 or 1. Infinity for no such limit."""

    @property
    def columns(self) -> int:
        """The number of columns in a matrix of cuts: one for each arc, and then one for each site."""
        return self.into.nnz + len(self.roots)

    @cached_property
    def counted_shares(self) -> Floats:
        """Per site: its coefficient in a cut that holds it."""
        return np.minimum(self.site_shares, 1)

    @cached_property
    def halved(self) -> Mask:
        """Per column of a cut: whether its coefficient is 1/2."""
        return np.r_[np.zeros(self.into.nnz, bool), self.site_shares < 1]

    @cached_property
    def heads(self) -> Indices:
        return entry_rows(self.into)

    @cached_property
    def loops(self) -> Indices:
        return np.flatnonzero(self.heads == self.into.indices)

    @cached_property
    def loop_of(self) -> Indices:
        """Per site that may be the root: the number of its loop among the arcs."""
        loops = np.zeros(len(self.roots), int)
        loops[self.heads[self.loops]] = self.loops
        return loops

    def per_head(self, combine: np.ufunc, values: Floats | Singles) -> Floats:
        """Combine the values of the arcs into each site; 0 where there is none."""
        combined = np.zeros(len(self.roots))
        entered = np.flatnonzero(row_sizes(self.into))
        combined[entered] = combine.reduceat(values, self.into.indptr[entered])
        return combined

    def per_arc(self, values: Floats) -> Floats:
        """For each arc, the value of its head."""
        return np.repeat(values, row_sizes(self.into))


def digraph_of(instance: Instance, goal: Goal) -> Digraph:
    """Both directions of each link, and a loop at each possible root. Fewer roots give a stronger bound."""
    size, fixed = instance.site_count, np.flatnonzero(instance.fixed)
    roots: Indices = np.arange(size)
    if len(fixed):
        roots = fixed[[row_sizes(instance.links)[fixed].argmax()]]
    elif goal.covers_all:
        roots = row(instance.groups, int(row_sizes(instance.groups).argmin()))
    into = instance.links + pairs_matrix(roots, roots, (size, size))
    if len(roots) == 1:
        span = slice(into.indptr[roots[0]], into.indptr[roots[0] + 1])
        into.data[span] = into.indices[span] == roots[0]
        into.eliminate_zeros()
    singles = pairs_matrix(np.arange(len(fixed)), fixed, (len(fixed), size))
    groups = sparse.vstack([instance.groups, singles], format="csr")
    return Digraph(into, groups, mask_of(roots, size), _site_shares(instance, roots))


def digraph_of_copies(instance: Instance, copies: Instance) -> Digraph:
    """The links of `copies` are arcs, heads by tails, and their origins are sites of the instance."""
    count = copies.site_count
    copies_of = pairs_matrix(copies.origin, np.arange(count), (instance.site_count, count))
    groups = sparse.vstack([copies.groups, copies_of[instance.fixed]], format="csr")
    return Digraph(copies.links, groups, copies.fixed, np.where(copies.fixed, np.inf, 1.0))


def _site_shares(instance: Instance, roots: Indices) -> Floats:
    shares = np.full(instance.site_count, np.inf)
    for rule in instance.rules:
        shares = np.minimum(shares, rule.path_shares(instance))
    if len(roots) == 1:
        shares[roots] = np.inf
    return shares


class Cuts(NamedTuple):
    """Cut constraints, each with the group that it serves and its dual value."""

    members: Matrix
    """Cuts by columns: the arcs and sites that each cut holds."""
    group: Indices
    dual: Floats

    def subset(self, keep: Indices) -> Cuts:
        return Cuts(self.members[keep], self.group[keep], self.dual[keep])


def no_cuts(columns: int) -> Cuts:
    return Cuts(Matrix((0, columns), dtype=bool), np.zeros(0, np.int32), np.zeros(0))


def joined(parts: list[Cuts]) -> Cuts:
    members, group, dual = zip(*parts)
    return Cuts(sparse.vstack(members, format="csr"), np.concatenate(group), np.concatenate(dual))


class Workspace(NamedTuple):
    """The arrays that the kernels find cuts in: the digraph, a growing set of sites, and the cuts found."""

    into_start: Buffer
    tail: Buffer
    group_start: Buffer
    group_site: Buffer
    member_start: Buffer
    member_of: Buffer
    is_root: Buffer
    loop: Buffer
    site_share: Buffer
    inside: Buffer  # per site: `now.stamp` while it is in the set, or the cut counts it in place of its arcs
    members: Buffer
    cut_start: Buffer
    cut_arc: Buffer
    cut_group: Buffer
    cut_dual: Buffer
    now: Any


ROOM_FOR_CUTS = 20_000


def workspace(graph: Digraph) -> Workspace:
    sites, room = len(graph.roots), min(max(graph.into.nnz, 1000) * 4, 2_000_000)
    batch = 5_000_000 if is_compiled() else 100_000
    return Workspace(
        *rows_of(graph.into),
        *rows_of(graph.groups),
        *rows_of(graph.groups.T.tocsr()),
        is_root=buffer(graph.roots, np.int8),
        loop=buffer(graph.loop_of, np.int32),
        site_share=buffer(graph.site_shares, float),
        inside=zeros(sites, np.int64),
        members=zeros(sites, np.uint32),
        cut_start=zeros(ROOM_FOR_CUTS + 1),
        cut_arc=zeros(room + graph.columns + sites),
        cut_group=zeros(ROOM_FOR_CUTS),
        cut_dual=zeros(ROOM_FOR_CUTS, float),
        now=record(
            arcs=graph.into.nnz, stamp=0, size=0, cuts=0, room=room, next=0, work=0, batch=batch, frontier=0
        ),
    )


def take_cuts(space: Workspace) -> Cuts:
    """Return the cuts found so far, and remove them from the workspace."""
    count, space.now.cuts = int(space.now.cuts), 0
    starts = np.array(space.cut_start[: count + 1], np.int32)
    columns = np.array(space.cut_arc[: starts[-1]], np.int32)
    matrix = Matrix(
        (np.ones(len(columns), bool), columns, starts), shape=(count, space.now.arcs + len(space.inside))
    )
    return Cuts(matrix, np.array(space.cut_group[:count], np.int32), np.array(space.cut_dual[:count], float))


@step
def batch_goes_on(w: Workspace) -> bool:
    """Whether there is room for another cut, and it is not yet time to look at the clock."""
    return w.now.cuts < ROOM_FOR_CUTS and w.cut_start[w.now.cuts] <= w.now.room and w.now.work < w.now.batch


@step
def admit(w: Workspace, site: int) -> None:
    """Add the site to the growing set."""
    w.inside[site] = w.now.stamp
    w.members[w.now.size] = site
    w.now.size += 1
