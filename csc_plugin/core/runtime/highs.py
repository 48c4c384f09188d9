"""The one place that calls HiGHS for a mixed-integer program."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from ..arrays import Floats, Mask
from .clock import Clock

OPTIMAL, INFEASIBLE = 0, 2
TYPICAL_COEFFICIENT = 1000.0
"""HiGHS's tolerances are absolute, so the objective is scaled to a size at which they do not matter."""


class Limits(NamedTuple):
    """On one call, besides the clock."""

    nodes: int | None = None
    seconds: float = math.inf


PATIENT = Limits()
REPEATABLE = Limits(nodes=50)
# Before scipy 1.15, HiGHS holds the GIL, which stops the search, the progress bar and any cancel.
RESPONSIVE = PATIENT if np.lib.NumpyVersion(scipy.__version__) >= "1.15.0" else Limits(seconds=0.8)


class Rows(NamedTuple):
    """`matrix @ x >= least`. The matrix may stop short of the last columns."""

    matrix: Any
    least: Any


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
    if clock.expired:
        return Solution(None, -math.inf, False)
    size = len(objective)
    scale = TYPICAL_COEFFICIENT / np.abs(objective[objective != 0]).mean() if objective.any() else 1.0
    matrix = sparse.vstack([_widened(part.matrix, size) for part in rows], format="csc")
    least = np.concatenate([np.broadcast_to(part.least, part.matrix.shape[0]) for part in rows])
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
    if result.status == INFEASIBLE:
        return Solution(None, math.inf, True)
    if result.status == OPTIMAL:
        return Solution(result.x, result.fun / scale, True)
    bound = result.get("mip_dual_bound")
    return Solution(
        result.x, bound / scale if bound is not None and math.isfinite(bound) else -math.inf, False
    )


def _widened(matrix: Any, columns: int) -> Any:
    rows = sparse.csr_matrix(matrix, dtype=float)
    return sparse.csr_matrix((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], columns))
