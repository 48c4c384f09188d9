"""Layers as people have them in QGIS give the same plan as their clean twins."""

import json

import pytest
from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
    QgsVectorLayerUtils,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from tests.provider.harness import (
    EAST,
    NORTH,
    UTM,
    Log,
    algorithm,
    at,
    column,
    eastings,
    layer,
    point,
    points,
    reprojected,
    run,
    street,
)


def test_only_selected_features_are_used(project):
    targets = project.addMapLayer(points(0, 400, 600))
    targets.selectByIds([2, 3])
    selection = QgsProcessingFeatureSourceDefinition(targets.id(), selectedFeaturesOnly=True)
    result = run("minimumcover", street(TARGETS=selection))
    assert eastings(result["OUTPUT_SENSORS"]) == [400, 500, 600]
    assert column(result["OUTPUT_TARGETS"], "target_id") == [2, 3]


def test_a_layer_filter_is_honoured():
    targets = layer("Point", [(point(0), "old"), (point(400), "new")], ["age:string"])
    targets.setSubsetString("age = 'new'")
    assert eastings(run("minimumcover", street(TARGETS=targets))["OUTPUT_SENSORS"]) == [400]


@pytest.mark.parametrize(
    "crs", ["EPSG:4326", "EPSG:3857", "PROJ:+proj=tmerc +lon_0=27 +units=us-ft +datum=WGS84"]
)
def test_ranges_are_ground_metres_and_results_keep_the_crs_of_the_sites(crs):
    sites = reprojected(street()["SITES"], crs)
    result = run("minimumcover", street(SITES=sites))
    assert column(result["OUTPUT_LINKS"], "length_m") == pytest.approx([100] * 4, rel=0.002)
    assert result["OUTPUT_TARGETS"].crs() == sites.crs()
    assert sites.extent().buffered(1e-6).contains(result["OUTPUT_SENSORS"].extent())


@pytest.mark.parametrize(("kind", "extra"), [("PointZ", "7"), ("PointM", "7"), ("PointZM", "7 8")])
def test_z_and_m_change_nothing(kind, extra):
    sites = layer(kind, [f"{kind} ({at(x)} {extra})" for x in range(0, 700, 100)])
    assert eastings(run("minimumcover", street(SITES=sites))["OUTPUT_SENSORS"]) == [0, 100, 200, 300, 400]


def test_a_curve_is_followed_and_not_cut_short():
    arc = layer("CircularString", [f"CIRCULARSTRING ({at(0, 200)}, {at(200, 0)}, {at(400, 200)})"])
    result = run("minimumcover", street(TARGETS=arc, RULE="any", SENSING_RANGE=5))
    assert eastings(result["OUTPUT_SENSORS"]) == [200]
    assert next(result["OUTPUT_TARGETS"].getFeatures()).geometry().length() == pytest.approx(628.3, abs=0.1)


@pytest.mark.parametrize(
    ("other", "shape_type"),
    [(f"MULTILINESTRING (({at(90)}, {at(99)}))", "MultiLineString"), (point(100), "GeometryCollection")],
)
def test_shapes_of_several_types_share_one_output(tmp_path, other, shape_type):
    shapes = [
        json.loads(QgsGeometry.fromWkt(wkt).asJson()) for wkt in (f"LINESTRING ({at(0)}, {at(9)})", other)
    ]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    path = tmp_path / "mixed.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    targets = run("minimumcover", street(TARGETS=str(path), TARGETS_CRS=UTM))["OUTPUT_TARGETS"]
    assert QgsWkbTypes.displayString(targets.wkbType()) == shape_type
    assert column(targets, "status") == ["covered"] * 2


def test_an_invalid_polygon_is_repaired_even_where_qgis_would_stop():
    bow_tie = layer("Polygon", [f"POLYGON (({at(0)}, {at(10, 10)}, {at(10)}, {at(0, 10)}, {at(0)}))"])
    context, log = QgsProcessingContext(), Log()
    context.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryAbortOnInvalid)
    result, ok = algorithm("minimumcover").run(street(TARGETS=bow_tie), context, log)
    assert ok and result["TARGETS_COVERED"] == 1
    assert "repair" in " ".join(log.warnings).lower()


def test_features_without_geometry_are_skipped_and_counted():
    result = run("minimumcover", street(TARGETS=layer("Point", [None, point(400), "POINT EMPTY"])))
    assert eastings(result["OUTPUT_SENSORS"]) == [400]
    assert column(result["OUTPUT_SUMMARY"], "skipped_targets") == [2]


def test_a_layer_without_crs_names_the_parameters_that_settle_it():
    bare = {
        role: layer("Point", [point(0), point(100)], crs="", name="drawing") for role in ("SITES", "TARGETS")
    }
    with pytest.raises(QgsProcessingException, match=r"drawing.*“CRS of the sites”"):
        run("minimumcover", street(**bare))
    assert run("minimumcover", street(**bare, PLANAR=True))["SENSOR_COUNT"] == 2
    result = run("minimumcover", street(**bare, SITES_CRS="EPSG:32635", TARGETS_CRS="EPSG:32635"))
    assert result["OUTPUT_SENSORS"].crs().authid() == "EPSG:32635"


def test_a_csv_file_is_read_by_its_coordinate_columns(tmp_path):
    path = tmp_path / "poles.csv"
    path.write_text("name,lon,lat\na,27.0,60.0\nb,27.001,60.0\n")
    result = run("minimumcover", street(SITES=str(path), TARGETS=str(path)))
    assert column(result["OUTPUT_SENSORS"], "name") == ["a", "b"]
    assert result["OUTPUT_SENSORS"].crs().authid() == "EPSG:4326"


def test_a_table_without_coordinates_is_refused():
    with pytest.raises(QgsProcessingException, match="prices has no geometry"):
        run("minimumcover", street(SITES=layer("None", [(None, 3)], ["price:integer"], name="prices")))


def test_attributes_keep_their_values_and_types():
    moment = QDateTime(QDate(2020, 2, 29), QTime(1, 2, 3))
    values = {
        "code:string(5)": "007",
        "small:integer": 3,
        "big:long": 2**53 + 1,
        "whole:double": 2.0,
        "flag:boolean": False,
        "day:date": moment.date(),
        "clock:time": moment.time(),
        "moment:datetime": moment,
        "blank:integer": None,
    }
    sites = layer("Point", [(point(0), *values.values()), (point(100), *[None] * len(values))], values)
    sensors = run("minimumcover", street(SITES=sites, TARGETS=sites))["OUTPUT_SENSORS"]
    for field, value in zip(sites.fields(), values.values()):
        kept = sensors.fields().field(field.name())
        assert (kept.type(), kept.length()) == (field.type(), field.length())
        assert column(sensors, field.name()) == [value, None]


def test_fields_named_like_ours_or_a_repeated_fid_lose_nothing(tmp_path):
    fields = ["fid:integer", "N_LINKS:string", "geometry:string"]
    sites = layer("Point", [(point(0), 7, "few", "round"), (point(100), 7, "many", "square")], fields)
    result = run(
        "minimumcover", street(SITES=sites, TARGETS=sites, OUTPUT_SENSORS=str(tmp_path / "out.gpkg"))
    )
    sensors = QgsVectorLayer(result["OUTPUT_SENSORS"])
    columns = [column(sensors, name) for name in sensors.fields().names()]
    assert all(kept in columns for kept in ([7, 7], ["few", "many"], ["round", "square"]))
    assert column(sensors, "n_links") == [1, 1]


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_a_saved_plan_works_as_input(tmp_path, suffix):
    saved = run("minimumcover", street(OUTPUT_SENSORS=str(tmp_path / f"plan ä.{suffix}")))["OUTPUT_SENSORS"]
    checked = run("checkplan", street(SENSORS=saved))
    assert checked["CONNECTED"] and checked["TARGETS_COVERED"] == 2
    assert checked["OUTPUT_SENSORS"].extent().center().x() == EAST + 200
    assert checked["OUTPUT_SENSORS"].extent().center().y() == NORTH


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "sensors.gpkg", "sensors.shp"])
def test_a_new_point_that_is_not_saved_yet_is_a_site_like_any_other(project, tmp_path, monkeypatch, output):
    import processing

    monkeypatch.chdir(tmp_path)
    poles = layer("Point", [(point(x), f"P{x}") for x in (0, 100, 300, 400)], ["PoleID:string"])
    processing.run("native:savefeatures", {"INPUT": poles, "OUTPUT": str(tmp_path / "poles.gpkg")})
    sites = project.addMapLayer(QgsVectorLayer(str(tmp_path / "poles.gpkg")))
    sites.startEditing()
    sites.addFeature(QgsVectorLayerUtils.createFeature(sites, QgsGeometry.fromWkt(point(200)), {1: "new"}))
    assert {"Autogenerate", None} & set(column(sites, "fid"))  # It depends on the version of QGIS.
    sensors = run("minimumcover", street(SITES=sites, TARGETS=sites, OUTPUT_SENSORS=output))["OUTPUT_SENSORS"]
    sensors = QgsVectorLayer(sensors) if isinstance(sensors, str) else sensors
    assert column(sensors, "PoleID") == ["P0", "P100", "P300", "P400", "new"]
    assert column(sensors, "fid_2") == [1, 2, 3, 4, None]
    assert sites.isModified()
