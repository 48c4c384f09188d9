"""The search under the network rules, on problems large enough for windows, loops and several gateways."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from csc_plugin import InputError
from csc_plugin.core import Problem, budgeted_cover, minimum_cover
from csc_plugin.core.graphs import block_counts, block_numbers
from csc_plugin.core.instance import Goal
from csc_plugin.core.instance.incumbent import Incumbent
from csc_plugin.core.instance.selection import Selection
from csc_plugin.core.portfolio.first_plan import first_plan
from csc_plugin.core.rules.annealer import annealer_for
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.core.search.annealing import Schedule
from csc_plugin.core.search.effort import Effort
from csc_plugin.core.search.regrowth import RegrowthSearch
from csc_plugin.errors import RequiredSitesError
from tests.core.small import chain, in_best_network, scattered

NO_SITES = np.zeros(0, int)
GATEWAY_SITES = {"gateway_sites": np.arange(40), "costs": np.where(np.arange(400) < 40, 5.0, 1.0)}
RULES = {
    "survivable": {"survivable": True},
    "survivable, with gateways": {"survivable": True, "gateways": [0, 1]},
    "hops": {"max_hops": 5, "gateways": np.arange(5)},
    "hops, with chosen gateways": {"max_hops": 3, **GATEWAY_SITES},
    "all": {"survivable": True, "max_hops": 4, "gateways": [399], "redundancy": 2, **GATEWAY_SITES},
}
each_rule = pytest.mark.parametrize("rules", RULES)


def village(rules, seed=0):
    """Sparse enough for the sites to force some weak points."""
    problem = scattered(seed, sites=400, targets=150, sensing=0.06, comm=0.08).changed(**RULES[rules])
    return in_best_network(problem)


@each_rule
@pytest.mark.parametrize("goal", [Goal(), Goal(budget=40), Goal(quota=50)], ids=["all", "budget", "quota"])
def test_every_move_keeps_the_rules_however_hot(rules, goal):
    instance = village(rules)
    plan = first_plan(instance, goal, instance.from_problem(NO_SITES), 0, Clock())
    assert Selection.of(instance, plan).meets(goal)
    annealer = annealer_for(instance, goal, np.random.default_rng(0))
    for heat in np.geomspace(1.5, 0.1, 25):
        annealer.run(plan, 1000, Schedule(heat, heat), Effort(Clock(), 1000))
        plan = annealer.sensors
        assert instance.is_network(plan)


@each_rule
def test_the_search_improves_on_the_first_plan(rules):
    instance = village(rules, seed=1)
    first = first_plan(instance, Goal(), NO_SITES, 0, Clock())
    incumbent, effort = Incumbent(instance, Goal(), first, Clock()), Effort(Clock(), 300_000)
    search, rng = RegrowthSearch(incumbent), np.random.default_rng(0)
    while effort.left:
        search.improve(rng, effort)
    assert Selection.of(instance, incumbent.best).meets(Goal())
    assert incumbent.score < instance.cost(first)


@pytest.mark.parametrize("seed", range(5))
def test_blocks_tell_the_pieces_that_a_loss_leaves(seed):
    links = scattered(seed, sites=60, comm=0.16).links
    graph = nx.from_scipy_sparse_array(links)
    blocks = list(nx.biconnected_components(graph))
    expected = [sum(site in block for block in blocks) for site in graph]
    assert block_counts(links, block_numbers(links)).tolist() == expected


def ring(sites):
    return chain(sites) + sparse.eye(sites, k=sites - 1)


def test_a_survivable_plan_goes_round_a_ring_and_hangs_by_what_the_sites_force():
    # A tail of two sites hangs from site 0 of a ring of eight.
    links = sparse.block_diag([ring(8), chain(2)]).tolil()
    links[0, 8] = 1
    ends = Problem(links, sparse.eye(10).tocsr()[:, [2, 9]])
    assert minimum_cover(ends).cost == 5
    plan = minimum_cover(ends.changed(survivable=True))
    assert (plan.cost, plan.optimal) == (10, True)


def test_a_second_gateway_is_bought_only_where_it_is_cheaper_than_the_relays():
    # Gateway sites stand at both ends of a row of ten.
    row = Problem(chain(12), sparse.eye(12).tocsr()[:, [1, 10]], gateway_sites=[0, 11])
    for price, max_hops, cost in ((3, None, 8), (20, None, 30), (20, 9, 42)):
        costs = np.where(row.gateway_sites, price, 1)
        assert minimum_cover(row.changed(costs=costs, max_hops=max_hops)).cost == cost


def test_sites_beyond_the_hop_limit_are_another_network():
    row = Problem(chain(6), sparse.eye(6), gateways=[0], max_hops=3)
    plan = budgeted_cover(row, 10)
    assert plan.selected.tolist() == [1, 2, 3]
    assert plan.network.tolist() == [True] * 4 + [False] * 2
    with pytest.raises(RequiredSitesError, match="hop limit of 3"):
        minimum_cover(row.changed(required=[5]))


@pytest.mark.parametrize(
    ("rules", "method", "cause"),
    [
        ({"max_hops": 2}, "auto", "give gateways or gateway_sites"),
        ({"max_hops": 0, "gateways": [0]}, "auto", "whole number from 1"),
        ({"survivable": True}, "approximation", "survivable"),
        ({"gateway_sites": [0]}, "approximation", "gateways"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(rules, method, cause):
    with pytest.raises(InputError, match=cause):
        minimum_cover(Problem(chain(3), sparse.eye(3), **rules), method=method)
