"""The plan as one file that outlives the project, and the files for the crew."""

import csv
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from qgis.PyQt.QtWidgets import QPushButton

from csc_plugin import InputError, export, read_settings
from csc_plugin.background import in_background
from csc_plugin.provider.running.offer import offer
from tests.provider.harness import (
    EAST,
    NORTH,
    UTM,
    Log,
    column,
    layer,
    load,
    point,
    points,
    run,
    saved,
    street,
)

NAMES = ["007", "=1+1", "<b>ö</b>", "d", "e", "f", "g"]
WHEN = QDateTime(QDate(2020, 1, 2), QTime(3, 4, 5), Qt.TimeSpec.UTC)


def named_street(**changes):
    rows = [(point(100 * n), name, WHEN.date(), WHEN) for n, name in enumerate(NAMES)]
    sites = layer("Point", rows, ["pole:string", "built:date", "seen:datetime"], name="poles")
    return street(**{"SITES": sites, "NAME_FIELD": "pole", **changes})


def sources(project):
    return sorted(each.source().rpartition("/")[2] for each in project.mapLayers().values())


def left_by_opening(plan, folder):
    """QGIS 3.40 itself saves an .aux.xml file beside a GeoPackage that has metadata. 3.22 does not."""
    folder.mkdir()
    assert QgsVectorLayer(f"{shutil.copy(plan, folder)}|layername=sensors").isValid()
    return {file.name for file in folder.glob("*.xml")}


def test_the_map_shows_the_plans_file_once_and_is_whole_when_reopened(project, tmp_path):
    plan = str(tmp_path / "plan.gpkg")
    load("minimumcover", named_street(OUTPUT_PLAN=plan))
    first = sources(project)
    assert first == [
        f"plan.gpkg|layername={n}" for n in ("coverage", "links", "sensors", "summary", "targets")
    ]
    log = Log()
    run("minimumcover", named_street(OUTPUT_PLAN=plan), log)
    assert any("plan.gpkg was replaced" in warning for warning in log.warnings)
    load("minimumcover", named_street(OUTPUT_PLAN=plan, COMM_RANGE=210))
    assert sources(project) == first and len(project.layerTreeRoot().children()) == 1
    assert {file.name for file in tmp_path.glob("*.xml")} <= left_by_opening(plan, tmp_path / "copy")
    assert project.write(str(tmp_path / "town.qgs")) and project.read(str(tmp_path / "town.qgs"))
    (sensors,) = project.mapLayersByName("Sensors")
    assert column(sensors, "label") == NAMES[:5:2] and sensors.labelsEnabled()
    assert (column(sensors, "built")[0], column(sensors, "seen")[0]) == (WHEN.date(), WHEN)


def test_the_file_is_the_commands_and_its_settings_run_again(project, tmp_path):
    plan, values = tmp_path / "plan.gpkg", named_street(GATEWAYS=points(-50))
    for name in ("SITES", "TARGETS", "GATEWAYS"):
        values[name] = QgsVectorLayer(saved(values[name], tmp_path / f"{name}.gpkg"), name.lower())
    run("minimumcover", values | {"OUTPUT_PLAN": str(plan), "OUTPUT_CREW": str(tmp_path / "crew.csv")})
    assert not project.mapLayers() and not list(tmp_path.glob("*.xml"))
    with closing(sqlite3.connect(plan)) as database:
        assert 'CSC_FORMAT_VERSION">1' in database.execute("SELECT metadata FROM gpkg_metadata").fetchone()[0]
        assert database.execute("SELECT count(*) FROM layer_styles").fetchone() == (7,)
    later = in_background(lambda: export(plan, tmp_path / "later.csv")).result()
    assert later.read_bytes() == (tmp_path / "crew.csv").read_bytes()
    kept = in_background(lambda: read_settings(plan)).result()["processing"]
    assert run(kept["algorithm"].removeprefix("csc:"), kept["parameters"])["SENSOR_COUNT"] == 5


def test_a_kept_plan_gives_the_crew_the_same_file_later_and_never_over_an_input(tmp_path):
    plan, crew, later = (str(tmp_path / name) for name in ("plan.gpkg", "crew.csv", "later.csv"))
    wells = tmp_path / "wells.csv"
    wells.write_text(f"x,y\n{EAST},{NORTH}\n{EAST + 400},{NORTH}\n")
    values = named_street(TARGETS=str(wells), TARGETS_CRS=UTM, GATEWAYS=points(-50))
    run("minimumcover", values | {"OUTPUT_PLAN": plan, "OUTPUT_CREW": crew})
    assert run("exportplan", {"PLAN": plan, "OUTPUT_CREW": later}) == {"OUTPUT_CREW": later}
    # Older versions of QGIS read a time without its zone.
    assert Path(later).read_text().replace("+00:00", "") == Path(crew).read_text().replace("+00:00", "")
    with pytest.raises(QgsProcessingException, match="what the plan was made from"):
        run("exportplan", {"PLAN": plan, "OUTPUT_CREW": str(wells)})
    with pytest.raises(InputError, match="an input is never replaced"):
        in_background(lambda: export(plan, wells, overwrite=True)).result()
    with pytest.raises(QgsProcessingException, match="is not a plan"):
        run("exportplan", {"PLAN": saved(points(0), tmp_path / "data.gpkg"), "OUTPUT_CREW": later})


def test_a_plan_and_its_report_hold_no_password_of_a_layer(project, tmp_path):
    wells = tmp_path / "wells.csv"
    wells.write_text(f"x,y\n{EAST},{NORTH}\n")
    address = f"{wells.as_uri()}?xField=x&yField=y&password=sesame&crs={UTM}"
    targets = project.addMapLayer(QgsVectorLayer(address, "wells", "delimitedtext"))
    files = {"OUTPUT_PLAN": str(tmp_path / "plan.gpkg"), "OUTPUT_REPORT": str(tmp_path / "report.html")}
    run("minimumcover", street(TARGETS=targets, **files))
    plan, report = (Path(file).read_bytes() for file in files.values())
    assert b"yField=y&crs=" in plan and b"sesame" not in plan + report


def test_the_plan_of_a_cancelled_run_replaces_a_later_one_only_when_asked_twice(tmp_path):
    bar, plan = QgsMessageBar(), tmp_path / "plan.gpkg"

    def deliver(*_):
        plan.write_text("cancelled")
        return {}

    offer(bar, "csc:minimumcover", "9 sensors", [plan], deliver)
    plan.write_text("finished")
    button = bar.currentItem().findChild(QPushButton)
    button.click()
    assert plan.read_text() == "finished" and "plan.gpkg" in bar.currentItem().text()
    button.click()
    assert plan.read_text() == "cancelled"


def test_the_curve_of_a_floor_plan_is_kept_too(project, tmp_path):
    rooms = layer("Point", ["POINT (1 1)", "POINT (101 1)"], crs="")
    files = {"OUTPUT_PLAN": str(tmp_path / "plan.gpkg"), "OUTPUT_SENSORS": str(tmp_path / "sensors.csv")}
    load("coveragecurve", street(SITES=rooms, TARGETS=rooms, PLANAR=True, BUDGETS="1,2", **files))
    assert column(*project.mapLayersByName("Curve"), "sensors") == [1, 2]
    assert column(QgsVectorLayer(files["OUTPUT_SENSORS"]), "x") == ["1", "101"]


def test_the_plan_replaces_no_input_no_other_data_and_no_unsaved_edits(project, tmp_path):
    plan, data = str(tmp_path / "plan.gpkg"), saved(points(0), tmp_path / "data.gpkg")
    with pytest.raises(QgsProcessingException, match="holds more than a plan: data"):
        run("minimumcover", street(OUTPUT_PLAN=data))
    load("minimumcover", street(OUTPUT_PLAN=plan))
    (sensors,) = project.mapLayersByName("Sensors")
    with pytest.raises(QgsProcessingException, match="would replace the input"):
        run("checkplan", street(SENSORS=sensors, OUTPUT_PLAN=plan))
    assert sensors.startEditing() and sensors.deleteFeature(1)
    with pytest.raises(QgsProcessingException, match="unsaved edits"):
        run("minimumcover", street(OUTPUT_PLAN=plan))
    sensors.rollBack()


def test_a_layer_saved_for_the_field_has_names_and_positions(project, tmp_path):
    files = {"SENSORS": "s.gpx", "LINKS": "l.kml", "COVERAGE": "c.gpx", "TARGETS": "t.csv"}
    load("minimumcover", named_street(**{f"OUTPUT_{k}": str(tmp_path / v) for k, v in files.items()}))
    shown = {Path(each.source().partition("|")[0]).name: each for each in project.mapLayers().values()}
    assert column(shown["s.gpx"], "name") == column(shown["c.gpx"], "name") == NAMES[:5]
    assert column(shown["l.kml"], "Name")[0] == "007 to =1+1"
    with (tmp_path / "t.csv").open() as stream:
        assert float(next(csv.DictReader(stream))["longitude"]) == 27


def test_a_summary_saved_as_csv_holds_no_formula(tmp_path):
    """The name of a CRS is text from the user's data. QGIS keeps it only for a CRS that it does not know."""
    wkt = QgsCoordinateReferenceSystem(UTM).toWkt().rpartition(",AUTHORITY")[0] + "]"
    crs = QgsCoordinateReferenceSystem.fromWkt(
        wkt.replace('PROJCS["', 'PROJCS["=').replace("0.9996", "0.9997")
    )
    values = street(OUTPUT_SUMMARY=str(tmp_path / "summary.csv"))
    for name in ("SITES", "TARGETS"):
        values[name].setCrs(crs)
    run("minimumcover", values)
    with (tmp_path / "summary.csv").open() as stream:
        assert next(csv.DictReader(stream))["crs"].startswith("'=")


@pytest.mark.parametrize(
    ("output", "file", "planar", "message"),
    [
        ("CREW", "a.kmz", True, "floor plan"),
        ("CREW", "a.txt", False, "must end"),
        ("SUMMARY", "a.gpx", False, "table"),
    ],
)
def test_a_format_that_cannot_hold_the_output_is_refused(tmp_path, output, file, planar, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("minimumcover", street(PLANAR=planar, **{f"OUTPUT_{output}": str(tmp_path / file)}))
    assert not list(tmp_path.iterdir())


def test_the_report_says_what_part_of_each_layer_was_used(project, tmp_path):
    values = named_street(OUTPUT_REPORT=str(tmp_path / "report.html"))
    sites, targets = project.addMapLayers([values["SITES"], values["TARGETS"]])
    sites.setSubsetString("pole <> 'g'")
    sites.selectByIds([1, 2, 3])
    values["SITES"] = QgsProcessingFeatureSourceDefinition(sites.id(), True)
    values["TARGETS"] = QgsProcessingFeatureSourceDefinition(targets.id(), False, 1)
    page = Path(run("minimumcover", values)["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    assert "Of poles, only 3 features: filtered by pole &lt;&gt; &#x27;g&#x27;, selected in QGIS." in page
    assert "Of wells, only 1 feature: limited to the first 1." in page
