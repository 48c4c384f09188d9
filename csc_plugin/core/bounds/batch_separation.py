"""`separation` without numba: sparse products grow the sets of many groups at once, by many sites a step."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Indices, Matrix, Singles, entry_rows, row_sizes
from ..runtime.clock import Clock
from .arcs import Cuts, Digraph, joined, no_cuts
from .separation import BETTER_BY, FAINT, HEAD_TERMS, Flows

STEPS, LARGEST = 12, 200
"""A set stops growing after so many steps, or at so many sites."""
SURE, NEAR_BEST = 0.15, 0.2
"""A site joins a set if it sends SURE of its flow into it, or NEAR_BEST times the best site's share."""
THIN = 1e-3
"""An arc with less flow is kept with probability flow / THIN, and then carries THIN."""
MEMBER = -1e4
"""Put on the diagonal of the flows, so that a negative product marks the sites already in the set."""
TABLE_SIZE = 10_000_000
"""The most entries in the dense table of sets by sites."""


class BatchSeparation:
    def __init__(self, graph: Digraph, creep: float) -> None:
        self._graph, self._creep = graph, creep
        self._rng = np.random.default_rng(0)
        self._arcs = self._on_arcs(np.arange(graph.into.nnz, dtype=np.int32))

    def violated_cuts(self, flows: Flows, groups: Indices, clock: Clock) -> Cuts:
        """For each of the groups, the most violated cut that was found, if any."""
        sets, groups = self._least_entered(flows, groups, clock)
        sets = sets.astype(bool) + self._graph.groups[groups]  # a valid cut needs the whole group
        batch = max(1, TABLE_SIZE // sets.shape[1])
        found = [no_cuts(self._graph.columns)]
        for start in range(0, len(groups), batch):
            if clock.expired:
                break
            some = slice(start, start + batch)
            members = self._cuts_round(sets[some], flows)
            found.append(Cuts(members, groups[some], np.zeros(members.shape[0])))
        return joined(found)

    def _on_arcs(self, values: np.ndarray) -> Matrix:
        into = self._graph.into
        return Matrix((values, into.indices, into.indptr), into.shape)

    def _least_entered(self, flows: Flows, groups: Indices, clock: Clock) -> tuple[Matrix, Indices]:
        """The set with the least inflow for each group where that is too little, and those groups."""
        graph = self._graph
        upstream = self._sampled(flows.on_arc)
        starting = np.zeros(len(flows.through))
        starting[graph.roots] = flows.on_arc[graph.loops]
        sets, growing = graph.groups[groups].astype(np.float32), np.arange(len(groups))
        least, best_step = flows.wanted[groups], np.full(len(groups), -1)
        history: list[tuple[Indices, Matrix]] = []
        while len(growing) and len(history) < STEPS and not clock.expired:
            pulls = sets @ upstream
            sent, firsts = np.maximum(pulls.data, 0), pulls.indptr[:-1]
            entering = np.add.reduceat(np.minimum(sent, flows.most[pulls.indices]), firsts) + sets @ starting
            better = entering < least[growing]
            least[growing[better]], best_step[growing[better]] = entering[better] - BETTER_BY, len(history)
            history.append((growing, sets))
            draws = sent / (flows.through[pulls.indices] + FAINT)
            best = np.maximum.reduceat(draws, firsts)
            joins = draws > np.repeat(np.minimum(SURE, NEAR_BEST * best), row_sizes(pulls))
            pulls.data = (joins | (pulls.data < 0)).astype(np.float32)
            pulls.eliminate_zeros()
            going = np.flatnonzero((best > 0) & (row_sizes(pulls) < LARGEST))
            sets, growing = pulls[going], growing[going]
        kept = [(grown, best_step[grown] == step, sets) for step, (grown, sets) in enumerate(history)]
        found = sparse.vstack([sets[:0], *(each[best] for _, best, each in kept)], format="csr")
        return found, groups[np.concatenate([growing[:0], *(grown[best] for grown, best, _ in kept)])]

    def _sampled(self, flow: Singles) -> Matrix:
        """The flows as heads by tails, with faint arcs sampled to save time, and `MEMBER` on the diagonal."""
        graph = self._graph
        arcs = np.flatnonzero(flow > THIN * self._rng.random(len(flow), np.float32))
        starts = np.searchsorted(arcs, graph.into.indptr)
        few = Matrix((np.maximum(flow[arcs], THIN), graph.into.indices[arcs], starts), graph.into.shape)
        return few + MEMBER * sparse.identity(few.shape[0], np.float32, "csr")

    def _cuts_round(self, sets: Matrix, flows: Flows) -> Matrix:
        """Each set's cut: its entering arcs, with a site in place of arcs that carry more than the site
        can."""
        graph, (count, sites) = self._graph, sets.shape
        cut, member = entry_rows(sets), sets.indices
        passed = np.zeros((count, sites), bool)
        passed[cut, member] = True
        tail_cut, tail = self._tail_terms(sets, passed, flows)
        passed[tail_cut, tail] = True

        into = self._arcs[member]
        place = entry_rows(into)
        enters = ~passed.ravel()[cut[place] * sites + into.indices] | (into.indices == member[place])
        place, arc = place[enters], into.data[enters]
        creep = HEAD_TERMS * self._creep
        carried = np.bincount(place, flows.on_arc[arc] + creep, len(member)) - creep
        as_head = (carried > flows.through[member]) & (graph.site_shares[member] >= 1) & (creep > 0)
        place, arc = place[~as_head[place]], arc[~as_head[place]]

        halved_root = graph.roots[tail] & (graph.site_shares[tail] < 1)  # both paths may start there
        rows = np.r_[cut[place], cut[as_head], tail_cut, tail_cut[halved_root]]
        first_site = graph.into.nnz
        columns = np.r_[
            arc, first_site + member[as_head], first_site + tail, graph.loop_of[tail[halved_root]]
        ]
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(count + 1))
        return Matrix((np.ones(len(rows), bool), columns[order], starts), (count, graph.columns))

    def _tail_terms(self, sets: Matrix, inside: np.ndarray, flows: Flows) -> tuple[Indices, Indices]:
        """Pairs of a set and a site outside it whose arcs into the set carry more than the site can."""
        if np.isinf(self._graph.site_shares).all():
            return sets.indices[:0], sets.indices[:0]
        pulls = sets @ self._on_arcs(flows.on_arc)
        cut, tail = entry_rows(pulls), pulls.indices
        over = (pulls.data > flows.most[tail]) & ~inside[cut, tail]
        return cut[over], tail[over]
