"""A search for a large full cover on sparse products alone, for where there is no numba.

At each step many sensors slide at once, each to a site that keeps its links in a random spanning tree and
the targets that it answers for. They drift toward other sensors, which closes loops, and a leaf that answers
for nothing is dropped. Bridges between far parts of the tree let whole chains of relays unravel.
"""

from __future__ import annotations

import time

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from ..arrays import Floats, Indices, Mask, Matrix, column_counts, entry_rows, pairs_matrix, row_sizes
from ..instance.incumbent import Incumbent
from .effort import Effort
from .windowed import CITY, WindowedSearch

STEPS = 30
"""Steps between two additions of bridges. A bridge is an added sensor that closes a long loop."""
MOVING_SHARE = 0.4
LINK_PULL, COVER_PULL, COST_PULL = 3.0, 0.5, 20.0
"""The appeal of a site, against noise of about 1: for each sensor that it links to, for each target that
it would give a sensor to spare, and for each typical cost that it saves."""
BRIDGE_SHARE, BRIDGE_SPAN = 0.08, 5
"""The most bridges for each sensor, and the least links between the sensors that one joins."""
SENSORS_A_MOVE, MOVES_A_STEP = 30, 25
"""In the effort, a step counts as sensors / SENSORS_A_MOVE + MOVES_A_STEP moves of the annealer."""
LEAST_SENSORS = 150
"""In a smaller plan, the calls to numpy cost more than they save."""
SLIDING_SHARE, CITY_SLIDING_SHARE = 0.2, 0.5
"""The share of the moves for sliding. It is higher in a city, where each numpy call moves more sensors."""


class SlidingSearch:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.instance = incumbent, incumbent.instance
        self._able = sparse.vstack([self.instance.links, self.instance.groups], format="csr").astype(np.int32)
        """For each duty, to link to a site or to cover a target, the sites that can do it."""
        self._prices = self.instance.costs / self.instance.typical_cost(incumbent.latest)

    def improve(self, rng: np.random.Generator, effort: Effort) -> None:
        plan = self._with_bridges(self.incumbent.latest, rng)
        for _ in range(STEPS):
            if effort.left <= 0:
                break
            started = time.perf_counter()
            plan = self._slid(plan, rng)
            effort.spend(len(plan) // SENSORS_A_MOVE + MOVES_A_STEP, time.perf_counter() - started)
        self.incumbent.offer(plan)

    def _with_bridges(self, plan: Indices, rng: np.random.Generator) -> Indices:
        around = self.instance.links[plan]
        depths = shortest_path(around[:, plan], unweighted=True, indices=rng.integers(len(plan)))
        beside = around.T.tocsr()
        sites = np.flatnonzero(row_sizes(beside))
        met, firsts = depths[beside.indices], beside.indptr[sites]
        spans = np.maximum.reduceat(met, firsts) - np.minimum.reduceat(met, firsts)
        bridges = rng.permutation(sites[spans >= BRIDGE_SPAN])
        one_at_each_sensor = np.unique(beside.indices[beside.indptr[bridges]], return_index=True)[1]
        return np.union1d(plan, rng.permutation(bridges[one_at_each_sensor])[: int(BRIDGE_SHARE * len(plan))])

    def _slid(self, plan: Indices, rng: np.random.Generator) -> Indices:
        instance = self.instance
        around, covers = instance.links[plan], instance.covers[plan]
        moving = (rng.random(len(plan)) < MOVING_SHARE) & ~instance.fixed[plan]
        urges = np.where(moving, self._prices[plan] + rng.random(len(plan)), 0.0)
        ends = _spanning_tree(around[:, plan], urges, rng)
        # Of two neighbours in the tree, the less eager one stays.
        moving[np.where(urges[ends[0]] < urges[ends[1]], *ends)] = False
        short = instance.needs - column_counts(covers, ~moving)
        sensor, other = np.r_[ends[0], ends[1]], np.r_[ends[1], ends[0]]
        owner, target = _owners(covers, moving, short, urges)
        duties = pairs_matrix(
            np.r_[sensor[moving[sensor]], owner],
            np.r_[plan[other[moving[sensor]]], instance.site_count + target],
            (len(plan), self._able.shape[0]),
        )
        sensor, site = self._heirs(duties, plan)
        appeal = LINK_PULL * column_counts(around)[site] + COVER_PULL * (
            instance.covers[site] @ (1.0 * (short == 0))
        )
        order = np.argsort(appeal - COST_PULL * self._prices[site] + rng.gumbel(size=len(site)))
        slid = plan.copy()
        slid[sensor[order]] = site[order]  # the last, and so the best, stands
        stays = (row_sizes(duties) != 1) | (len(plan) == 1)  # a leaf's one duty is its link
        # Two sensors that land on one site become one, which a target that needs both cannot bear.
        slid = np.unique(slid[stays])
        return slid if instance.needs.max(initial=0) <= 1 else self._mended(slid, plan)

    def _heirs(self, duties: Matrix, plan: Indices) -> tuple[Indices, Indices]:
        """Pairs of a sensor and a site, no dearer, that can do all its duties."""
        done = duties.astype(np.int32) @ self._able
        sensor = entry_rows(done)
        able = np.flatnonzero(done.data == row_sizes(duties)[sensor])
        sensor, site = sensor[able], done.indices[able]
        cheap = self._prices[site] <= self._prices[plan[sensor]]
        return sensor[cheap], site[cheap]

    def _mended(self, slid: Indices, plan: Indices) -> Indices:
        instance = self.instance
        short = instance.groups[~instance.covered(slid)]
        return np.union1d(slid, np.intersect1d(plan, short.indices))


def _spanning_tree(links: Matrix, urges: Floats, rng: np.random.Generator) -> tuple[Indices, Indices]:
    """The ends of the links of a random spanning tree, in which sensors with high `urges` tend to be
    leaves."""
    weights = urges[entry_rows(links)] + urges[links.indices] + 0.01 * (1 + rng.random(links.nnz))
    tree = minimum_spanning_tree(Matrix((weights, links.indices, links.indptr), links.shape), overwrite=True)
    return entry_rows(tree), tree.indices


def _owners(covers: Matrix, moving: Mask, short: Indices, urges: Floats) -> tuple[Indices, Indices]:
    """Assign each target that the staying sensors leave short to the moving sensors with the lowest
    `urges`."""
    sensor, target = entry_rows(covers), covers.indices
    open_pairs = np.flatnonzero(moving[sensor] & (short[target] > 0))
    order = open_pairs[np.lexsort((urges[sensor[open_pairs]], target[open_pairs]))]
    sensor, target = sensor[order], target[order]
    owned = np.arange(len(target)) - np.searchsorted(target, target) < short[target]
    return sensor[owned], target[owned]


class AlternatingSearch:
    """Sliding and annealing in windows take turns, each for its share of the moves."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._share = CITY_SLIDING_SHARE if len(incumbent.latest) > CITY else SLIDING_SHARE
        self._sliding, self._windows = SlidingSearch(incumbent), WindowedSearch(incumbent, 1 - self._share)
        self._slid = 0

    def improve(self, rng: np.random.Generator, effort: Effort) -> None:
        before = effort.moves
        if self._slid > self._share * before:
            self._windows.improve(rng, effort)
        else:
            self._sliding.improve(rng, effort)
            self._slid += effort.moves - before
