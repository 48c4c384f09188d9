"""Section 4 of the paper: budgeted connected sensor cover, within a factor of O(C^2)."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ...arrays import Floats, Indices, Matrix, column_counts
from ...problem import Problem
from ...runtime.clock import Clock
from ..answer import Approximation
from ..scope import grid_for, refuse_large_shift
from .profits import greedy_profits
from .quota_search import richest_tree
from .subtrees import Subtrees

PIECES = 8
"""A walk round a tree of 4B vertices makes fewer than 8B stops, so 8 subtrees of B vertices cover it."""
GREEDY_SHARE = 1 - 1 / math.e


def approximate_budgeted(problem: Problem, budget: float, clock: Clock) -> Approximation:
    """Cover the most weight with at most `budget` sensors, in whichever network of sites that is."""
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
    """The most profitable part of at most `budget` vertices, in a spanning tree of the given ones."""
    order, parents = breadth_first_order(links[tree][:, tree], int(profits[tree].argmax()))
    subtrees = Subtrees([(parents[vertex], vertex, 1) for vertex in order[1:]], profits[tree])
    top, edges = subtrees.subtree(int(subtrees.profits[:budget].argmax()))
    return np.sort(tree[[top, *(child for _, child, _ in edges)]])
