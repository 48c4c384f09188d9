"""Simulated annealing as Python drives it: build a plan, run a cooling schedule, and prune."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Indices, as_graph, mask_of, row_sizes
from ..graphs import least_hops
from ..instance import Goal, Instance
from ..runtime.clock import Clock
from ..runtime.compiling import Buffer, buffer
from ..runtime.fallback import is_compiled
from . import kernels
from .effort import Effort
from .state import ABSENT, new_state

STAGES = 100
EXCESS_ENDS = 0.6
"""The share of a run after which the plan is steered to its true budget."""


class Schedule(NamedTuple):
    """A cooling schedule, from `hot` to `cold`. Temperatures are in typical sensor costs."""

    hot: float
    cold: float
    forgetful: float = 0.0
    """The share by which penalties decay in a sweep (one move for each sensor): at first, and `strict` at
    the end."""
    strict: float = 0.0
    excess: float = 1.0
    """The run starts at this many times the budget, so that it can keep the best branches of many."""
    penalty: float = 1.0
    """For a full cover, a target's first penalty, in typical costs. At 1, long branches are soon dropped."""
    keeps_gateways: bool = False
    """Under the rules: gateways may shift, but none is opened, or closed while it serves a sensor."""


WEIGHTING = Schedule(hot=0.0, cold=0.0)
"""No annealing, but the target weighting of `weighting.py`."""


class Annealer:
    def __init__(self, instance: Instance, goal: Goal, rng: np.random.Generator) -> None:
        self.instance, self.goal = instance, goal
        self.state = new_state(instance, goal, int(rng.integers(1 << 47)))

    @property
    def sensors(self) -> Indices:
        return _sorted(self.state.sensors[: self.state.now.sensors])

    def sound_piece(self, sites: Indices) -> Indices:
        """The largest valid part of the sites, from which a plan can be grown."""
        pieces = self.instance.pieces(sites)
        return sites[pieces == np.bincount(pieces).argmax()]

    def build(self, piece: Indices, sites: Indices, targets: Indices, clock: Clock, excess: float) -> Indices:
        """Grow a connected piece by cheapest paths to the sites, then the targets. Only a cancel stops it."""
        now = self.state.now
        self._load(piece)
        now.part_credit = 1.0
        now.unit, now.worth = self.instance.typical_cost(np.arange(self.instance.site_count)), 1.0
        self.state.penalty[:] = buffer(np.full(self.instance.target_count, 0.3 * now.unit), float)
        now.misses_left = 30
        most_cost = float(now.most_cost)
        now.most_cost = excess * most_cost
        self._in_batches(lambda batch: self._build(batch, batch[:0]), sites, clock)
        self._in_batches(lambda batch: self._build(batch[:0], batch), targets, clock)
        now.most_cost = most_cost
        return self.sensors

    def prune(self, sites: Indices) -> Indices:
        """The plan without the sensors that add nothing, dearest first."""
        self._load(sites)
        self.state.now.part_credit = 0.0
        # Looking all the way round every loop of a huge plan would take quadratic time.
        effort = (50_000_000 if is_compiled() else 600_000) // (len(sites) + 1)
        while True:
            order = sites[np.argsort(-self.instance.costs[sites], kind="stable")]
            self._prune(buffer(order, np.int64), effort)
            if self.state.now.sensors == len(sites):
                return sites
            sites = self.sensors

    def run(self, sites: Indices, moves: float, schedule: Schedule, effort: Effort) -> Indices | None:
        """Search from the connected sites, and return the best valid plan on the way, if there is one."""
        now, clock = self.state.now, effort.clock.part()
        self._load(sites)
        self._set_prices(sites, schedule)
        now.best_size, now.best_score = ABSENT, math.inf
        moves, done, progress = max(1, int(min(moves, effort.left))), 0, 0.0
        while progress < 1 and not clock.expired:
            self._set_stage(schedule, progress)
            batch = min(moves - done, max(moves // STAGES, 100), effort.batch)
            started = time.perf_counter()
            self._search(schedule, batch)
            effort.spend(batch, time.perf_counter() - started)
            done += batch
            progress = max(done / moves, 0 if effort.repeatable else clock.elapsed / (0.98 * clock.seconds))
        is_short = now.uncovered if self.goal.covers_all else now.coverage < now.least_weight
        if is_short and not clock.interrupted:
            self._mend()
        return None if now.best_size == ABSENT else _sorted(self.state.best[: now.best_size])

    def _load(self, sites: Indices) -> None:
        kernels.load(self.state, buffer(sites, np.int64))

    def _build(self, sites: Buffer, targets: Buffer) -> None:
        kernels.build(self.state, sites, targets)

    def _prune(self, sensors: Buffer, effort: int) -> None:
        kernels.prune(self.state, sensors, effort)

    def _search(self, schedule: Schedule, moves: int) -> None:
        (kernels.weigh_targets if schedule is WEIGHTING else kernels.anneal)(self.state, moves)

    def _in_batches(self, kernel: Callable[[Buffer], None], items: Indices, clock: Clock) -> None:
        batch = 500 if is_compiled() else 20
        for start in range(0, len(items), batch):
            clock.monitor.raise_if_cancelled()
            kernel(buffer(items[start : start + batch], np.int64))

    def _set_prices(self, sites: Indices, schedule: Schedule) -> None:
        instance, now = self.instance, self.state.now
        now.unit = instance.typical_cost(sites)
        if self.goal.covers_all:
            penalties, worth = np.full(instance.target_count, schedule.penalty * now.unit), 1.0
        else:
            # To begin with, a sensor pays for itself if it adds half of what the average one does.
            typical = instance.coverage(sites) / len(sites) or float(instance.weights.max(initial=0)) or 1.0
            penalties, worth = instance.weights, 2 * now.unit / typical
        self.state.penalty[:] = buffer(penalties, float)
        now.worth = now.base_worth = worth
        now.part_credit = 1.0 if self.goal.covers_all else 0.3

    def _set_stage(self, schedule: Schedule, progress: float) -> None:
        now = self.state.now
        now.temperature = now.unit * _between(schedule.hot, schedule.cold, progress)
        now.forgetting = _between(schedule.forgetful, schedule.strict, progress)
        now.excess = _between(schedule.excess, 1.0, min(1.0, progress / EXCESS_ENDS))
        if schedule is not WEIGHTING:
            # An equal plan may now replace the best one, so that runs drift across a plateau.
            now.best_score += 1e-11 * abs(now.best_score)

    def _mend(self) -> None:
        """Cover what the run left uncovered. In a large window or a short run, that often gives its best
        plan."""
        now = self.state.now
        now.misses_left = 1
        targets = np.array(self.state.uncovered[: now.uncovered], np.int64)
        if not self.goal.covers_all:
            targets = targets[np.argsort(-self.instance.weights[targets], kind="stable")]
        self._build(buffer([], np.int64), buffer(targets, np.int64))
        self._prune(buffer(self.sensors, np.int64), 20)
        self._search(Schedule(0.0, 0.0), 0)


def _sorted(sites: Buffer) -> Indices:
    return np.sort(np.array(sites, dtype=np.int64))


def _between(first: float, last: float, progress: float) -> float:
    return first * (last / first) ** progress if first else 0.0


def construct(annealer: Annealer, start: Indices, clock: Clock, excess: float = 1.0) -> Indices:
    """Grow a plan outward from one place, by the cheapest path to each site and then each target in turn.

    It joins the fixed sites and the `start` ones, which lie in one network and are not both empty. It then
    covers what the goal asks, or what `excess` budgets allow. Going outward keeps each path short.
    """
    instance = annealer.instance
    wanted = np.union1d(start, np.flatnonzero(instance.fixed))
    piece = annealer.sound_piece(wanted)
    rank = _ranks_outward(instance, int(piece[0]))
    if instance.gateway_sites.any():
        if not annealer.goal.covers_all:  # a gateway can open anywhere, so the richest sites go first
            rank = -(instance.covers @ instance.weights)
        rank = _ranks_from_gateways(instance, wanted, rank)
    return annealer.build(
        piece, wanted[np.argsort(rank[wanted])], _targets_outward(instance, rank), clock, excess
    )


def _ranks_outward(instance: Instance, origin: int) -> Indices:
    """Per site, its place in a breadth-first search; the number of sites if that does not reach it."""
    order = breadth_first_order(as_graph(instance.links), origin, return_predecessors=False)
    rank = np.full(instance.site_count, instance.site_count)
    rank[order] = np.arange(len(order))
    return rank


def _ranks_from_gateways(instance: Instance, wanted: Indices, rank: Indices) -> Indices:
    """The root is beside every gateway site, so going outward from it would open gateways everywhere."""
    sources = mask_of(wanted, instance.site_count)
    hops = least_hops(instance.links, sources, instance.site_count, barred=instance.gateway_sites)
    return np.argsort(np.lexsort((rank, hops)))


def _targets_outward(instance: Instance, rank: Indices) -> Indices:
    """The targets that the ranked sites cover, in the order of each one's first site."""
    groups = instance.groups
    targets = np.flatnonzero(row_sizes(groups))
    nearest = np.minimum.reduceat(rank[groups.indices], groups.indptr[targets]) if len(targets) else targets
    order = np.argsort(nearest, kind="stable")
    return targets[order[nearest[order] < instance.site_count]]
