"""What QGIS opens without complaint can still mislead."""

import json
import re

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from tests.files.helpers import POLES, poles_table
from tests.provider.harness import EAST, NORTH, Log, column, layer, point, run, street


def plan_on(source, log):
    sensors = run("minimumcover", street(SITES=source, TARGETS=source), log)["OUTPUT_SENSORS"]
    spots = (feature.geometry().asPoint() for feature in sensors.getFeatures())
    return [(round(spot.x(), 6), round(spot.y(), 6)) for spot in spots]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (poles_table("a,b", "{lon},{lat}") + "0,0\n" * 6, "at exactly 0, 0"),
        (poles_table("a,b", "{lon},{lat}") + "-72.5,44.3\n" * 20, "25 features stand on only 5 places"),
        (poles_table("Longitude (W),Latitude (N)", "72.5,{lat}"), "were moved"),
        (poles_table("lon_deg,lat_deg,lon_min,lat_min,lat_sec", "-72,44,30,18,{sec}"), "were moved"),
    ],
)
def test_a_delimited_text_layer_gives_the_five_poles(tmp_path, content, words):
    path, log = tmp_path / "poles.csv", Log()
    path.write_text(content)
    x, y, *_ = re.split("[,\n]", content)
    source = QgsVectorLayer(f"{path.as_uri()}?xField={x}&yField={y}&crs=EPSG:4326", "poles", "delimitedtext")
    assert sorted(plan_on(source, log)) == POLES
    assert words in log.warnings[0]


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (poles_table("n,location", '{n},"{lat}, {lon}"'), "If that is wrong, call the column lon_lat."),
        (poles_table("lon,lat,ward_lon,ward_lat", "{lon},{lat},-72,44.5"), "ward_lon and ward_lat as the X"),
        (poles_table("lon,lat,ward", "{lon},{lat},POINT (-72.1 44.5)"), "ward as the only position"),
    ],
)
def test_advice_names_no_flag(tmp_path, content, advice):
    path, log = tmp_path / "poles.csv", Log()
    path.write_text(content)
    assert sorted(plan_on(str(path), log)) == POLES
    assert advice in log.warnings[0] and "--" not in log.warnings[0]


def test_an_unclear_decimal_mark_in_a_field_names_no_flag():
    rows = [(point(x), text) for x, text in zip((0, 100, 200), ("1,250", "980", "2,500"))]
    targets = layer("Point", rows, ["people:string"])
    with pytest.raises(QgsProcessingException, match="To settle it, copy the values to a field of numbers"):
        run("budgetedcover", street(TARGETS=targets, WEIGHT_FIELD="people", BUDGET=2))


def test_a_csv_file_with_two_positions_is_asked_about(tmp_path):
    path = tmp_path / "poles.csv"
    path.write_text(poles_table("X,Y,lat,lon", "{lon},{lat},44.302,-72.5"))
    with pytest.raises(QgsProcessingException, match="poles has several positions"):
        plan_on(str(path), Log())


@pytest.mark.parametrize(
    ("remark", "cut"), [({"exceededTransferLimit": True}, True), ({"totalFeatures": 5}, False)]
)
def test_an_export_that_is_cut_short_is_pointed_out(tmp_path, remark, cut):
    path, log = tmp_path / "poles.geojson", Log()
    features = [{"type": "Feature", "geometry": {"type": "Point", "coordinates": pole}} for pole in POLES]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features, **remark}))
    assert plan_on(str(path), log) == POLES
    assert any("cut short" in warning for warning in log.warnings) == cut


def test_a_cost_may_be_money():
    sites = layer("Point", [(point(0), "$1,250"), (point(5), "$980")], ["price:string"])
    result = run("minimumcover", street(SITES=sites, TARGETS=sites, COST_FIELD="price"))
    assert column(result["OUTPUT_SENSORS"], "price") == ["$980"]


def test_the_advised_crs_places_terrain_that_has_none(tmp_path):
    header = f"ncols 9\nnrows 3\nxllcenter {EAST - 100}\nyllcenter {NORTH - 100}\ncellsize 100"
    np.savetxt(tmp_path / "flat.asc", np.full((3, 9), 20), "%d", header=header, comments="")
    job = street(DEM=str(tmp_path / "flat.asc"), ANTENNA_HEIGHT=5)
    with pytest.raises(QgsProcessingException, match="give “CRS of the terrain” EPSG:32635"):
        run("minimumcover", job)
    links = run("minimumcover", {**job, "DEM_CRS": "EPSG:32635"})["OUTPUT_LINKS"]
    assert column(links, "clearance") == pytest.approx([5] * 4, abs=0.01)
