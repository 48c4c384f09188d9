"""Section 4 of the paper: budgeted connected sensor cover, within a factor of O(C^2)."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ...arrays import Floats, Indices, Matrix, column_counts, row
from ...problem import Problem
from ...runtime.clock import Clock
from ..common import Approximation, raise_if_expired
from ..scope import grid_for, refuse_large_shift
from .quota_tree import QuotaTrees
from .subtrees import Subtrees

PIECES = 8
"""A tree of 4B vertices can be covered by 8 subtrees of B vertices, by cutting up its Euler tour."""
GREEDY_SHARE = 1 - 1 / math.e
"""The greedy algorithm for maximum coverage gets at least this share of the optimum."""

FINEST_STEP = 1e-6
"""The step between quotas when profits are fractional, as a share of the largest profit."""


def approximate_budgeted(problem: Problem, budget: float, clock: Clock) -> Approximation:
    """Cover the most weight with at most `budget` connected sensors. This is the paper's Algorithm 2."""
    sensors = math.floor(min(budget, problem.site_count))
    if sensors < 1 or not (problem.covers @ problem.weights).any():
        return Approximation(np.zeros(0, np.int64), None, 1.0)
    grid = grid_for(problem)
    period = grid.period(problem.covers.T.tocsr())
    shifts = grid.shifts(period)
    plans = []
    for done, sites in enumerate(shifts):
        clock.monitor.progress(
            done / len(shifts), f"Growing quota trees for shift {done + 1} of {len(shifts)}"
        )
        profits = greedy_profits(problem.covers, problem.weights, sites, grid.cells, clock)
        refuse_large_shift(profits)
        if profits.any():
            tree = richest_tree(problem.links, profits, sensors, clock)
            plans.append(best_subtree(problem.links, tree, profits, sensors))
    best = max(
        plans, key=lambda plan: (problem.weights @ (column_counts(problem.covers, plan) > 0), -len(plan))
    )
    return Approximation(best, None, PIECES * period**2 / GREEDY_SHARE)


def best_subtree(links: Matrix, tree: Indices, profits: Floats, budget: int) -> Indices:
    """Return the most profitable subtree of at most `budget` vertices, in a spanning tree of `tree`."""
    order, parents = breadth_first_order(links[tree][:, tree], int(profits[tree].argmax()))
    subtrees = Subtrees([(parents[vertex], vertex, 1) for vertex in order[1:]], profits[tree])
    top, edges = subtrees.subtree(int(subtrees.profits[:budget].argmax()))
    return np.sort(tree[[top, *(child for _, child, _ in edges)]])


def greedy_profits(covers: Matrix, weights: Floats, sites: Indices, cells: Indices, clock: Clock) -> Floats:
    """Give each of `sites` its marginal gain in a greedy cover of its own cell. This is Algorithm 1."""
    profits = np.zeros(covers.shape[0])
    for cell in np.unique(cells[sites]):
        members = sites[cells[sites] == cell]
        in_range, unclaimed = covers[members].astype(float), weights.copy()
        while (gains := in_range @ unclaimed).any():
            raise_if_expired(clock)
            best = int(gains.argmax())
            profits[members[best]] = gains[best]
            unclaimed[row(in_range, best)] = 0
    return profits


def richest_tree(links: Matrix, profits: Floats, budget: int, clock: Clock) -> Indices:
    """Return a tree of at most 4B vertices with as much profit as any tree of 2B, where B is `budget`.

    Every quota up to that profit gives a tree within 4B, so this bisects where the paper counts up.
    """
    trees = QuotaTrees(links, profits, clock)
    step = 1.0 if (profits == np.rint(profits)).all() else FINEST_STEP * profits.max()
    best: Indices = np.array([profits.argmax()])
    met = math.floor(profits.max() / step)
    missed = math.floor(np.sort(profits)[-4 * budget :].sum() / step) + 1
    while missed - met > 1:
        steps = (met + missed) // 2
        tree = trees.tree(steps * step)
        if tree is None or len(tree) > 4 * budget:
            missed = steps
        else:
            best, met = tree, max(steps, math.floor(profits[tree].sum() / step))
    return best
