import numpy as np
import pytest
import shapely

from csc_plugin import InputError, check, cover
from csc_plugin.options import Options
from tests.geo.terrain.made import LOCAL, ridge, write_dem
from tests.planning.layouts import in_a_row, inputs_of, model_of, positions, shapes

SITES = in_a_row([0, 100])
HOUSE = "POLYGON ((40 -10, 60 -10, 60 10, 40 10, 40 -10))"


def heights_of(options, **fields):
    houses = shapes(*[HOUSE] * len(next(iter(fields.values()))), **fields)
    return inputs_of(SITES, SITES, Options(10, 150, **options), obstacles=houses).obstacles.heights.tolist()


def test_heights_are_read_as_people_write_them():
    heights = heights_of({"obstacle_height_field": "h"}, h=["12.13 m", "40 ft", "40'", "7", "", None, "0"])
    assert heights == pytest.approx([12.13, 12.192, 12.192, 7, np.inf, np.inf, np.inf])
    assert heights_of({"obstacle_height_field": "h"}, h=["12,5", "3 m"]) == [12.5, 3]


@pytest.mark.parametrize("option", ["obstacle_height_field", "obstacle_storeys_field"])
def test_a_word_for_nothing_is_an_unknown_height(option):
    assert heights_of({option: "h"}, h=["n/a", "NULL", "-", "Unknown"]) == [np.inf] * 4


@pytest.mark.parametrize(
    ("field", "value", "doubted"), [("h", 40, True), ("h", "40 ft", False), ("h_m", 40, False)]
)
def test_bare_heights_in_a_layer_in_feet_get_a_warning(field, value, doubted):
    house = shapes(HOUSE, **{field: [value]}).to_crs("+proj=utm +zone=33 +units=us-ft")
    result = check(SITES, SITES, 10, 150, obstacles=house, obstacle_height_field=field, antenna_height=50)
    assert any("--obstacle-height-unit ft" in warning for warning in result.warnings) == doubted


@pytest.mark.parametrize(
    ("field", "unit", "bare"),
    [("h", "ft", 12.192), ("h", "cm", 0.4), ("h_ft", "m", 40), ("h_ft", None, 12.192)],
)
def test_the_stated_unit_is_that_of_bare_numbers_only(field, unit, bare):
    options = {"obstacle_height_field": field, "obstacle_height_unit": unit, "obstacle_height": 5}
    assert heights_of(options, **{field: ["40", "7 m", None]}) == pytest.approx([bare, 7, 5])


def test_a_height_goes_before_storeys_and_those_before_the_default(caplog):
    options = {"obstacle_height_field": "h", "obstacle_storeys_field": "s", "obstacle_height": 4}
    with caplog.at_level("INFO"):
        assert heights_of(options, h=[20, None, None, 0], s=[2, 2.5, 0, None]) == [20, 7.5, 4, 4]
    assert "2 with no height, taken as 4 m high" in caplog.text


@pytest.mark.parametrize(("option", "value"), [("height", "tall"), ("height", "3 kg"), ("storeys", "12 m")])
def test_a_field_that_mostly_holds_no_heights_is_refused(option, value):
    with pytest.raises(InputError, match=f"--obstacle-{option}-field.*id 0 has"):
        heights_of({f"obstacle_{option}_field": "h"}, h=[value])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"obstacles": shapes("LINESTRING (50 -9, 50 9)")}, "has lines, and --obstacles needs polygons"),
        ({"obstacles": SITES}, "has points"),
        ({"obstacles": shapes(HOUSE).set_crs(32634, allow_override=True)}, "km from .* --obstacles-crs"),
        ({"obstacles": shapes(HOUSE), "obstacle_height": -1}, "--obstacle-height must be"),
        ({"obstacles": shapes(HOUSE), "method": "approximation"}, "cannot take --obstacles"),
        ({"obstacle_height": 5}, "without obstacles"),
        ({"obstacles": shapes(HOUSE), "obstacle_height_unit": "ft"}, "without a field of heights"),
        ({"sensing_sight": True}, "without terrain or obstacles"),
        ({"obstacles": shapes(HOUSE), "target_height": 1}, "without --sensing-sight"),
    ],
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises(InputError, match=message):
        cover(SITES, SITES, 10, 150, **keywords)


def test_stray_lines_and_obstacles_that_are_beside_the_point_get_a_warning():
    layer = shapes("POLYGON ((0 900, 9 900, 9 909, 0 900))", "LINESTRING (50 -9, 50 9)")
    warnings = " ".join(check(SITES, SITES, 10, 150, obstacles=layer).warnings)
    assert "skipped 1 point or line (id 1)" in warnings
    assert "no obstacle among the sites and targets" in warnings


def test_a_building_with_a_broken_courtyard_is_still_in_the_way():
    layer = shapes(HOUSE)
    layer.geometry = [shapely.Polygon(layer.geometry[0].exterior, [[(np.inf, np.inf)] * 4])]
    result = check(SITES, SITES, 10, 150, obstacles=layer)
    assert (result.summary["links"], result.summary["links_blocked"]) == (0, 1)
    assert "repaired 1 invalid shape" in result.warnings[0]


def test_a_far_obstacle_has_no_say_in_the_projection():
    far = "POLYGON ((2e6 0, 2.001e6 0, 2e6 900, 2e6 0))"
    assert model_of(SITES, SITES, Options(10, 150), obstacles=shapes(HOUSE, far)).space.name == "EPSG:32633"


def test_sites_on_roofs_and_walled_in_are_counted():
    sites = in_a_row([0, 40, 45, 50, 55], mast=[5, 5, 5, 10, 12])
    keywords = {"obstacles": shapes(HOUSE), "obstacle_height": 10, "antenna_height_field": "mast"}
    roofs, walled_in = check(sites, SITES, 10, 150, **keywords).warnings[:2]
    assert roofs.startswith("2 sites (ids 3, 4)")
    assert walled_in.startswith("1 site (id 2)")
    assert "walled in" in walled_in


def test_an_obstacle_stands_on_the_terrain(tmp_path):
    sites = positions([(100, -100), (900, -100)], LOCAL)
    house = positions([(500, -100)], LOCAL).buffer(1).to_frame("geometry")
    options = Options(
        10, 1000, dem=write_dem(tmp_path / "ridge.tif", ridge()), antenna_height=5, obstacle_height=7
    )
    assert model_of(sites, sites, options, obstacles=house).obstacles.tops == pytest.approx([137], abs=0.1)


def test_an_obstacle_of_no_height_is_in_nobodys_way_even_on_a_slope(tmp_path):
    dem = write_dem(tmp_path / "hill.tif", np.tile(100.0 + np.arange(100), (21, 1)))
    sites = positions([(100, -100), (900, -100)], LOCAL)
    yard = positions([(500, -100)], LOCAL).buffer(390).to_frame("geometry")
    result = check(sites, sites, 10, 1000, dem=dem, antenna_height=2, obstacles=yard, obstacle_height=0)
    assert (result.summary["links"], result.warnings) == (1, ())
