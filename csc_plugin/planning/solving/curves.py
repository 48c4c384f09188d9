"""Coverage against budget: one solve for each budget, in turn or on an executor."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from concurrent import futures
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Indices
from ...core.plan import relative_gap
from ...core.precision import ROUNDING
from ...core.runtime.clock import POLL_SECONDS
from ...errors import CancelledError, InputError, NoPlanError, RequiredSitesError
from ...monitor import Monitor
from .. import solving
from ..model import Model
from ..monitors import WithoutProgress
from ..review.assessment import Outcome

Points = dict[float, Outcome]
"""The outcome at each budget, in ascending order of budget."""

DEFAULT_POINTS = 8
MAX_POINTS = 1000


def parse_budgets(budgets: str | Iterable[float] | None) -> list[float] | None:
    if budgets is None:
        return None
    given = budgets.replace(",", " ").split() if isinstance(budgets, str) else budgets
    try:
        values = sorted({float(each) for each in given})
    except (TypeError, ValueError):
        values = []
    if not 0 < len(values) <= MAX_POINTS or not all(0 <= each < np.inf for each in values):
        raise InputError(
            f"--budgets must be up to {MAX_POINTS:,} numbers from 0 up, such as 10,20,40, not {budgets!r}."
        )
    return values


def trace_curve(
    model: Model, budgets: list[float] | None, executor: futures.Executor | None, monitor: Monitor
) -> Points:
    """Solve at each budget. After a cancel, return the points that were finished."""
    starts: dict[float, Indices | None] = dict.fromkeys(budgets or ())
    points: Points = {}
    if budgets is None:
        full = solving.solve(model, None, monitor.stage(0, 1 / (DEFAULT_POINTS + 1)))
        most = full.plan.cost
        starts = {**dict.fromkeys(_even_budgets(model, most)), most: full.plan.selected}
        # The minimum cover, with the trivial bound, fills the last point until that budget is solved.
        points[most] = replace(full, plan=replace(full.plan, bound=full.assessment.total, optimal=False))
        monitor = monitor.stage(1 / (DEFAULT_POINTS + 1), 1)
    # A default budget may be too small to join the required sites. That is no error, so it is skipped.
    solve = partial(
        _solve_point, model, budgets is None and bool(model.problem.required.any() or model.homes)
    )
    solved = _in_turn(solve, starts, monitor) if executor is None else _on(executor, solve, starts, monitor)
    try:
        for budget, outcome in solved:
            if outcome is not None:
                points[budget] = outcome
    except CancelledError:
        if not points:
            raise
    return _monotonic(dict(sorted(points.items())), monitor.cancelled())


def _even_budgets(model: Model, most: float) -> list[float]:
    costs = model.problem.costs
    budgets = np.linspace(costs[model.problem.required].sum(), most, DEFAULT_POINTS + 1)[1:-1]
    if (costs == costs.round()).all():
        budgets = np.ceil(budgets)
    return [float(f"{budget:.6g}") for budget in np.unique(budgets) if budget < most]


def _solve_point(
    model: Model, optional: bool, budget: float, start: Indices | None, monitor: Monitor | None
) -> Outcome | None:
    try:
        return solving.solve(model.with_budget(budget), start, monitor)
    except (RequiredSitesError, NoPlanError):
        if optional and start is None:
            return None
        raise


_Solved = Iterator[tuple[float, "Outcome | None"]]


def _in_turn(
    solve: partial[Outcome | None], starts: dict[float, Indices | None], monitor: Monitor
) -> _Solved:
    for done, (budget, start) in enumerate(starts.items()):
        monitor.raise_if_cancelled()
        yield budget, solve(budget, start, monitor.stage(done / len(starts), (done + 1) / len(starts)))


def _on(
    executor: futures.Executor,
    solve: partial[Outcome | None],
    starts: dict[float, Indices | None],
    monitor: Monitor,
) -> _Solved:
    # Only threads can share the monitor, and so be stopped in the middle of a solve.
    shared = WithoutProgress(monitor) if isinstance(executor, futures.ThreadPoolExecutor) else None
    pending = {executor.submit(solve, budget, start, shared): budget for budget, start in starts.items()}
    try:
        while pending:
            monitor.progress(1 - len(pending) / len(starts), "Solving each budget")
            for future in futures.wait(pending, POLL_SECONDS).done:
                yield pending.pop(future), future.result()
            monitor.raise_if_cancelled()
    finally:
        for future in pending:
            future.cancel()


def _monotonic(points: Points, cancelled: bool) -> Points:
    """Make the curve monotonic: a plan also fits every larger budget, and a bound holds for every smaller."""
    bounds = np.minimum.accumulate([point.plan.bound for point in reversed(points.values())])[::-1]
    best = next(iter(points.values()))
    mended = {}
    for (budget, own), bound in zip(points.items(), bounds):
        best = max(own, best, key=lambda point: point.assessment.coverage)
        coverage = best.assessment.coverage
        optimal = bool(own.plan.optimal or coverage >= bound * (1 - ROUNDING))
        plan = replace(
            best.plan,
            bound=float(bound),
            gap=0.0 if optimal else relative_gap(coverage, float(bound)),
            optimal=optimal,
            stopped="cancelled" if cancelled else "optimal" if optimal else own.plan.stopped,
        )
        mended[budget] = Outcome(plan, best.assessment)
    return mended
