"""Find cuts that a fractional tree fails to cross, by growing a set upstream from each group."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..runtime.clock import Clock
from ..runtime.compiling import Buffer, buffer, kernel, lean, step, zeros
from .arcs import Cuts, Workspace, admit, batch_goes_on, joined, take_cuts, write_cut

GROWTH = 150
"""A set grows by at most this many sites."""


class _Flow(NamedTuple):
    on_arc: Buffer
    through: Buffer  # per site: all that enters it
    most: Buffer  # per site: the most that it can send on to one group
    wanted: Buffer  # per group: a cut that carries less than this is worth adding
    pull: Buffer  # per site on the frontier: what it sends into the set
    met: Buffer  # per site: `now.stamp` once it has been on the frontier
    frontier: Buffer


def violated_cuts(
    space: Workspace, flow: Floats, through: Floats, wanted: Floats, groups: Indices, clock: Clock
) -> Cuts:
    """At most one cut for each of the groups, the one that carries least."""
    sites = len(through)
    flows = _Flow(
        on_arc=buffer(flow, float),
        through=buffer(through, float),
        most=buffer(np.asarray(space.site_share) * np.maximum(through, 1e-300), float),
        wanted=buffer(wanted, float),
        pull=zeros(sites, float),
        met=zeros(sites, np.int64),
        frontier=zeros(sites, np.uint32),
    )
    turn, found = buffer(groups, np.int64), [take_cuts(space)]
    space.now.next = 0
    while space.now.next < len(turn) and not clock.expired:
        separate(space, flows, turn)
        found.append(take_cuts(space))
    return joined(found)


@step
def _take_in(w: Workspace, f: _Flow, site: int) -> float:
    """Admit the site, and return the change in the flow that enters the set."""
    now = w.now
    change = -min(f.pull[site], f.most[site]) if f.met[site] == now.stamp else 0.0
    admit(w, site)
    now.work += w.into_start[site + 1] - w.into_start[site] + now.frontier
    for arc in range(w.into_start[site], w.into_start[site + 1]):
        tail = w.tail[arc]
        if tail == site:
            change += f.on_arc[arc]
        elif w.inside[tail] != now.stamp:
            if f.met[tail] != now.stamp:
                f.met[tail] = now.stamp
                f.pull[tail] = 0.0
                f.frontier[now.frontier] = tail
                now.frontier += 1
            change += min(f.on_arc[arc], max(f.most[tail] - f.pull[tail], 0.0))
            f.pull[tail] += f.on_arc[arc]
    return change


@step
def _best_on_frontier(w: Workspace, f: _Flow) -> int:
    """Take from the frontier the site that sends most into the set, for what enters it; or -1."""
    best, most, place = -1, 0.0, 0
    while place < w.now.frontier:
        site = f.frontier[place]
        if w.inside[site] == w.now.stamp:
            w.now.frontier -= 1
            f.frontier[place] = f.frontier[w.now.frontier]
            continue
        if f.pull[site] > most * (f.through[site] + 1e-5):
            best, most = site, f.pull[site] / (f.through[site] + 1e-5)
        place += 1
    return best


@step
def _write_least_cut(w: Workspace, f: _Flow, group: int) -> None:
    """Write the set's cut, with each site that is sending more than it can in place of its arcs."""
    now, count = w.now, 0
    for site in w.members[: now.size]:
        for tail in w.tail[w.into_start[site] : w.into_start[site + 1]]:
            f.pull[tail] = 0.0
    for site in w.members[: now.size]:
        for arc in range(w.into_start[site], w.into_start[site + 1]):
            tail = w.tail[arc]
            f.pull[tail] += f.on_arc[arc]
            if f.pull[tail] > f.most[tail] and w.inside[tail] != now.stamp:
                w.inside[tail] = now.stamp
                f.frontier[count] = tail
                count += 1
    end = write_cut(w, group)
    for site in f.frontier[:count]:
        w.cut_arc[end] = now.arcs + site
        end += 1
        if w.is_root[site]:  # both paths may start there
            w.cut_arc[end] = w.loop[site]
            end += 1
    w.cut_start[now.cuts + 1] = end


@kernel
def separate(space: Workspace, flows: _Flow, groups: Buffer) -> None:
    """Seek a cut for each group from `now.next` on, until a batch is done."""
    w, f = lean(space), lean(flows)
    now = w.now
    now.work = 0
    while now.next < len(groups) and batch_goes_on(w):
        group = groups[now.next]
        now.next += 1
        now.stamp += 1
        now.size = now.frontier = 0
        entering = 0.0
        for site in w.group_site[w.group_start[group] : w.group_start[group + 1]]:
            entering += _take_in(w, f, site)
        least, best_size = f.wanted[group], 0
        for _ in range(GROWTH):
            if entering < least:
                least, best_size = entering - 0.01, now.size
            site = _best_on_frontier(w, f)
            if site < 0:
                break
            entering += _take_in(w, f, site)
        if best_size > 0:
            for site in w.members[best_size : now.size]:
                w.inside[site] = 0
            now.size = best_size
            _write_least_cut(w, f, group)
            now.cuts += 1
