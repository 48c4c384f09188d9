"""The cheapest path to the plan that keeps to the hop limit, and what the rules' searches share."""

from __future__ import annotations

import math

from ...runtime.compiling import step, subroutine
from ..paths import LEAST_STEP, NOISE, pop, push, step_price
from ..state import ABSENT, State, uniform
from .hops import flip, hops_beside
from .state import Rules


@step
def least_step(s: State, r: Rules) -> float:
    return r.now.least_cost * (LEAST_STEP if s.now.uncovered else 1.0)


@step
def wait_for_turn(s: State, r: Rules, site: int, delay: float, longest: float) -> None:
    """Put the site back on the heap, so that its links are not scanned while a path as short may end."""
    if s.distance[site] + delay <= longest:
        r.waited[site] = 1
        push(s, site, s.distance[site] + delay, s.label[site])


@subroutine
def add_way_back(s: State, r: Rules, site: int) -> float:
    """Add the new sites on the search's way from here back to its start. Returns the rise."""
    rise = 0.0
    while site != ABSENT:
        if s.slot[site] == ABSENT:
            rise += flip(s, r, site)
        site = s.label[site]
    return rise


@subroutine
def lay_path(s: State, r: Rules, longest: float, effort: int) -> float:
    """Bring one of the sites on the heap within the limit, and return the rise; infinity if no way is found.

    A site keeps the first way that is found to it, though a dearer one may have fewer hops. That loses no
    solution, since a site is entered only if its own least hops still fit.
    """
    now, stamp, most = s.now, s.stamp, r.now.most_hops
    for site in s.heap[: now.heap]:
        r.depth[site] = r.waited[site] = 0
    while now.heap > 0 and effort > 0:
        site = pop(s)
        reached, depth = s.distance[site], r.depth[site]
        if reached > longest:
            break
        if not r.waited[site]:
            if now.sensors == 0 or hops_beside(s, r, site, ABSENT) + depth <= most:
                return add_way_back(s, r, site)
            wait_for_turn(s, r, site, least_step(s, r), longest)
            continue
        effort -= 1
        reached -= least_step(s, r)
        for other in s.linked_site[s.link_start[site] : s.link_start[site + 1]]:
            if stamp[other] != now.stamp and r.least_hops[other] + depth < most and other != r.now.barred:
                price = step_price(s, other) if s.slot[other] == ABSENT else 0.0
                if reached + price <= longest and not (r.gateway[other] and r.now.keeps_gateways):
                    r.depth[other], r.waited[other] = depth + 1, 0
                    push(s, other, reached + price + NOISE * now.unit * uniform(now), site)
                else:
                    stamp[other] = now.stamp
    return math.inf
