"""The exact method: a mixed-integer program with lazy constraints.

HiGHS is asked for a better plan than the best one. If its answer is disconnected or breaks a rule, rows that
cut it off are added and it is asked again. If there is no answer, the best plan is optimal.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Indices
from ..bounds.arcs import Digraph
from ..bounds.cutting_planes import Relaxed
from ..instance.incumbent import Incumbent
from ..instance.selection import Selection
from ..rules.annealer import annealer_for
from ..runtime.clock import Clock
from ..runtime.highs import Limits, solve_mip
from ..search.annealing import construct
from .program import Program
from .separators import separator_rows

REPEATABLE_ROUNDS = 8


def close_gap(incumbent: Incumbent, graph: Digraph, relaxed: Relaxed, clock: Clock, limits: Limits) -> None:
    instance = incumbent.instance
    program = Program(instance, incumbent.goal, graph, relaxed.cuts)
    rounds = 0
    while not clock.expired and (limits.nodes is None or rounds < REPEATABLE_ROUNDS):
        rounds += 1
        with incumbent.lock:
            score, to_beat = incumbent.score, incumbent.to_beat
        high = np.ones(len(program.objective))
        hopeful = relaxed.proof.bound_with_site <= to_beat
        if incumbent.goal.budget is None:
            hopeful &= instance.costs <= to_beat
        high[: instance.site_count] = instance.fixed | hopeful
        rows = [*program.rows, program.score_at_most(to_beat, high)]
        found = solve_mip(program.objective, rows, program.whole, program.low, high, clock, limits)
        # The program holds only plans that beat the score, so its bound counts up to that score.
        incumbent.raise_bound(min(found.bound, score))
        if found.values is None:
            return
        sites = np.flatnonzero(found.values[: instance.site_count] > 0.5)
        covered = found.values[instance.site_count : program.first_arc] > 0.5
        if instance.pieces(sites).any():
            cuts = [separator_rows(program, sites, covered)]
        else:
            cuts = [cut for rule in instance.rules for cut in rule.rows_against(instance, sites, covered)]
        if cuts:
            program.rows += cuts
            _offer_mended(incumbent, sites, clock)
        elif not incumbent.offer(sites) and not Selection.of(instance, sites).meets(incumbent.goal):
            # The answer is invalid: HiGHS's tolerances let it pass, or a rule has no rows against it.
            program.rows.append(program.other_than(sites))
        elif found.finished:
            incumbent.raise_bound(instance.score(incumbent.goal, sites))
        if not found.finished:
            return


def _offer_mended(incumbent: Incumbent, sites: Indices, clock: Clock) -> None:
    """Repair an invalid answer into a full cover, which may beat the best plan."""
    if incumbent.goal.covers_all and not clock.expired:
        annealer = annealer_for(incumbent.instance, incumbent.goal, np.random.default_rng(0))
        incumbent.offer(annealer.prune(construct(annealer, sites, Clock())))
