"""A quota that leaves little out."""

import numpy as np
import pytest

from csc_plugin.core import minimum_cover
from csc_plugin.core.search import nearly_all
from tests.core.small import BruteForce, scattered, town


def test_leaving_out_one_target_costs_no_more_than_covering_all():
    sites = np.arange(town().site_count)
    problem = town().changed(gateway_sites=sites % 4 == 0, costs=np.where(sites % 4, 1, 10), max_hops=3)
    limits = {"max_iterations": 200_000, "prove": False}
    everything = minimum_cover(problem, **limits)
    # Both searches are brief, so chance alone parts them by a few percent.
    assert minimum_cover(problem, quota=everything.coverage - 1, **limits).cost <= 1.03 * everything.cost


@pytest.mark.parametrize(
    "options", [("costs",), ("redundancy",), ("gateway_sites", "max_hops"), ("survivable",)]
)
def test_the_full_cover_leads_to_the_best_plan_for_the_quota(options, monkeypatch):
    monkeypatch.setattr(nearly_all, "MOST_SLACK", 2)
    for seed in range(3):
        problem = scattered(seed, sites=8, comm=0.5, options=options)
        truth = BruteForce(problem)
        quota = truth.most_coverage(5)
        plan = minimum_cover(problem, quota=quota, max_iterations=2000)
        assert plan.bound <= plan.cost == truth.least_cost_for(quota)
