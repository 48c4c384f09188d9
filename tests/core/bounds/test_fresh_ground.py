"""The bound that credits a sensor only with what its parent does not cover."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from csc_plugin.core import Problem, coverage_bound, minimum_cover
from csc_plugin.core.bounds import fresh_ground
from csc_plugin.core.bounds.fresh_ground import cost_bounds, partial_bound
from csc_plugin.core.instance import Goal
from csc_plugin.core.instance.networks import instance_of, network_labels
from csc_plugin.core.portfolio import proving
from csc_plugin.core.runtime.clock import Clock
from tests.core.small import BruteForce, scattered

KINDS = [(), ("costs", "weights"), ("costs", "required"), ("gateways",), ("costs", "gateway_sites")]


def whole(problem):
    labels = network_labels(problem)
    return instance_of(problem, labels, np.unique(labels))


def road(sites=41):
    """Each site covers five steps each way and links two, so after the root a sensor adds two steps."""
    places = np.arange(sites)[:, None]
    return Problem(cdist(places, places) <= 2, cdist(places, places) <= 5)


@pytest.mark.parametrize("options", KINDS)
def test_no_plan_beats_the_bounds(options):
    problems = (scattered(seed, 9, 60, sensing=0.45, comm=0.42, options=options) for seed in range(12))
    joined = [problem for problem in problems if not network_labels(problem).any()][:2]
    assert len(joined) == 2
    for problem in joined:
        truth, instance = BruteForce(problem), whole(problem)
        assert max(cost_bounds(instance, Clock()), default=0) <= truth.least_cost()


def test_short_links_raise_the_cost_of_a_road(monkeypatch):
    monkeypatch.setattr(fresh_ground, "PAIRS_AT_ONCE", 1000)
    assert 14 < max(cost_bounds(whole(road()), Clock())) <= 16
    for goal, bound in ((Goal(budget=4), -17), (Goal(quota=17), 4)):  # 11 for the root, and 2 for each other
        assert partial_bound(whole(road()), goal, Clock()) == pytest.approx(bound)


def test_with_too_many_pairs_links_are_ignored(monkeypatch):
    monkeypatch.setattr(fresh_ground, "MOST_PAIRS", 0)
    assert 3 < max(cost_bounds(whole(road()), Clock())) <= 4


def test_the_solver_counts_fresh_ground_when_it_has_no_time_for_cuts(monkeypatch):
    monkeypatch.setattr(proving, "CROWDED", 0)
    monkeypatch.setattr(proving, "ENTRIES_A_SECOND", 0)
    assert coverage_bound(road(), 4, time_limit=60) == 17
    assert minimum_cover(road(), max_iterations=100).bound == 16


def test_a_search_without_proofs_keeps_a_true_bound():
    plan = minimum_cover(road(), max_iterations=2000, prove=False)
    assert plan.bound < 16 <= plan.cost
