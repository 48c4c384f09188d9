"""The bounds for a budget or a quota that give each target a value."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from csc_plugin.core import budgeted_cover, minimum_cover
from csc_plugin.core.bounds import partial_cover
from csc_plugin.core.bounds.fresh_ground import partial_bound
from csc_plugin.core.bounds.partial_cover import best_values
from csc_plugin.core.instance import Goal, instance_of
from csc_plugin.core.instance.networks import network_labels, usable_networks
from csc_plugin.core.portfolio import proving
from csc_plugin.core.portfolio.dispatch import quota_bound
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.errors import RequiredSitesError
from tests.core.small import BruteForce, in_best_network, scattered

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
def test_no_plan_beats_the_bounds_whatever_the_values(options, monkeypatch):
    monkeypatch.setattr(partial_cover, "STEPS", 25)
    judged = 0
    for seed in range(4):
        problem = scattered(seed, 8, 40, sensing=0.4, comm=0.45, options=options)
        labels = network_labels(problem)
        try:
            instance = instance_of(problem, labels, usable_networks(problem, labels))
        except RequiredSitesError:
            continue
        drawn = instance.weights * np.random.default_rng(seed).random(instance.target_count)
        for goal, best in goals_and_best_scores(problem):
            values, bound = best_values(instance, goal, Clock())
            fresh = [
                partial_bound(instance, goal, each, Clock()) for each in (instance.weights, values, drawn)
            ]
            assert max(bound, *fresh) <= best
            if goal.quota and seed == 0:
                assert quota_bound(problem, goal.quota, Clock()) <= best
            judged += 1
    assert judged >= 8


def test_the_values_come_near_the_linear_programs_optimum():
    instance = in_best_network(scattered(0, 60, 500, sensing=0.2, comm=1, options=("costs", "weights")))
    sites, targets = np.zeros(instance.site_count), np.zeros(instance.target_count)
    cost, weight = np.r_[instance.costs, targets], np.r_[sites, instance.weights]
    rows = sparse.hstack([-instance.groups.astype(float), sparse.identity(len(targets))])
    most = -linprog(-weight, sparse.vstack([rows, cost[None]]), np.r_[targets, 6], bounds=(0, 1)).fun
    assert most <= -best_values(instance, Goal(budget=6), Clock())[1] <= 1.01 * most
    assert 0.97 * 6 <= best_values(instance, Goal(quota=most), Clock())[1] <= 6


@pytest.mark.parametrize("seed", range(2))
def test_the_exact_method_still_runs_where_there_is_no_time_for_cuts(seed, monkeypatch):
    monkeypatch.setattr(proving, "CROWDED", 0)
    monkeypatch.setattr(proving, "ENTRIES_A_SECOND", 0)
    problem = scattered(seed, 9, 40, options=("costs", "weights"))
    truth, richest = BruteForce(problem), budgeted_cover(problem, 5, method="exact")
    cheapest = minimum_cover(problem, quota=richest.coverage, method="exact")
    assert richest.bound == richest.coverage == truth.most_coverage(5)
    assert cheapest.bound == cheapest.cost == truth.least_cost_for(richest.coverage)
