"""What the paper covers, and the sizes that its algorithms are offered for."""

from __future__ import annotations

import math

import numpy as np

from ...errors import InputError
from ..arrays import Floats
from ..problem import Problem
from .grid import Grid

MAX_SITES = 10_000
MAX_LINKS = 1_000_000
MAX_COVERS = 20_000_000
"""Pairs of a site and a target in its range."""
MAX_FLOW_VARIABLES = 500_000_000
"""Targets times arcs in Lp-flow, after the reductions."""
MAX_TERMINALS = 2_000
"""Of one quota tree, which keeps the distance between every two."""


def refuse_unsupported(problem: Problem, quota: float | None = None) -> None:
    """Raise InputError for a problem that the approximation method does not take."""
    beyond_the_paper = {
        "site costs": (problem.costs[~(problem.gateways | problem.required)] != 1).any(),
        "gateways": problem.any_gateway.any(),
        "survivable networks": problem.survivable,
        "required sites or existing sensors": problem.required.any(),
        "barred networks": problem.barred.any(),
        "redundancy": problem.redundancy > 1,
        "covering only a share of the targets": quota is not None,
    }
    if asked := [option for option, is_asked in beyond_the_paper.items() if is_asked]:
        raise _refusal(f"does not handle {' or '.join(asked)}")
    if problem.link_finder is not None:
        raise _refusal(f"takes at most {MAX_LINKS:,} links, and this communication range gives more")
    _refuse_past(MAX_SITES, problem.site_count, "sites")
    _refuse_past(MAX_LINKS, problem.links.nnz // 2, "links")
    _refuse_past(MAX_COVERS, problem.covers.nnz, "pairs of a site and a target in its range")
    if problem.site_count:
        grid_for(problem)


def refuse_large_flow_lp(variables: int) -> None:
    _refuse_past(MAX_FLOW_VARIABLES, variables, "variables in its flow LP")


def refuse_large_shift(profits: Floats) -> None:
    _refuse_past(MAX_TERMINALS, len(np.flatnonzero(profits)), "sites with a profit in one shift of its grid")


def grid_for(problem: Problem) -> Grid:
    sensing, comm = problem.sensing_range, problem.comm_range
    if problem.coordinates is None or sensing is None or comm is None:
        raise _refusal(
            "needs the sites' coordinates on a flat plane, with one sensing range and one communication "
            "range for all, so it does not handle terrain or ranges per site"
        )
    if not (0 <= sensing < math.inf and 0 < comm < math.inf):
        raise _refusal(f"needs finite ranges above zero, not {sensing:g} and {comm:g}")
    return Grid.over(problem.coordinates, problem.links, sensing, comm)


def _refuse_past(limit: int, size: int, things: str) -> None:
    if size > limit:
        raise _refusal(f"takes at most {limit:,} {things}, and there are {size:,}")


def _refusal(reason: str) -> InputError:
    return InputError(f"The approximation method {reason}. Use --method auto.")
