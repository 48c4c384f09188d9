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
"""Of a sensor, in the value of an LP. The analysis has far more to spare."""

LINPROG_LIMIT_STATUS = 1
ZERO_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Approximation:
    selected: Indices
    """The chosen sites, ascending."""
    bound: float | None
    """For minimum cover, proved: no plan has fewer sensors. The budgeted algorithm gives none."""
    factor: float
    """What the paper's analysis gives, for minimum cover against `fractional_sensors`."""
    fractional_sensors: float = 0.0
    """The value of the least solution of Lp-flow that was rounded, plus one for its root."""
    stopped: str = "finished"
    """Or "time" or "stalled", if Lp-flow was left short of its optimum."""

    @property
    def guarantee(self) -> float:
        """The plan is within this factor of the best. A higher `bound` brings it down toward `factor`."""
        if not self.bound:
            return self.factor
        return self.factor * max(1.0, (self.fractional_sensors - LP_VALUE_TOLERANCE) / self.bound)


class OutOfTimeError(NoPlanError):
    pass


def raise_if_expired(clock: Clock) -> None:
    if clock.expired:
        raise stop_error(clock)


def without_limit(clock: Clock) -> Clock:
    """For the short steps that turn what was found in time into a plan. Only a cancel stops them."""
    return Clock(monitor=clock.monitor)


def stop_error(clock: Clock) -> Exception:
    if clock.cancelled:
        return CancelledError()
    return OutOfTimeError(
        "The time limit ran out before the approximation method had a plan. "
        "Raise --time-limit, or use --method auto, which always has one."
    )


def linear_optimum(costs: Floats, rows: Matrix, needs: Floats, clock: Clock) -> tuple[Floats, Floats]:
    """The cheapest x >= 0 that gives each row what it needs, and the dual price of each row."""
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
    """The cheapest x from 0 to `upper` whose first `integers` entries are whole; None if there is none."""
    whole = np.arange(len(costs)) < integers
    solution = solve_mip(costs, rows, whole, np.zeros(len(costs)), upper, clock, PATIENT)
    if not solution.finished:
        raise stop_error(clock)
    return solution.values


def path_back(parents: Indices, vertex: int) -> list[int]:
    """From the vertex to where the search began, both included."""
    path = [int(vertex)]
    while parents[path[-1]] >= 0:
        path.append(int(parents[path[-1]]))
    return path
