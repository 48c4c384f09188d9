"""The search's plan as flat arrays, and the steps that keep those arrays consistent."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..instance import Goal, Instance
from ..runtime.compiling import Buffer, buffer, record, rows_of, step, zeros

ABSENT = -1


class State(NamedTuple):
    # The instance. Each pair of arrays is a sparse matrix: row i runs from start[i] to start[i + 1].
    link_start: Buffer
    linked_site: Buffer
    cover_start: Buffer
    covered_target: Buffer
    group_start: Buffer
    group_site: Buffer
    cost: Buffer
    weight: Buffer
    fixed: Buffer
    # The plan.
    sensors: Buffer
    slot: Buffer  # per site: its place in `sensors`, or ABSENT
    near_count: Buffer  # per site: how many sensors it links to
    near: Buffer  # those sensors, from link_start[site] on
    missing: Buffer  # per target: sensors that it still needs; negative when it has some to spare
    uncovered: Buffer
    uncovered_slot: Buffer
    penalty: Buffer  # per target: what the search pays for leaving it uncovered
    changed: Buffer  # per site: the swap until which it may not change again
    best: Buffer
    # Scratch space. A site is visited when its stamp is `now.stamp`, so nothing is ever cleared.
    stamp: Buffer
    label: Buffer
    queue: Buffer
    leader: Buffer
    pending: Buffer
    distance: Buffer
    heap: Buffer
    anchors: Buffer
    journal: Buffer  # the sites added or removed by the move that is being tried
    now: Any


def new_state(instance: Instance, goal: Goal, seed: int) -> State:
    """The state of an empty plan."""
    sites, targets = instance.site_count, instance.target_count
    now = record(
        sites=sites,
        targets=targets,
        generator=seed,
        stamp=0,
        sensors=0,
        uncovered=targets,
        cost=0.0,
        coverage=0.0,
        anchors=0,
        journal=0,
        heap=0,
        visited=0,
        open_piece=0,
        best_size=ABSENT,
        best_score=math.inf,
        covers_all=int(goal.covers_all),
        # The running sums drift, so the search gets a margin. A plan is checked exactly before it is taken.
        most_cost=goal.most_cost + instance.cost_precision.tolerance(goal.budget or 0.0),
        least_weight=goal.least_weight - instance.weight_precision.tolerance(goal.least_weight),
        unit=1.0,  # what a typical sensor costs
        worth=1.0,  # what a unit of penalty is worth, in cost
        base_worth=1.0,
        part_credit=1.0,  # the share of a penalty that a sensor earns if the target is still short
        temperature=0.0,
        excess=1.0,  # the plan is steered to this many times its budget or quota
        forgetting=0.0,
        swaps=0,
        misses_left=0,  # building ends after so many targets that the budget cannot reach
    )
    return State(
        *rows_of(instance.links),
        *rows_of(instance.covers),
        *rows_of(instance.groups),
        cost=buffer(instance.costs, float),
        weight=buffer(instance.weights, float),
        fixed=buffer(instance.fixed, np.int8),
        sensors=zeros(sites, np.uint32),
        slot=buffer(np.full(sites, ABSENT), np.int32),
        near_count=zeros(sites),
        near=zeros(instance.links.nnz, np.uint32),
        missing=buffer(instance.needs, np.int32),
        uncovered=buffer(np.arange(targets), np.uint32),
        uncovered_slot=buffer(np.arange(targets), np.uint32),
        penalty=buffer(np.ones(targets) if goal.covers_all else instance.weights, float),
        changed=zeros(sites, np.int64),
        best=zeros(sites, np.uint32),
        stamp=zeros(sites, np.int64),
        label=zeros(sites),
        queue=zeros(sites, np.uint32),
        leader=zeros(sites, np.uint32),
        pending=zeros(sites),
        distance=zeros(sites, float),
        heap=zeros(sites, np.uint32),
        anchors=zeros(sites, np.uint32),
        journal=zeros(2 * sites, np.uint32),
        now=now,
    )


@step
def uniform(now: Any) -> float:
    """A random number above 0 and below 1, from the 48-bit generator of POSIX's drand48."""
    now.generator = (now.generator * 0x5DEECE66D + 11) & 0xFFFFFFFFFFFF
    return (now.generator + 0.5) * 2.0**-48


@step
def below(now: Any, count: int) -> int:
    return int(uniform(now) * count)


@step
def allowance(now: Any) -> float:
    """By how much the next move may make things worse: the Metropolis rule, drawn ahead of the move."""
    return -now.temperature * math.log(uniform(now))


@step
def gain(s: State, site: int) -> float:
    """What adding the site would save in penalties, as a cost."""
    total = 0.0
    missing = s.missing
    for target in s.covered_target[s.cover_start[site] : s.cover_start[site + 1]]:
        if missing[target] > 0:
            total += s.penalty[target] * (1.0 if missing[target] == 1 else s.now.part_credit)
    return total * s.now.worth


@step
def loss(s: State, sensor: int) -> float:
    """What removing the sensor would add in penalties, as a cost."""
    total = 0.0
    missing = s.missing
    for target in s.covered_target[s.cover_start[sensor] : s.cover_start[sensor + 1]]:
        if missing[target] >= 0:
            total += s.penalty[target] * (1.0 if missing[target] == 0 else s.now.part_credit)
    return total * s.now.worth


@step
def add(s: State, site: int) -> None:
    now = s.now
    s.slot[site] = now.sensors
    s.sensors[now.sensors] = site
    now.sensors += 1
    now.cost += s.cost[site]
    near, near_count, link_start = s.near, s.near_count, s.link_start
    for other in s.linked_site[link_start[site] : link_start[site + 1]]:
        near[link_start[other] + near_count[other]] = site
        near_count[other] += 1
    for target in s.covered_target[s.cover_start[site] : s.cover_start[site + 1]]:
        s.missing[target] -= 1
        if s.missing[target] == 0:
            now.coverage += s.weight[target]
            now.uncovered -= 1
            last = s.uncovered[now.uncovered]
            s.uncovered[s.uncovered_slot[target]] = last
            s.uncovered_slot[last] = s.uncovered_slot[target]


@step
def remove(s: State, sensor: int) -> None:
    now = s.now
    now.sensors -= 1
    last = s.sensors[now.sensors]
    s.sensors[s.slot[sensor]] = last
    s.slot[last] = s.slot[sensor]
    s.slot[sensor] = ABSENT
    now.cost -= s.cost[sensor]
    near, near_count, link_start = s.near, s.near_count, s.link_start
    for other in s.linked_site[link_start[sensor] : link_start[sensor + 1]]:
        near_count[other] -= 1
        end = link_start[other] + near_count[other]
        place = end
        while near[place] != sensor:
            place -= 1
        near[place] = near[end]
    for target in s.covered_target[s.cover_start[sensor] : s.cover_start[sensor + 1]]:
        s.missing[target] += 1
        if s.missing[target] == 1:
            now.coverage -= s.weight[target]
            s.uncovered[now.uncovered] = target
            s.uncovered_slot[target] = now.uncovered
            now.uncovered += 1


@step
def try_flip(s: State, site: int) -> float:
    """Add or remove the site in a way that `undo` can take back. Returns the rise in cost and penalties."""
    s.journal[s.now.journal] = site
    s.now.journal += 1
    if s.slot[site] == ABSENT:
        rise = s.cost[site] - gain(s, site)
        add(s, site)
    else:
        rise = loss(s, site) - s.cost[site]
        remove(s, site)
    return rise


@step
def undo_last(s: State) -> int:
    """Take back the last flip in the journal, and return its site."""
    s.now.journal -= 1
    site = s.journal[s.now.journal]
    if s.slot[site] == ABSENT:
        add(s, site)
    else:
        remove(s, site)
    return site


@step
def undo(s: State) -> None:
    while s.now.journal > 0:
        undo_last(s)
