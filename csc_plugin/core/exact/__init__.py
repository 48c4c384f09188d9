"""The exact method: a mixed-integer program with lazy constraints.

HiGHS is asked for a better plan than the best one. If its answer is disconnected or breaks a rule, rows that
cut it off are added and it is asked again. If there is no answer, the best plan is optimal.
"""

from __future__ import annotations

from itertools import islice

import numpy as np

from ..arrays import Indices, Mask, column_counts, summed_matrix
from ..bounds.arcs import Digraph
from ..bounds.cutting_planes import Relaxed
from ..graphs import separators
from ..instance.incumbent import Incumbent
from ..instance.selection import Selection
from ..rules.annealer import annealer_for
from ..runtime.clock import Clock
from ..runtime.highs import Limits, Rows, solve_mip
from ..search.annealing import construct
from .program import Program

REPEATABLE_ROUNDS = 8
SIDES_A_PIECE = 3
WITNESSES = 3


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
            cuts = [_separator_rows(program, sites, covered)]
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


def _separator_rows(program: Program, plan: Indices, covered: Mask) -> Rows:
    """Rows that cut off a disconnected plan, which claims the `covered` targets.

    For a vertex separator S, and witnesses a and b on its two sides, the sum of x over S >= a + b - 1. A
    witness is a column that is 1 only if the plan has a sensor on that side or in S: a site, or a target
    whose sites all lie there.
    """
    instance = program.instance
    pieces = instance.pieces(plan)
    rows, columns, signs, count = [], [], [], 0
    for piece in range(pieces.max() + 1):
        splits = separators(instance.links, plan[pieces == piece], plan[pieces != piece])
        for separator, far in islice(splits, SIDES_A_PIECE):
            ends = [_witnesses(program, side, separator, plan, covered) for side in (~far & ~separator, far)]
            for turn in range(max(map(len, ends))):
                sites = np.flatnonzero(separator)
                columns.append(np.r_[sites, [end[turn % len(end)] for end in ends]])
                signs.append(np.r_[np.ones(len(sites)), -1, -1])
                rows.append(np.full(len(sites) + 2, count))
                count += 1
    shape = (count, program.first_arc)
    return Rows(
        summed_matrix(np.concatenate(signs), np.concatenate(rows), np.concatenate(columns), shape), -1
    )


def _witnesses(program: Program, side: Mask, separator: Mask, plan: Indices, covered: Mask) -> Indices:
    """A few witnesses for this side that are 1 in the plan. One is enough if it is 1 in every plan."""
    instance = program.instance
    sensors = plan[side[plan]]
    if instance.fixed[sensors].any():
        return sensors[instance.fixed[sensors]][:1]
    enclosed = covered & (column_counts(instance.covers, ~side & ~separator) == 0)
    if not enclosed.any():
        return sensors[:WITNESSES]
    targets = np.flatnonzero(enclosed)
    heaviest = targets[np.argsort(-instance.weights[targets], kind="stable")]
    always_covered = program.low[instance.site_count + heaviest[0]]
    return instance.site_count + heaviest[: 1 if always_covered else WITNESSES]
