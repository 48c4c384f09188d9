"""The solvers' entry points. Each takes a problem, and returns a verified plan with its bound."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import CancelledError
from ..monitor import Monitor
from .arrays import Indices
from .instance import Goal
from .instance.networks import best_networks, network_labels
from .plan import Plan, relative_gap, verified_routes
from .portfolio.dispatch import solve_goal, upper_bound
from .portfolio.threads import Answer
from .portfolio.warmup import prepare, soonest
from .precision import precision_of
from .problem import Problem, site_mask
from .runtime.clock import Clock
from .settings import Settings, check_amount
from .verify import verify

PROOF_SECONDS = 20.0
"""The most time spent on a bound for an approximation whose LP was not finished."""


def minimum_cover(
    problem: Problem,
    *,
    quota: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    method: str = "auto",
    max_iterations: int | None = None,
    improve: bool = False,
    start: Any = None,
    monitor: Monitor | None = None,
    prove: bool = True,
) -> Plan:
    """The cheapest connected plan that covers all that the best network of sites can, or a `quota` of weight.

    `Settings.seconds` has the default time limits. With no time limit, the same `seed` and
    `max_iterations` give the same plan. `start` holds the sites of an earlier plan, valid or not.
    `improve` hands the plan of `method="approximation"` to the local search. Without `prove`, all the
    time goes to the search, and the bound is a weak one.
    """
    if quota is not None:
        check_amount(quota, "quota")
    settings = Settings(time_limit, seed, method, max_iterations, improve, prove)
    return _solve(problem, Goal(quota=quota), settings, start, monitor or Monitor())


def budgeted_cover(
    problem: Problem,
    budget: float,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    method: str = "auto",
    max_iterations: int | None = None,
    improve: bool = False,
    start: Any = None,
    monitor: Monitor | None = None,
    prove: bool = True,
) -> Plan:
    """The connected plan that covers the most weight at a cost of at most `budget`. See `minimum_cover`."""
    settings = Settings(time_limit, seed, method, max_iterations, improve, prove)
    return _solve(problem, _budget_goal(problem, budget), settings, start, monitor or Monitor())


def coverage_bound(
    problem: Problem, budget: float, *, time_limit: float, monitor: Monitor | None = None
) -> float:
    """A weight that no plan within the budget can exceed."""
    goal, settings = _budget_goal(problem, budget), Settings(time_limit)
    prepare(monitor or Monitor(), problem)
    return upper_bound(problem, network_labels(problem), goal, Clock(settings.seconds, monitor))


def _budget_goal(problem: Problem, budget: float) -> Goal:
    check_amount(budget, "budget")
    return Goal(budget=min(float(budget), math.fsum(np.minimum(problem.costs, budget))))


def _solve(problem: Problem, goal: Goal, settings: Settings, start: Any, monitor: Monitor) -> Plan:
    sites = np.flatnonzero(site_mask(start, problem.site_count, "start") & ~problem.gateways)
    if settings.method == "approximation":
        return _approximate(problem, goal, settings, monitor)

    def solve_within(time_limit: float | None, monitor: Monitor) -> Plan:
        timed = replace(settings, time_limit=time_limit)
        clock, labels = Clock(timed.seconds, monitor), network_labels(problem)
        answer = solve_goal(problem, labels, goal, sites, timed, clock)
        return _plan(problem, labels, goal, answer, settings.method, clock)

    return soonest(problem, settings, monitor, solve_within, lambda plan: plan.optimal)


def _approximate(problem: Problem, goal: Goal, settings: Settings, monitor: Monitor) -> Plan:
    from .approximation.budgeted import approximate_budgeted
    from .approximation.minimum import approximate_minimum
    from .approximation.scope import refuse_unsupported

    refuse_unsupported(problem, goal.quota)
    if settings.improve or goal.budget is not None:
        prepare(monitor)
    clock, labels = Clock(settings.seconds, monitor), network_labels(problem)
    if goal.budget is None:
        paper = approximate_minimum(problem, clock)
        bound = float(math.ceil((paper.bound or 0) - 1e-6))
    else:
        paper = approximate_budgeted(problem, goal.budget, clock)
        bound = -math.inf if settings.improve else -upper_bound(problem, labels, goal, clock.part(at_most=2))
    answer = Answer(np.sort(paper.selected), math.nan, bound, paper.stopped)
    if settings.improve:
        better = solve_goal(problem, labels, goal, answer.sites, settings, clock)
        answer = replace(better, bound=max(bound, better.bound))
    elif paper.stopped != "finished":
        answer = replace(answer, bound=max(bound, _proof_by_auto(problem, answer.sites, settings, clock)))
    if goal.budget is None:
        paper = replace(paper, bound=answer.bound)
    method = "approximation+search" if settings.improve else "approximation"
    return _plan(problem, labels, goal, answer, method, clock, paper.guarantee)


def _proof_by_auto(problem: Problem, sites: Indices, settings: Settings, clock: Clock) -> float:
    """A lower bound from the `auto` method. It serves the guarantee where Lp-flow was not finished."""
    repeatable = settings.time_limit is None and settings.max_iterations is not None
    seconds = None if repeatable else min(clock.remaining, PROOF_SECONDS)
    auto = replace(settings, method="auto", time_limit=seconds)
    try:
        return _solve(problem, Goal(), auto, sites, clock.monitor.stage(0.75, 1)).bound
    except CancelledError:  # the paper's plan is finished, and must not be lost
        return 0.0


def _plan(
    problem: Problem,
    labels: Indices,
    goal: Goal,
    answer: Answer,
    method: str,
    clock: Clock,
    guarantee: float | None = None,
) -> Plan:
    sites = answer.sites.astype(np.int64)
    network = np.isin(labels, labels[sites[:1]] if len(sites) else _home_of_no_plan(problem, labels))
    covered = verify(problem, sites, network, goal.budget, goal.quota)
    cost, coverage = math.fsum(problem.costs[sites]), math.fsum(problem.weights[covered])
    value, bound = (cost, answer.bound) if goal.budget is None else (coverage, abs(answer.bound))
    precision = precision_of(problem.costs if goal.budget is None else problem.weights)
    optimal = abs(value - bound) <= precision.tolerance(value)
    bound = value if optimal else bound
    stopped = "optimal" if optimal and answer.stopped != "finished" else answer.stopped
    gap = relative_gap(value, bound)
    return Plan(
        sites,
        cost,
        covered,
        coverage,
        bound,
        gap,
        optimal,
        network,
        method,
        stopped,
        clock.elapsed,
        guarantee,
        answer.idle_share,
        verified_routes(problem, sites),
    )


def _home_of_no_plan(problem: Problem, labels: Indices) -> Indices:
    return best_networks(problem, labels)[:1] if problem.site_count else labels
