"""Presolve: drop implied targets and dominated sites, and fix forced sites. The optimum stays the same.

Kernels do this item by item. Without numba or without links, sparse products do it for all items at once,
which is safe because an item is dropped only in favour of a later one in a strict order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Indices, Mask, Matrix, column_counts, entry_rows, row_sizes
from ..runtime.clock import Clock
from ..runtime.compiling import Buffer, buffer, kernel, lean, record, rows_of, step, zeros
from ..runtime.fallback import is_compiled
from . import NO_RULES, Goal, Instance

WORTH_ANOTHER_PASS = 0.98
"""Another pass follows only if the last one left less than this share of the instance."""
LINKS_A_SECOND = 12e6
"""With more links than this for each second left, a pass would spend all its time on setting up."""
STRIDE = 2_147_483_647
"""A prime, to visit a row in scattered order: items that lie apart rule out the most candidates."""
WORK_A_SECOND, MOST_WORK = 150e6, 100e6
BATCH_WORK = 3e6
"""Multiplications in one batch. This limits memory, since each can add an entry to the product."""


class _Tables(NamedTuple):
    link_start: Buffer
    linked_site: Buffer
    cover_start: Buffer
    covered_target: Buffer
    group_start: Buffer
    group_site: Buffer
    cost: Buffer
    need: Buffer
    gateway: Buffer
    site_kept: Buffer
    target_kept: Buffer
    mark: Buffer
    now: Any


def reduce(instance: Instance, goal: Goal, clock: Clock, keep: Indices) -> Instance:
    """Drop what no best plan needs, until little changes or time is up. The problem's sites `keep` stay."""
    while instance.links.nnz < LINKS_A_SECOND * clock.remaining:
        size = instance.site_count + instance.target_count
        if goal.covers_all:
            instance = _fix_forced_sites(instance)
        by_products = (
            not is_compiled() and instance.rules.substitutes == 1 and is_affordable(instance.groups, clock)
        )
        instance = (_pass_by_products if by_products else _pass_by_kernels)(instance, goal, clock, keep)
        if instance.site_count + instance.target_count >= WORTH_ANOTHER_PASS * size:
            break
    return instance


def _pass_by_kernels(instance: Instance, goal: Goal, clock: Clock, keep: Indices) -> Instance:
    tables, free = _tables(instance), _free_sites(instance, keep)
    if goal.covers_all:
        _sweep(drop_implied_targets, tables, np.argsort(row_sizes(instance.groups), kind="stable"), clock)
    _sweep(
        drop_dominated_sites, tables, free[np.argsort(row_sizes(instance.links)[free], kind="stable")], clock
    )
    # Once time is up, a few sites are not worth a copy of the links.
    if not clock.expired or np.mean(tables.site_kept) < WORTH_ANOTHER_PASS:
        instance = instance.with_sites(np.flatnonzero(tables.site_kept))
    return instance.with_targets(np.flatnonzero(tables.target_kept))


def _pass_by_products(instance: Instance, goal: Goal, clock: Clock, keep: Indices) -> Instance:
    if goal.covers_all:
        instance = instance.with_targets(np.flatnonzero(~implied_targets(instance, clock)))
    if is_affordable(instance.links, clock) and is_affordable(instance.covers, clock):
        instance = instance.with_sites(
            np.flatnonzero(~dominated_sites(instance, _free_sites(instance, keep), clock))
        )
    return instance


def _free_sites(instance: Instance, keep: Indices) -> Indices:
    return np.flatnonzero(~instance.fixed & ~np.isin(instance.origin, keep))


def _tables(instance: Instance) -> _Tables:
    return _Tables(
        *rows_of(instance.links),
        *rows_of(instance.covers),
        *rows_of(instance.groups),
        cost=buffer(instance.costs, float),
        need=buffer(instance.needs, np.int32),
        gateway=buffer(instance.gateways, np.int8),
        site_kept=buffer(np.ones(instance.site_count), np.int8),
        target_kept=buffer(np.ones(instance.target_count), np.int8),
        mark=zeros(max(instance.site_count, instance.target_count), np.int64),
        now=record(level=0, rivals=instance.rules.substitutes),
    )


def _sweep(rule: Callable[[_Tables, Buffer], None], tables: _Tables, items: Indices, clock: Clock) -> None:
    batch = 2000 if is_compiled() else 50
    for start in range(0, len(items), batch):
        if clock.expired:
            return
        rule(tables, buffer(items[start : start + batch], np.int64))


def _fix_forced_sites(instance: Instance) -> Instance:
    """Fix the sites of a target that needs them all, and drop the targets that fixed sites cover."""
    fixed = instance.fixed.copy()
    fixed[instance.groups[row_sizes(instance.groups) <= instance.needs].indices] = True
    short = column_counts(instance.covers, fixed) < instance.needs
    return replace(instance, fixed=fixed).with_targets(np.flatnonzero(short))


@step
def _narrow(t: _Tables, row: Buffer, also: int) -> int:
    """Intersect the candidates with the row plus `also`, and return how many are left.

    The candidates are the items whose `mark` equals `now.level`.
    """
    mark, level, left = t.mark, t.now.level, 0
    for item in row:
        found = mark[item] == level
        mark[item] += found
        left += found
    if also >= 0 and mark[also] == level:
        mark[also] += 1
        left += 1
    t.now.level += 1
    return left


@kernel
def drop_implied_targets(tables: _Tables, targets: Buffer) -> None:
    """Drop each target whose sites include all those of a given target, if it needs no more sensors."""
    t = lean(tables)
    for target in targets:
        start, count = t.group_start[target], t.group_start[target + 1] - t.group_start[target]
        if not t.target_kept[target]:
            continue
        first = t.group_site[start]
        others = t.covered_target[t.cover_start[first] : t.cover_start[first + 1]]
        t.now.level += 1
        for other in others:
            if other != target and t.target_kept[other] and t.need[other] <= t.need[target]:
                t.mark[other] = t.now.level
        for turn in range(1, count):
            site = t.group_site[start + turn * STRIDE % count]
            if _narrow(t, t.covered_target[t.cover_start[site] : t.cover_start[site + 1]], -1) == 0:
                break
        for other in others:
            if t.mark[other] == t.now.level:
                t.target_kept[other] = 0


@kernel
def drop_dominated_sites(tables: _Tables, sites: Buffer) -> None:
    """Drop each site for which a rival, no dearer, covers all its targets and links to all its neighbours.

    A rule may ask for several such rivals: see `Rule.substitutes`. A site with a single link then stays,
    since its rivals may need a second route where it does not.
    """
    t = lean(tables)
    for site in sites:
        targets = t.covered_target[t.cover_start[site] : t.cover_start[site + 1]]
        neighbours = t.linked_site[t.link_start[site] : t.link_start[site + 1]]
        rivals = neighbours
        if len(targets) > 0:
            rivals = t.group_site[t.group_start[targets[0]] : t.group_start[targets[0] + 1]]
        t.now.level += 1
        left = 0
        for rival in rivals:
            as_good = t.cost[rival] <= t.cost[site] and t.gateway[rival] >= t.gateway[site]
            if as_good and rival != site and t.site_kept[rival]:
                t.mark[rival] = t.now.level
                left += 1
        for turn in range(len(targets)):
            target = targets[turn * STRIDE % len(targets)]
            if left > 0 and t.target_kept[target]:
                left = _narrow(t, t.group_site[t.group_start[target] : t.group_start[target + 1]], -1)
                if t.need[target] > 1:  # it may need both the site and its rival
                    left = 0
        links = 0
        for turn in range(len(neighbours)):
            if left < t.now.rivals:
                break
            other = int(neighbours[turn * STRIDE % len(neighbours)])
            if t.site_kept[other]:
                links += 1
                left = _narrow(t, t.linked_site[t.link_start[other] : t.link_start[other + 1]], other)
        t.site_kept[site] = int(left < t.now.rivals or (t.now.rivals > 1 and links < 2))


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
