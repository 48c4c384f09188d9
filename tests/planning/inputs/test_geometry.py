"""Layers as planners have them give the same plan as their clean twins."""

import numpy as np
import pytest
import shapely

from csc_plugin import InputError, check, cover
from tests.planning.layouts import ORIGIN, QUICK, in_a_row, points, shapes

SITES, TARGETS = in_a_row([0, 100, 200, 250]), in_a_row([-10, 210])


def with_extra(layer, *geometries):
    return type(layer)(geometry=[*layer.geometry, *geometries], crs=layer.crs)


def assert_is_the_clean_plan(result):
    assert result.sensors["site_id"].tolist() == [0, 1, 2]
    assert result.summary["targets_covered"] == 2


@pytest.mark.parametrize("crs", [SITES.crs, "EPSG:4326"])
def test_unusable_features_are_skipped_counted_and_listed(crs):
    junk = [None, shapely.Point(), shapely.Point(np.nan, 1), shapely.Point(-1.797e308, -1.797e308)]
    junk.append(shapely.Point(15, 95) if crs == "EPSG:4326" else shapely.Point(9e8, 9e8))
    result = cover(
        with_extra(SITES.to_crs(crs), *junk), with_extra(TARGETS.to_crs(crs), *junk), 20, 101, **QUICK
    )
    assert_is_the_clean_plan(result)
    assert (result.summary["skipped_sites"], result.summary["skipped_targets"]) == (5, 5)
    assert result.summary["skipped_site_ids"] == "4, 5, 6, 7, 8"
    assert "ids 2, 3, 4, 5, 6" in result.warnings[1]


@pytest.mark.parametrize("stray", [(1, 1), (105, 0), (-165, -45)])
def test_a_stray_point_does_not_spoil_the_projection(stray):
    targets = with_extra(TARGETS.to_crs(4326), shapely.Point(stray), shapely.Point(stray))
    result = cover(with_extra(SITES, shapely.Point(1, 1)), targets, 20, 100, **QUICK)
    assert_is_the_clean_plan(result)
    assert result.summary["crs"] == "EPSG:32633"
    assert result.summary["targets_unreachable"] == 2
    assert 1e6 < result.targets["distance_m"][2] < 2.1e7


def test_heights_are_kept_and_said_to_be_ignored():
    sites = SITES.set_geometry(shapely.force_3d(SITES.geometry.values, [0, 900, 5, 0]), crs=SITES.crs)
    result = cover(sites, TARGETS, 20, 100, **QUICK)
    assert_is_the_clean_plan(result)
    assert result.sensors.geometry.z.tolist() == [0, 900, 5]
    assert "Z values, which are ignored" in result.warnings[0]


def test_measures_are_ignored():
    texts = [f"POINT M ({point.x} {point.y} 77)" for point in SITES.geometry]
    assert_is_the_clean_plan(
        cover(SITES.set_geometry(shapely.from_wkt(texts), crs=SITES.crs), TARGETS, 20, 100)
    )


def test_a_target_keeps_its_heights_but_not_its_measures():
    targets = with_extra(
        points([]), shapely.from_wkt("LINESTRING ZM (500000 5000000 1 7, 500005 5000000 2 7)")
    )
    assert (
        check(SITES, targets, 20, 100).targets.geometry[0].wkt
        == "LINESTRING Z (500000 5000000 1, 500005 5000000 2)"
    )


def test_each_point_of_a_multipoint_is_a_site():
    sites = shapes("MULTIPOINT (0 0)", "MULTIPOINT (100 0, 200 0)", name=["a", "b"])
    result = cover(sites, TARGETS, 20, 100, **QUICK)
    assert result.sensors[["site_id", "name"]].values.tolist() == [["0", "a"], ["1/1", "b"], ["1/2", "b"]]
    assert (result.sensors.geometry.x - ORIGIN[0]).tolist() == [0, 100, 200]


@pytest.mark.parametrize(("rule", "sensors"), [("whole", 3), ("any", 1)])
def test_a_multipoint_target_follows_the_rule(rule, sensors):
    result = cover(SITES, shapes("MULTIPOINT (-10 0, 210 0)"), 20, 100, rule=rule, **QUICK)
    assert (result.summary["sensors"], result.summary["targets_covered"]) == (sensors, 1)


def test_a_polygon_as_a_site_is_a_point_on_its_surface():
    horseshoe = shapes("POLYGON ((-9 -9, 9 -9, 9 9, 5 9, 5 -5, -5 -5, -5 9, -9 9, -9 -9))")
    result = cover(horseshoe, in_a_row([0]), 20, 100, **QUICK)
    assert horseshoe.geometry[0].contains(result.sensors.geometry[0])
    assert "a point on each is used" in result.warnings[0]


def test_invalid_shapes_are_repaired_and_counted():
    targets = shapes("POLYGON ((0 0, 9 9, 9 0, 0 9, 0 0))", "LINESTRING (1 1, 1 1)")
    result = cover(SITES, targets, 20, 100, **QUICK)
    assert (result.summary["repaired_targets"], result.summary["targets_covered"]) == (2, 2)


def test_repeated_positions_are_linked_and_one_is_enough():
    sites = in_a_row([0, 0, 100, 100, 200])
    assert cover(sites, TARGETS, 20, 100, **QUICK).summary["sensors"] == 3
    links = check(sites, TARGETS, 20, 100).links
    assert (len(links), links["backbone"].sum(), links["length_m"].min()) == (8, 4, 0)


def test_one_layer_may_be_both_sites_and_targets():
    row = in_a_row(range(0, 500, 100))
    assert cover(row, row, 100, 100, **QUICK).sensors["site_id"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("crs", [SITES.crs, "EPSG:4326"])
def test_one_site_is_a_network(crs):
    result = cover(in_a_row([0]).to_crs(crs), in_a_row([5]).to_crs(crs), 20, 100, **QUICK)
    assert (result.summary["sensors"], result.summary["links"], result.summary["connected"]) == (1, 0, True)


def test_no_targets_need_no_sensors_but_no_sites_is_an_error():
    result = cover(SITES, points([]), 20, 100, **QUICK)
    assert (result.summary["sensors"], result.summary["targets_total"]) == (0, 0)
    assert "no targets" in result.warnings[0]
    with pytest.raises(InputError, match="there are no sites"):
        cover(points([]), TARGETS, 20, 100)


@pytest.mark.parametrize(("shortfall", "found"), [(0, 1), (1e-5, 0)])
def test_a_range_includes_its_end_and_no_more(shortfall, found):
    sensors, targets = points([(0.1, 0.7), (60.1, 80.7)]), points([(-2.9, -3.3)])
    summary = check(sensors, targets, 5 - shortfall, 100 - shortfall).summary
    assert summary["links"] == summary["targets_covered"] == found
