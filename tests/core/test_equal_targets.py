"""Targets that have the same sites count as one, with their total weight."""

import numpy as np
import pytest

from csc_plugin.core import budgeted_cover, minimum_cover
from tests.core.small import BruteForce, in_best_network, scattered, town


def repeated(problem, times):
    columns = np.repeat(np.arange(problem.target_count), times)
    return problem.with_targets(problem.covers[:, columns], problem.weights[columns])


@pytest.mark.parametrize("options", [("weights",), ("weights", "redundancy")])
def test_merging_keeps_the_coverage_of_every_plan(options):
    instance = in_best_network(scattered(1, sites=8, targets=80, comm=1, options=options))
    merged = instance.with_equal_targets_merged()
    assert merged.target_count == len(np.unique(instance.groups.toarray(), axis=0)) < instance.target_count
    for plan in np.random.default_rng(0).random((30, 8)) < 0.4:
        assert merged.coverage(np.flatnonzero(plan)) == instance.coverage(np.flatnonzero(plan))


def test_repeated_targets_get_the_plan_that_weights_would():
    weighted = town().with_targets(town().covers, np.full(town().target_count, 8.0))
    plans = [budgeted_cover(each, 30, max_iterations=5000) for each in (repeated(town(), 8), weighted)]
    assert plans[0].selected.tolist() == plans[1].selected.tolist()
    assert plans[0].covered.sum() == plans[1].coverage


@pytest.mark.parametrize("seed", range(4))
def test_a_quota_of_repeated_targets_is_met_at_the_least_cost(seed):
    problem = repeated(scattered(seed, sites=8, comm=0.6, options=("costs", "weights")), 3)
    truth = BruteForce(problem)
    quota = truth.most_coverage(5)
    assert minimum_cover(problem, quota=quota, method="exact").cost == truth.least_cost_for(quota)
