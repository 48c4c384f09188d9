"""Find the cuts that a solution of Lp-flow violates, or prove that there are none."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ...arrays import Floats, Indices, Mask
from ...runtime.clock import Clock
from ..deadline import keep_to
from .group_flows import GroupFlows, batches
from .groups import GroupProblem

STEP_TO_FEASIBLE = 0.3
NESTED_CUTS = 2
"""Maximum flows for each group in one round, each with the last one's cut opened."""


class Separator:
    def __init__(self, problem: GroupProblem, root: int, clock: Clock) -> None:
        self._tails, self._heads, self._clock = problem.tails, problem.heads, clock
        self._groups = problem.groups.toarray()
        self._sources = _sources(self._groups, breadth_first_order(problem.links, root)[0])
        self._feasible = np.ones(len(self._heads))

    def violated_cuts(self, arcs: Floats) -> list[Mask]:
        """A cut that is still violated part of the way to a feasible point is deep and has few arcs.

        Preferring those saves most of the rounds.
        """
        plain, starved = self._cuts(arcs, np.arange(len(self._groups)), depth=1)
        while plain and np.abs(self._feasible - arcs).max() > 1e-3:
            between = arcs + STEP_TO_FEASIBLE * (self._feasible - arcs)
            if deep := self._cuts(between, starved, NESTED_CUTS)[0]:
                return deep
            self._feasible = between
        return plain

    def _cuts(self, arcs: Floats, groups: Indices, depth: int) -> tuple[list[Mask], Indices]:
        """Violated cuts around the given groups, and those of the groups that have one."""
        used = arcs > 0
        tails, heads, amounts = self._tails[used], self._heads[used], arcs[used]
        cuts: list[Mask] = []
        starved = np.zeros(len(self._groups), bool)
        for batch in batches(len(groups), len(amounts)):
            left, capacities = groups[batch], np.tile(amounts, (len(groups[batch]), 1))
            for _ in range(depth):
                keep_to(self._clock)
                flows = GroupFlows(tails, heads, capacities, self._sources[left], self._groups[left])
                short = flows.starved()
                if not short.any():
                    break
                inner, left = flows.inner_cuts()[short], left[short]
                cuts += [*inner, *flows.outer_cuts()[short]]
                starved[left] = True
                capacities = np.where(inner[:, heads] & ~inner[:, tails], 1.0, capacities[short])
        return cuts, np.flatnonzero(starved)


def _sources(groups: Mask, order: Indices) -> Mask:
    """Groups by vertices: where flow may start. That is the root, which is first in `order`, and more.

    A vertex that is a group by itself is a source for each larger group, and for such vertices later in the
    order. No cut is missed, as the first of them inside it finds it, and the flows are far shorter.
    """
    ranks, lone = np.argsort(order), groups.sum(axis=1) == 1
    turns = np.where(lone, ranks[groups.argmax(axis=1)], len(order))
    return (ranks == 0) | (groups[lone].any(axis=0) & (ranks < turns[:, None]))
