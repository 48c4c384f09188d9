"""The cutting-plane loop: improve the duals, report their bound, add violated cuts, and smooth less."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import row_sizes
from ..instance import Goal, Instance
from ..instance.incumbent import Incumbent
from ..runtime.clock import Clock
from ..runtime.fallback import is_compiled
from .all_at_once import AllAtOnce
from .arcs import Cuts, Digraph
from .batch_separation import BatchSeparation
from .lagrangian import Proof, lagrangian
from .relaxation import Relaxation
from .row_by_row import RowByRow
from .separation import Flows, Separation

WARM, COOL, COLD = 0.16, 0.014, 0.004
"""The smoothing parameter in typical costs: at the start, when the last cuts are added, and at the end."""
FASTEST_COOLING = 0.84
"""The smoothing keeps at least this share from round to round, so that most cuts are found before it is
small."""
LAST_CUTS = 0.85
"""No cuts are added after this share of the rounds or of the time, so that the duals can converge."""
VIOLATED = 0.9
"""A cut is added if its flow is under this share of its right-hand side."""
TURN, LEAST_TURN = 0.2, 300
"""The share and the least number of groups that seek a cut in a round. Neighbours find similar cuts."""
CREEP, PLAIN_CREEP, CREEP_FROM_ARCS = 1e-4, 3e-5, 400_000
"""The `creep` of `separation`, with numba and without, for a digraph with more than CREEP_FROM_ARCS arcs.
Without numba there are few rounds, so it is smaller, which gives stronger cuts."""
MOST_ENTRIES = 50_000_000


class Relaxed(NamedTuple):
    proof: Proof
    cuts: Cuts


def relaxation_of(instance: Instance, goal: Goal, graph: Digraph) -> Relaxation:
    """The form of the relaxation that is fastest here: with numba or without."""
    return (RowByRow if is_compiled() else AllAtOnce)(instance, goal, graph)


def solve_relaxation(
    incumbent: Incumbent,
    relaxation: Relaxation,
    rounds: int,
    clock: Clock,
    separating: bool,
    warmth: float = 1.0,
) -> Relaxed:
    """Return the best proof, and the cuts. `separating` adds cuts; `warmth` scales the smoothing
    throughout."""
    instance, graph = relaxation.instance, relaxation.graph
    separator = CutTurns(graph) if separating else None
    best = Proof(-math.inf, np.full(instance.site_count, -math.inf))
    for done in range(1, rounds + 1):
        if clock.expired:
            break
        progress = max(done / rounds, clock.elapsed / clock.seconds)
        softness = math.exp(np.interp(progress, [0, LAST_CUTS, 1], np.log([WARM, COOL, COLD])))
        if separating:
            softness = max(softness, WARM * FASTEST_COOLING ** (done - 1))
        with np.errstate(all="ignore"):
            relaxation.improve(warmth * softness)
            proof = lagrangian(instance, incumbent.goal, graph, relaxation.loads)
            if not math.isfinite(proof.bound):
                break
            if proof.bound > best.bound:
                best = proof
                incumbent.raise_bound(best.bound)
            if separator and progress < LAST_CUTS and relaxation.cuts.members.nnz < MOST_ENTRIES:
                relaxation.add(separator.cuts(relaxation, clock))
    return Relaxed(best, relaxation.cuts)


class CutTurns:
    """Chooses which groups seek a cut in each round. One that finds none skips the next few rounds."""

    def __init__(self, graph: Digraph) -> None:
        creep = 0.0 if graph.into.nnz <= CREEP_FROM_ARCS else CREEP if is_compiled() else PLAIN_CREEP
        self._finder = (Separation if is_compiled() else BatchSeparation)(graph, creep)
        self._rest = np.zeros(graph.groups.shape[0], int)
        self._has_sites = row_sizes(graph.groups) > 0  # a budget or a hop limit may leave a target none
        self._rng = np.random.default_rng(0)

    def cuts(self, relaxation: Relaxation, clock: Clock) -> Cuts:
        through, wanted = relaxation.through, VIOLATED * (1 - relaxation.missed)
        most = (relaxation.graph.site_shares * np.maximum(through, 1e-30)).astype(np.float32)
        self._rest -= 1
        groups = np.flatnonzero(self._has_sites & (self._rest < 0) & (wanted > 0.02))
        groups = np.sort(self._rng.permutation(groups)[: max(LEAST_TURN, int(TURN * len(groups)))])
        cuts = self._finder.violated_cuts(Flows(relaxation.flow, through, most, wanted), groups, clock)
        self._rest[groups] = 2 + groups % 4
        self._rest[cuts.group] = 0
        return cuts
