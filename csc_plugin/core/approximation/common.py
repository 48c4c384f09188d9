"""What both algorithms share: their result, the time limit, and the calls to HiGHS."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from ...errors import CancelledError, NoPlanError
from ..arrays import Floats, Indices, Matrix
from ..runtime.clock import Clock
from ..runtime.highs import PATIENT, Rows, solve_mip

LP_VALUE_TOLERANCE = 1e-3
"""The numerical error, in sensors, that is ignored in the value of an LP when a guarantee is computed."""

LINPROG_LIMIT_STATUS = 1
ZERO_TOLERANCE = 1e-9
"""An LP variable at or below this is taken as 0."""


@dataclass(frozen=True, eq=False)
class Approximation:
    """The plan of either algorithm, with what is proved about it."""

    selected: Indices
    """The chosen sites, ascending."""
    bound: float | None
    """A proved lower bound on the number of sensors. It is None for the budgeted algorithm."""
    factor: float
    """The approximation factor. For minimum cover, the plan has at most `factor * fractional_sensors`."""
    fractional_sensors: float = 0.0
    """The least value among the solutions of Lp-flow that were rounded, plus one for the root."""
    stopped: str = "finished"
    """It is "time" or "stalled" if Lp-flow was not solved to optimality."""

    @property
    def guarantee(self) -> float:
        """The plan is within this factor of the optimum: factor * max(1, fractional_sensors / bound)."""
        if not self.bound:
            return self.factor
        return self.factor * max(1.0, (self.fractional_sensors - LP_VALUE_TOLERANCE) / self.bound)


class OutOfTimeError(NoPlanError):
    """The time limit ran out. Lp-flow catches this and keeps its best solution; other steps fail."""

    pass


def raise_if_expired(clock: Clock) -> None:
    if clock.expired:
        raise stop_error(clock)


def without_limit(clock: Clock) -> Clock:
    """Return a clock that only a cancel can stop, for the short steps that finish a plan."""
    return Clock(monitor=clock.monitor)


def stop_error(clock: Clock) -> Exception:
    if clock.cancelled:
        return CancelledError()
    return OutOfTimeError(
        "The time limit ran out before the approximation method had a plan. "
        "Raise --time-limit, or use --method auto, which always has one."
    )


def linear_optimum(costs: Floats, rows: Matrix, needs: Floats, clock: Clock) -> tuple[Floats, Floats]:
    """Minimise `costs @ x` with `rows @ x >= needs` and x >= 0. Return x and the rows' dual prices."""
    raise_if_expired(clock)
    options = {"time_limit": clock.remaining, "presolve": False}
    result = clock.wait_for(lambda: linprog(costs, -rows.astype(float), -needs, options=options))
    if result is None or result.status == LINPROG_LIMIT_STATUS:
        raise stop_error(clock)
    if not result.success:
        raise NoPlanError(f"HiGHS failed in the approximation method ({result.message}). Use --method auto.")
    return np.where(result.x > ZERO_TOLERANCE, result.x, 0), np.maximum(-result.ineqlin.marginals, 0)


def integer_optimum(
    costs: Floats, rows: list[Rows], integers: int, upper: Floats, clock: Clock
) -> Floats | None:
    """Solve a MIP with 0 <= x <= `upper`, whose first `integers` variables are whole; None if infeasible."""
    whole = np.arange(len(costs)) < integers
    solution = solve_mip(costs, rows, whole, np.zeros(len(costs)), upper, clock, PATIENT)
    if not solution.finished:
        raise stop_error(clock)
    return solution.values


def path_back(parents: Indices, vertex: int) -> list[int]:
    """Follow scipy's predecessors from `vertex` to the start of the search, and return the whole path."""
    path = [int(vertex)]
    while parents[path[-1]] >= 0:
        path.append(int(parents[path[-1]]))
    return path
