"""Money and units in number fields, and points with no fix."""

import geopandas as gpd
import openpyxl
import pytest
import shapely

from csc_plugin import InputError, check, cover
from csc_plugin.files.reading import read_layer
from csc_plugin.monitor import Monitor
from csc_plugin.options import Options, ReadSettings
from csc_plugin.options.roles import SITES
from csc_plugin.planning.inputs import fields
from csc_plugin.planning.inputs.features import usable_features
from tests.files.helpers import POLES


def sites(source, **settings):
    return usable_features(read_layer(source, "sites", ReadSettings(**settings)), SITES, Options(), Monitor())


def having(name, texts):
    return gpd.GeoDataFrame({name: texts}, geometry=shapely.points(POLES[: len(texts)]), crs=4326)


def costs(source, **settings):
    return fields.amounts(
        sites(source, **settings), Options(cost_field="cost"), "cost_field", Monitor()
    ).tolist()


def ranges(name, texts):
    options = Options(comm_range_field=name)
    return fields.lengths(sites(having(name, texts)), options, "comm_range", None, Monitor()).tolist()


@pytest.mark.parametrize(
    "texts",
    [
        ["$1,250.00", "$980"],
        ["$1,250", "980 USD"],
        ["1.250 €", "EUR 980"],
        ["1\u202f250,00\u00a0€", "980,-"],
        ["CHF 1'250.-", "CHF 980"],
        ["R$ 1.250,00", "R$ 980,00"],
        ["kr. 1.250", "980 kr"],
        ["£1250 each", "£980 each"],
        ["1250 persons", "980"],
        ["1.25e3", 980],
    ],
)
def test_an_amount_may_have_a_currency_or_a_unit(texts):
    assert costs(having("cost", texts)) == [1250, 980]


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["$5", "€5"], "mixes the units"),
        (["5 USD", "5 CAD"], "mixes the units"),
        (["$1.2k", "$980"], "mixes the units"),
        (["1.2M", "980"], '"1.2M"'),
        (["2 mln", "300"], '"2 mln"'),
        (["5万", "6"], '"5万"'),
        (["1,250", "2,125"], "--sites-decimal"),
        (["1,250", "2,5", "3.5", "4.5"], "--sites-decimal"),
        (["15%", "0.2"], '"15%"'),
        (["-$5", "$5"], '"-\\$5"'),
        (["Type 3", "4"], '"Type 3"'),
        (["10-20", "4"], '"10-20"'),
        (["1.250", "980"], "--sites-decimal"),
    ],
)
def test_an_amount_that_could_be_misread_is_refused(texts, words):
    with pytest.raises(InputError, match=words):
        costs(having("cost", texts))


@pytest.mark.parametrize(("mark", "cost"), [("comma", 1250), ("point", 1.25)])
def test_the_given_decimal_mark_settles_a_text_field(mark, cost):
    assert costs(having("cost", ["1.250", "980"]), decimal=mark) == [cost, 980]


@pytest.mark.parametrize(("other", "cost"), [("980", 980), (980.125, 980.125)])
def test_the_text_coordinates_of_a_workbook_show_its_mark(tmp_path, other, cost):
    book = openpyxl.Workbook()
    for row in (["lon", "lat", "cost"], ["-72,5001", "44,3001", "1.250"], ["-72,5002", "44,3001", other]):
        book.active.append(row)
    book.save(tmp_path / "poles.xlsx")
    assert costs(tmp_path / "poles.xlsx") == costs(tmp_path / "poles.xlsx", decimal="comma") == [1250, cost]


@pytest.mark.parametrize(
    ("name", "texts", "metres"),
    [
        ("range", ["1,5 km", "12,13 m", "40"], [1500, 12.13, 40]),
        ("range", ["1,200.0 feet", "30'", "30' 6\"", "2 Miles"], [365.76, 9.144, 9.2964, 3218.688]),
        ("Range (ft)", [100, 50], [30.48, 15.24]),
        ("range_km", ["2", "300 m"], [2000, 300]),
        ("RANGEFT", [100], [30.48]),
        ("range_ft_max", [100], [30.48]),
        ("range_m", [2], [2]),
    ],
)
def test_a_length_has_its_unit_in_the_value_or_in_the_name_of_its_field(name, texts, metres):
    assert ranges(name, texts) == pytest.approx(metres)


def test_a_length_in_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match="3 floors"):
        ranges("range", ["3 floors"])


@pytest.mark.parametrize("crs", [4326, 3857, 32618])
def test_points_with_no_fix_are_skipped_and_listed(crs):
    real = gpd.GeoSeries(shapely.points(POLES), crs=4326).to_crs(crs)
    layer = gpd.GeoSeries([*real, *[shapely.Point(0, 0)] * 6], crs=crs)
    result = cover(layer, layer, 30, 120)
    assert result.sensors["site_id"].tolist() == [0, 1, 2, 3, 4]
    assert (result.summary["skipped_sites"], result.summary["skipped_targets"]) == (6, 6)
    assert "at exactly 0, 0" in result.warnings[0] and "ids 5, 6, 7, 8, 9, 10" in result.warnings[0]


def test_the_origin_of_a_floor_plan_is_a_place():
    floor = gpd.GeoSeries(shapely.points([(0, 0), (10, 0)]), crs=4326)
    assert check(floor, floor, 5, 15, planar=True).summary["sensors"] == 2


@pytest.mark.parametrize(("crs", "step"), [(4326, 0.001), (3857, 100)])
def test_so_is_the_corner_of_a_lattice(crs, step):
    lattice = gpd.GeoSeries(
        shapely.points([(x * step, y * step) for x in range(3) for y in range(3)]), crs=crs
    )
    result = check(lattice, lattice, 5, 200)
    assert (result.summary["sensors"], result.warnings) == (9, ())


@pytest.mark.parametrize(
    ("texts", "total", "warnings"),
    [(["1.250", "2.5"], 3.75, 0), (["0.125", "1.250"], 1.375, 0), (["1.250", "2.125"], 3.375, 1)],
)
def test_text_with_three_decimals_is_read_as_programs_write_it(texts, total, warnings):
    layer = having("cost", texts)
    result = check(layer, layer, 30, 120, cost_field="cost")
    assert (result.summary["cost"], len(result.warnings)) == (total, warnings)
