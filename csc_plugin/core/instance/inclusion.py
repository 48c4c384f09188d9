"""The dominance rules of `reductions` by sparse products, for when there is no numba or there are no links.

An item is dropped only in favour of a later one in a strict order, so all can be dropped at once.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Indices, Mask, Matrix, column_counts, entry_rows, row_sizes
from ..runtime.clock import Clock
from . import NO_RULES, Instance

WORK_A_SECOND, MOST_WORK = 150e6, 100e6
BATCH_WORK = 3e6
"""Multiplications in one batch. This limits memory, since each can add an entry to the product."""


def is_affordable(rows: Matrix, clock: Clock) -> bool:
    """Whether there is the time to compare each row with all the others."""
    work = float((column_counts(rows).astype(float) ** 2).sum())
    return work <= min(WORK_A_SECOND * clock.remaining, MOST_WORK)


def cover_alone(instance: Instance, clock: Clock) -> Instance:
    """The set cover relaxation: no links, no relays and, if there is time, no dominated sites."""
    unlinked = replace(instance, links=Matrix(instance.links.shape, dtype=bool), rules=NO_RULES)
    unlinked = unlinked.with_sites(np.flatnonzero(instance.fixed | (row_sizes(instance.covers) > 0)))
    if is_affordable(unlinked.covers, clock):
        dominated = dominated_sites(unlinked, np.flatnonzero(~unlinked.fixed), clock)
        unlinked = unlinked.with_sites(np.flatnonzero(~dominated))
    return unlinked.without_links()


def implied_targets(instance: Instance, clock: Clock) -> Mask:
    """Per target: whether covering some other target always covers it too."""
    groups, needs = instance.groups, instance.needs
    rank = np.argsort(np.lexsort((-needs, row_sizes(groups))))
    implied = np.zeros(len(needs), bool)
    for target, other in _inclusions(groups, groups, clock):
        implied[other[(needs[other] <= needs[target]) & (rank[target] < rank[other])]] = True
    return implied


def dominated_sites(instance: Instance, free: Indices, clock: Clock) -> Mask:
    """Per site: whether it is among the `free` ones and dominated. Valid only if one substitute is enough."""
    links, covers, costs, gateways = instance.links, instance.covers, instance.costs, instance.gateways
    free = free[~(covers @ (instance.needs > 1))[free]]
    duties = sparse.hstack([links, covers], format="csr")
    abilities = sparse.hstack([links + sparse.identity(len(costs), bool, "csr"), covers], format="csr")
    rank = np.argsort(np.lexsort((instance.fixed, gateways, -costs, row_sizes(duties))))
    dominated = np.zeros(len(costs), bool)
    for place, rival in _inclusions(duties[free], abilities, clock):
        site = free[place]
        as_good = (costs[rival] <= costs[site]) & (gateways[rival] >= gateways[site])
        dominated[site[as_good & (rank[site] < rank[rival])]] = True
    return dominated


def _inclusions(rows: Matrix, others: Matrix, clock: Clock) -> Iterator[tuple[Indices, Indices]]:
    """Pairs (i, j) where row i is a non-empty subset of row j of `others`, in batches while time lasts."""
    holders, sizes = others.T.tocsr().astype(np.int32), row_sizes(rows)
    batches = np.cumsum(rows @ row_sizes(holders).astype(float)) // BATCH_WORK
    starts = np.unique(batches, return_index=True)[1]
    for start, end in zip(starts, [*starts[1:], len(batches)]):
        if clock.expired:
            return
        shared = rows[start:end].astype(np.int32) @ holders
        first = entry_rows(shared) + start
        whole = shared.data == sizes[first]
        yield first[whole], shared.indices[whole]
