"""Solving when there are too many links to list.

With so many links, connectivity costs little or nothing. So first solve as if it were free, which
also gives the bound. If that plan is not one network, solve again on few enough sites to list
their links: that plan's, a path between them, and others spread over the map.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Indices
from ..instance import MERGED, Goal, Instance, with_root
from ..instance.networks import component_labels, is_one_network
from ..problem import LinkFinder, Problem
from ..runtime.clock import Clock
from ..settings import Settings
from .first_plan import first_plan
from .threads import Answer, run_portfolio

MOST_LINKS = 3_000_000
FREE_SHARE = 0.6


def solve_thinned(
    problem: Problem, instance: Instance, goal: Goal, start: Indices, settings: Settings, clock: Clock
) -> Answer:
    """`instance` holds only the listed links."""
    sensors = instance.with_sites(np.flatnonzero(instance.origin != MERGED))
    free = run_portfolio(sensors.without_links(), goal, start, settings, clock.part(FREE_SHARE))
    if is_one_network(problem, free.sites):
        return free
    joined = _joined_by_listed_links(instance, goal, free.sites, clock)
    few = _with_all_links(problem, sensors, np.unique(np.r_[free.sites, start, joined]))
    if goal.budget is None:
        labels = component_labels(few.links)
        few = few.with_sites(np.flatnonzero(labels == labels[few.from_problem(joined)[0]]))
        if not few.meets(goal, few.from_problem(start)):
            start = np.intersect1d(free.sites, few.origin)
    answer = run_portfolio(few, goal, start, settings, clock)
    # Only the first solve saw every site, so only its bound holds.
    stopped = "finished" if answer.stopped == "optimal" else answer.stopped
    return replace(answer, bound=min(free.bound, answer.score), stopped=stopped)


def _joined_by_listed_links(instance: Instance, goal: Goal, sites: Indices, clock: Clock) -> Indices:
    """Sites that hold a valid plan, whatever else is left out."""
    if goal.budget is not None:
        return sites
    return instance.to_problem(first_plan(instance, goal, instance.from_problem(sites), 0, clock))


def _with_all_links(problem: Problem, sensors: Instance, wanted: Indices) -> Instance:
    finder: LinkFinder = problem.link_finder  # type: ignore[assignment]
    count = sensors.site_count
    while True:
        sites = np.union1d(wanted, finder.spread(sensors.origin, count)) if count else wanted
        if not count or finder.estimate(sites) <= MOST_LINKS:
            break
        count = count * 2 // 3
    few = sensors.with_sites(sensors.from_problem(sites))
    gateways = np.flatnonzero(problem.gateways)
    links = finder.among(np.r_[few.origin, gateways])
    size = few.site_count
    few = replace(few, links=links[:size, :size])
    return with_root(few, links[size:, :size]) if problem.any_gateway.any() else few
