"""The time, the iterations and the solver calls that all the rounds of one run share."""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from .... import core
from ....background import in_background
from ....core.arrays import Indices, Mask, Matrix, mask_of
from ....core.instance.networks import network_labels
from ....core.plan import Plan, verified_routes, with_bound
from ....core.portfolio.dispatch import quota_bound
from ....core.precision import Precision, precision_of
from ....core.problem import Problem
from ....core.runtime.clock import Clock
from ....core.verify import InvalidPlanError, verify
from ....errors import CancelledError, NoPlanError
from ....monitor import Monitor
from ....options import Options
from ...model import Model
from ...monitors import WithoutProgress
from ..solver import limits_of, solve_problem
from .targets import Sample

BOUND_SHARE, UNTIMED_BOUND_SECONDS = 0.2, 0.5
"""The share of the time, or the seconds if there is no limit, for the bound where a sample is searched."""
SIDE_BOUND_SHARE = 0.7
"""The share of the time for a quota's bound, which runs beside the search."""
TOP_UP_SECONDS, TOP_UP_ITERATIONS = 1.0, 5_000
FEW_SITES = 300
"""With at most this many sites a round always runs the bounds, which often end it early."""
USED_UP = ("time", "iterations")
"""The reasons to stop that use up a round's share. After any other, the share passes to the next round."""


class Patience(Monitor):
    """A monitor that reports a cancel only while there is no plan, so that a plan is always completed."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self.has_plan = monitor, False

    def cancelled(self) -> bool:
        return not self.has_plan and self._monitor.cancelled()


class Run:
    def __init__(self, model: Model, monitor: Monitor, patience: Patience) -> None:
        self.model, self.options, self.monitor, self._patience = model, model.options, monitor, patience
        self._spent = 0.0

    @cached_property
    def clock(self) -> Clock:
        """The run's clock. It starts with the first round, since the time limit is for solving."""
        return Clock(limits_of(self.options).seconds, self.monitor)

    @property
    def _timed(self) -> bool:
        return math.isfinite(self.clock.seconds)

    @property
    def paper_only(self) -> bool:
        return self.options.method == "approximation" and not self.options.improve

    def cost(self, selected: Indices) -> float:
        return math.fsum(self.model.problem.costs[selected])

    @cached_property
    def cost_precision(self) -> Precision:
        return precision_of(self.model.problem.costs)

    def network_holding(self, start: Indices) -> Mask | None:
        """The network in which `start` is a plan, whatever it covers. None if it breaks a rule."""
        if not len(start) or self.paper_only:
            return None
        problem, labels = self.model.problem, network_labels(self.model.problem)
        network, untargeted = labels == labels[start[0]], Matrix((problem.site_count, 0), dtype=bool)
        try:
            verify(problem.with_targets(untargeted), start, network, self.options.budget, None)
        except InvalidPlanError:
            return None
        return network

    def part(self, share: float) -> Run:
        """A run of its own, with a share of what is left."""
        options, monitor = self._allot(share)
        self._spent += share * (1 - self._spent)
        return Run(replace(self.model, options=options), monitor, self._patience)

    def _allot(self, share: float) -> tuple[Options, Monitor]:
        clock, iterations, step = self.clock, self.options.max_iterations, share * (1 - self._spent)
        options = replace(
            self.options,
            time_limit=share * clock.remaining if self._timed else None,
            max_iterations=None if iterations is None else math.ceil(step * iterations),
        )
        return options, self.monitor.stage(self._spent, self._spent + step)

    def solve(
        self, sample: Sample, share: float, start: Indices | None, prove: bool = True, **goal: float
    ) -> Plan | None:
        """One round, with a share of the time and iterations that are left. None if it ends with no plan.

        `prove`: the round's bound will be used. A round that may be solved exactly proves in any case.
        """
        options, monitor = self._allot(share)
        problem = self._problem(sample)
        prove = prove or options.method == "exact" or problem.site_count <= FEW_SITES
        try:
            plan = solve_problem(problem, options, start=start, monitor=monitor, prove=prove, **goal)
        except (CancelledError, NoPlanError):
            if not (self._patience.has_plan and self.clock.expired):
                raise
            return None
        self._patience.has_plan = True
        if plan.stopped in USED_UP:
            self._spent += share * (1 - self._spent)
        return plan

    def extend(self, selected: Indices, sample: Sample, quota: float | None = None) -> Indices:
        """The sensors, and more that are chosen at once to cover the sample, or a quota of its weight."""
        problem = self._problem(sample, kept=selected)
        return core.minimum_cover(problem, quota=quota, time_limit=0, start=selected).selected

    def extend_within(self, selected: Indices, sample: Sample, budget: float) -> Indices:
        """The sensors, and more that cover as much of the sample as the budget allows."""
        problem, seconds = self._problem(sample, kept=selected), TOP_UP_SECONDS if self._timed else None
        limits: dict[str, Any] = {"time_limit": seconds, "max_iterations": TOP_UP_ITERATIONS}
        return core.budgeted_cover(problem, budget, start=selected, **limits).selected

    def coverage_bound(self, generous: Sample, budget: float) -> float:
        """An upper bound on the coverage within the budget."""
        seconds, monitor = UNTIMED_BOUND_SECONDS, WithoutProgress(self.monitor)
        if self._timed:
            seconds = min(self.clock.remaining, BOUND_SHARE * self.clock.seconds)
        return core.coverage_bound(self._relaxed(generous), budget, time_limit=seconds, monitor=monitor)

    @contextmanager
    def proving_cost(self, generous: Sample, quota: float) -> Iterator[Future[float]]:
        """A lower bound on the cost of reaching the quota, which another thread computes within this
        context."""
        clock = (
            self.clock.part(SIDE_BOUND_SHARE) if self._timed else self.clock.part(1, UNTIMED_BOUND_SECONDS)
        )
        try:
            yield in_background(
                partial(copy_context().run, quota_bound, self._relaxed(generous), quota, clock)
            )
        finally:
            clock.halt()

    def _relaxed(self, sample: Sample) -> Problem:
        # A point that seems to have more sites in range than it has would be asked for more sensors too.
        return self._problem(sample).changed(redundancy=1)

    def _problem(self, sample: Sample, kept: Indices | None = None) -> Problem:
        problem = self.model.problem.with_targets(sample.covers, sample.weights)
        if kept is None:
            return problem
        return problem.changed(required=problem.required | mask_of(kept, problem.site_count))

    def conclude_cost(self, last: Plan, selected: Indices, network: Mask, bound: float) -> Plan:
        cost = self.cost(selected)
        return self.conclude(
            last, selected, network, cost, min(bound, cost), self.cost_precision.tolerance(cost)
        )

    def conclude(
        self, last: Plan, selected: Indices, network: Mask, value: float, bound: float, tolerance: float
    ) -> Plan:
        """The final plan: the last round's, with the `selected` sensors, and its gap from `value` to
        `bound`."""
        if self.clock.expired:
            last = replace(last, stopped="time")
        plan = with_bound(last, value, bound, abs(value - bound) <= tolerance)
        return replace(
            plan,
            selected=selected,
            next_hops=verified_routes(self.model.problem, selected),
            network=network,
            cost=self.cost(selected),
            stopped="cancelled" if self.clock.cancelled else plan.stopped,
            seconds=self.clock.elapsed,
        )


def evenly_weighed(covers: Matrix) -> Sample:
    return Sample(covers, np.ones(covers.shape[1]))
