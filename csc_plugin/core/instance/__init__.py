"""The problem as the solvers see it: only the usable sites, with the given gateways merged into one."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, Matrix, column_counts, pairs_matrix, row_sizes
from ..graphs import component_labels, least_hops, network_members
from ..precision import ROUNDING, SUMMING, Precision, precision_of
from ..runtime.highs import Rows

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


class Rule(ABC):
    """A demand on a plan's network, beyond its being connected. The rules themselves are in `core/rules`."""

    name: str
    """What messages call it."""
    substitutes: int
    """How many sites must each dominate a site before the reductions may drop it."""
    reach: int | None = None
    """The most links from a gateway to a sensor. Sites that are further away are ruled out."""
    needs_loops = False
    """Whether a plan may need sensors that neither cover a target nor lie on a shortest route."""
    reads_candidates = False
    """Whether what it demands depends on the links among all the candidate sites."""

    @abstractmethod
    def holds(self, instance: Instance, sites: Indices) -> bool:
        """Whether a connected plan keeps the rule."""

    def among(self, links: Matrix) -> Rule:
        """The rule for an instance whose candidate sites have these links."""
        return self

    def with_sites(self, keep: Indices) -> Rule:
        """The same demand, for a subset of the sites or a window."""
        return self

    def path_shares(self, instance: Instance) -> Floats:
        """Per site, the most of a path that it may carry in the cut relaxation. See `Digraph.site_shares`."""
        return np.full(instance.site_count, np.inf)

    def copies(self, instance: Instance, most_arcs: float) -> Instance | None:
        """A relaxation of its own: a digraph on copies of the sites, if one fits. See `digraph_of_copies`."""
        return None

    def rows(self, instance: Instance, first_free: int) -> list[Rows]:
        """Its rows for the exact method, which may use new binary columns from `first_free` on."""
        return []

    def rows_against(self, instance: Instance, sites: Indices, covered: Mask) -> list[Rows]:
        """Rows that cut off a connected answer of the exact method, which claims the `covered` targets."""
        return []


class Rules(tuple[Rule, ...]):
    """The rules in force, and what they ask together. It is empty, and so false, for the plain problem."""

    @property
    def substitutes(self) -> int:
        return max((rule.substitutes for rule in self), default=1)

    @property
    def reach(self) -> int | None:
        return min((rule.reach for rule in self if rule.reach), default=None)

    @property
    def needs_loops(self) -> bool:
        return any(rule.needs_loops for rule in self)

    def among(self, links: Matrix) -> Rules:
        return Rules(rule.among(links) for rule in self)

    def with_sites(self, keep: Indices) -> Rules:
        return Rules(rule.with_sites(keep) for rule in self)


NO_RULES = Rules()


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
    rules: Rules = NO_RULES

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
        return all(rule.holds(self, sites) for rule in self.rules)

    def within_reach(self, sites: Indices) -> Indices:
        """Those of a plan's sites that the rules' `reach` allows, by the plan's own links."""
        if not (reach := self.rules.reach):
            return sites
        return sites[least_hops(self.links[sites][:, sites], self.gateways[sites], reach) <= reach]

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
            rules=self.rules.with_sites(keep),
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
        alone = replace(self, links=Matrix((count, count), dtype=bool), rules=NO_RULES)
        return alone.with_merged_sites(pairs_matrix(np.zeros(count, int), np.arange(count), (1, count)))

    def from_problem(self, sites: Indices) -> Indices:
        """Convert the problem's site numbers to this instance's. Absent sites go; merged sites are added."""
        return np.flatnonzero(np.isin(self.origin, sites) | (self.origin == MERGED))

    def to_problem(self, sites: Indices) -> Indices:
        """Convert this instance's site numbers to the problem's, leaving out the merged sites."""
        return np.sort(self.origin[sites][self.origin[sites] != MERGED])
