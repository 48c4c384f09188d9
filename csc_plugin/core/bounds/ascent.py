"""A lower bound by dual ascent on directed cuts (Wong, 1984).

Each step takes a cut and raises its dual until one of its arcs has no reduced cost left (is saturated). Small
cuts go first, since they use up the least cost for what they add to the bound.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..runtime.clock import Clock
from ..runtime.compiling import Buffer, buffer, kernel, lean, step, zeros
from .arcs import (
    Cuts,
    Digraph,
    Workspace,
    admit,
    batch_goes_on,
    joined,
    no_cuts,
    take_cuts,
    workspace,
)

MOST_ENTRIES = 60_000_000
GROWTH = 1.15
"""Each pass takes cuts up to this many times as large as the last pass did."""


class _Ascent(NamedTuple):
    slack: Buffer  # per arc: its reduced cost
    cut_size: Buffer  # per group: the arcs in its last cut, or 0 once it is joined to the root
    seen: Buffer  # per group: the stamp at which `held` was last reset
    held: Buffer  # per group: how many of its sites the set holds


def dual_ascent(graph: Digraph, slack: Floats, clock: Clock) -> Cuts:
    """Cuts whose duals sum to a lower bound. On each arc, they sum to at most its cost in `slack`."""
    space, count = workspace(graph), graph.groups.shape[0]
    ascent = _Ascent(
        buffer(slack, float), buffer(np.ones(count), np.int64), zeros(count, np.int64), zeros(count)
    )
    found, largest, room = [no_cuts(graph.columns)], 1.0, MOST_ENTRIES
    while len(active := np.flatnonzero(ascent.cut_size)):
        sizes = np.asarray(ascent.cut_size)[active]
        largest = max(largest * GROWTH, sizes.min())
        turn = buffer(active[np.argsort(sizes, kind="stable")][: (sizes <= largest).sum()], np.int64)
        space.now.next = 0
        while space.now.next < len(turn):
            if clock.expired or room < 0:
                return joined(found)
            ascend(space, ascent, turn, int(largest))
            found.append(take_cuts(space))
            room -= found[-1].members.nnz
    return joined(found)


@step
def _grow_over_spent_arcs(w: Workspace, a: _Ascent, group: int) -> bool:
    """Collect the sites that reach the group by saturated arcs. False if the group needs no more cuts."""
    w.now.stamp += 1
    w.now.size = done = 0
    for site in w.group_site[w.group_start[group] : w.group_start[group + 1]]:
        admit(w, site)
    while done < w.now.size:
        site = w.members[done]
        done += 1
        if w.is_root[site]:
            return False
        for other in w.member_of[w.member_start[site] : w.member_start[site + 1]]:
            a.held[other] = a.held[other] + 1 if a.seen[other] == w.now.stamp else 1
            a.seen[other] = w.now.stamp
            # Whatever joins a group inside the set to the root joins this group too.
            whole = a.held[other] == w.group_start[other + 1] - w.group_start[other]
            if whole and other != group and a.cut_size[other] > 0:
                return False
        w.now.work += w.into_start[site + 1] - w.into_start[site] + 1
        for arc in range(w.into_start[site], w.into_start[site + 1]):
            if a.slack[arc] <= 0 and w.inside[w.tail[arc]] != w.now.stamp:
                admit(w, w.tail[arc])
    return True


@step
def _write_cut(w: Workspace, group: int) -> int:
    """Write the arcs that enter the set as the next cut, without counting it yet. Returns their end."""
    end = w.cut_start[w.now.cuts]
    for site in w.members[: w.now.size]:
        for arc in range(w.into_start[site], w.into_start[site + 1]):
            if w.inside[w.tail[arc]] != w.now.stamp or w.tail[arc] == site:
                w.cut_arc[end] = arc
                end += 1
    w.cut_start[w.now.cuts + 1] = end
    w.cut_group[w.now.cuts] = group
    return end


@kernel
def ascend(space: Workspace, ascent: _Ascent, groups: Buffer, largest: int) -> None:
    """Raise the duals of cuts of up to `largest` arcs, for the groups from `now.next` on, for one batch."""
    w, a = lean(space), lean(ascent)
    w.now.work = 0
    while w.now.next < len(groups) and batch_goes_on(w):
        group = groups[w.now.next]
        start = w.cut_start[w.now.cuts]
        end = _write_cut(w, group) if _grow_over_spent_arcs(w, a, group) else start
        a.cut_size[group] = end - start
        if end == start or end - start > largest:
            w.now.next += 1
            continue
        rise = math.inf
        for arc in w.cut_arc[start:end]:
            rise = min(rise, a.slack[arc])
        for arc in w.cut_arc[start:end]:
            a.slack[arc] -= rise
        w.cut_dual[w.now.cuts] = rise
        w.now.cuts += 1
