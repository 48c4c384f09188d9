"""The rules of `reductions` by sparse products, for where there is no numba or there are no links.

Each drops an item only for one that comes later in a strict order, so all can go at once.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Indices, Mask, Matrix, column_counts, entry_rows, mask_of, row_sizes
from ..runtime.clock import Clock
from . import Instance

WORK_A_SECOND, MOST_WORK = 150e6, 100e6


def is_affordable(rows: Matrix, clock: Clock) -> bool:
    """Whether there is the time, and the memory, to compare each row with all the others."""
    work = float((column_counts(rows).astype(float) ** 2).sum())
    return work <= min(WORK_A_SECOND * clock.remaining, MOST_WORK)


def cover_alone(instance: Instance, clock: Clock) -> Instance:
    """The instance without links, and without the sites that only links gave a use. The targets all stay."""
    unlinked = replace(instance, links=Matrix(instance.links.shape, dtype=bool), blocks=None, max_hops=None)
    unlinked = unlinked.with_sites(np.flatnonzero(instance.fixed | (row_sizes(instance.covers) > 0)))
    if is_affordable(unlinked.covers, clock):
        dominated = dominated_sites(unlinked, np.flatnonzero(~unlinked.fixed))
        unlinked = unlinked.with_sites(np.flatnonzero(~dominated))
    return unlinked.without_links()


def implied_targets(instance: Instance) -> Mask:
    groups, needs = instance.groups, instance.needs
    target, other = _inclusions(groups, groups)
    rank = np.argsort(np.lexsort((-needs, row_sizes(groups))))
    return mask_of(other[(needs[other] <= needs[target]) & (rank[target] < rank[other])], len(needs))


def dominated_sites(instance: Instance, free: Indices) -> Mask:
    """Those of the free sites that can go, if the plan need not be survivable."""
    links, covers, costs, gateways = instance.links, instance.covers, instance.costs, instance.gateways
    free = free[~(covers @ (instance.needs > 1))[free]]
    duties = sparse.hstack([links, covers], format="csr")
    abilities = sparse.hstack([links + sparse.identity(len(costs), bool, "csr"), covers], format="csr")
    place, rival = _inclusions(duties[free], abilities)
    site, rank = free[place], np.argsort(np.lexsort((instance.fixed, gateways, -costs, row_sizes(duties))))
    as_good = (costs[rival] <= costs[site]) & (gateways[rival] >= gateways[site])
    return mask_of(site[as_good & (rank[site] < rank[rival])], len(costs))


def _inclusions(rows: Matrix, others: Matrix) -> tuple[Indices, Indices]:
    """Pairs of a row that is not empty, and one of the others that holds all its columns."""
    shared = rows.astype(np.int32) @ others.T.astype(np.int32)
    first = entry_rows(shared)
    whole = shared.data == row_sizes(rows)[first]
    return first[whole], shared.indices[whole]
