"""Solve one instance: the search lowers the score while the proofs raise the bound, until they meet."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent import futures
from contextlib import nullcontext
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Indices
from ..bounds.quick import quick_bound
from ..instance import Goal, Instance
from ..instance.incumbent import Incumbent
from ..instance.ordering import in_map_order
from ..instance.reductions import reduce
from ..runtime.clock import POLL_SECONDS, Clock
from ..runtime.fallback import is_compiled, sharing_the_gil
from ..runtime.highs import PATIENT, REPEATABLE, RESPONSIVE
from ..search.effort import Effort, Strategy, search_until_stalled
from ..search.multistart import MultiStartSearch
from ..search.nearly_all import NearlyAllSearch, cover_share
from ..search.regrowth import RegrowthSearch
from ..search.sliding import LEAST_SENSORS, AlternatingSearch
from ..search.windowed import WindowedSearch
from ..settings import Settings
from .first_plan import first_plan, pruned
from .proving import Prover

MOST_THREADS = 4
REDUCING_SHARE = 0.08
RELAXING_SHARE = 0.4
PLAIN_RELAXING_SHARE = 0.96
"""Without numba the bounds get nearly all of their thread's time, as the GIL rules out a second search."""
EXACT_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class Answer:
    """A plan and its bound, in the problem's site numbers. With a budget, both figures are negated
    coverage."""

    sites: Indices
    score: float
    bound: float
    stopped: str
    idle_share: float = 0.0
    """As in `Plan`."""


def run_portfolio(instance: Instance, goal: Goal, start: Indices, settings: Settings, clock: Clock) -> Answer:
    """`start` holds sites of the problem. With a budget it is a valid plan, or empty if nothing is fixed."""
    clock = clock.part()
    repeatable = settings.max_iterations is not None
    instance = reduce(instance, goal, clock.part(1 if repeatable else REDUCING_SHARE), keep=start)
    if not repeatable:  # scipy may break ties in another way on another processor
        instance = in_map_order(instance, clock)
    begin = instance.from_problem(start) if len(start) or goal.budget is not None else start
    plan = first_plan(instance, goal, begin, settings.seed, clock)
    if goal.budget is None:
        # Users give a huge cost to mean "do not use". Such a site would ruin the precision of the bounds.
        affordable = np.flatnonzero(instance.costs <= instance.cost(plan))
        instance, plan = instance.with_sites(affordable), np.searchsorted(affordable, plan)
    incumbent = Incumbent(instance, goal, plan, clock)
    incumbent.raise_bound(quick_bound(instance, goal))
    runner, is_timed = _Runner(incumbent, settings), not repeatable and not clock.expired
    _run_together(runner.tasks(), incumbent)
    sites = pruned(instance, goal, incumbent.best)
    score = instance.score(goal, sites)
    idle_share = 1 - incumbent.improved_at / max(clock.elapsed, 1e-9) if is_timed else 0.0
    return Answer(instance.to_problem(sites), score, min(incumbent.bound, score), runner.reason(), idle_share)


def _strategy(incumbent: Incumbent) -> Strategy:
    if not incumbent.goal.covers_all:
        return (
            NearlyAllSearch(incumbent, _strategy) if cover_share(incumbent) else MultiStartSearch(incumbent)
        )
    if incumbent.instance.rules:
        return RegrowthSearch(incumbent)
    if is_compiled() or len(incumbent.latest) < LEAST_SENSORS:
        return WindowedSearch(incumbent)
    return AlternatingSearch(incumbent)


class _Runner:
    def __init__(self, incumbent: Incumbent, settings: Settings) -> None:
        self.incumbent, self.settings, self.clock = incumbent, settings, incumbent.clock
        self.strategy = _strategy(incumbent)

    def tasks(self) -> list[Callable[[], None]]:
        if self.settings.max_iterations is not None:
            return [self._search_then_prove]
        threads = max(2, min(os.cpu_count() or 1, MOST_THREADS)) if is_compiled() else 2
        return [self._prove_then_search, *(partial(self._search, thread) for thread in range(1, threads))]

    def reason(self) -> str:
        if self.incumbent.proved:
            return "optimal"
        if self.clock.cancelled:
            return "cancelled"
        if self.clock.elapsed >= 0.95 * self.clock.seconds:
            return "time"
        return "stalled" if self.settings.max_iterations is None else "iterations"

    def _search_then_prove(self) -> None:
        self._search(0)
        self._prove()

    def _prove_then_search(self) -> None:
        self._prove()
        if is_compiled():  # uncompiled, a second search would only share the GIL with the first
            self._search(0)

    def _prove(self) -> None:
        if not self.settings.prove:
            return
        exact = self.settings.method == "exact"
        timed = self.settings.max_iterations is None
        prover = Prover(self.incumbent, PATIENT if exact else RESPONSIVE if timed else REPEATABLE)
        prover.relax(self.clock.part(RELAXING_SHARE if is_compiled() or exact else PLAIN_RELAXING_SHARE))
        if exact or prover.exact_is_promising:
            prover.solve_exactly(self.clock.part(1 if exact else EXACT_SHARE))

    def _search(self, thread: int) -> None:
        rng = np.random.default_rng([self.settings.seed, thread])
        effort = Effort(self.clock, self.settings.max_iterations)
        search_until_stalled(self.strategy.improve, self.incumbent, rng, effort)


def _run_together(tasks: list[Callable[[], None]], incumbent: Incumbent) -> None:
    clock = incumbent.clock
    if clock.expired:
        return
    with (
        nullcontext() if is_compiled() else sharing_the_gil(),
        futures.ThreadPoolExecutor(len(tasks)) as pool,
    ):
        running = [pool.submit(copy_context().run, task) for task in tasks]
        try:
            while (state := futures.wait(running, 2 * POLL_SECONDS, futures.FIRST_EXCEPTION)).not_done:
                for task in state.done:
                    task.result()
                clock.report(f"Solving: {incumbent.standing()}")
        finally:
            clock.halt()
    for task in running:
        task.result()
