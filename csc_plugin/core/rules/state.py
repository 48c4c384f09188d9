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
"""Flips for each site that one move can journal. It starts no new step once half of that is used."""
NO_LIMIT = 1 << 30


class RuleState(NamedTuple):
    # The instance.
    block: Buffer
    gateway: Buffer
    least_hops: Buffer  # per site: its hops if every site were chosen
    # The plan.
    hops: Buffer  # per sensor; `most_hops` + 1 if it is stranded, and 0 where there is no limit
    stranded: Buffer  # a stack of the sensors that the move in hand may have stranded
    is_listed: Buffer  # per site: whether it is on that stack
    # Scratch space. A site is marked when its mark is the present one, so nothing is ever cleared.
    orphans: Buffer
    orphan_hops: Buffer
    wave: Buffer
    depth: Buffer
    waited: Buffer  # per site on the heap: whether it is there for its second turn
    route: Buffer
    route_mark: Buffer
    route_place: Buffer
    mark: Buffer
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
        held=0,  # the fixed sensors, which come first in `State.sensors` and so never move there
        keeps_gateways=0,
        stranded=0,
        barred=ABSENT,  # a site that paths may not use
        route_mark=0,
        released=0,
        crossed_forced=0,
        sight=0,  # how many more sensors a search may pass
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
        waited=zeros(sites, np.int8),
        route=zeros(sites, np.uint32),
        route_mark=zeros(sites, np.int64),
        route_place=zeros(sites),
        mark=zeros(sites, np.int64),
        now=now,
    )
