"""Cuts that bring Lp-flow near its value before any maximum flow is run.

A cut is given as its inside: a set of vertices that holds a group but not the root.
"""

from __future__ import annotations

import heapq

import numpy as np

from ...arrays import Mask, mask_of, row
from ...runtime.clock import Clock
from ..deadline import keep_to
from .groups import GroupProblem

RINGS = 12


def rings(problem: GroupProblem, root: int) -> list[Mask]:
    """Each group, then the group with its neighbours, and so on, while the root stays outside."""
    insides, cuts = problem.groups, []
    for _ in range(RINGS):
        cuts += list(insides.toarray())
        insides = insides + insides @ problem.links
        insides = insides[insides[:, root].getnnz(axis=1) == 0]
    return cuts


def disjoint_cuts(problem: GroupProblem, root: int, clock: Clock) -> list[Mask]:
    """Wong's dual ascent: cuts of which no two are entered by the same arc."""
    tails, heads, groups = problem.tails, problem.heads, problem.groups
    used, waiting = np.zeros(len(tails), bool), np.ones(groups.shape[0], bool)
    queue = [(0, group, mask_of(row(groups, group), groups.shape[1])) for group in range(groups.shape[0])]
    cuts = []

    def is_served(inside: Mask) -> bool:
        """By the root, or by another group that will be joined to it."""
        return bool(inside[root] or (waiting & ~(groups @ ~inside)).any())

    while queue:
        keep_to(clock)
        _, group, inside = heapq.heappop(queue)
        waiting[group] = False
        while not is_served(inside):
            entering = inside[heads] & ~inside[tails]
            if (entering & used).any():
                inside[tails[entering & used]] = True
                continue
            # The narrowest cut goes first: it leaves the most arcs to the others.
            width = np.count_nonzero(entering)
            if queue and width > queue[0][0]:
                heapq.heappush(queue, (width, group, inside))
                waiting[group] = True
                break
            cuts.append(inside.copy())
            used |= entering
    return cuts
