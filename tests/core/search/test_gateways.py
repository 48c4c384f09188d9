"""Placing gateways by swaps on hop counts."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from csc_plugin.core import Problem, budgeted_cover
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.core.search import gateways
from tests.core.small import in_best_network, scattered


def test_hop_counts_match_a_shortest_path_search():
    drawn = scattered(0, sites=120, targets=150, sensing=0.1, comm=0.15)
    instance = in_best_network(Problem(drawn.links, drawn.covers))
    sites = np.arange(0, instance.site_count, 3)
    lengths = [dijkstra(instance.links, indices=group.indices, min_only=True) for group in instance.groups]
    hops = gateways._hops_to(instance, instance.groups, sites, 4, Clock())
    assert np.array_equal(hops, np.minimum(np.transpose(lengths)[sites], 5))


def swapped(count, clock):
    """Clients and choices stand at 0, 1, ..., 29, and a client pays its distance."""
    prices = np.abs(np.arange(30)[:, None] - np.arange(30)).astype(np.float32)
    unserved = np.full(30, 99, np.float32)
    chosen = gateways._swap(np.ones(30), prices, unserved, 99, count, 0, np.random.default_rng(0), clock)
    return prices[chosen].min(axis=0).sum()


def test_swaps_spread_the_gateways_among_their_clients():
    assert swapped(3, Clock()) <= 77  # the least is 75


def test_swaps_end_with_the_clock():
    assert swapped(3, Clock(0)) > 77


def test_a_first_plan_opens_its_gateways_by_the_richest_sites():
    # Site i covers only target i, and links only to the gateway site 50 + i.
    links, covers = sparse.eye(100, k=50), sparse.eye(100, 50)
    problem = Problem(links, covers, weights=np.arange(50), gateway_sites=np.arange(50, 100))
    assert budgeted_cover(problem, 6, time_limit=0).coverage == 49 + 48 + 47
