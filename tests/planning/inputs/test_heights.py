"""Heights as cities publish them, and the warnings about those that cannot be right."""

import json

import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame

from csc_plugin import check
from csc_plugin.options import Options
from tests.files.helpers import needs_new_pyogrio
from tests.geo.terrain.made import LOCAL, write_dem
from tests.planning.layouts import in_a_row, inputs_of, positions, shapes

SITES = in_a_row([0, 100])
HOUSE = "POLYGON ((40 -10, 60 -10, 60 10, 40 10, 40 -10))"


def houses(**fields):
    return shapes(*[HOUSE] * len(next(iter(fields.values()))), **fields)


def heights_of(obstacles, **options):
    options = Options(10, 150, antenna_height=6, **options)
    return inputs_of(SITES, SITES, options, obstacles=obstacles).obstacles.heights.tolist()


@pytest.mark.parametrize(
    "mark",
    [-1, -9999, -3.4e38, 999, 9999, np.float32(999.9), 32767, 3.4e38, np.inf, 1200, "tall", "-1", "3 kg"],
)
def test_one_bad_height_is_unknown_with_a_warning(mark, caplog):
    assert heights_of(houses(h=[3, mark, 9]), obstacle_height_field="h", obstacle_height=5) == [3, 5, 9]
    (warning,) = caplog.messages
    assert "field h (--obstacle-height-field) has no possible height for 1 obstacle (id 1 has" in warning


def test_a_mark_in_centimetres_is_a_real_height():
    assert heights_of(houses(h=[999]), obstacle_height_field="h", obstacle_height_unit="cm") == [9.99]


def test_a_height_that_is_a_mark_gives_way_to_the_storeys():
    layer = houses(h=[-1, -1, -1], s=[2, 99, -1])
    assert heights_of(layer, obstacle_height_field="h", obstacle_storeys_field="s") == [6, np.inf, np.inf]


@pytest.mark.parametrize(
    "text",
    ["2;4", "4; 2", "2-4", "2 \u2013 4", "2 to 4", "2,4", "2, 4", "1,2,4", "2/4", "2|4", "4+", "~4", [2, 4]],
)
def test_of_several_storeys_the_greatest_counts(text):
    assert heights_of(houses(s=[text, "2,5"]), obstacle_storeys_field="s") == [12, 7.5]


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("10;12.5", 12.5),
        ("10-12,5 m", 12.5),
        ("30-40 ft", 12.192),
        ("12 m; 30 ft", 12),
        ("ca. 12", 12),
        (">12m", 12),
        ("12,5", 12.5),
        ("12.345", 12.345),
        ("1,000 ft", 304.8),
        ("5'-6\"", 1.6764),
    ],
)
def test_lists_ranges_and_estimates_of_a_height_need_no_warning(text, metres, caplog):
    assert heights_of(houses(h=[text, "3", "3"]), obstacle_height_field="h")[0] == pytest.approx(metres)
    assert caplog.messages == []


@needs_new_pyogrio
@pytest.mark.parametrize("values", [[3, "2;4", None], [[3], [2, 4], None], [3, [2, 4], "n/a"]])
def test_geojson_may_mix_numbers_text_and_lists(tmp_path, values):
    collection = json.loads(houses(s=[0] * 3).to_crs(4326).to_json())
    for feature, value in zip(collection["features"], values):
        feature["properties"]["s"] = value
    (tmp_path / "a.geojson").write_text(json.dumps(collection))
    assert heights_of(tmp_path / "a.geojson", obstacle_storeys_field="s") == [9, 12, np.inf]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"h": [604, 611]}, "field h (--obstacle-height-field) has a median of 608 m"),
        ({"h": [1604, 1612]}, "has a median of 1,608 m"),
        ({"h": [64, 72], "GROUND_ELEV": [60, 62]}, "median of 68 m, and may hold height above the sea"),
        ({"roof_elev": [34, 42]}, "median of 38 m, and may hold height above the sea"),
        ({"h": range(40, 80)}, "median of 59.5 m"),
        ({"h": [0.1, 0.1]}, "median of only 0.1 m"),
        ({"h": [8, 9, 600]}, "over 350 m to 1 obstacle (id 2 has 600)"),
    ],
)
def test_absurd_heights_are_pointed_out(fields, words, caplog):
    heights_of(houses(**fields), obstacle_height_field=next(iter(fields)))
    assert words in caplog.messages[0]


@pytest.mark.parametrize(
    "fields",
    [
        {"h": [80]},
        {"h": [8, 12, 240], "ground_z": [600] * 3},
        {"h": [25, 30], "ground_z": [21, 22]},
        {"h": [*range(40, 80), *[None] * 100]},
        {"elevation": [6, 9]},
    ],
)
def test_real_heights_are_not_doubted(fields, caplog):
    heights_of(houses(**fields), obstacle_height_field=next(iter(fields)))
    assert caplog.messages == []


def test_feet_show_in_the_log_and_against_the_storeys(caplog):
    caplog.set_level("INFO")
    layer, named = houses(h=[20, 30, 40, 50, 60], s=[2, 3, 4, 5, 6]), {"obstacle_height_field": "h"}
    heights_of(layer, **named, obstacle_storeys_field="s")
    assert "median height of 40 m" in caplog.text and "the median storey is 10 m high" in caplog.text
    caplog.clear()
    heights_of(layer, **named, obstacle_storeys_field="s", obstacle_height_unit="ft")
    assert "median height of 12.2 m" in caplog.text and "median storey" not in caplog.text


@pytest.mark.parametrize(
    ("field", "values", "words"),
    [
        ("altitude", [612, 613, 611], "field altitude (--antenna-height-field) has a median of 612 m"),
        ("h", [612, 613, 611], "height above the sea"),
        ("ele", [41, 45, 44], "height above the sea"),
        ("height_amsl", [9, 9, 12], "height above the sea"),
        ("h", [6, 9999, 6], "over 350 m to 1 antenna (id 1 has 9999)"),
        ("h", [30, 45, 120], None),
        ("altitude_agl", [30, 45, 40], None),
    ],
)
def test_an_antennas_altitude_is_not_taken_for_its_height_in_silence(field, values, words, caplog):
    inputs_of(in_a_row([0, 50, 100], **{field: values}), SITES, Options(10, 150, antenna_height_field=field))
    assert words in caplog.text if words else caplog.messages == []


COLUMNS = range(20, 200, 30)


def warnings_over(tmp_path, ground, height=10, mast=15):
    """Of six houses, 20 m square, on a raster of 2 m cells."""
    boxes = [shapely.box(2 * column - 1, -101, 2 * column + 19, -81) for column in COLUMNS]
    obstacles = GeoDataFrame({"h": [height] * 6}, geometry=boxes, crs=LOCAL)
    sites = positions([(10, -60), (390, -120)], LOCAL, mast=[mast] * 2)
    dem = write_dem(tmp_path / "dem.tif", ground, cell=2.0)
    fields = {"obstacle_height_field": "h", "antenna_height_field": "mast"}
    return " ".join(check(sites, sites, 10, 500, dem=dem, obstacles=obstacles, **fields).warnings)


@pytest.mark.parametrize("slope", [0, 0.4])
def test_a_surface_model_is_told_from_the_bare_ground(tmp_path, slope):
    ground = np.tile(100 + 2.0 * slope * np.arange(200), (100, 1))
    assert "hold the buildings" not in warnings_over(tmp_path, ground)
    for column in COLUMNS:
        ground[41:51, column : column + 10] += 10
    assert "seems to hold the buildings" in warnings_over(tmp_path, ground)


def test_the_terrain_shows_altitudes_that_could_pass_for_heights(tmp_path):
    ground = np.full((100, 200), 60.0)
    assert "above the sea" not in warnings_over(tmp_path, ground)
    assert "(--obstacle-height-field) has a median of 70 m" in warnings_over(tmp_path, ground, height=70)
    assert "(--antenna-height-field) has a median of 66 m" in warnings_over(tmp_path, ground, mast=66)
