"""A link budget over terrain and obstacles, against losses worked out from the formula."""

import logging
import math

import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame

from csc_plugin import check, cover
from csc_plugin.geo.radio import bullington_loss_db
from csc_plugin.geo.terrain.relief import ground_heights
from csc_plugin.monitor import Monitor
from csc_plugin.options import Options
from csc_plugin.planning.model.links.faults import Fault
from csc_plugin.wording import summary_lines
from tests.geo.terrain.made import LOCAL, RADIO_EARTH_RADIUS, bulge, ridge, write_dem
from tests.planning.layouts import QUICK, model_of, positions

ENDS = positions([(100, -100), (900, -100)], LOCAL)
RADIO = {"tx_power_dbm": 20, "sensitivity_dbm": -130, "frequency_mhz": 868, "link_reliability": 0.5}
FREE = {**RADIO, "environment": "free-space"}
WAVELENGTH = 299.792458 / 868
FREE_MARGIN = 150 - 20 * math.log10(4 * math.pi * 800 / WAVELENGTH)


def knife_edge(above_beam, before=400, after=400):
    v = above_beam * math.sqrt(2 * (before + after) / (WAVELENGTH * before * after))
    loss = 6.9 + 20 * math.log10(math.hypot(v - 0.1, 1) + v - 0.1)
    return loss + (1 - math.exp(-loss / 6)) * (10 + 0.02 * (before + after) / 1000)


def wall(x=500):
    return GeoDataFrame(geometry=[shapely.box(x - 0.01, -150, x + 0.01, -50)], crs=LOCAL)


def margin(**options):
    (only,) = check(ENDS, ENDS, 20, **options).links["margin_db"]
    return only


def test_the_budget_sets_the_range_and_a_communication_range_caps_it(caplog):
    with caplog.at_level(logging.INFO, "csc_plugin"):
        result = cover(ENDS, ENDS, 20, **FREE, **QUICK)
    assert result.links["margin_db"].tolist() == pytest.approx([FREE_MARGIN], abs=0.01)
    assert "gives a range of" in caplog.text
    assert f"margin of {FREE_MARGIN:.1f} dB" in " ".join(summary_lines(result))
    assert not check(ENDS, ENDS, 20, 799, **FREE).summary["links"]
    assert not check(ENDS, ENDS, 20, **FREE | {"sensitivity_dbm": -130 + FREE_MARGIN + 0.1}).summary["links"]


def test_a_ridge_one_cell_wide_is_a_knife_edge_and_is_in_the_profile(tmp_path):
    terrain = {"dem": write_dem(tmp_path / "ridge.tif", ridge()), "antenna_height": 5}
    result = check(ENDS, ENDS, 20, **FREE, **terrain)
    expected = FREE_MARGIN - knife_edge(25 + bulge(400, 400))
    (profile,) = result.profiles
    assert (result.summary["weakest_margin_db"], profile.margin_db) == pytest.approx([expected] * 2, abs=0.02)
    assert (profile.start_altitude_m, profile.ground_m.max()) == pytest.approx((105, 130), abs=0.01)
    weaker = check(ENDS, ENDS, 20, **FREE | {"sensitivity_dbm": -130 + expected + 0.1}, **terrain)
    assert "Terrain blocks 1 link" in weaker.warnings[-1]


def test_an_obstacle_is_a_knife_edge_unless_its_height_is_unknown():
    given = {**FREE, "obstacles": wall(300), "antenna_height": 5}
    result = check(ENDS, ENDS, 20, obstacle_height=20, **given)
    assert result.links["margin_db"][0] == pytest.approx(FREE_MARGIN - knife_edge(15, 200, 600), abs=0.02)
    assert np.nanmax(result.profiles[0].obstacles_m) == 20
    unknown = check(ENDS, ENDS, 20, **given)
    assert (unknown.summary["links"], unknown.summary["links_blocked_by_obstacles"]) == (0, 1)
    assert any("--obstacle-height" in warning for warning in unknown.warnings)


def test_level_ground_is_in_a_law_but_not_in_free_space(tmp_path):
    level = {"dem": write_dem(tmp_path / "level.tif", ridge(100)), "antenna_height": 2}
    assert margin(**RADIO, environment="open", **level) == pytest.approx(
        margin(**RADIO, environment="open"), abs=0.05
    )
    assert margin(**FREE, **level) == pytest.approx(FREE_MARGIN - knife_edge(-2), abs=0.05)


def test_an_urban_law_counts_buildings_once_and_never_ignores_them():
    urban = {**RADIO, "environment": "urban"}
    built = {**urban, "obstacles": wall(), "antenna_height": 5}
    assert margin(**built, obstacle_height=8) == pytest.approx(margin(**urban))
    assert margin(**built, obstacle_height=305) == pytest.approx(FREE_MARGIN - knife_edge(300), abs=0.02)


def test_an_urban_law_stands_for_the_buildings_of_unknown_height():
    urban = {**RADIO, "environment": "urban"}
    twins = GeoDataFrame(geometry=[shapely.union_all([*wall(300).geometry, *wall().geometry])], crs=LOCAL)
    result = check(ENDS, ENDS, 20, **urban, obstacles=twins)
    assert result.links["margin_db"].tolist() == pytest.approx([margin(**urban)])
    assert "through the 1 obstacle of unknown height" in result.warnings[0]


@pytest.mark.parametrize("crs", [LOCAL, "EPSG:4326"])
def test_shortcuts_change_no_verdict_and_the_loss_is_that_of_a_fine_profile(tmp_path, crs):
    rng = np.random.default_rng(1)
    x, y = np.meshgrid(np.arange(150), np.arange(150))
    hills = 200 + sum(30 * np.sin(x * a + y * b + 9 * a) for a, b in rng.uniform(-0.15, 0.15, (5, 2)))
    grid = {"cell": 100} if crs is LOCAL else {"cell": 0.0014, "origin": (8, 46)}
    dem = write_dem(tmp_path / "hills.tif", hills, crs=crs, **grid)
    xy = rng.uniform(300, 14_500, (12, 2)) * [1, -1]
    sites = positions(xy, LOCAL)
    chain = model_of(sites, sites, Options(20, dem=str(dem), antenna_height=10, **FREE)).chain
    first, second = np.triu_indices(len(xy), 1)
    figures = chain.figures((first, second), Monitor())
    assert (chain.faults((second, first), Monitor()) == figures.faults).all()
    assert set(figures.faults) == {Fault.NONE, Fault.TERRAIN}

    shares = np.linspace(0, 1, 1501)
    along = xy[first, None] + shares[:, None] * (xy[second] - xy[first])[:, None]
    ground = ground_heights(dem, along.reshape(-1, 2), LOCAL).reshape(len(first), -1)
    lengths, link = np.hypot(*(xy[first] - xy[second]).T), np.repeat(np.arange(len(first)), len(shares))
    profiles = link, (lengths[:, None] * shares).ravel(), ground.ravel()
    loss = bullington_loss_db(*profiles, lengths, *(ground[:, [0, -1]].T + 10), 868, RADIO_EARTH_RADIUS)
    assert figures.margins == pytest.approx(chain.budget.margin_db(lengths) - loss, abs=0.5)


@pytest.mark.parametrize("environment", ["suburban", "urban"])
def test_a_first_test_of_the_nearest_walls_changes_no_verdict(environment):
    rng = np.random.default_rng(2)
    sites, corners = positions(rng.uniform(0, 2500, (30, 2)), LOCAL), rng.uniform(0, 2500, (300, 2))
    houses = GeoDataFrame(
        {"h": rng.uniform(3, 60, 300)}, geometry=shapely.box(*corners.T, *(corners + 40).T), crs=LOCAL
    )
    options = Options(
        20, radio="meshtastic-long-fast", environment=environment, antenna_height=5, obstacle_height_field="h"
    )
    chain, pairs = model_of(sites, sites, options, obstacles=houses).chain, np.triu_indices(30, 1)
    faults = chain.faults(pairs, Monitor())
    assert {Fault.NONE, Fault.OBSTACLES} <= set(faults)
    assert (faults == chain.figures(pairs, Monitor()).faults).all()


def test_missing_elevation_is_no_link(tmp_path):
    holed = write_dem(tmp_path / "holed.tif", ridge(np.nan))
    sites = positions([(100, -100), (900, -100), (5000, -100)], LOCAL)
    result = cover(sites, ENDS, 20, **FREE, dem=holed, antenna_height=5, **QUICK)
    assert (result.summary["links_no_elevation"], result.summary["targets_covered"]) == (3, 1)
    assert sum("no elevation" in warning for warning in result.warnings) == 1
