"""Algorithm 1 of the paper: share out the targets among the sites of one shift, so that profits add up."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Indices, Matrix, row
from ...runtime.clock import Clock
from ..deadline import keep_to


def greedy_profits(covers: Matrix, weights: Floats, sites: Indices, cells: Indices, clock: Clock) -> Floats:
    """Per site: the weight that it adds when its cell's sites are taken best first; 0 outside `sites`."""
    profits = np.zeros(covers.shape[0])
    for cell in np.unique(cells[sites]):
        members = sites[cells[sites] == cell]
        in_range, unclaimed = covers[members].astype(float), weights.copy()
        while (gains := in_range @ unclaimed).any():
            keep_to(clock)
            best = int(gains.argmax())
            profits[members[best]] = gains[best]
            unclaimed[row(in_range, best)] = 0
    return profits
