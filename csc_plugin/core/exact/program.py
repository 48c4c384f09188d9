"""The mixed-integer program. It has a column for each site, each target and each arc in a cut.

A site's column is 1 if it is chosen, and a target's if it is covered. The rules may add more columns.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Matrix, mask_of, pairs_matrix, row_sizes
from ..bounds.arcs import Cuts, Digraph
from ..instance import Goal, Instance
from ..runtime.highs import Rows, scaling

# Rows that only tighten the program are left out where they would make it too large.
MOST_CUT_ENTRIES = 300_000
MOST_LINK_ENTRIES = 100_000
MOST_ORDERED_ROOTS = 300


class Program:
    def __init__(self, instance: Instance, goal: Goal, graph: Digraph, cuts: Cuts) -> None:
        self.instance = instance
        sites, targets = instance.site_count, instance.target_count
        cuts = _strongest(cuts)
        on_arcs, on_sites = cuts.members[:, : graph.into.nnz], cuts.members[:, graph.into.nnz :]
        self._site_shares = graph.counted_shares
        arcs = np.unique(np.r_[on_arcs.indices, graph.loops])
        self._heads, self._tails = graph.heads[arcs], graph.into.indices[arcs]
        self.first_arc = sites + targets
        rule_rows, width = list[Rows](), self.first_arc + len(arcs)
        for rule in instance.rules:
            rule_rows += rule.rows(instance, width)
            width = max([width, *(rows.matrix.shape[1] for rows in rule_rows)])
        extra = width - self.first_arc - len(arcs)
        self.whole = np.r_[np.ones(self.first_arc, bool), self._heads == self._tails, np.ones(extra, bool)]
        self.low = np.r_[instance.fixed, np.full(targets, goal.covers_all), np.zeros(len(arcs) + extra)]
        cost = np.r_[instance.costs, np.zeros(width - sites)]
        coverage = np.r_[np.zeros(sites), instance.weights, np.zeros(len(arcs) + extra)]
        self.objective = cost if goal.budget is None else -coverage

        needs = _picks(np.arange(targets), targets).multiply(instance.needs)
        self.rows = [Rows(sparse.hstack([instance.groups, -needs]), 0)]
        if goal.budget is not None:
            self.rows.append(self._sum_row(-cost, -goal.most_cost))
        if goal.quota is not None:
            self.rows.append(self._sum_row(np.minimum(coverage, goal.quota), goal.least_weight))
        # A group's column is its target's, or its fixed site's.
        wanted = np.r_[sites + np.arange(targets), np.flatnonzero(instance.fixed)][cuts.group]
        crossing = self._over(on_sites.multiply(self._site_shares), on_arcs[:, arcs], 0).matrix
        self.rows.append(Rows(crossing - _picks(wanted, crossing.shape[1]), 0))
        self.rows += self._tree_rows(graph) + rule_rows

    def score_at_most(self, score: float, high: Floats) -> Rows:
        """The objective cutoff. `high` holds the columns' upper bounds."""
        return self._sum_row(-self.objective * high, -score)

    def _sum_row(self, amounts: Floats, least: float) -> Rows:
        """The row sum(amounts * x) >= least, with the columns fixed at 1 taken out, and scaled for HiGHS."""
        least, amounts = least - math.fsum(amounts * self.low), amounts * (1 - self.low)
        scale, trusted = scaling(amounts)
        return Rows(amounts[None] * scale / 100, least * scale / 100, trusted)

    def other_than(self, sites: Indices) -> Rows:
        """A no-good cut, which forbids exactly this set of sites."""
        signs = np.where(mask_of(sites, self.instance.site_count), -1.0, 1.0)
        return Rows(signs[None], 1 - len(sites))

    def _tree_rows(self, graph: Digraph) -> list[Rows]:
        """Rows that tighten the program: a sensor has at most one parent, and a plan at most one root."""
        links, sites = self.instance.links, self.instance.site_count
        each_site, entering = sparse.identity(sites), _picks(self._heads, sites).T
        is_loop = self._heads == self._tails
        one_parent = self._over(each_site, -entering, 0)
        one_root = self._over(Matrix((1, sites)), Matrix(-1.0 * is_loop), -1)
        rows = [one_parent, one_root]
        if links.nnz <= MOST_LINK_ENTRIES:
            root_or_linked = self._over(links - each_site, entering.multiply(is_loop), 0)
            rows += [root_or_linked, *self._one_way_between_sensors(np.flatnonzero(~is_loop))]
            if np.isfinite(graph.site_shares).any():
                loops = (links + each_site) @ entering.multiply(is_loop)
                rows.append(self._over(links.multiply(self._site_shares) - each_site, loops, 0))
        if 1 < is_loop.sum() <= MOST_ORDERED_ROOTS:
            rows.append(self._richest_sensor_is_root(np.flatnonzero(is_loop)))
        return rows

    def _one_way_between_sensors(self, arcs: Indices) -> list[Rows]:
        """A link is used in at most one direction, and only if both its ends are sensors."""
        sites, ends = self.instance.site_count, np.sort([self._heads[arcs], self._tails[arcs]], axis=0)
        links, link_of_arc = np.unique(ends[0].astype(np.int64) * sites + ends[1], return_inverse=True)
        used = pairs_matrix(link_of_arc, arcs, (len(links), len(self._heads))).astype(float)
        return [self._over(_picks(end, sites), -used, 0) for end in np.divmod(links, sites)]

    def _richest_sensor_is_root(self, loops: Indices) -> Rows:
        """Break symmetry: of a plan's possible roots, the root must be the one that covers the most
        weight."""
        instance, roots = self.instance, self._heads[loops]
        rank = np.argsort(np.argsort(-(instance.covers @ instance.weights)[roots], kind="stable"))
        poorer_loops = Matrix(rank[None, :] > rank[:, None]) @ _picks(loops, len(self._heads))
        return self._over(-_picks(roots, instance.site_count), -poorer_loops, -1)

    def _over(self, on_sites: Any, on_arcs: Any, least: float) -> Rows:
        """Rows from their coefficients on the sites and on the arcs, with none on the targets."""
        no_targets = Matrix((on_sites.shape[0], self.instance.target_count))
        return Rows(sparse.hstack([on_sites, no_targets, on_arcs]), least)


def _picks(columns: Indices, width: int) -> Matrix:
    """A row for each of the columns, with a 1 there."""
    return pairs_matrix(np.arange(len(columns)), columns, (len(columns), width)).astype(float)


def _strongest(cuts: Cuts) -> Cuts:
    sizes = row_sizes(cuts.members)
    order = np.argsort(-cuts.dual / np.maximum(sizes, 1), kind="stable")
    return cuts.subset(order[(np.cumsum(sizes[order]) <= MOST_CUT_ENTRIES) & (cuts.dual[order] > 0)])
