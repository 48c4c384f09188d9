import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from csc_plugin import NoPlanError, budget, check, cover, curve
from tests.geo.areas.shapes import dense_sample
from tests.planning.layouts import QUICK, in_a_row, points, shapes
from tests.planning.solving.rounds.plans import layer

TWICE = {"sensing_range": 70, "comm_range": 100, "redundancy": 2, **QUICK}
PAIR_AND_LONER = points([(0, -50), (10, -50), (0, 60)])


@pytest.mark.parametrize("share", [None, 1, 0.5])
def test_a_cover_does_not_evade_redundancy_in_a_weaker_network(targets_at, share):
    result = cover(PAIR_AND_LONER, targets_at([0, 5, 10]), coverage=share, **TWICE)
    assert result.sensors["site_id"].tolist() == [0, 1]
    assert (result.summary["targets_covered"], result.summary["optimal"]) == (3, True)


def test_nor_does_a_budget(targets_at):
    targets = targets_at([0, 5, 10])
    assert budget(PAIR_AND_LONER, targets, budget=1, **TWICE).summary["coverage"] == 0
    assert curve(PAIR_AND_LONER, targets, budgets=[1, 2], **TWICE).curve["share"].tolist() == [0, 1]


def test_a_target_that_another_network_serves_better_is_not_covered(targets_at):
    sites = points([(0, 60), (80, 60), (160, 60), (0, -50), (5, -50)])
    targets = targets_at([0, 80, 160])
    result = cover(sites, targets, **TWICE)
    assert result.sensors["site_id"].tolist() == [0, 1, 2]
    assert (result.targets["status"] == "covered").tolist() == [False, True, True]
    assert budget(sites, targets, budget=3, **TWICE).summary["targets_covered"] == 2
    for demand in ({"require_all": True}, {"coverage": 1}, {"coverage": 0.7}):
        with pytest.raises(NoPlanError):
            cover(sites, targets, **demand, **TWICE)


@pytest.mark.parametrize("seed", [0, 3, 4, 5])
def test_the_covered_share_of_a_shape_agrees_with_counting_at_many_points(seed):
    rng, depth = np.random.default_rng(seed), 2 + seed % 2
    xy = np.repeat(rng.uniform(0, 200, (7, 2)), 3, axis=0) + rng.uniform(-14, 14, (21, 2))
    shape = shapely.box(0, 0, 200, 200) if seed < 4 else shapely.LineString(rng.uniform(0, 200, (6, 2)))
    labels = connected_components(cdist(xy, xy) <= 22)[1]
    in_range = cdist(dense_sample(shape, 40_000), xy) <= 60
    counts = np.array([in_range[:, labels == label].sum(axis=1) for label in np.unique(labels)])
    needs = np.clip(counts.max(axis=0), 1, depth)
    options = {"sensing_range": 60, "comm_range": 22, "redundancy": depth, "time_limit": 0.3}
    for result in (
        cover(points(xy), layer(shape), **options),
        cover(points(xy), layer(shape), coverage=0.02, **options),
        budget(points(xy), layer(shape), budget=3, **options),
    ):
        share = result.targets["share"][0]
        sensors = in_range[:, result.sensors["site_id"]].sum(axis=1)
        assert share == pytest.approx((sensors >= needs).mean(), abs=0.005)
        assert result.gaps["size"].sum() == pytest.approx((1 - share) * (shape.area or shape.length))


def test_a_check_asks_for_the_full_redundancy():
    result = check(in_a_row([0, 80, 160]), in_a_row([0, 160]), 30, 100, redundancy=2)
    assert result.targets["share"].tolist() == [0.5, 0.5]
    assert (result.summary["targets_covered"], result.summary["targets_short"]) == (0, 2)


def test_a_check_counts_only_the_length_that_has_the_full_redundancy():
    result = check(in_a_row([0, 100]), shapes("LINESTRING (0 0, 100 0)"), 60, 100, redundancy=2)
    assert result.summary["coverage"] == pytest.approx(20)
    assert result.gaps["size"].tolist() == pytest.approx([40, 40])


def test_a_revision_does_not_lower_the_redundancy(targets_at):
    sites, targets = in_a_row([0, 5, 50]), targets_at([25, 70, 71])
    result = budget(sites, targets, 30, 10, 2, redundancy=2, previous=sites.iloc[[2]], **QUICK)
    assert (result.targets["status"] == "covered").tolist() == [False, True, True]
