"""The problem as the solvers see it: only the usable sites, with the given gateways merged into one."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, Matrix, column_counts, entry_rows, pairs_matrix, row_sizes
from ..graphs import avoidable_weak_points, block_counts, block_numbers, component_labels, least_hops
from ..precision import ROUNDING, SUMMING, Precision, precision_of
from ..problem import Problem
from .networks import network_members

MERGED = -1
"""The origin of a site that stands for several: all the gateways, or a piece of a plan."""


@dataclass(frozen=True)
class Goal:
    """The most weight within a budget; or the least cost for a quota of weight; or, by default, for all."""

    budget: float | None = None
    quota: float | None = None

    @property
    def covers_all(self) -> bool:
        return self.budget is None and self.quota is None

    @property
    def most_cost(self) -> float:
        return math.inf if self.budget is None else self.budget * (1 + ROUNDING)

    @property
    def least_weight(self) -> float:
        return 0.0 if self.quota is None else self.quota * (1 - ROUNDING)


@dataclass(frozen=True, eq=False)
class Instance:
    links: Matrix
    covers: Matrix
    costs: Floats
    weights: Floats
    needs: Indices
    """Per target: how many sensors it takes to cover it."""
    fixed: Mask
    """Sites that every plan holds."""
    origin: Indices
    """Per site: its index in the problem, or MERGED."""
    gateways: Mask
    """The root, which stands for all given gateways, and the gateway sites. None of these can fail."""
    blocks: Indices | None = None
    """If the plan must be survivable: per site, its `block_numbers` among all the candidates."""
    max_hops: int | None = None

    @property
    def has_rules(self) -> bool:
        """Whether a plan must be more than connected."""
        return self.blocks is not None or self.max_hops is not None

    @property
    def root(self) -> Mask:
        """The one site that stands for the given gateways, where there are any gateways."""
        return self.gateways & (self.origin == MERGED)

    @property
    def gateway_sites(self) -> Mask:
        """The gateways that a plan is free to leave out."""
        return self.gateways & ~self.fixed

    @property
    def site_count(self) -> int:
        return self.covers.shape[0]

    @property
    def target_count(self) -> int:
        return self.covers.shape[1]

    @cached_property
    def groups(self) -> Matrix:
        """Targets by sites. A target's row is its group: the sites that cover it."""
        return self.covers.T.tocsr()

    @cached_property
    def cost_precision(self) -> Precision:
        return precision_of(self.costs)

    @cached_property
    def weight_precision(self) -> Precision:
        return precision_of(self.weights)

    @cached_property
    def cannot_be_avoided(self) -> Mask:
        """The sites that both routes to a sensor may share: gateways, and the candidates' articulation
        points."""
        return self.gateways | (self.blocks is not None and block_counts(self.links, self.blocks) > 1)

    def cost(self, sites: Indices) -> float:
        return math.fsum(self.costs[sites].tolist())

    def typical_cost(self, sites: Indices) -> float:
        """The median cost of those sensors that are not free. Never zero."""
        for costs in ((self.costs * ~self.gateways)[sites], self.costs * ~self.gateways, self.costs):
            if costs.any():
                return float(np.median(costs[costs > 0]))
        return 1.0

    def covered(self, sites: Indices) -> Mask:
        return column_counts(self.covers, sites) >= self.needs

    def coverage(self, sites: Indices) -> float:
        return math.fsum(self.weights[self.covered(sites)].tolist())

    def pieces(self, sites: Indices) -> Indices:
        """For each of the sites, the number of its piece: its connected component among these sites."""
        return component_labels(self.links[sites][:, sites])

    def network_weights(self) -> tuple[Indices, Floats]:
        """Each site's network (connected component), and an upper bound on each network's coverable
        weight."""
        labels = component_labels(self.links)
        in_range = network_members(labels).astype(bool) @ self.covers
        return labels, (1 + SUMMING) * (in_range @ (self.weights * (row_sizes(self.groups) >= self.needs)))

    def is_network(self, sites: Indices) -> bool:
        """Whether the sites are connected, and keep the rules."""
        return not self.pieces(sites).any() and self.keeps_rules(sites)

    def keeps_rules(self, sites: Indices) -> bool:
        return not (len(self.too_far(sites)) or len(self.weak_points(sites)))

    def too_far(self, sites: Indices) -> Indices:
        """Those of a plan's sites that are over the hop limit."""
        return sites[:0] if self.max_hops is None else sites[self.hops(sites) > self.max_hops]

    def hops(self, sites: Indices) -> Indices:
        """For each of a plan's sites, the links to a gateway, up to one more than the limit."""
        return least_hops(self.links[sites][:, sites], self.gateways[sites], self.max_hops or 0)

    def weak_points(self, sites: Indices) -> Indices:
        """The plan's avoidable articulation points. There are none unless it must be survivable."""
        if self.blocks is None:
            return sites[:0]
        weak = sites[avoidable_weak_points(self.links[sites][:, sites], self.blocks[sites])]
        return weak[~self.gateways[weak]]

    def score(self, goal: Goal, sites: Indices) -> float:
        """What the solvers minimise: the cost or, with a budget, the negated coverage."""
        return self.cost(sites) if goal.budget is None else -self.coverage(sites)

    def with_sites(self, keep: Indices) -> Instance:
        if np.array_equal(keep, np.arange(self.site_count)):
            return self
        return replace(
            self,
            links=self.links[keep][:, keep],
            covers=self.covers[keep],
            costs=self.costs[keep],
            fixed=self.fixed[keep],
            origin=self.origin[keep],
            gateways=self.gateways[keep],
            blocks=None if self.blocks is None else self.blocks[keep],
        )

    def with_targets(self, keep: Indices) -> Instance:
        if np.array_equal(keep, np.arange(self.target_count)):
            return self
        return replace(self, covers=self.covers[:, keep], weights=self.weights[keep], needs=self.needs[keep])

    def with_coverable_targets(self) -> Instance:
        """Without the targets that need no sensor, or more sensors than they have sites."""
        return self.with_targets(
            np.flatnonzero((self.needs > 0) & (column_counts(self.covers) >= self.needs))
        )

    def with_equal_targets_merged(self) -> Instance:
        """One target, with their total weight, for all that have the same sites and the same need."""
        keys = np.random.default_rng(0).integers(0, 2**64, self.site_count, dtype=np.uint64)
        hashes = self.covers.T @ keys + self.needs.astype(np.uint64)
        _, firsts, classes = np.unique(hashes, return_index=True, return_inverse=True)
        if len(firsts) == self.target_count:
            return self
        heads = firsts[classes]
        if (self.groups != self.groups[heads]).nnz:  # two hashes collide
            return self
        kept, counts = np.unique(heads, return_counts=True)
        weights, ends = self.weights[np.argsort(heads)].tolist(), np.cumsum(counts).tolist()
        totals = [math.fsum(weights[start:end]) for start, end in zip([0, *ends], ends)]
        return replace(self.with_targets(kept), weights=np.array(totals))

    def with_merged_sites(self, neighbours: Matrix) -> Instance:
        """Add a free, fixed site for each row of `neighbours`, linked to the sites in that row."""
        count = neighbours.shape[0]
        before = sparse.hstack([self.links, neighbours.T.tocsr()], format="csr")
        after = sparse.hstack([neighbours, Matrix((count, count), dtype=bool)], format="csr")
        return replace(
            self,
            links=sparse.vstack([before, after], format="csr"),
            covers=sparse.vstack([self.covers, Matrix((count, self.target_count), dtype=bool)], format="csr"),
            costs=np.r_[self.costs, np.zeros(count)],
            fixed=np.r_[self.fixed, np.ones(count, bool)],
            origin=np.r_[self.origin, np.full(count, MERGED)],
            gateways=np.r_[self.gateways, np.zeros(count, bool)],
        )

    def without_links(self) -> Instance:
        """The relaxation that ignores connectivity: every site links only to one free, fixed hub."""
        count = self.site_count
        alone = replace(self, links=Matrix((count, count), dtype=bool), blocks=None, max_hops=None)
        return alone.with_merged_sites(pairs_matrix(np.zeros(count, int), np.arange(count), (1, count)))

    def from_problem(self, sites: Indices) -> Indices:
        """Convert the problem's site numbers to this instance's. Absent sites go; merged sites are added."""
        return np.flatnonzero(np.isin(self.origin, sites) | (self.origin == MERGED))

    def to_problem(self, sites: Indices) -> Indices:
        """Convert this instance's site numbers to the problem's, leaving out the merged sites."""
        return np.sort(self.origin[sites][self.origin[sites] != MERGED])


def instance_of(problem: Problem, labels: Indices, networks: Indices) -> Instance:
    """The instance over the given networks. A target that several of them cover appears once for each."""
    sites = np.flatnonzero(np.isin(labels, networks) & ~problem.gateways)
    covers = problem.covers[sites]
    pair = labels[sites][entry_rows(covers)].astype(np.int64) * problem.target_count + covers.indices
    pairs, columns, in_range = np.unique(pair, return_inverse=True, return_counts=True)
    everything = len(sites) == problem.site_count
    instance = Instance(
        links=problem.links if everything else problem.links[sites][:, sites],
        covers=Matrix((covers.data, columns, covers.indptr), shape=(len(sites), len(pairs))),
        costs=problem.costs[sites],
        weights=problem.weights[pairs % max(problem.target_count, 1)],
        needs=np.minimum(in_range, problem.redundancy),
        fixed=problem.required[sites],
        origin=sites,
        gateways=problem.gateway_sites[sites],
    )
    if problem.any_gateway.any():
        instance = with_root(instance, problem.links[problem.gateways][:, sites])
    if problem.max_hops:
        instance = replace(instance, max_hops=min(problem.max_hops, instance.site_count))
    return replace(instance, blocks=block_numbers(instance.links)) if problem.survivable else instance


def with_root(instance: Instance, gateway_links: Matrix) -> Instance:
    """Add the root: one site with the links of all given gateways, and a link to every gateway site.

    Each sensor then reaches a gateway exactly if the plan, with the root, is connected.
    """
    served = np.flatnonzero(instance.gateways | (column_counts(gateway_links) > 0))
    rooted = instance.with_merged_sites(
        pairs_matrix(np.zeros(len(served), int), served, (1, instance.site_count))
    )
    return replace(rooted, gateways=np.r_[instance.gateways, True])
