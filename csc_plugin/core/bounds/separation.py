"""Heuristic separation: find violated cuts by growing a set from each group, against the flow.

Most arcs of a city's cut carry almost no flow. To keep cuts small, one site replaces its arcs in a cut if it
carries less than they do, with each arc counted as carrying a small `creep` flow more.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Singles
from ..runtime.clock import Clock
from ..runtime.compiling import Buffer, buffer, kernel, lean, step, zeros
from .arcs import Cuts, Digraph, Workspace, admit, batch_goes_on, joined, take_cuts, workspace

GROWTH_OF_ALL, LEAST_GROWTH, MOST_GROWTH = 3_000_000, 6000, 16_000
"""The arcs that all sets of a round may visit together, and the least and the most for one set."""
NEAR_BEST = 0.85
"""A site's draw is the share of its flow that enters the set. It joins at this share of the best draw."""
FAINT = 1e-4
"""Added to each site's flow, so that one with almost none has no draw."""
BETTER_BY = 0.01
"""A larger set replaces the best one only if its inflow is lower by this much."""
HEAD_TERMS = 3
"""The creep is multiplied by this for a site inside the set, since replacing its arcs weakens a cut less."""


class Flows(NamedTuple):
    """The relaxation's present solution, which a new cut must violate."""

    on_arc: Singles
    through: Singles
    """Per site: all that enters it."""
    most: Singles
    """Per site: the most that it can send on to one group."""
    wanted: Floats
    """Per group: a cut that carries less than this is worth adding."""


class _Frontier(NamedTuple):
    on_arc: Buffer
    through: Buffer
    most: Buffer
    wanted: Buffer
    pull: Buffer  # per site on the frontier: what it sends into the set
    met: Buffer  # per site: `now.stamp` once it has been on the frontier
    frontier: Buffer


class Separation:
    def __init__(self, graph: Digraph, creep: float) -> None:
        self._space, self._creep = workspace(graph), creep

    def violated_cuts(self, flows: Flows, groups: Indices, clock: Clock) -> Cuts:
        """For each of the groups, the most violated cut that was found, if any."""
        space, sites = self._space, len(flows.through)
        frontier = _Frontier(
            *flows, zeros(sites, np.float32), zeros(sites, np.int64), zeros(sites, np.uint32)
        )
        turn, found = buffer(groups, np.int64), [take_cuts(space)]
        growth = min(max(GROWTH_OF_ALL // (len(groups) + 1), LEAST_GROWTH), MOST_GROWTH)
        space.now.next = 0
        while space.now.next < len(turn) and not clock.expired:
            separate(space, frontier, turn, growth, self._creep)
            found.append(take_cuts(space))
        return joined(found)


@step
def _take_in(w: Workspace, f: _Frontier, site: int) -> float:
    """Admit the site, and return the change in the flow that enters the set."""
    now = w.now
    stamp = now.stamp
    change = -min(f.pull[site], f.most[site]) if f.met[site] == stamp else 0.0
    admit(w, site)
    now.work += w.into_start[site + 1] - w.into_start[site] + 1
    for arc in range(w.into_start[site], w.into_start[site + 1]):
        tail = w.tail[arc]
        if w.inside[tail] != stamp:
            if f.met[tail] != stamp:
                f.met[tail] = stamp
                f.pull[tail] = 0.0
                f.frontier[now.frontier] = tail
                now.frontier += 1
            change += min(f.on_arc[arc], max(f.most[tail] - f.pull[tail], 0.0))
            f.pull[tail] += f.on_arc[arc]
        elif tail == site:
            change += f.on_arc[arc]
    return change


@step
def _grow(w: Workspace, f: _Frontier, group: int, growth: int) -> int:
    """Grow the group's set, and return the size at which its inflow was least; 0 if no cut is violated."""
    now, entering = w.now, 0.0
    for site in w.group_site[w.group_start[group] : w.group_start[group + 1]]:
        entering += _take_in(w, f, site)
    least, best_size, largest, bar = f.wanted[group], 0, now.work + growth, 1.0
    if entering < least:
        least, best_size = entering - BETTER_BY, now.size
    while bar > 0 and now.work < largest:
        place, best_draw = 0, 0.0
        while place < now.frontier and now.work < largest:
            site = f.frontier[place]
            draw = f.pull[site] / (f.through[site] + FAINT)
            if draw < bar and w.inside[site] != now.stamp:
                place, best_draw = place + 1, max(best_draw, draw)
                continue
            now.frontier -= 1
            f.frontier[place] = f.frontier[now.frontier]
            if w.inside[site] != now.stamp:
                entering += _take_in(w, f, site)
                if entering < least:
                    least, best_size = entering - BETTER_BY, now.size
        bar = min(1.0, NEAR_BEST * best_draw)
    return best_size


@step
def _write_tail_terms(w: Workspace, f: _Frontier, end: int, creep: float) -> int:
    """Put in the cut each outside site whose arcs into the set carry more than the site can.

    The site is marked as inside, so that those arcs are left out. Returns the cut's new end.
    """
    now = w.now
    for site in w.members[: now.size]:
        for tail in w.tail[w.into_start[site] : w.into_start[site + 1]]:
            f.pull[tail] = -creep
    for site in w.members[: now.size]:
        for arc in range(w.into_start[site], w.into_start[site + 1]):
            tail = w.tail[arc]
            f.pull[tail] += f.on_arc[arc] + creep
            most = min(f.most[tail], f.through[tail]) if creep > 0 else f.most[tail]
            if f.pull[tail] > most and w.inside[tail] != now.stamp:
                w.inside[tail] = now.stamp
                w.cut_arc[end] = now.arcs + tail
                end += 1
                if w.is_root[tail] and w.site_share[tail] < 1:  # both paths may start there
                    w.cut_arc[end] = w.loop[tail]
                    end += 1
    return end


@step
def _write_least_cut(w: Workspace, f: _Frontier, group: int, creep: float) -> None:
    now = w.now
    end = _write_tail_terms(w, f, w.cut_start[now.cuts], creep)
    for site in w.members[: now.size]:
        first, carried = end, -HEAD_TERMS * creep
        for arc in range(w.into_start[site], w.into_start[site + 1]):
            if w.inside[w.tail[arc]] != now.stamp or w.tail[arc] == site:
                w.cut_arc[end] = arc
                end += 1
                carried += f.on_arc[arc] + HEAD_TERMS * creep
        if creep > 0 and carried > f.through[site] and w.site_share[site] >= 1:
            w.cut_arc[first] = now.arcs + site
            end = first + 1
    w.cut_start[now.cuts + 1] = end
    w.cut_group[now.cuts] = group
    w.cut_dual[now.cuts] = 0.0
    now.cuts += 1


@kernel
def separate(space: Workspace, frontier: _Frontier, groups: Buffer, growth: int, creep: float) -> None:
    """Seek a cut for each group from `now.next` on, until a batch is done."""
    w, f = lean(space), lean(frontier)
    now = w.now
    now.work = 0
    while now.next < len(groups) and batch_goes_on(w):
        group = groups[now.next]
        now.next += 1
        now.stamp += 1
        now.size = now.frontier = 0
        size = _grow(w, f, group, growth)
        if size > 0:
            for site in w.members[size : now.size]:
                w.inside[site] = 0
            now.size = size
            _write_least_cut(w, f, group, creep)
