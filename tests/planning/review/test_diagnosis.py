import logging

import pytest

from csc_plugin import NoPlanError, budget, check, cover
from csc_plugin.files.styles import style_xml
from csc_plugin.schema import SITES_CUT_OFF
from csc_plugin.wording import summary_lines
from tests.geo.terrain.made import LOCAL, ridge, write_dem
from tests.planning.layouts import QUICK, in_a_row, positions, shapes

STRIPS = (
    "POLYGON ((0 -10, 320 -10, 320 10, 0 10, 0 -10))",
    "LINESTRING (0 0, 320 0)",
    "MULTIPOINT (0 0, 320 0)",
)


@pytest.mark.parametrize("strip", STRIPS)
def test_a_shape_that_is_partly_cut_off_gets_the_joining_range(strip):
    job = in_a_row([0, 60, 260, 320]), shapes(strip), 110
    for result in (cover(*job, 100, **QUICK), budget(*job, 100, 1, **QUICK)):
        assert result.summary["joining_range"] == 200
        assert "cuts off part of 1 target. A communication range of 200 m" in result.warnings[-1]
    assert cover(*job, 200, **QUICK).summary["targets_covered"] == 1


def test_the_joining_range_reaches_all_that_adds_ground_and_no_more():
    sites = in_a_row([0, 60, 200, 380, 600, 900], senses=[110, 110, 110, 110, 5, 450])
    street = shapes("LINESTRING (-100 0, 480 0)")
    options = {"comm_range": 100, "sensing_range_field": "senses", **QUICK}
    assert cover(sites, street, **options).summary["joining_range"] == 180


def test_ground_that_no_site_reaches_is_not_cut_off():
    sites = in_a_row([0, 60, 170], senses=[150, 150, 10])
    result = cover(sites, shapes(STRIPS[0]), comm_range=100, sensing_range_field="senses", **QUICK)
    assert (result.summary["targets_partly_covered"], result.summary["joining_range"]) == (1, None)
    assert not result.warnings


@pytest.mark.parametrize("target", ["POINT (160 0)", "LINESTRING (150 0, 170 0)"])
@pytest.mark.parametrize("redundancy", [1, 2])
def test_a_checked_sensor_that_reaches_no_gateway_covers_nothing(target, redundancy):
    job = in_a_row([0, 1, 160, 161]), shapes("POINT (0 0)", target), 30, 100
    result = check(*job, gateways=in_a_row([-50]), redundancy=redundancy)
    assert result.targets["status"].tolist() == ["covered", "unreachable"]
    assert result.targets[["n_sensors", "reason"]].values.tolist() == [[2, None], [0, SITES_CUT_OFF]]
    assert result.sensors["n_covered"].tolist() == [1, 1, 0, 0]
    assert result.coverage["site_id"].tolist() == ["0", "1"]
    assert (result.summary["relays"], result.summary["joining_range"]) == (0, 159)

    stranded = check(*job, gateways=in_a_row([-500]), redundancy=redundancy)
    assert stranded.summary["coverage"] == len(stranded.coverage) == 0
    assert "Reaches no gateway" in style_xml("sensors", stranded.sensors)


def test_gateways_are_not_counted_as_sites(caplog, targets_at):
    gateways = in_a_row([-500, -900, float("nan")])
    with caplog.at_level(logging.INFO, "csc_plugin"):
        result = cover(in_a_row([0, 80, 160]), targets_at([0]), 30, 100, gateways=gateways, **QUICK)
    assert "3 sites, 2 gateways and 1 target" in caplog.text
    assert [result.summary[key] for key in ("site_networks", "skipped_sites", "joining_range")] == [1, 0, 500]
    assert result.warnings[-1].startswith("The sites reach no gateway")


@pytest.fixture
def over_a_ridge(tmp_path):
    dem = write_dem(tmp_path / "ridge.tif", ridge())
    return {"sensing_range": 20, "comm_range": 1000, "dem": dem, "antenna_height": 5}


def test_terrain_is_named_wherever_it_is_the_cause(over_a_ridge):
    masts, named = positions([(100, -100), (900, -100)], LOCAL), "Terrain blocks 1 link"
    for result in (cover(masts, masts, **over_a_ridge, **QUICK), check(masts, masts, **over_a_ridge)):
        assert named in result.warnings[-1]
        assert any(named in line for line in summary_lines(result))
    assert named in cover(masts[:1], masts[:1], existing=masts[1:], **over_a_ridge, **QUICK).warnings[0]
    for demand in ({"require_all": True}, {"coverage": 1}):
        with pytest.raises(NoPlanError, match=named):
            cover(masts, masts, **over_a_ridge, **demand)
    assert cover(masts, masts, **over_a_ridge | {"antenna_height": 40}, **QUICK).summary["links"] == 1


def test_terrain_is_not_blamed_for_distance(over_a_ridge):
    sites = positions([(450, -100), (550, -100), (950, -100)], LOCAL)
    targets = sites.iloc[[0, 0, 2]].reset_index(drop=True)
    result = cover(sites, targets, **over_a_ridge | {"comm_range": 150}, **QUICK)
    assert (result.summary["links_blocked"], result.summary["targets_unreachable"]) == (1, 1)
    assert "Terrain" not in result.warnings[-1]
