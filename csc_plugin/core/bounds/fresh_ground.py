"""A bound for when each site covers many targets, so that there are too many cuts to list.

A sensor's fresh ground is what it covers and its parent in the plan's tree does not. Of the sensors that
cover a target, the one nearest the root has it as fresh ground. So a plan still covers everything if each
sensor but the root is credited with its fresh ground alone.

That is a set cover with a column for each pair of a site and a parent. Its linear relaxation is solved by
column and row generation, since few of the columns and targets matter.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Indices, Matrix, column_counts, entry_rows, row_sizes
from ..instance import Goal, Instance
from ..precision import SUMMING
from ..runtime.clock import Clock
from .quick import knapsack_bound

ROUNDS, STEPS, MOMENTUM = 14, 50, 0.9
WARM, COLD = 0.06, 0.004
"""The smoothing parameter at the start and at the end, as a share of a site's cost."""
SETTLED = 0.8
"""The share of the time by which the smoothing has fallen to COLD."""
FIRST_TARGETS, MORE_TARGETS = 40, 6
"""About how many targets for each site are in the working set at first, and how many may join in a round."""
NEAR, LEAST_SHARE = 0.2, 1e-7
"""A column joins the working set if its load is within NEAR of its cost, and leaves at a value of
LEAST_SHARE."""
GROWTH = 2
"""The largest factor by which a dual grows in a round. Its target may only lack columns so far."""
FADED, REVIVED = 0.002, 0.02
"""As shares of the mean dual: a target leaves the working set below FADED, and joins it at REVIVED."""
PAIRS_AT_ONCE, MOST_PAIRS = 20_000_000, 600_000_000
"""Limits on the pairs of sites that share a target: in one batch, and in all. Past that, links are
ignored."""
GRACE_SECONDS = 0.5
"""Pricing may overrun the clock by this long, since it proves little unless it is finished."""
NO_PARENT = -1


def cost_bounds(instance: Instance, clock: Clock) -> Iterator[float]:
    """Bounds on the cost of a full cover, which tend to rise. Redundancy is ignored."""
    spent = instance.cost(np.flatnonzero(instance.fixed))
    paid_for = instance.fixed | (instance.costs == 0)
    groups = instance.groups[column_counts(instance.covers, paid_for) == 0]
    if not groups.nnz or clock.expired:
        return
    cover = _FreshCover(groups, instance.links, np.where(paid_for, np.inf, instance.costs), clock)
    for done in range(ROUNDS):
        if clock.expired:
            return
        progress = min(max(done / (ROUNDS - 1), clock.elapsed / (SETTLED * clock.seconds)), 1)
        with np.errstate(all="ignore"):
            bound = spent + cover.improve(WARM * (COLD / WARM) ** progress, clock)
        if not math.isfinite(bound):
            return
        yield bound


def partial_bound(instance: Instance, goal: Goal, clock: Clock) -> float:
    """A bound for a budget or a quota, as if no two sensors' fresh ground overlapped."""
    whole = instance.covers @ instance.weights
    fresh = _fresh_loads(instance.covers, instance.links, instance.weights, clock)[0]
    as_root = (whole - fresh).max() + SUMMING * whole.sum()
    return knapsack_bound(instance, goal, fresh, as_root)


class _FreshCover:
    """The set cover, smoothed as in `relaxation`: a column's value is exp(-reduced cost / (heat * cost))."""

    def __init__(self, groups: Matrix, links: Matrix, costs: Floats, clock: Clock) -> None:
        self._groups, self._covers, self._links, self._costs = groups, groups.T.tocsr(), links, costs
        self._rng = np.random.default_rng(0)
        sizes = row_sizes(groups)
        self._per_site = groups.nnz / np.count_nonzero(row_sizes(self._covers))
        # Targets that few sites reach are the likeliest to matter.
        odds = FIRST_TARGETS / self._per_site * np.median(sizes) / sizes
        self._targets = np.union1d(np.flatnonzero(self._rng.random(len(sizes)) < odds), [sizes.argmin()])
        self._near = groups[self._targets].T.tocsr()
        least_shares = costs / np.maximum(row_sizes(self._near), 1)
        rows = groups[self._targets]
        self._duals = np.minimum.reduceat(least_shares[rows.indices], rows.indptr[:-1])
        self._sites = self._parents = np.empty(0, int)
        self._price(math.inf, clock)

    def improve(self, heat: float, clock: Clock) -> float:
        """Improve the duals, update the working set, and return the bound that the duals prove."""
        columns = _columns(self._near, self._sites, self._parents)
        shares = self._balance(columns, heat, clock)
        self._exchange_targets(shares)
        kept = shares > LEAST_SHARE
        self._sites, self._parents = self._sites[kept], self._parents[kept]
        return self._price(NEAR, clock)

    def _balance(self, columns: Matrix, heat: float, clock: Clock) -> Floats:
        """Raise the duals of undercovered targets and lower the others. Returns the columns' values."""
        by_target, scale = columns.T, 1 / self._costs[self._sites]
        logs, velocity = np.log(self._duals), np.zeros(len(self._duals))
        ceiling = np.log(GROWTH * np.maximum(self._duals, self._duals.mean()))
        for _ in range(STEPS):
            ahead = logs + MOMENTUM * velocity
            loads = scale * (columns @ np.exp(ahead).astype(np.float32))
            shares = np.exp(np.clip((loads - 1) / heat, -40, 20))
            lack = -np.log(by_target @ shares.astype(np.float32) + 1e-30)
            velocity = np.minimum(ahead + heat * np.clip(lack, -3, 3), ceiling) - logs
            logs = logs + velocity
            if clock.expired:
                break
        self._duals = np.exp(logs)
        return shares

    def _exchange_targets(self, shares: Floats) -> None:
        """Drop the covered targets whose duals are near zero, and add a sample of the undercovered ones."""
        used = shares > 1e-3
        covered = _columns(self._covers, self._sites[used], self._parents[used]).T @ shares[used]
        mean = self._duals.mean()
        kept = (self._duals > FADED * mean) | (covered[self._targets] < 1)
        covered[self._targets] = np.inf
        short = np.flatnonzero(covered < 0.97)
        most = math.ceil(MORE_TARGETS / self._per_site * len(covered))
        short = short[np.argsort(self._rng.exponential(size=len(short)) / (1 - covered[short]) ** 2)[:most]]
        self._targets = np.r_[self._targets[kept], short]
        self._duals = np.r_[np.maximum(self._duals[kept], FADED * mean), np.full(len(short), REVIVED * mean)]
        self._near = self._groups[self._targets].T.tocsr()

    def _price(self, slack: float, clock: Clock) -> float:
        """Pricing: add each site's best column if its load is within `slack` of its cost. Returns a bound."""
        fresh, parents = _fresh_loads(self._near, self._links, self._duals, clock)
        sites = np.flatnonzero((fresh / self._costs > 1 - slack) & (fresh > 0))
        pairs = np.c_[np.r_[self._sites, sites], np.r_[self._parents, parents[sites]] - NO_PARENT]
        self._sites, parents = np.divmod(np.unique(pairs @ [len(fresh) + 1, 1]), len(fresh) + 1)
        self._parents = parents + NO_PARENT
        return _proof(self._duals.sum(), fresh, self._near @ self._duals, self._costs)


def _columns(covers: Matrix, sites: Indices, parents: Indices) -> Matrix:
    """A row for each site, with the targets that its parent does not cover."""
    padded = Matrix(
        (covers.data, covers.indices, np.r_[covers.indptr, covers.nnz]),
        (covers.shape[0] + 1, covers.shape[1]),
    )
    return (padded[sites] > padded[parents]).astype(np.float32)


def _fresh_loads(covers: Matrix, links: Matrix, values: Floats, clock: Clock) -> tuple[Floats, Indices]:
    """Per site, the most value that it adds to any one neighbour, and that neighbour.

    A site that there is no time for is credited with all that it covers.
    """
    loads, parents = covers @ values, np.full(covers.shape[0], NO_PARENT)
    work = np.cumsum(covers @ column_counts(covers).astype(float))
    if not links.nnz or work[-1] > MOST_PAIRS:
        return loads, parents
    valued = Matrix((values[covers.indices], covers.indices, covers.indptr), covers.shape)
    groups, linked = covers.T.tocsr().astype(float), np.flatnonzero(row_sizes(links))
    for sites in np.split(linked, np.flatnonzero(np.diff(work[linked] // PAIRS_AT_ONCE)) + 1):
        if clock.interrupted or clock.elapsed > clock.seconds + GRACE_SECONDS:
            break
        shared = (valued[sites] @ groups).multiply(links[sites]).tocsr()
        # A site that shares nothing with some neighbour adds all that it covers.
        overlapped = row_sizes(shared) == row_sizes(links)[sites]
        sites, shared = sites[overlapped], shared[overlapped]
        least, rows = np.minimum.reduceat(shared.data, shared.indptr[:-1]), entry_rows(shared)
        best = np.flatnonzero(shared.data == least[rows])
        loads[sites] = np.maximum(loads[sites] - least, 0)
        parents[sites[rows[best]]] = shared.indices[best]
    return loads, parents


def _proof(total: float, fresh: Floats, whole: Floats, costs: Floats) -> float:
    """The Lagrangian bound: the duals' total, less each site's load above its cost.

    The duals are first scaled by about the best factor. One site is the root, and has its `whole` load.
    """
    order = np.argsort(-fresh / costs)
    last = order[min(np.searchsorted(np.cumsum(fresh[order]), total), np.count_nonzero(fresh) - 1)]
    if not fresh[last] > 0:
        return 0.0
    scale = costs[last] / fresh[last]
    excess = np.maximum(scale * fresh - costs, 0)
    as_root = (np.maximum(scale * whole - costs, 0) - excess).max()
    return float(scale * total - excess.sum() - as_root - SUMMING * scale * (total + whole.sum()))
