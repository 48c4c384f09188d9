"""Algorithm 2's inner loop: the most profitable tree of at most 4B vertices that any quota yields."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, Indices, Matrix
from ...runtime.clock import Clock
from .quota_tree import QuotaTrees

FINEST_STEP = 1e-6
"""Between quotas, as a share of the largest profit, when profits are not whole numbers."""


def richest_tree(links: Matrix, profits: Floats, budget: int, clock: Clock) -> Indices:
    """At most 4B vertices that collect as much as any tree of 2B vertices.

    Every quota up to that much gives a tree within 4B, so the search can bisect where the paper counts up.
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
