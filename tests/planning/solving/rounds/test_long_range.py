"""A sensing range so long that the pairs of site and target are not listed: the answers stay true."""

import numpy as np
import pytest
import shapely

from csc_plugin import budget, cover
from csc_plugin.geo import limits
from csc_plugin.planning.solving.rounds import touched
from tests.planning.layouts import points
from tests.planning.solving.rounds.plans import BRIEF, layer


@pytest.fixture
def both_ways(monkeypatch):
    """Runs a job with every pair listed, and then with room for only a few targets at a time."""

    def run(job, seed, **options):
        rng = np.random.default_rng(seed)
        sites = points(rng.uniform(0, 100, (25, 2)), price=rng.integers(1, 4, 25))
        starts = rng.uniform(-20, 120, (60, 2))
        lines = shapely.linestrings(np.stack([starts, starts + rng.uniform(-9, 9, (60, 2))], axis=1))
        targets = layer(*(lines if seed % 2 else shapely.points(starts)), worth=rng.integers(1, 9, 60))
        options = {"rule": "any", "weight_field": "worth", "redundancy": 1 + seed // 4, **options}
        options.update(method="exact", cost_field="price")
        listed = job(sites, targets, 35, 27, **options)
        monkeypatch.setattr(limits, "MAX_LISTED_COVERS", 0)
        monkeypatch.setattr(touched, "MOST_ENTRIES", 0)
        monkeypatch.setattr(touched, "FEWEST_TARGETS", 9)
        return listed, job(sites, targets, 35, 27, **options)

    return run


def weight_covered(result):
    return result.targets["worth"][result.targets["status"] == "covered"].sum()


@pytest.mark.parametrize("seed", range(6))
def test_minimum_cover_proves_the_same_optimum(both_ways, seed):
    listed, sampled = both_ways(cover, seed)
    assert sampled.summary["optimal"]
    assert sampled.summary["cost"] == listed.summary["cost"]
    assert list(sampled.targets["status"]) == list(listed.targets["status"])


@pytest.mark.parametrize("seed", range(6))
def test_a_budget_reports_its_true_coverage_under_a_true_bound(both_ways, seed):
    listed, sampled = both_ways(budget, seed, budget=6, **BRIEF)
    assert sampled.summary["coverage"] == weight_covered(sampled)
    assert 0 < sampled.summary["coverage"] <= listed.summary["bound"]
    assert listed.summary["coverage"] <= sampled.summary["bound"]


@pytest.mark.parametrize("seed", range(4))
def test_a_share_is_truly_reached_above_a_true_bound(both_ways, seed):
    listed, sampled = both_ways(cover, seed, coverage=0.4, **BRIEF)
    assert weight_covered(sampled) >= 0.4 * sampled.summary["coverage_total"]
    assert sampled.summary["bound"] <= listed.summary["cost"]
