"""Solving when there are too many links to list.

With so many links, connectivity costs little or nothing. So first solve as if it were free, which
also gives the bound. If that plan is not one network, solve again on few enough sites to list
their links: that plan's, a path between them, and others spread over the map.

The network rules may need any of the listed links, and a slow finder cannot list those of a long path.
There, the second solve keeps every site with its listed links, and adds all the links among a few.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Indices, Matrix, as_graph, pairs_matrix
from ..graphs import component_labels
from ..instance import MERGED, Goal, Instance
from ..instance.networks import instance_of, is_one_network, network_labels, usable_networks, with_root
from ..instance.selection import Selection
from ..problem import LinkFinder, Problem, SlowLinkFinder
from ..runtime.clock import Clock
from ..settings import Settings
from .first_plan import first_plan
from .threads import Answer, run_portfolio

MOST_LINKS = 3_000_000
MOST_SLOW_LINKS = 300_000
FREE_SHARE = 0.6


def solve_thinned(
    problem: Problem, instance: Instance, goal: Goal, start: Indices, settings: Settings, clock: Clock
) -> Answer:
    """`instance` holds only the listed links."""
    sensors = instance.with_sites(np.flatnonzero(instance.origin != MERGED))
    free = run_portfolio(sensors.without_links(), goal, start, settings, clock.part(FREE_SHARE))
    finder: LinkFinder = problem.link_finder  # type: ignore[assignment]
    is_slow = isinstance(finder, SlowLinkFinder)
    if isinstance(finder, SlowLinkFinder) and finder.estimate(free.sites) > MOST_SLOW_LINKS:
        # No plan is verified until these are tested, so a cancel here has none to keep.
        finder.test_among(free.sites, clock.monitor)
    if _is_valid(problem, finder, instance, free.sites):
        return free
    if is_slow or instance.rules:
        most = 0 if clock.cancelled else MOST_SLOW_LINKS if is_slow else MOST_LINKS
        sites = _with_others_spread(finder, sensors, np.union1d(free.sites, start), most)
        few = _with_links_among(problem, finder, instance, sites)
        if goal.budget is None and not Selection.of(few, few.from_problem(start)).meets(goal):
            start = free.sites
    else:
        joined = _joined_by_listed_links(instance, goal, free.sites, clock)
        sites = _with_others_spread(finder, sensors, np.unique(np.r_[free.sites, start, joined]), MOST_LINKS)
        few = _with_all_links(problem, finder, sensors, sites)
        if goal.budget is None:
            labels = component_labels(few.links)
            few = few.with_sites(np.flatnonzero(labels == labels[few.from_problem(joined)[0]]))
            if not Selection.of(few, few.from_problem(start)).meets(goal):
                start = np.intersect1d(free.sites, few.origin)
    answer = run_portfolio(few, goal, start, settings, clock)
    # Only the first solve saw every site, so only its bound holds.
    stopped = "finished" if answer.stopped == "optimal" else answer.stopped
    return replace(answer, bound=min(free.bound, answer.score), stopped=stopped)


def _is_valid(problem: Problem, finder: LinkFinder, instance: Instance, sites: Indices) -> bool:
    if not is_one_network(problem, sites):
        return False
    if not instance.rules:
        return True
    return _with_links_among(problem, finder, instance, sites).is_network(instance.from_problem(sites))


def _joined_by_listed_links(instance: Instance, goal: Goal, sites: Indices, clock: Clock) -> Indices:
    """The sites, with relays over listed links, so that any instance that keeps them has a valid plan."""
    own = instance.from_problem(sites)
    if goal.budget is None:
        return instance.to_problem(first_plan(instance, goal, own, 0, clock))
    joined = np.zeros(instance.site_count, bool)
    while len(own := own[~joined[own]]):
        parents = breadth_first_order(as_graph(instance.links), own[-1])[1]
        ring = np.append(own[parents[own] >= 0], own[-1])
        while len(ring):
            joined[ring] = True
            ring = np.unique(parents[ring])
            ring = ring[(ring >= 0) & ~joined[np.maximum(ring, 0)]]
    return instance.to_problem(np.flatnonzero(joined))


def _with_others_spread(finder: LinkFinder, sensors: Instance, wanted: Indices, most_links: int) -> Indices:
    """The wanted sites, and as many others spread over the map as keep the links within `most_links`."""
    count = sensors.site_count if most_links else 0
    while True:
        sites = np.union1d(wanted, finder.spread(sensors.origin, count)) if count else wanted
        links = finder.estimate(sites) if count else 0
        if links <= most_links:
            return sites
        # Links grow as the square of the sites, and each try is slow, so a far miss takes a long step.
        count = int(count * np.clip(np.sqrt(most_links / links), 1 / 4, 2 / 3))


def _with_links_among(problem: Problem, finder: LinkFinder, instance: Instance, sites: Indices) -> Instance:
    """The whole instance, with every link added among the given sites and from them to the gateways."""
    if not any(rule.reads_candidates for rule in instance.rules):
        return replace(instance, links=_links_with_more(problem, finder, instance, sites))
    # The rule is judged among all the candidates, even those that a budget has ruled out.
    labels = network_labels(problem)
    untargeted = problem.with_targets(Matrix((problem.site_count, 0), dtype=bool))
    candidates = instance_of(untargeted, labels, usable_networks(problem, labels))
    links, kept = (
        _links_with_more(problem, finder, candidates, sites),
        candidates.from_problem(instance.origin),
    )
    return replace(instance, links=links[kept][:, kept], rules=instance.rules.among(links).with_sites(kept))


def _links_with_more(problem: Problem, finder: LinkFinder, instance: Instance, sites: Indices) -> Matrix:
    own = np.flatnonzero(np.isin(instance.origin, sites))
    gateways = np.flatnonzero(problem.gateways)
    places = np.r_[own, np.repeat(np.flatnonzero(instance.root), len(gateways))]
    found = finder.among(np.r_[instance.origin[own], gateways]).tocoo()
    first, second = places[found.row], places[found.col]
    apart = first != second
    return instance.links + pairs_matrix(first[apart], second[apart], instance.links.shape)


def _with_all_links(problem: Problem, finder: LinkFinder, sensors: Instance, sites: Indices) -> Instance:
    """The instance of only the given sites, with every link among them."""
    few = sensors.with_sites(sensors.from_problem(sites))
    gateways = np.flatnonzero(problem.gateways)
    links = finder.among(np.r_[few.origin, gateways])
    size = few.site_count
    few = replace(few, links=links[:size, :size])
    return with_root(few, links[size:, :size]) if problem.any_gateway.any() else few
