"""Solve a relaxation ever more sharply, add the cuts that it violates, and pass on each proved bound."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..instance.incumbent import Incumbent
from ..runtime.clock import Clock
from .arcs import Cuts, Digraph, workspace
from .lagrangian import Proof, lagrangian
from .relaxation import Relaxation
from .separation import violated_cuts

WARM, COLD = 0.08, 0.006
VIOLATED = 0.9
"""A cut is added if it carries less than this share of what it should."""
MOST_ENTRIES = 60_000_000


class Relaxed(NamedTuple):
    proof: Proof
    cuts: Cuts


def solve_relaxation(
    incumbent: Incumbent, relaxation: Relaxation, rounds: int, clock: Clock, separating: bool
) -> Relaxed:
    instance, graph = relaxation.instance, relaxation.graph
    separator = _Separator(graph) if separating else None
    best = Proof(-math.inf, np.full(instance.site_count, -math.inf))
    for done in range(1, rounds + 1):
        if clock.expired:
            break
        progress = max(done / rounds, clock.elapsed / clock.seconds)
        with np.errstate(all="ignore"):
            relaxation.improve(WARM * (COLD / WARM) ** progress)
            proof = lagrangian(instance, incumbent.goal, graph, relaxation.loads)
        if not math.isfinite(proof.bound):
            break
        if proof.bound > best.bound:
            best = proof
            incumbent.raise_bound(best.bound)
        if separator and progress < 0.9 and relaxation.cuts.members.nnz < MOST_ENTRIES:
            relaxation.add(separator.cuts(relaxation, clock))
    return Relaxed(best, relaxation.cuts)


class _Separator:
    """A group that yields no cut rests for a few rounds, as most then go on yielding none."""

    def __init__(self, graph: Digraph) -> None:
        self._space = workspace(graph)
        self._rest = np.zeros(graph.groups.shape[0], int)

    def cuts(self, relaxation: Relaxation, clock: Clock) -> Cuts:
        wanted = VIOLATED * (1 - relaxation.missed)
        self._rest -= 1
        groups = np.flatnonzero((self._rest < 0) & (wanted > 0.02))
        cuts = violated_cuts(self._space, relaxation.flow, relaxation.through(), wanted, groups, clock)
        self._rest[groups] = 2 + groups % 4
        self._rest[cuts.group] = 0
        return cuts
