"""Linear and integer programs, solved to optimality by HiGHS or not at all."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linprog

from ...errors import NoPlanError
from ..arrays import Floats, Matrix
from ..runtime.clock import Clock
from ..runtime.highs import PATIENT, Rows, solve_mip
from .deadline import keep_to, stop_error

OUT_OF_TIME = 1
NOISE = 1e-9


def linear_optimum(costs: Floats, rows: Matrix, needs: Floats, clock: Clock) -> tuple[Floats, Floats]:
    """The cheapest x >= 0 that gives each row what it needs, and the dual price of each row."""
    keep_to(clock)
    options = {"time_limit": clock.remaining, "presolve": False}
    result = clock.wait_for(lambda: linprog(costs, -rows.astype(float), -needs, options=options))
    if result is None or result.status == OUT_OF_TIME:
        raise stop_error(clock)
    if not result.success:
        raise NoPlanError(f"HiGHS failed in the approximation method ({result.message}). Use --method auto.")
    return np.where(result.x > NOISE, result.x, 0), np.maximum(-result.ineqlin.marginals, 0)


def integer_optimum(
    costs: Floats, rows: list[Rows], integers: int, upper: Floats, clock: Clock
) -> Floats | None:
    """The cheapest x from 0 to `upper` whose first `integers` entries are whole; None if there is none."""
    whole = np.arange(len(costs)) < integers
    solution = solve_mip(costs, rows, whole, np.zeros(len(costs)), upper, clock, PATIENT)
    if not solution.finished:
        raise stop_error(clock)
    return solution.values
