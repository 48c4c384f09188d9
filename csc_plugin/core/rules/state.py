"""What the rules add to the search's state."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..graphs import least_hops
from ..instance import Instance
from ..runtime.compiling import Buffer, buffer, record, zeros
from ..search.state import ABSENT
from .survivable import Survivable

JOURNAL_ROOM = 8
"""The journal's length, in entries for each site. A move starts no further step once half of it is used."""
NO_LIMIT = 1 << 30


class RuleState(NamedTuple):
    gateway: Buffer
    mark: Buffer  # A site is marked when this equals `now.mark`, so the array is never cleared.
    deferred: Buffer  # per site on the heap: whether it was put back, with its links still to scan
    # The hop limit.
    least_hops: Buffer  # per site: its hops if every site were chosen
    hops: Buffer  # per sensor; `most_hops` + 1 if it is stranded, and 0 where there is no limit
    stranded: Buffer  # a stack of the sensors that the present move may have stranded
    is_listed: Buffer  # per site: whether it is on that stack
    orphans: Buffer  # the sensors that lost all their shortest routes in the last removal
    orphan_hops: Buffer  # their hops before it
    wave: Buffer  # the queue of a breadth-first update of the hops
    depth: Buffer  # per site: its links from the start of a path search
    # Survivability.
    block: Buffer  # `Survivable.blocks`
    route: Buffer  # the sensors of the first of two routes, in order
    route_mark: Buffer  # per site: `now.route_mark` if it is on that route
    route_place: Buffer  # per site: its index in `route`
    now: Any


def survivable_in(instance: Instance) -> Survivable | None:
    return next((rule for rule in instance.rules if isinstance(rule, Survivable)), None)


def new_rule_state(instance: Instance) -> RuleState:
    survivable = survivable_in(instance)
    sites, most_hops = instance.site_count, instance.rules.reach
    fewest = least_hops(instance.links, instance.gateways, most_hops) if most_hops else np.zeros(sites)
    prices = instance.costs[~instance.fixed]
    now = record(
        survivable=int(survivable is not None),
        most_hops=most_hops or NO_LIMIT,
        least_cost=float(prices.min()) if len(prices) else 0.0,
        held=0,  # the number of fixed sensors, which stay at the front of `State.sensors`
        keeps_gateways=0,
        stranded=0,  # the height of that stack
        barred=ABSENT,  # a site that paths may not use
        route_mark=0,
        released=0,  # the second route may go on from the first route's sensors up to this index
        crossed_forced=0,  # whether a route has passed a forced weak point
        visits_left=0,  # how many more sensors a search may visit
        mark=0,
    )
    return RuleState(
        block=buffer(survivable.blocks if survivable else np.zeros(sites), np.int32),
        gateway=buffer(instance.gateways, np.int8),
        least_hops=buffer(fewest, np.int32),
        hops=zeros(sites),
        stranded=zeros(sites, np.uint32),
        is_listed=zeros(sites, np.int8),
        orphans=zeros(sites, np.uint32),
        orphan_hops=zeros(sites),
        wave=zeros(sites, np.uint32),
        depth=zeros(sites),
        deferred=zeros(sites, np.int8),
        route=zeros(sites, np.uint32),
        route_mark=zeros(sites, np.int64),
        route_place=zeros(sites),
        mark=zeros(sites, np.int64),
        now=now,
    )
