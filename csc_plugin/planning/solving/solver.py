"""Calls of the solver, with the run's options."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from ... import core
from ...core.arrays import Indices
from ...core.plan import Plan
from ...core.portfolio.warmup import soonest
from ...core.problem import Problem
from ...core.settings import Settings
from ...monitor import Monitor
from ...options import Options
from ..model import Model

T = TypeVar("T")


def solve_problem(
    problem: Problem,
    options: Options,
    *,
    budget: float | None = None,
    quota: float | None = None,
    start: Indices | None = None,
    monitor: Monitor | None = None,
    prove: bool = True,
) -> Plan:
    settings: dict[str, Any] = {
        "time_limit": options.time_limit,
        "seed": options.seed,
        "method": options.method,
        "max_iterations": options.max_iterations,
        "improve": options.improve,
        "start": start,
        "monitor": monitor,
        "prove": prove,
    }
    if budget is None:
        return core.minimum_cover(problem, quota=quota, **settings)
    return core.budgeted_cover(problem, budget, **settings)


def limits_of(options: Options) -> Settings:
    return Settings(options.time_limit, method=options.method, max_iterations=options.max_iterations)


def on_one_clock(
    model: Model, monitor: Monitor, solve: Callable[[Model, Monitor], T], is_proved: Callable[[T], bool]
) -> T:
    """Run `solve`, whose solver calls share one time limit. Compiling the kernels does not count."""
    options = model.options

    def solve_within(time_limit: float | None, monitor: Monitor) -> T:
        return solve(replace(model, options=replace(options, time_limit=time_limit)), monitor)

    return soonest(model.problem, limits_of(options), monitor, solve_within, is_proved)
