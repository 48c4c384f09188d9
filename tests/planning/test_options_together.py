"""Small cases with a known answer, where two options meet in a way that few random cases reach."""

import json

import numpy as np
import pandas as pd
import pytest

from csc_plugin import check, cover, write, write_report
from csc_plugin.geo import limits
from tests.geo.terrain.made import write_dem
from tests.planning.layouts import ORIGIN, QUICK, UTM, in_a_row, shapes

ENDS = in_a_row([0, 100])
HOUSE = shapes("POLYGON ((40 -10, 60 -10, 60 10, 40 10, 40 -10))")
RANGES = {"sensing_range": 10, "comm_range": 150}


@pytest.fixture
def plateau(tmp_path):
    """Level ground at 200 m, around all the sites."""
    corner = ORIGIN + np.array([-200, 200])
    return write_dem(tmp_path / "plateau.tif", np.full((41, 51), 200.0), 10, UTM, corner)


@pytest.mark.parametrize("crs", [UTM, "+proj=utm +zone=33 +datum=WGS84 +units=us-ft"])
@pytest.mark.parametrize(("antenna", "holds"), [(4, False), (6, True)])
def test_antennas_and_obstacles_both_stand_on_the_terrain(plateau, crs, antenna, holds):
    scene = {"dem": plateau, "obstacles": HOUSE, "obstacle_height": 5, "antenna_height": antenna}
    assert check(ENDS.to_crs(crs), ENDS, **RANGES, **scene).summary["holds"] == holds


def test_a_site_on_a_roof_on_a_hill_is_linked_on_demand(plateau, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TESTED_LINKS", 0)
    scene = {"dem": plateau, "obstacles": HOUSE, "obstacle_height": 5, "antenna_height": 6}
    summary = cover(in_a_row([0, 50, 100]), ENDS, 10, 60, **scene, **QUICK).summary
    assert (summary["links_thinned"], summary["targets_covered"]) == (True, 2)


@pytest.mark.parametrize(("reliability", "holds"), [(0.5, True), (0.9, False)])
def test_a_link_over_an_obstacle_needs_the_fade_margin_too(reliability, holds):
    scene = {"obstacles": HOUSE, "obstacle_height": 10, "antenna_height": 2, **RANGES}
    radio = {"tx_power_dbm": 0, "frequency_mhz": 868, "environment": "free-space"}
    margin = check(ENDS, ENDS, sensitivity_dbm=-150, **radio, **scene).summary["weakest_margin_db"]
    # This leaves 3 dB, where 90% takes 5.1 dB.
    radio |= {"sensitivity_dbm": -150 + margin - 3, "link_reliability": reliability}
    assert check(ENDS, ENDS, **radio, **scene).summary["holds"] == holds


@pytest.mark.parametrize(("changes", "margin"), [({}, 20), ({"antenna_gain_dbi": 1}, 12)])
def test_the_gain_of_a_walk_test_counts_at_both_ends(tmp_path, changes, margin):
    model = {"format": "csc-radio-model", "version": 1, "exponent": 3, "sigma_db": 4, "rssi_at_1m_dbm": -20}
    model |= {"sensitivity_dbm": -100, "tx_power_dbm": 14, "antenna_gain_dbi": 5, "frequency_mhz": 868}
    (tmp_path / "radio.json").write_text(json.dumps(model))
    summary = check(ENDS, ENDS, 10, radio=tmp_path / "radio.json", **changes).summary
    assert summary["weakest_margin_db"] == pytest.approx(margin)


def test_a_measured_link_is_not_the_weakest_by_the_model():
    sites, radio = in_a_row([0, 20, 5000]), {"sensing_range": 10, "radio": "zigbee"}
    tried = pd.DataFrame({"from_id": [1], "to_id": [2], "works": ["yes"]})
    result = check(sites, sites, measured_links=tried, **radio)
    modelled, measured = result.links.sort_values("measured")["margin_db"]
    assert measured < 0 < modelled == result.summary["weakest_margin_db"]


@pytest.mark.parametrize(("target_height", "covered"), [(2, 1), (20, 0)])
def test_a_raised_obstacle_can_hide_a_high_target_from_a_low_sensor(target_height, covered):
    bridge = HOUSE.assign(min_height=8, height=14, **{"building:levels": 4})
    scene = {"obstacles": bridge, "obstacle_height_field": "height", "antenna_height": 2}
    result = check(ENDS[:1], ENDS[1:], 150, 150, sensing_sight=True, target_height=target_height, **scene)
    assert result.summary["targets_covered"] == covered


@pytest.mark.parametrize(("price", "chosen"), [(0.5, [1]), (2, [0])])
def test_a_free_site_is_charged_for_a_change(price, chosen):
    sites = in_a_row([0, 5], cost=[1, 0])
    revision = {"previous": sites[:1], "change_price": price, "cost_field": "cost"}
    assert cover(sites, sites[:1], **RANGES, **revision, **QUICK).sensors["site_id"].tolist() == chosen


def test_keeping_a_pole_keeps_both_its_sensor_and_its_gateway():
    pole, hubs = ENDS[:1], in_a_row([0, 50], rent=[9, 1])
    job = {"gateway_sites": hubs, "gateway_cost_field": "rent", **RANGES, **QUICK}
    result = cover(pole, pole, previous=pole, previous_gateways=pole, keep=pole, change_price=0, **job)
    assert result.gateways["gateway_id"].tolist() == ["gateway_site:0"]


def test_the_crew_gets_its_neighbours_by_name_where_there_is_no_gateway(tmp_path):
    result = cover(ENDS.assign(pole=["west", "east"]), ENDS, name_field="pole", **RANGES, **QUICK)
    assert pd.read_csv(*write(result, tmp_path / "crew.csv"))["links_to"].tolist() == ["east", "west"]


@pytest.mark.parametrize("planar", [False, True])
def test_a_floor_plan_has_no_latitudes_even_if_its_layer_states_a_crs(tmp_path, planar):
    write_report(cover(ENDS, ENDS, planar=planar, **RANGES, **QUICK), tmp_path / "plan.html")
    assert ("Latitude" in (tmp_path / "plan.html").read_text(encoding="utf-8")) != planar
