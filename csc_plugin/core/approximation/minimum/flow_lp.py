"""Lp-flow, solved in its cut form: every set that holds a group but not the root admits a unit of flow."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ....monitor import Monitor
from ...arrays import Floats, Matrix, mask_of
from ...runtime.clock import Clock
from .cut_program import CutProgram
from .first_cuts import disjoint_cuts, rings
from .group_flows import TOLERANCE, GroupFlows, batches
from .groups import GroupProblem
from .separation import Separator

FIRST_DISCOUNT, DISCOUNT_DECAY = 0.05, 0.3
TYPICAL_ROUNDS = 30
"""For the progress bar alone, which stands at a half after this many."""


@dataclass(frozen=True, eq=False)
class FlowSolution:
    arcs: Floats
    """The paper's x, per stored entry of the links."""
    deliveries: Matrix
    """The paper's y, groups by vertices."""
    bound: float
    """The optimal value, as the dual prices prove it."""


def solve_flow_lp(
    problem: GroupProblem, root: int, clock: Clock, monitor: Monitor, cutoff: float = math.inf
) -> FlowSolution | None:
    """The optimum, or None once its value is proved to exceed `cutoff`. No group may hold the root.

    Unit costs give the program countless optima, and it would dodge each new cut by moving to another. So
    while cuts are added, the arcs last used get a discount. The x that then violates no cut is accepted
    only if the program without discounts proves its value.
    """
    if problem.groups.shape[0] == 0:
        return FlowSolution(np.zeros(len(problem.heads)), problem.groups.astype(float), 0.0)
    program = CutProgram(problem, root, disjoint_cuts(problem, root, clock) + rings(problem, root), clock)
    separator = Separator(problem, root, clock)
    arcs, bound = program.optimum()
    discount, rounds = FIRST_DISCOUNT, 0
    while bound <= cutoff:
        habit, first_round = arcs, rounds
        while cuts := separator.violated_cuts(arcs):
            rounds += 1
            monitor.progress(rounds / (rounds + TYPICAL_ROUNDS), "Solving the flow LP")
            program.add(cuts)
            arcs = program.quick_solution(discount * np.where(habit > 1e-3, habit, 0))
            habit = (habit + arcs) / 2
        if rounds == first_round or arcs.sum() <= bound + TOLERANCE:
            return _solution(problem, root, arcs, bound)
        feasible, (arcs, bound) = arcs, program.optimum()
        if feasible.sum() <= bound + TOLERANCE:
            return _solution(problem, root, feasible, bound)
        discount *= DISCOUNT_DECAY
    return None


def _solution(problem: GroupProblem, root: int, arcs: Floats, bound: float) -> FlowSolution:
    """Read each target's y from one maximum flow within x."""
    used, parts = arcs > 0, []
    for batch in batches(problem.groups.shape[0], np.count_nonzero(used)):
        groups = problem.groups[batch].toarray()
        sources = np.broadcast_to(mask_of([root], groups.shape[1]), groups.shape)
        flows = GroupFlows(problem.tails[used], problem.heads[used], arcs[used], sources, groups)
        parts.append(Matrix(flows.deliveries()))
    return FlowSolution(arcs, sparse.vstack(parts, format="csr"), bound)
