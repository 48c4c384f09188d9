"""Minimum cover of whole lines and areas."""

import numpy as np
import pytest
import shapely

from csc_plugin import check, cover
from csc_plugin.geo.areas import samples
from csc_plugin.monitor import Monitor
from tests.geo.areas.shapes import dense_sample, depths, uncovered
from tests.planning.layouts import in_a_row, points
from tests.planning.solving.rounds.plans import BRIEF, SmallCase, lattice, layer, positions_of

PARK = shapely.box(0, 0, 180, 180).difference(shapely.box(60, 60, 90, 120))


@pytest.fixture(params=["all cells", "on demand"])
def either_way(request, monkeypatch):
    """Small cases have few cells. Allow none, and the rounds must find the demand for themselves."""
    if request.param == "on demand":
        monkeypatch.setattr(samples, "MOST_CELL_WORK", -1)
        monkeypatch.setattr(samples, "DEMAND_PER_DISK", 0.2)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("seed", range(8))
def test_the_plan_meets_the_demand_and_none_is_cheaper_than_the_bound(seed):
    case, redundancy = SmallCase(seed), 1 + seed // 6
    result = cover(case.sites, case.targets, redundancy=redundancy, method="exact", **case.options)
    whole = [not uncovered(shape, case.xy, case.radii).parts.any() for shape in case.shapes]
    chosen = case.chosen(result)
    assert case.meets_demand(chosen, whole, redundancy)
    assert list(result.targets["share"]) == pytest.approx(case.shares(chosen, redundancy), abs=0.01)
    assert list(result.targets["status"] == "covered") == whole

    # The sample may miss a hole, so a plan that it passes is also held against the true circles.
    def rival_holds(sites):
        holes = (uncovered(shape, case.xy[sites], case.radii[sites]).parts.any() for shape in case.shapes)
        return case.meets_demand(sites, whole, redundancy) and not any(a and b for a, b in zip(whole, holes))

    cheaper = case.networks(result.summary["bound"] - 0.5)
    assert result.summary["optimal"]
    assert not any(map(rival_holds, cheaper))


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("limit", [{"time_limit": 0}, BRIEF])
def test_a_run_that_is_cut_short_leaves_no_hole(limit):
    result = cover(lattice(10, 20, 6), layer(PARK), 32, 45, **limit)
    assert not uncovered(PARK, positions_of(result.sensors), 32).parts.any()
    assert result.summary["bound"] <= result.summary["sensors"] < 50
    assert result.summary["coverage"] == pytest.approx(PARK.area)
    assert result.gaps.empty


@pytest.mark.usefixtures("either_way")
def test_a_cancelled_run_leaves_no_hole():
    class CancelOncePlanned(Monitor):
        planned = False

        def progress(self, fraction, activity):
            self.planned |= activity.startswith("Solving")

        def cancelled(self):
            return self.planned

    result = cover(lattice(14, 14, 6), layer(PARK), 25, 30, time_limit=60, monitor=CancelOncePlanned())
    assert result.summary["stopped"] == "cancelled"
    assert not uncovered(PARK, positions_of(result.sensors), 25).parts.any()


@pytest.mark.usefixtures("either_way")
def test_a_seed_and_an_iteration_count_give_the_same_plan_every_time():
    field = shapely.box(0, 0, 60, 60)
    first, second = (
        cover(lattice(4, 20, 6), layer(field), 25, 45, seed=3, max_iterations=200) for _ in range(2)
    )
    assert list(first.sensors["site_id"]) == list(second.sensors["site_id"])


@pytest.mark.usefixtures("either_way")
def test_the_approximation_covers_a_whole_area():
    field = shapely.box(0, 0, 60, 60)
    result = cover(lattice(4, 20, 3), layer(field), 30, 40, method="approximation")
    assert result.summary["method"] == "approximation"
    assert not uncovered(field, positions_of(result.sensors), 30).parts.any()


@pytest.mark.usefixtures("either_way")
def test_a_tiny_hole_between_three_disks_brings_in_a_fourth_sensor():
    angles = np.arange(3) * 2 * np.pi / 3
    around = 100.0001 * np.column_stack([np.cos(angles), np.sin(angles)])
    sites = points([*around, (0, 0)], radius=[100, 100, 100, 1])
    square = layer(shapely.box(-20, -20, 20, 20))
    for share in (None, 1):
        result = cover(sites, square, None, 200, sensing_range_field="radius", coverage=share)
        assert (result.summary["sensors"], result.summary["targets_covered"]) == (4, 1)

    audit = check(sites[:3], square, 100, 200)
    assert list(audit.targets["status"]) == ["partly covered"]
    assert audit.targets["share"][0] < 1
    assert 0 < audit.gaps["size"].sum() < 1e-6


def test_slivers_at_the_edge_of_reach_are_left_unless_the_margin_is_zero():
    sites, field = in_a_row(range(0, 201, 10)), shapely.box(0, 0, 200, 300)
    usual, strict = (
        cover(sites, layer(field), 100, 100, edge_margin=margin, **BRIEF) for margin in (0.05, 0)
    )
    sample = dense_sample(field)
    demanded = sample[depths(sample, positions_of(sites), 95) > 0]
    assert depths(demanded, positions_of(usual.sensors), 100).all()
    assert usual.summary["sensors"] <= 4
    assert strict.summary["sensors"] == 21
    assert set(usual.gaps["cause"]) == {"out of reach"}
    assert usual.gaps["size"].sum() + usual.summary["coverage"] == pytest.approx(field.area)


def test_a_feature_that_can_be_covered_wholly_is_covered_into_the_margin():
    road = shapely.LineString([(-9.9, 0), (29.9, 0)])
    result = cover(in_a_row([0, 10, 20]), layer(road), 10, 20)
    assert list(result.sensors["site_id"]) == [0, 2]
    assert list(result.targets["status"]) == ["covered"]


def test_points_lines_areas_and_collections_mix_in_one_layer():
    targets = layer(
        shapely.Point(0, 5),
        shapely.MultiPoint([(40, 9.9), (40, 500)]),
        shapely.GeometryCollection([shapely.box(15, -2, 25, 2), shapely.LineString([(55, 0), (90, 0)])]),
        shapely.Polygon([(0, 0), (4, 4), (4, 0), (0, 4)]),
        shapely.box(0, 500, 10, 510),
    )
    result = cover(in_a_row([0, 20, 40, 60]), targets, 10, 20)
    partly = "partly covered"
    assert list(result.targets["status"]) == ["covered", partly, partly, "covered", "unreachable"]
    assert list(result.targets["share"]) == pytest.approx([1, 0.5, 1, 1, 0])
    assert result.summary["coverage_unit"] == "targets"
    assert list(result.gaps["size"]) == pytest.approx([20, 100])
    assert list(result.gaps["unit"]) == ["m", "m2"]


def test_the_network_that_covers_the_most_is_used_and_of_equals_the_cheapest():
    road = shapely.LineString([(0, 0), (60, 0)])
    grazing, long_way, short_way = [(30, 60), (35, 60)], [(0, -55), (30, -55), (60, -55)], [(30, 0)]
    result = cover(points(grazing + long_way), layer(road), 61, 30)
    assert list(result.sensors["site_id"]) == [2, 3, 4]
    result = cover(points(grazing + long_way + short_way), layer(road), 61, 30)
    assert list(result.sensors["site_id"]) == [5]
    assert result.summary["optimal"]


@pytest.mark.usefixtures("either_way")
def test_gateways_and_existing_sensors_serve_areas_far_apart():
    fields = layer(shapely.box(0, -3, 30, 3), shapely.box(1000, -3, 1030, 3))
    layers = {"gateways": in_a_row([-10, 990]), "existing": in_a_row([1005])}
    result = cover(in_a_row([5, 15, 25, 1015, 1025]), fields, 11, 20, **layers)
    assert (result.summary["cost"], result.summary["targets_covered"]) == (3, 2)


def test_with_nothing_in_reach_the_plan_is_empty_and_all_is_a_gap():
    result = cover(in_a_row([0, 10]), layer(shapely.box(0, 100, 10, 110)), 20, 20)
    assert (result.summary["sensors"], result.summary["targets_unreachable"]) == (0, 1)
    assert list(result.gaps["size"]) == pytest.approx([100])


def test_each_sensor_counts_the_features_that_would_get_a_hole_without_it():
    roads = layer(shapely.LineString([(-5, 0), (25, 0)]), shapely.LineString([(18, 1), (22, 1)]))
    result = check(in_a_row([0, 10, 20]), roads, 13, 20)
    assert list(result.sensors["n_only"]) == [1, 0, 1]
