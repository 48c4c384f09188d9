"""Both forms of the cut relaxation, with cuts on arcs and with the sites that a city's cuts hold instead."""

from functools import cache

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from csc_plugin.core import Problem
from csc_plugin.core.bounds import cutting_planes
from csc_plugin.core.bounds.arcs import digraph_of
from csc_plugin.core.bounds.cutting_planes import relaxation_of, solve_relaxation
from csc_plugin.core.instance import Goal
from csc_plugin.core.instance.incumbent import Incumbent
from csc_plugin.core.instance.networks import instance_of
from csc_plugin.core.runtime.clock import Clock
from tests.core.small import BruteForce, chain, in_best_network, scattered

OPTIONS = [(), ("costs",), ("weights", "required"), ("redundancy",), ("survivable", "costs"), ("survivable",)]
pytestmark = pytest.mark.usefixtures("either_form")


@pytest.fixture(params=[0.0, 0.05], ids=["arcs", "sites too"])
def creep(request, monkeypatch):
    monkeypatch.setattr(cutting_planes, "CREEP_FROM_ARCS", 0)
    for name in ("CREEP", "PLAIN_CREEP"):
        monkeypatch.setattr(cutting_planes, name, request.param)
    return request.param


@cache
def one_network(seed):
    problem = scattered(seed, sites=12, sensing=0.22, comm=0.4, options=OPTIONS[seed % len(OPTIONS)])
    instance = in_best_network(problem)
    alone = Problem(instance.links, instance.covers, instance.costs, instance.weights, instance.fixed)
    return instance, BruteForce(alone.changed(redundancy=problem.redundancy, survivable=problem.survivable))


def relaxed(instance, goal, rounds=12):
    graph = digraph_of(instance, goal)
    incumbent = Incumbent(instance, goal, np.arange(instance.site_count), Clock())
    return graph, solve_relaxation(incumbent, relaxation_of(instance, goal, graph), rounds, Clock(), True)


@pytest.mark.usefixtures("creep")
@pytest.mark.parametrize("seed", range(12))
def test_no_bound_passes_the_optimum(seed):
    instance, truth = one_network(seed)
    best = truth.least_cost()
    assert 0.5 * best <= relaxed(instance, Goal())[1].proof.bound + 1e-6 <= best + 2e-6
    assert -relaxed(instance, Goal(budget=best / 2 + 5))[1].proof.bound >= truth.most_coverage(best / 2 + 5)
    quota = instance.weights.sum() * 0.6
    assert relaxed(instance, Goal(quota=quota))[1].proof.bound <= truth.least_cost_for(quota)


@pytest.mark.parametrize("seed", [0, 1, 6])
def test_the_tree_of_every_plan_crosses_every_cut(seed, creep):
    instance, truth = one_network(seed)
    graph, (_, cuts) = relaxed(instance, Goal())
    assert cuts.members[:, graph.into.nnz :].nnz > 0 if creep else cuts.members[:, : graph.into.nnz].nnz > 0
    for plan in (np.array(sites) for sites, (_, _, whole, _) in truth.plans.items() if whole):
        root = np.flatnonzero(graph.roots[plan])[0]
        parents = np.full(instance.site_count, -1)
        before = breadth_first_order(instance.links[plan][:, plan], root)[1]
        parents[plan] = plan[np.where(before < 0, root, before)]
        tree = np.r_[parents[graph.heads] == graph.into.indices, parents >= 0]
        assert (cuts.members @ tree.astype(int)).min() >= 1


def test_cuts_on_arcs_count_the_relays_round_a_ring():
    # Cuts on sites alone would let half of each way round do, for a bound of 16.
    ring = Problem(chain(30) + sparse.eye(30, k=29), sparse.eye(30).tocsr()[:, ::10])
    instance = instance_of(ring, np.zeros(30, int), [0])
    assert 19 < relaxed(instance, Goal(), rounds=150)[1].proof.bound <= 21


def test_a_target_whose_sites_the_budget_cannot_buy_seeks_no_cut():
    instance = instance_of(Problem(chain(4), sparse.eye(4), weights=[1, 1, 1, 0.01]), np.zeros(4, int), [0])
    affordable = instance.with_sites(np.arange(3))
    graph = digraph_of(affordable, Goal(budget=2))
    relaxation = relaxation_of(affordable, Goal(budget=2), graph)
    cuts = cutting_planes.CutTurns(graph).cuts(relaxation, Clock())
    assert sorted(cuts.group) == [0, 1, 2]
