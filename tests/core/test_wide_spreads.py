"""Costs and weights that differ by many powers of ten never give a false proof or a broken limit."""

import numpy as np
import pytest
from scipy import sparse

from csc_plugin.core import Problem, budgeted_cover, minimum_cover
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.core.runtime.highs import PATIENT, Rows, solve_mip
from tests.core.small import BruteForce, chain, scattered

SPREADS = {
    "some are huge": lambda random, n: np.where(random.random(n) < 0.3, 1e12, random.integers(1, 9, n)),
    "some are tiny": lambda random, n: np.where(random.random(n) < 0.7, 1e-9, 1) * random.integers(1, 9, n),
    "all are huge and near": lambda random, n: 1e10 + random.integers(0, 9, n),
    "the same, in fractions": lambda random, n: 1e10 + 9 * random.random(n),
    "every size": lambda random, n: 10.0 ** random.integers(-3, 10, n),
}
RUNS = ({"max_iterations": 2000}, {"method": "exact", "max_iterations": 0})


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("spread", SPREADS)
def test_bounds_and_proofs_are_true(spread, seed):
    random, draw = np.random.default_rng(seed), SPREADS[spread]
    problem = scattered(seed).changed(costs=draw(random, 10), weights=draw(random, 9))
    truth = BruteForce(problem)
    budget, quota = float(np.sort(problem.costs)[[0, 3, -1]].sum()), truth.most_coverage(np.inf) * 0.6
    for run in RUNS:
        cover, share = minimum_cover(problem, **run), minimum_cover(problem, quota=quota, **run)
        for plan, best in ((cover, truth.least_cost()), (share, truth.least_cost_for(quota))):
            assert plan.bound <= best * (1 + 1e-15)
            assert not plan.optimal or plan.cost == best
        plan, best = budgeted_cover(problem, budget, **run), truth.most_coverage(budget)
        assert plan.cost <= budget * (1 + 1e-15)
        assert plan.bound >= best * (1 - 1e-15)
        assert not plan.optimal or plan.coverage == best


def test_a_huge_cost_means_do_not_use_and_the_rest_is_still_proved():
    problem = scattered(4, sites=60, targets=30, sensing=0.25, comm=0.3)
    costs = np.random.default_rng(4).integers(1, 9, 60).astype(float)
    without = minimum_cover(Problem(problem.links[8:, 8:], problem.covers[8:], costs[8:]), method="exact")
    costs[:8] = 1e12
    plan = minimum_cover(problem.changed(costs=costs), method="exact", max_iterations=0)
    assert (plan.cost, plan.optimal, without.optimal) == (without.cost, True, True)


def test_a_budget_is_not_overspent_by_a_small_cost_beside_a_large_one():
    assert budgeted_cover(Problem(chain(2), sparse.eye(2), [1e9, 1]), 1e9).coverage == 1


def test_decimals_that_add_up_to_the_budget_fit_it():
    assert budgeted_cover(Problem(chain(13), sparse.eye(13), [0.1] * 13), 1.2).coverage == 12


def test_a_quota_is_not_missed_by_a_light_target_beside_a_heavy_one():
    problem = Problem(chain(2), sparse.eye(2), weights=[1e9, 0.5])
    assert minimum_cover(problem, quota=1e9 + 0.5).cost == 2


def test_a_model_that_highs_refuses_proves_nothing():
    one = np.ones(1)
    found = solve_mip(one, [Rows(np.array([[1e30]]), 1)], one > 0, 0 * one, one, Clock(), PATIENT)
    assert found.bound <= 1


def test_redundancy_is_not_met_by_a_network_with_fewer_sites():
    pair_and_loner = Problem(sparse.coo_matrix(([1], ([0], [1])), (3, 3)), np.ones((3, 2)), redundancy=2)
    assert minimum_cover(pair_and_loner, quota=2).selected.tolist() == [0, 1]
    assert budgeted_cover(pair_and_loner, 1).coverage == 0
