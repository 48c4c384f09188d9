"""Run the bounds from the cheapest to the dearest. Each runs only if the instance is small enough for it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..arrays import row_sizes
from ..bounds.arcs import Digraph, digraph_of, digraph_of_copies
from ..bounds.ascent import dual_ascent
from ..bounds.clusters import with_clustered_targets
from ..bounds.cutting_planes import Relaxed, relaxation_of, solve_relaxation
from ..bounds.fresh_ground import cost_bounds, partial_bound
from ..bounds.lagrangian import lagrangian
from ..bounds.partial_cover import unlinked_bound
from ..bounds.relaxation import Relaxation
from ..bounds.rings import on_sites_alone, ring_cuts
from ..bounds.set_cover import set_cover_bound
from ..exact import close_gap
from ..instance import Instance, Rule
from ..instance.incumbent import Incumbent
from ..instance.reductions import cover_alone
from ..plan import relative_gap
from ..runtime.clock import Clock
from ..runtime.fallback import is_compiled
from ..runtime.highs import RESPONSIVE, Limits

ENTRIES_A_SECOND = 4_000_000
"""Cuts are separated only if `_cut_entries` is at most this for each second left."""
LARGE_ENTRIES_A_SECOND = 400_000
"""With more `_cut_entries` than this for each second left, the cuts get nearly all the time."""
SECONDS_IF_UNLIMITED = 5.0
COVER_SHARE, BRIEF_COVER_SHARE = 0.15, 0.04
"""The share of the time for the relaxation without links, and again for its set-up. The brief share
applies when the cuts need the time."""
COVER_ROUNDS, CUT_ROUNDS, ROUNDS_A_SECOND = 100, 60, 40
MOST_ARCS, PLAIN_MOST_ARCS = 20_000_000, 10_000_000
PLAIN_ASCENT_ARCS, PLAIN_ASCENT_SHARE = 20_000, 0.15
"""Uncompiled, dual ascent is slow and takes the GIL from the search."""
SMALL, MEDIUM = 300, 1500
EXACT_LIMITS = ((60, 1.0), (SMALL, 0.15), (MEDIUM, 0.02))
"""`auto` tries the exact method on up to so many sites, if the gap is at most so wide."""
REPEATABLE_EXACT_LIMITS = ((25, 1.0), (150, 0.06))
"""The same limits, for a run with `max_iterations`."""
LINKS_MATTER = 1.02
"""If dual ascent beats the bound without links by this factor, an exact set cover would not help."""
FAR_SHORT = 0.85
"""Without dual ascent, links are taken to matter if the bound without them is under this share of a plan."""
NEAR_WARMTH = 0.55
"""The factor on the smoothing when dual ascent has left the duals near their optimum and rounds are few."""
CROWDED, FRESH_SHARE = 30, 0.8
"""With over CROWDED targets a site, the bounds that need no cuts run first. For a full cover that is
`fresh_ground`, which gets FRESH_SHARE of the time, and only if there is no time for cuts."""
UNLINKED_SHARE, BRIEF_UNLINKED_SHARE = 0.45, 0.1
"""The share of the time for `partial_cover`. It is brief if there is time for cuts on the targets."""
CLUSTERS_SHARE, BRIEF_CLUSTERS_SHARE, CLUSTERED = 0.95, 0.4, 100
"""The same for cuts on `clusters`. The brief run is made only with over CLUSTERED targets a site."""
COPIES_SHARE = 0.9
"""The share of the time for a rule's own relaxation. It is halved if loops make the plain cuts strong too."""
COPY_ARC_WEIGHT = 2
"""A rule's digraph is in memory beside the instance, so each of its arcs counts this often in MOST_ARCS."""
LEAST_PROMISE = 0.001
"""A site is promising if its value in the relaxation's solution is above this."""
RINGS, MOST_RING_ENTRIES = 12, 2_000_000
MOST_SITE_ENTRIES = 10_000_000
"""The most entries in the ring cuts, where they are the only cuts."""


class Prover:
    def __init__(
        self, incumbent: Incumbent, limits: Limits = RESPONSIVE, easier: Instance | None = None
    ) -> None:
        """`easier` is a relaxation of the incumbent's instance, on which to prove the bounds instead."""
        self.incumbent, self.instance, self.goal = incumbent, easier or incumbent.instance, incumbent.goal
        self.limits = limits
        self._relaxed: tuple[Digraph, Relaxed] | None = None

    @property
    def exact_is_promising(self) -> bool:
        incumbent = self.incumbent
        gap = relative_gap(abs(incumbent.score), abs(incumbent.bound))
        limits = EXACT_LIMITS if self.limits.nodes is None else REPEATABLE_EXACT_LIMITS
        return any(self.instance.site_count <= sites and gap <= widest for sites, widest in limits)

    def relax(self, clock: Clock) -> None:
        """Raise the bound by all means short of the exact method."""
        instance = self.instance
        if not self.goal.covers_all and _targets_a_site(instance) > CROWDED:
            self._relax_many_targets(clock)
        elif self.goal.covers_all and _is_crowded(instance, clock) and instance.needs.max() == 1:
            for bound in cost_bounds(instance, clock.part(FRESH_SHARE)):
                self.incumbent.raise_bound(bound)
        self._relax_rows(clock)

    def _relax_rows(self, clock: Clock) -> None:
        """Solve the smoothed relaxation: on the cover rows alone, on each rule's copies, and with cuts."""
        instance = self.instance
        if clock.expired:
            return
        with_cuts = instance.links.nnz <= _most_arcs()
        is_brief = with_cuts and (_is_large(instance, clock) or not is_compiled())
        covering = self._relax_without_links(clock, BRIEF_COVER_SHARE if is_brief else COVER_SHARE)
        for rule in instance.rules:
            self._relax_on_copies(rule, clock.part(COPIES_SHARE / (2 if instance.rules.needs_loops else 1)))
        if with_cuts and not clock.expired:
            self._relax_with_cuts(covering, clock)

    def solve_exactly(self, clock: Clock) -> None:
        if self._relaxed and not clock.expired:
            close_gap(self.incumbent, *self._relaxed, clock, self.limits)

    def _relax_many_targets(self, clock: Clock) -> None:
        """For a budget or a quota: fresh ground, the relaxation without links, and cuts on clusters."""
        instance, incumbent = self.instance, self.incumbent
        has_links, fits_cuts = not _links_are_free(instance), _fits_cuts(instance, clock)
        if has_links and not instance.gateway_sites.any():  # beside a gateway site, all ground is fresh
            incumbent.raise_bound(partial_bound(instance, self.goal, clock))
        share = BRIEF_UNLINKED_SHARE if fits_cuts else UNLINKED_SHARE
        incumbent.raise_bound(unlinked_bound(instance, self.goal, clock.part(share if has_links else 0.8)))
        if has_links and not clock.expired and (not fits_cuts or _targets_a_site(instance) > CLUSTERED):
            on_clusters = Prover(incumbent, self.limits, with_clustered_targets(instance))
            on_clusters._relax_rows(clock.part(BRIEF_CLUSTERS_SHARE if fits_cuts else CLUSTERS_SHARE))

    def _relax_without_links(self, clock: Clock, share: float) -> Relaxation:
        loose = cover_alone(self.instance, clock.part(share))
        covering = relaxation_of(loose, self.goal, digraph_of(loose, self.goal))
        rounds = self._rounds(COVER_ROUNDS)
        solve_relaxation(self.incumbent, covering, rounds, clock.part(share), separating=False)
        return covering

    def _relax_on_copies(self, rule: Rule, clock: Clock) -> None:
        if not clock.expired and (copies := rule.copies(self.instance, _most_arcs() / COPY_ARC_WEIGHT)):
            relaxation = relaxation_of(copies, self.goal, digraph_of_copies(self.instance, copies))
            self._ascend(relaxation, clock)
            if _fits_cuts(copies, clock):
                self._separate(relaxation, clock)
            elif not self.goal.covers_all:  # dual ascent serves only a full cover
                relaxation.add(ring_cuts(relaxation.graph, RINGS, MOST_RING_ENTRIES))
                rounds = self._rounds(COVER_ROUNDS)
                solve_relaxation(self.incumbent, relaxation, rounds, clock.part(), separating=False)

    def _relax_with_cuts(self, covering: Relaxation, clock: Clock) -> None:
        instance, incumbent = self.instance, self.incumbent
        relaxation = relaxation_of(instance, self.goal, digraph_of(instance, self.goal))
        bound_without_links, is_large = incumbent.bound, _is_large(instance, clock)
        relaxed = self._ascend(relaxation, clock)
        self._relaxed = relaxation.graph, relaxed
        if is_large and np.isfinite(relaxation.graph.site_shares).any():
            self._relax_with_rings(relaxation.graph, clock)
            return

        ascended = relaxation.cuts.dual.any()
        if not ascended:
            relaxation.start_from(covering)
        links_matter = relaxed.proof.bound > LINKS_MATTER * bound_without_links or (
            not ascended and bound_without_links < FAR_SHORT * incumbent.score
        )
        separating = _fits_cuts(instance, clock) and not _links_are_free(instance)
        if not links_matter and not (is_large and separating):
            share = 1 if not separating else 0.05 if instance.rules else 0.2
            self._cover_exactly(clock.part(share))
        if separating:
            warmth = NEAR_WARMTH if is_large and ascended and not links_matter else 1.0
            self._relaxed = relaxation.graph, self._separate(relaxation, clock, warmth)
            if self.goal.covers_all and not instance.rules:
                incumbent.promising = relaxation.through > LEAST_PROMISE

    def _cover_exactly(self, clock: Clock) -> None:
        """Bound a full cover by the exact set cover. A small instance skips this, and goes to the exact
        method."""
        if self.goal.covers_all and self.instance.site_count > SMALL:
            self.incumbent.raise_bound(set_cover_bound(self.instance, clock, self.limits))

    def _relax_with_rings(self, graph: Digraph, clock: Clock) -> None:
        """Bound a large instance by ring cuts alone, which are strong if a rule makes sites count half."""
        loose = self.instance.without_links()
        hub = replace(digraph_of(loose, self.goal), site_shares=np.append(graph.site_shares, np.inf))
        relaxation = relaxation_of(loose, self.goal, hub)
        entries = min(LARGE_ENTRIES_A_SECOND * _seconds(clock), MOST_SITE_ENTRIES)
        relaxation.add(on_sites_alone(ring_cuts(graph, RINGS, int(entries)), graph, hub))
        solve_relaxation(self.incumbent, relaxation, COVER_ROUNDS, clock.part(), separating=False)

    def _ascend(self, relaxation: Relaxation, clock: Clock) -> Relaxed:
        """Run dual ascent where it applies, and report the bound of the relaxation's duals."""
        instance, graph = relaxation.instance, relaxation.graph
        if self.goal.covers_all and (is_compiled() or graph.into.nnz <= PLAIN_ASCENT_ARCS):
            share = 0.8 if is_compiled() else PLAIN_ASCENT_SHARE
            slack = graph.per_arc(instance.costs * ~instance.fixed)
            relaxation.add(dual_ascent(graph, slack, clock.part(share)))
        proof = lagrangian(instance, self.goal, graph, relaxation.loads)
        self.incumbent.raise_bound(proof.bound)
        return Relaxed(proof, relaxation.cuts)

    def _separate(self, relaxation: Relaxation, clock: Clock, warmth: float = 1.0) -> Relaxed:
        """Run the cutting-plane loop."""
        if np.isfinite(relaxation.graph.site_shares).any():
            relaxation.add(ring_cuts(relaxation.graph, RINGS, MOST_RING_ENTRIES))
        # A small instance goes on to the exact method. A larger one takes cuts while time allows.
        brief = self.instance.site_count <= SMALL or self.limits.nodes is not None
        rounds = (
            self._rounds(CUT_ROUNDS) if brief else max(CUT_ROUNDS, int(ROUNDS_A_SECOND * _seconds(clock)))
        )
        return solve_relaxation(self.incumbent, relaxation, rounds, clock.part(), True, warmth)

    def _rounds(self, most: int) -> int:
        return min(most, 4 + self.instance.site_count // 3)


def _most_arcs() -> int:
    return MOST_ARCS if is_compiled() else PLAIN_MOST_ARCS


def _cut_entries(instance: Instance) -> float:
    """An estimate of the cuts' size: the arcs into each target's sites, summed over the targets."""
    return float((row_sizes(instance.covers) * row_sizes(instance.links).astype(float)).sum())


def _is_large(instance: Instance, clock: Clock) -> bool:
    return _cut_entries(instance) > LARGE_ENTRIES_A_SECOND * _seconds(clock)


def _fits_cuts(instance: Instance, clock: Clock) -> bool:
    return _cut_entries(instance) <= ENTRIES_A_SECOND * _seconds(clock)


def _targets_a_site(instance: Instance) -> float:
    return instance.covers.nnz / max(np.count_nonzero(row_sizes(instance.covers)), 1)


def _is_crowded(instance: Instance, clock: Clock) -> bool:
    has_many = instance.covers.nnz > CROWDED * instance.site_count and not _links_are_free(instance)
    return has_many and not clock.expired and _cut_entries(instance) > ENTRIES_A_SECOND * _seconds(clock)


def _links_are_free(instance: Instance) -> bool:
    """Whether a fixed site links to all others, so that every plan is connected."""
    return bool((row_sizes(instance.links)[instance.fixed] == instance.site_count - 1).any())


def _seconds(clock: Clock) -> float:
    return clock.remaining if math.isfinite(clock.seconds) else SECONDS_IF_UNLIMITED
