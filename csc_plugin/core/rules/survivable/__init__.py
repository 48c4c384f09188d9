"""Survivability: no sensor's failure may part two others that the candidate sites can keep joined.

Two links of a site lie in one block exactly if their far ends stay joined without the site. So a plan is
survivable if, at each sensor, the links that share a block of the candidates also share a block of the plan.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ...arrays import Floats, Indices, Mask, Matrix, column_counts, mask_of, row
from ...graphs import avoidable_weak_points, block_counts, block_numbers, separators
from ...instance import Instance, Rule
from ...runtime.highs import Rows

WITNESSES = 3
"""The most pairs of sensors for which one separator gets a row."""


@dataclass(frozen=True, eq=False)
class Survivable(Rule):
    blocks: Indices = field(default_factory=lambda: np.zeros(0, int))
    """Per site, its `block_numbers` among all the candidates."""

    name = "survivable networks"
    substitutes = 2  # A plan may need both a site and one that dominates it, for two separate paths.
    needs_loops = reads_candidates = True

    def holds(self, instance: Instance, sites: Indices) -> bool:
        return not len(self.weak_points(instance, sites))

    def weak_points(self, instance: Instance, sites: Indices) -> Indices:
        """The plan's single points of failure that the candidate sites do not force."""
        weak = sites[avoidable_weak_points(instance.links[sites][:, sites], self.blocks[sites])]
        return weak[~instance.gateways[weak]]

    def among(self, links: Matrix) -> Survivable:
        return Survivable(block_numbers(links))

    def with_sites(self, keep: Indices) -> Survivable:
        return Survivable(self.blocks[keep])

    def path_shares(self, instance: Instance) -> Floats:
        """A survivable plan holds two independent spanning trees (Itai and Rodeh, 1988).

        Their paths to a sensor share only gateways and forced weak points. So in the mean of the two trees,
        any other site carries at most half of a path.
        """
        return np.where(instance.gateways | (block_counts(instance.links, self.blocks) > 1), 1.0, 0.5)

    def rows_against(self, instance: Instance, sites: Indices, covered: Mask) -> list[Rows]:
        """Ask for a second path between the sensors on either side of each weak point."""
        weak_points, rows = self.weak_points(instance, sites), list[Floats]()
        if not len(weak_points):
            return []
        shares = self.path_shares(instance)
        for weak in weak_points:
            rest = sites[sites != weak]
            pieces = instance.pieces(rest)
            # The candidates join two pieces without the weak point if its links to them lie in one block.
            beside = np.isin(rest, row(instance.links, weak))
            piece_blocks = np.zeros(pieces.max() + 1, int)
            piece_blocks[pieces[beside]] = np.maximum(self.blocks[rest[beside]], self.blocks[weak])
            for piece, block in enumerate(piece_blocks):
                others = rest[(pieces != piece) & (piece_blocks[pieces] == block)]
                rows += _rows_between(instance, rest[pieces == piece], others, covered, shares)
        return [Rows(Matrix(np.array(rows)), -2)]

    def far_pairs(self, instance: Instance, plan: Indices, hub: int, span: int) -> tuple[Indices, Indices]:
        """Pairs to give second routes: each branch's tip, furthest first, with the sensor `span` links up.

        The cheapest second route between such a pair often crosses to another branch, and so serves both.
        Going round one weak point after another would double every branch.
        """
        order, parents = breadth_first_order(instance.links[plan][:, plan], np.searchsorted(plan, hub))
        parents[order[0]] = order[0]
        is_weak = np.isin(plan, self.weak_points(instance, plan))
        tips = order[~mask_of(parents, len(plan))[order]][::-1]
        ends, passes_weak_point = parents[tips], np.zeros(len(tips), bool)
        for _ in range(span - 1):
            passes_weak_point |= is_weak[ends]
            ends = parents[ends]
        return plan[tips[passes_weak_point]], plan[ends[passes_weak_point]]

    def near_pairs(self, instance: Instance, plan: Indices) -> tuple[Indices, Indices]:
        """Every two neighbours of each weak point. Once each pair has two routes, the plan is survivable."""
        pairs = [
            pair
            for weak in self.weak_points(instance, plan)
            for pair in combinations(np.intersect1d(row(instance.links, weak), plan), 2)
        ]
        starts, ends = np.array(pairs, int).reshape(-1, 2).T
        return starts, ends


def _rows_between(
    instance: Instance, piece: Indices, others: Indices, covered: Mask, shares: Floats
) -> Iterator[Floats]:
    """For each minimal separator S between the piece and the others, rows: x(S) >= 2 * (a + b - 1).

    The witnesses a and b are a sensor on each side, or a target whose sites all lie there. A site of S counts
    twice if both routes may pass through it, as they may through a gateway.
    """
    sites = instance.site_count
    for separator, far in separators(instance.links, piece, others):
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
            yield _row(instance, separator * 2 * shares, ends)


def _row(instance: Instance, on_sites: Floats, witnesses: list[int]) -> Floats:
    coefficients = np.r_[on_sites, np.zeros(instance.target_count)]
    coefficients[witnesses] -= 2
    return coefficients
