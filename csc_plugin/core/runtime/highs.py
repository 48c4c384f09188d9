"""The one place that calls HiGHS for a mixed-integer program."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy import sparse

from ..arrays import Floats, Mask
from ..precision import precision_of
from .clock import Clock

OPTIMAL, STOPPED, INFEASIBLE = 0, 1, 2
NOISE = 1e-11
"""A bound is lowered by this share, to allow for HiGHS's rounding."""
WIDEST_SPREAD = 1e8
"""HiGHS's tolerances are absolute, so its proofs are not trusted if largest amount / finest step exceeds
this."""


class Limits(NamedTuple):
    """Limits on one call of HiGHS, in addition to the clock."""

    nodes: int | None = None
    seconds: float = math.inf


PATIENT = Limits()
REPEATABLE = Limits(nodes=50)
# Before scipy 1.15, HiGHS holds the GIL, which stops the search, the progress bar and any cancel.
RESPONSIVE = PATIENT if np.lib.NumpyVersion(scipy.__version__) >= "1.15.0" else Limits(seconds=0.8)


class Rows(NamedTuple):
    """The constraints `matrix @ x >= least`. Columns that the matrix lacks at the end count as zero."""

    matrix: Any
    least: Any
    trusted: bool = True
    """False if the coefficients span too wide a range for HiGHS's proofs to be trusted."""


class Solution(NamedTuple):
    values: Floats | None
    bound: float
    """Infinite if there is no solution."""
    finished: bool


def solve_mip(
    objective: Floats,
    rows: list[Rows],
    whole: Mask,
    low: Floats,
    high: Floats,
    clock: Clock,
    limits: Limits,
) -> Solution:
    """Minimise, where `whole` marks the integer variables."""
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to load, and many jobs never come here

    if clock.expired:
        return Solution(None, -math.inf, False)
    matrix = sparse.vstack([_widened(part.matrix, len(objective)) for part in rows], format="csc")
    least = np.concatenate([np.broadcast_to(part.least, part.matrix.shape[0]) for part in rows])
    settled = low == high
    constant, objective = math.fsum((objective * low)[settled]), np.where(settled, 0.0, objective)
    scale, trusted = scaling(objective)
    options: dict[str, Any] = {
        "mip_rel_gap": 0.0,
        "time_limit": min(clock.remaining, limits.seconds),
        "node_limit": limits.nodes,
    }
    result = clock.wait_for(
        lambda: milp(
            objective * scale,
            constraints=LinearConstraint(matrix, least, np.inf),
            integrality=whole,
            bounds=Bounds(low, high),
            options={name: value for name, value in options.items() if value not in (None, math.inf)},
        ),
        grace=0.3,
    )
    if result is None:
        return Solution(None, -math.inf, False)
    if not (trusted and all(part.trusted for part in rows)):
        return Solution(result.x, -math.inf, False)
    # scipy gives a faulty model the same status as one with no solution.
    if result.status == INFEASIBLE and result.message.startswith("The problem is infeasible"):
        return Solution(None, math.inf, True)
    bound = result.get("mip_dual_bound") if result.status in (OPTIMAL, STOPPED) else None
    if result.status == OPTIMAL and not bound:  # presolve may finish with no bound of its own
        bound = result.fun
    if bound is None or not math.isfinite(bound):
        return Solution(result.x, -math.inf, False)
    return Solution(result.x, constant + (bound - NOISE * abs(bound)) / scale, result.status == OPTIMAL)


def scaling(amounts: Floats) -> tuple[float, bool]:
    """A scale that puts the amounts' finest step above HiGHS's tolerances, and whether that succeeds."""
    largest = float(np.abs(amounts).max(initial=0))
    if not largest:
        return 1.0, True
    spread = largest / precision_of(amounts).finest
    return min(max(1000.0, 0.01 * spread), 0.01 * WIDEST_SPREAD) / largest, spread <= WIDEST_SPREAD


def _widened(matrix: Any, columns: int) -> Any:
    rows = sparse.csr_matrix(matrix, dtype=float)
    return sparse.csr_matrix((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], columns))
