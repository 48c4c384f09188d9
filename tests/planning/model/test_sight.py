import pickle

import numpy as np
import pytest
import shapely

from csc_plugin import InputError, check, cover, curve, write_report
from csc_plugin.geo import limits
from csc_plugin.options import Options
from csc_plugin.schema import HIDDEN, NO_SITE_IN_RANGE, SITES_CUT_OFF
from csc_plugin.wording import summary_lines
from tests.geo.terrain.made import LOCAL, ridge, write_dem
from tests.planning.layouts import ORIGIN, QUICK, in_a_row, model_of, points, positions, shapes

HOUSE = shapes("POLYGON ((40 -10, 60 -10, 60 10, 40 10, 40 -10))")
SIGHT = {"obstacles": HOUSE, "sensing_sight": True, **QUICK}


def test_a_target_behind_a_house_takes_a_second_sensor(targets_at):
    sites, targets = points([(0, 0), (0, 40), (90, 40)]), targets_at([-20, 70])
    result = cover(sites, targets, 80, 200, **SIGHT)
    assert (result.summary["sensors"], result.summary["targets_covered"]) == (2, 2)
    assert result.targets["sensor_id"][1] == 2
    assert curve(sites, targets, 80, 200, [1, 2], **SIGHT).curve["share"].tolist() == pytest.approx([0.5, 1])


def test_each_target_out_of_reach_has_its_own_reason(targets_at):
    sites = points([(0, 0), (1000, 0)])
    result = cover(sites, targets_at([5, 10, 70, 50, 500, 1005]), 80, 100, **SIGHT)
    assert result.targets["reason"].tolist()[2:] == [HIDDEN, HIDDEN, NO_SITE_IN_RANGE, SITES_CUT_OFF]
    assert result.summary["targets_hidden"] == 2
    assert f"2 {HIDDEN}" in " ".join(summary_lines(result))
    assert any("1 target (id 3), inside an obstacle" in warning for warning in result.warnings)


def test_redundancy_counts_only_the_sensors_that_see(targets_at):
    sites = points([(0, 0), (10, 0), (70, 40)])
    result = cover(sites, targets_at([70]), 80, 200, redundancy=2, **SIGHT)
    assert (result.sensors["site_id"].tolist(), result.summary["targets_short"]) == ([2], 1)


def test_the_hop_limit_needed_is_that_of_a_site_that_sees(targets_at):
    sites, gateway = points([(0, 0), (20, 40), (70, 40)]), points([(-40, 0)])
    result = cover(sites, targets_at([70]), 72, 55, gateways=gateway, max_hops=1, **SIGHT)
    assert result.targets["min_hops"].tolist() == [3]


@pytest.mark.parametrize(("antenna", "target", "crs"), [(0, 0, 4326), (12, 1, 32633), (2, 14, 32633)])
def test_covers_and_the_coverage_layer_agree_with_shapely(antenna, target, crs):
    rng = np.random.default_rng(antenna)
    blots = shapely.buffer(shapely.points(rng.uniform(0, 200, (14, 2))), 14, quad_segs=1)
    blots[::3] = shapely.difference(blots[::3], shapely.buffer(blots[::3], -3))
    houses = shapes(*shapely.to_wkt(blots), height=rng.uniform(1, 18, len(blots)))
    sites, targets = points(rng.uniform(0, 200, (8, 2))), points(rng.uniform(0, 200, (150, 2)))
    heights = {"antenna_height": antenna, "target_height": target, "obstacle_height_field": "height"}
    result = check(sites, targets, 400, 400, obstacles=houses.to_crs(crs), sensing_sight=True, **heights)

    counts = np.zeros(len(targets), int)
    views = result.coverage.set_index("site_id").geometry
    for site, eye in enumerate(sites.geometry):
        lines = shapely.shortest_line(eye, np.array(targets.geometry))
        line, house = houses.sindex.query(lines, "intersects")
        inside = shapely.intersection(lines[line], np.array(houses.geometry)[house])
        ends, pair = shapely.get_coordinates(inside, return_index=True)
        share = shapely.line_locate_point(lines[line[pair]], shapely.points(ends), normalized=True)
        below = antenna + share * (target - antenna) < houses["height"].to_numpy()[house[pair]]
        seen = ~np.isin(np.arange(len(targets)), line[pair][below])
        assert (targets.within(views.get(site, shapely.Polygon())) == seen).all()
        counts += seen
    assert 0 < counts.sum() < len(sites) * len(targets)
    assert model_covers(sites, targets, houses, heights).sum(axis=0).A1.tolist() == counts.tolist()


def model_covers(sites, targets, houses, heights):
    model = model_of(sites, targets, Options(400, 400, sensing_sight=True, **heights), obstacles=houses)
    return pickle.loads(pickle.dumps(model)).measured_covers(np.arange(len(sites)), np.arange(len(targets)))


def test_a_ridge_hides_what_is_behind_it_but_for_a_tall_target(tmp_path):
    site, targets = positions([(100, -100)], LOCAL), positions([(300, -100), (900, -100), (900, 9000)], LOCAL)
    keywords = {"dem": write_dem(tmp_path / "ridge.tif", ridge()), "antenna_height": 5, "sensing_sight": True}
    low, tall = (check(site, targets, 850, 100, target_height=height, **keywords) for height in (0, 60))
    assert (low.targets["reason"][1], tall.targets["status"][1]) == (HIDDEN, "covered")
    assert targets.within(low.coverage.geometry[0].buffer(1)).tolist() == [True, False, False]
    assert targets.within(tall.coverage.geometry[0].buffer(1)).tolist() == [True, True, False]
    assert any("no elevation at some or all of 1 target (id 2)" in warning for warning in low.warnings)


@pytest.mark.parametrize(
    ("shape", "total", "unit"),
    [
        ("LINESTRING (80 -40, 80 40)", 80, "m"),
        ("POLYGON ((76 -40, 84 -40, 84 40, 76 40, 76 -40))", 640, "m2"),
    ],
)
def test_the_shadow_on_a_line_or_area_is_a_gap(shape, total, unit):
    result = cover(in_a_row([0]), shapes(shape), 100, 100, sight_spacing=0.5, **SIGHT)
    summary, (gap,) = result.summary, result.gaps.itertuples()
    assert (summary["coverage_total"], summary["coverage_unit"]) == (pytest.approx(total), unit)
    assert summary["coverage"] == pytest.approx(total / 2, rel=0.02)
    assert gap.size == pytest.approx(total - summary["coverage"])
    assert gap.geometry.bounds[1::2] == pytest.approx(ORIGIN[1] + np.array([-20.5, 20.5]), abs=1.1)


@pytest.mark.parametrize("rule", ["any", "whole"])
def test_a_result_on_a_spacing_says_so_and_is_not_called_optimal(rule, tmp_path):
    result = cover(in_a_row([0]), shapes("LINESTRING (5 0, 20 0)"), 75, 100, rule=rule, **SIGHT)
    assert [result.summary[key] for key in ("sight_spacing", "optimal", "gap")] == [5, False, 0]
    write_report(result, tmp_path / "report.html")
    for text in (" ".join(summary_lines(result)), (tmp_path / "report.html").read_text("utf-8")):
        assert "at points 5 m apart" in text
        assert "proved the best" not in text


def test_a_curve_on_a_spacing_claims_only_its_points():
    street = shapes("LINESTRING (0 20, 100 20)")
    result = curve(in_a_row([0, 100]), street, 60, 150, [1], **SIGHT)
    assert result.curve[["gap", "optimal"]].values.tolist() == [[0, False]]
    assert summary_lines(result)[0].endswith("at the points tested, no plan does better.")


def test_the_report_draws_the_obstacles_and_a_plan_does_not_keep_them(tmp_path):
    result = cover(in_a_row([0]), points([(5, 0), (60, 30)]), 75, 100, **SIGHT)
    assert ">Obstacle<" in write_report(result, tmp_path / "report.html").read_text("utf-8")
    assert "obstacles" not in result.layers()


def test_points_and_multipoints_need_no_spacing():
    summary = cover(in_a_row([0]), shapes("MULTIPOINT (5 0, 70 0)", "POINT (9 0)"), 75, 100, **SIGHT).summary
    assert [summary[key] for key in ("sight_spacing", "optimal", "coverage")] == [None, True, 1.5]


def test_under_any_a_sliver_in_range_counts_whatever_the_spacing():
    street = shapes("LINESTRING (-74.9 -333, -74.9 500)")
    result = cover(in_a_row([0]), street, 75, 100, rule="any", sight_spacing=100, **SIGHT)
    assert result.summary["targets_covered"] == 1


def test_a_building_as_a_target_is_watched_along_its_walls():
    corners = points([(20, -30), (80, -30), (80, 30), (20, 30)])
    assert cover(corners, HOUSE, 100, 100, rule="any", **SIGHT).summary["sensors"] == 1
    result = cover(corners, HOUSE, 100, 70, sight_spacing=2, **SIGHT)
    assert (result.summary["sensors"], result.summary["targets_covered"]) == (3, 1)


def test_too_fine_a_spacing_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SPOTS", 100)
    with pytest.raises(InputError, match="Give 5 m or more"):
        cover(in_a_row([0]), HOUSE, 75, 100, sight_spacing=1, **SIGHT)
