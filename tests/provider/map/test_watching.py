"""The command replaces a plan that is open in QGIS."""

import pytest
from qgis.core import QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEventLoop, QTimer

from csc_plugin.cli import main
from csc_plugin.provider.map.watching import PlanWatcher
from tests.provider.harness import column

SOURCES = {"gpkg": "plan.gpkg|layername=sensors", "shp": "plan_sensors.shp"}


@pytest.fixture
def csc(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, xs in (("poles", range(0, 700, 100)), ("wells", (0, 400)), ("masts", (-50,))):
        (tmp_path / f"{name}.csv").write_text(f"x,y,{name}\n" + "".join(f"{x},0,P{x}\n" for x in xs))
    start = "cover poles.csv wells.csv --planar --sensing-range 30 --overwrite"
    return lambda rest: main(f"{start} {rest}".split())


@pytest.fixture
def next_message(project):
    loop, told = QEventLoop(), []
    watcher = PlanWatcher(project, lambda text: (told.append(text), loop.quit()))

    def wait():
        QTimer.singleShot(60_000, loop.quit)
        loop.exec()
        return told.pop()

    yield wait
    sip.delete(watcher)


def open_and_edit(project, source):
    sensors = project.addMapLayer(QgsVectorLayer(source, "sensors"))
    sensors.startEditing()
    sensors.changeAttributeValue(next(sensors.getFeatures()).id(), sensors.fields().indexOf("poles"), "NEW")
    return sensors


@pytest.mark.parametrize("kind", SOURCES)
def test_an_open_plan_is_read_anew_with_its_new_fields(csc, next_message, project, tmp_path, kind):
    csc(f"--comm-range 110 -o plan.{kind}")
    sensors = project.addMapLayer(QgsVectorLayer(f"{tmp_path}/{SOURCES[kind]}", "sensors"))
    assert len(column(sensors, "poles")) == 5
    assert csc(f"--comm-range 210 --gateways masts.csv -o plan.{kind}") == 0
    assert "now show the new one: sensors" in next_message()
    assert column(sensors, "poles") == ["P0", "P200", "P400"] and column(sensors, "hops") == [1, 2, 3]


def test_a_geopackage_that_is_being_edited_is_not_replaced(csc, project, tmp_path, capsys):
    csc("--comm-range 110 -o plan.gpkg")
    sensors = open_and_edit(project, f"{tmp_path}/{SOURCES['gpkg']}")
    assert csc("--comm-range 210 -o plan.gpkg") == 2
    assert "is being edited in QGIS" in capsys.readouterr().err
    assert sensors.commitChanges() and column(sensors, "poles")[:2] == ["NEW", "P100"]
    project.clear()
    assert csc("--comm-range 210 -o plan.gpkg") == 0


def test_edits_to_a_replaced_shapefile_are_kept_and_warned_of(csc, next_message, project, tmp_path):
    csc("--comm-range 110 -o plan.shp")
    sensors = open_and_edit(project, f"{tmp_path}/{SOURCES['shp']}")
    csc("--comm-range 210 -o plan.shp")
    assert "unsaved edits belong to the old plan" in next_message()
    assert sensors.isModified() and "NEW" in column(sensors, "poles")
    sensors.rollBack()
    assert "now show the new one" in next_message()
    assert column(sensors, "poles") == ["P0", "P200", "P400"]
