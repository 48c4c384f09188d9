"""Rows that cut off a disconnected plan. For a vertex separator S, and witnesses a and b on its two sides,

    sum of x over S >= a + b - 1.

A witness is a column that is 1 only if the plan has a sensor on that side or in S: a site, or a target whose
sites all lie there.
"""

from __future__ import annotations

from itertools import islice

import numpy as np

from ..arrays import Indices, Mask, column_counts, summed_matrix
from ..graphs import separators
from ..runtime.highs import Rows
from .program import Program

SIDES_A_PIECE = 3
WITNESSES = 3


def separator_rows(program: Program, plan: Indices, covered: Mask) -> Rows:
    """The rows for all pieces. `covered` marks the targets that the program counted as covered."""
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
