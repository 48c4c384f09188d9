"""Rows that cut off a plan with an avoidable weak point (an articulation point).

For a vertex separator S, and witnesses a and b on its two sides (see `separators`),

    sum of x over S >= 2 * (a + b - 1).

A site of S counts twice if both routes may pass through it, as they may through a gateway.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, column_counts, mask_of, row
from ..graphs import component_labels
from ..instance import Instance
from ..runtime.highs import Rows

WITNESSES = 3
"""The most pairs of sensors that get a row for one separator."""


def second_path_rows(instance: Instance, blocks: Indices, plan: Indices, covered: Mask) -> Rows:
    """The rows for all weak points. `covered` marks the targets that the program counted as covered."""
    rows: list[Floats] = []
    for weak in instance.weak_points(plan):
        rest = plan[plan != weak]
        pieces = instance.pieces(rest)
        # The sites join two pieces without the weak point if its links to them lie in one block.
        beside = np.isin(rest, row(instance.links, weak))
        piece_blocks = np.zeros(pieces.max() + 1, int)
        piece_blocks[pieces[beside]] = np.maximum(blocks[rest[beside]], blocks[weak])
        for piece, block in enumerate(piece_blocks):
            others = rest[(pieces != piece) & (piece_blocks[pieces] == block)]
            rows += _rows_between(instance, rest[pieces == piece], others, covered)
    return Rows(sparse.csr_matrix(np.array(rows)), -2)


def _rows_between(instance: Instance, piece: Indices, others: Indices, covered: Mask) -> Iterator[Floats]:
    """The coefficients of the rows for each minimal separator between the piece and the other sensors."""
    links, sites = instance.links, instance.site_count
    closed = mask_of(np.r_[piece, links[piece].indices], sites)
    regions = np.full(sites, -1)
    regions[~closed] = component_labels(links[~closed][:, ~closed])
    for region in np.unique(regions[others]):
        far = regions == region
        separator = closed & mask_of(links[far].indices, sites)
        sensors = [
            each[np.argsort(~instance.fixed[each], kind="stable")][:WITNESSES]
            for each in (piece, others[far[others]])
        ]
        # This plan joins these sensors without the separator's other sites, so none of them is forced.
        for turn in range(max(map(len, sensors))):
            ends = [each[turn % len(each)] for each in sensors]
            yield _row(instance, separator * (1.0 + instance.gateways), ends)
        enclosed = [
            np.flatnonzero(covered & (column_counts(instance.covers, outside) == 0))
            for outside in (far | separator, ~far)
        ]
        if any(map(len, enclosed)):
            ends = [sites + targets[0] if len(targets) else own[0] for targets, own in zip(enclosed, sensors)]
            yield _row(instance, separator * (1.0 + instance.cannot_be_avoided), ends)


def _row(instance: Instance, on_sites: Floats, witnesses: list[int]) -> Floats:
    coefficients = np.r_[on_sites, np.zeros(instance.target_count)]
    coefficients[witnesses] -= 2
    return coefficients
