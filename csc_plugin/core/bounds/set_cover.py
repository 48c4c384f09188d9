"""A bound from the exact set cover, ignoring links. It often splits into small parts that HiGHS solves."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ..arrays import Indices, Matrix, row_sizes
from ..graphs import component_labels
from ..instance import Goal, Instance
from ..instance.reductions import reduce
from ..runtime.clock import Clock
from ..runtime.highs import Limits, Rows, solve_mip

LARGEST_PART = 1500
"""The most targets in a part. HiGHS would not finish a larger one, and the relaxation bounds it as well."""
BUNDLE = 200
"""Small parts are solved together, about this many targets at a time."""


def set_cover_bound(instance: Instance, clock: Clock, limits: Limits) -> float:
    loose = reduce(instance.without_links(), Goal(), clock, keep=np.array([], int))
    bound = loose.cost(np.flatnonzero(loose.fixed))
    if not loose.target_count:
        return bound
    both = sparse.bmat([[None, loose.groups], [loose.covers, None]], format="csr")
    parts = component_labels(both)[: loose.target_count]
    sizes = np.bincount(parts)
    if sizes.max() > LARGEST_PART:
        return -math.inf
    # Small parts go to HiGHS in bundles, since each call has its overhead. The largest go last.
    order = np.argsort(sizes, kind="stable")
    bundles = np.empty(len(sizes), int)
    bundles[order] = np.cumsum(sizes[order]) // BUNDLE
    turns = np.unique(bundles[parts])
    for done, bundle in enumerate(turns):
        share = clock.part(1 / min(len(turns) - done, 2))
        bound += _cheapest(loose, np.flatnonzero(bundles[parts] == bundle), share, limits)
    return bound


def _cheapest(loose: Instance, targets: Indices, clock: Clock, limits: Limits) -> float:
    """A lower bound on the cost of covering these targets, beyond that of the fixed sites."""
    groups: Matrix = loose.groups[targets]
    needs = loose.needs[targets] - row_sizes(groups[:, loose.fixed])
    sites = np.unique(groups.indices)
    sites = sites[~loose.fixed[sites]]
    rows = [Rows(groups[:, sites], needs)]
    every = np.ones(len(sites))
    found = solve_mip(loose.costs[sites], rows, every > 0, 0 * every, every, clock, limits)
    return max(found.bound, 0.0)
