"""The bounds for a budget or a quota where each site covers many targets."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from csc_plugin.core import Problem, budgeted_cover, minimum_cover
from csc_plugin.core.bounds import clusters, partial_cover
from csc_plugin.core.bounds.fresh_ground import partial_bound
from csc_plugin.core.bounds.partial_cover import unlinked_bound
from csc_plugin.core.instance import Goal
from csc_plugin.core.instance.incumbent import Incumbent
from csc_plugin.core.instance.networks import instance_of, network_labels, usable_networks
from csc_plugin.core.portfolio import proving
from csc_plugin.core.portfolio.dispatch import quota_bound, upper_bound
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.errors import RequiredSitesError
from tests.core.small import BruteForce, chain, in_best_network, scattered

KINDS = [
    (),
    ("costs", "weights"),
    ("costs", "required"),
    ("weights", "redundancy"),
    ("gateways", "survivable"),
    ("costs", "weights", "gateway_sites"),
    ("costs", "required", "gateway_sites", "max_hops"),
]


def goals_and_best_scores(problem):
    truth = BruteForce(problem)
    for budget in (1, 2.5, 4, 7):
        if most := truth.most_coverage(budget):
            yield Goal(budget=budget), -most
            yield Goal(quota=most), truth.least_cost_for(most)


@pytest.mark.parametrize("options", KINDS)
def test_no_plan_beats_the_bounds(options, monkeypatch):
    monkeypatch.setattr(proving, "CROWDED", 0)
    monkeypatch.setattr(proving, "CLUSTERED", 0)
    monkeypatch.setattr(clusters, "HASHES", 2)
    monkeypatch.setattr(partial_cover, "STEPS", 25)
    judged = 0
    for seed in range(4):
        problem = scattered(seed, 8, 40, sensing=0.4, comm=0.45, options=options)
        labels = network_labels(problem)
        try:
            instance = instance_of(problem, labels, usable_networks(problem, labels))
        except RequiredSitesError:
            continue
        for goal, best in goals_and_best_scores(problem):
            assert unlinked_bound(instance, goal, Clock()) <= best
            assert partial_bound(instance, goal, Clock()) <= best
            if goal.quota and seed < 2:
                assert quota_bound(problem, goal.quota, Clock()) <= best + 1e-9
            elif seed < 2:
                assert upper_bound(problem, labels, goal, Clock()) >= -best - 1e-9
            judged += 1
    assert judged >= 8


@pytest.mark.parametrize("options", [("weights",), ("weights", "redundancy")])
def test_no_plan_covers_less_of_the_clusters_than_of_the_targets(options):
    instance = in_best_network(scattered(2, 30, 600, comm=1, options=options))
    clustered = clusters.with_clustered_targets(instance)
    assert clustered.target_count < instance.with_equal_targets_merged().target_count / 2
    for plan in np.random.default_rng(0).random((50, 30)) < 0.15:
        assert clustered.coverage(np.flatnonzero(plan)) >= instance.coverage(np.flatnonzero(plan))


def test_cuts_on_clusters_count_the_relays_between_two_areas(monkeypatch):
    monkeypatch.setattr(proving, "ENTRIES_A_SECOND", 10)  # enough for the clusters alone
    covers = sparse.eye(12).tocsr()[:, np.repeat([0, 11], 200)]
    instance = in_best_network(Problem(chain(12), covers))
    incumbent = Incumbent(instance, Goal(quota=400), np.arange(12), Clock())
    proving.Prover(incumbent).relax(Clock())
    assert 2 < incumbent.bound <= 12  # without links, the two ends would do


def test_the_unlinked_bound_comes_near_the_linear_programs_optimum():
    instance = in_best_network(scattered(0, 60, 500, sensing=0.2, comm=1, options=("costs", "weights")))
    sites, targets = np.zeros(instance.site_count), np.zeros(instance.target_count)
    cost, weight = np.r_[instance.costs, targets], np.r_[sites, instance.weights]
    rows = sparse.hstack([-instance.groups.astype(float), sparse.identity(len(targets))])
    most = -linprog(-weight, sparse.vstack([rows, cost[None]]), np.r_[targets, 6], bounds=(0, 1)).fun
    assert most <= -unlinked_bound(instance, Goal(budget=6), Clock()) <= 1.01 * most
    assert 0.97 * 6 <= unlinked_bound(instance, Goal(quota=most), Clock()) <= 6


@pytest.mark.parametrize("seed", range(2))
def test_the_exact_method_still_runs_where_there_is_no_time_for_cuts(seed, monkeypatch):
    monkeypatch.setattr(proving, "CROWDED", 0)
    monkeypatch.setattr(proving, "ENTRIES_A_SECOND", 0)
    problem = scattered(seed, 9, 40, options=("costs", "weights"))
    truth, richest = BruteForce(problem), budgeted_cover(problem, 5, method="exact")
    cheapest = minimum_cover(problem, quota=richest.coverage, method="exact")
    assert richest.bound == richest.coverage == truth.most_coverage(5)
    assert cheapest.bound == cheapest.cost == truth.least_cost_for(richest.coverage)
