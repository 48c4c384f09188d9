"""Forbid, Keep, Unmark and Plan again, on a street with a second row of poles."""

import shutil

import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsVectorLayer

from csc_plugin.background import in_background
from csc_plugin.cli import main
from csc_plugin.errors import InputError
from csc_plugin.provider.revising.again import again
from csc_plugin.provider.revising.marking import mark_selection
from csc_plugin.provider.revising.marks import FORBIDDEN, KEPT
from csc_plugin.provider.revising.plans import current_plan
from tests.compatibility.interface import RELEASES
from tests.provider.harness import (
    EAST,
    NORTH,
    algorithm,
    at,
    column,
    layer,
    load,
    point,
    reprojected,
    run,
    saved,
    street,
)


@pytest.fixture
def job(project, tmp_path):
    """Only the row at y = 0 is needed. Each pole of it has a dearer twin 20 m away."""
    rows = [(point(x, y), 1 + y / 100) for y in (0, 20) for x in (0, 100, 200)]
    layers = {
        "SITES": layer("Point", rows, ["price:double"]),
        "TARGETS": layer("Point", [point(0), point(200)]),
    }
    for name, source in layers.items():
        file = saved(source, tmp_path / f"{name}.gpkg")
        layers[name] = project.addMapLayer(QgsVectorLayer(file, name.lower()))
    return street(**layers, COST_FIELD="price", OUTPUT_PLAN=str(tmp_path / "plan.gpkg"))


def place(feature):
    centre = feature.geometry().centroid().asPoint()
    return round(centre.x() - EAST), round(centre.y() - NORTH)


def places(source):
    return set(map(place, source.getFeatures()))


def mark(project, kind, *where, source=None):
    plan = current_plan(project, None)
    source = plan.sensors if source is None else source
    source.selectByIds([each.id() for each in source.getFeatures() if place(each) in where])
    return mark_selection(plan, source, kind)


def as_the_dialog_sends(name, values):
    dialog = algorithm(name).createCustomParametersWidget(None)
    dialog.setParameters(values)
    sent = dialog.createProcessingParameters()
    dialog.close()
    return sent


def plan_again(project, file):
    kind, values, _ = again(current_plan(project, None))
    load(kind.NAME, as_the_dialog_sends(kind.NAME, values | {"OUTPUT_PLAN": str(file)}))
    return current_plan(project, None).sensors


def test_marks_add_up_through_revisions_and_a_reopened_project(project, job, tmp_path):
    load("minimumcover", job)
    assert mark(project, FORBIDDEN, (100, 0)).message == "1 site is forbidden: 2."
    second = plan_again(project, tmp_path / "second.gpkg")
    assert places(second) == {(0, 0), (100, 20), (200, 0)}
    on_top = [node.name() for node in project.layerTreeRoot().children()[:2]]
    assert on_top == ["Forbidden sites", "3 sensors (+1 -1), 100% covered: Minimum cover"]
    assert sorted(column(second, "change")) == ["added", "kept", "kept"]
    mark(project, KEPT, (200, 20), source=job["SITES"])
    assert project.write(str(tmp_path / "town.qgs")) and project.read(str(tmp_path / "town.qgs"))
    mark(project, FORBIDDEN, (0, 0))
    assert places(project.layerTreeRoot().children()[0].layer()) == {(0, 0), (100, 0)}
    assert places(plan_again(project, tmp_path / "third.gpkg")) == {(0, 20), (100, 20), (200, 20)}


def test_a_site_has_one_mark_which_can_be_undone_or_taken_off(project, job):
    load("minimumcover", job)
    for _ in range(2):
        mark(project, FORBIDDEN, (0, 0), (100, 0))
    done = mark(project, KEPT, (100, 0))
    assert done.message == "1 site is kept: 2. In all, 1 forbidden and 1 kept."
    (forbidden,), (kept,) = project.mapLayersByName("Forbidden sites"), project.mapLayersByName("Kept sites")
    assert (forbidden.featureCount(), places(kept)) == (1, {(100, 0)})
    done.undo()
    assert (places(forbidden), places(kept)) == ({(0, 0), (100, 0)}, set())
    mark(project, None, (0, 0), source=forbidden)
    mark(project, None, (100, 0))
    assert not places(forbidden)
    with pytest.raises(InputError, match="No selected site is forbidden or kept"):
        mark(project, None, (100, 0))


def test_the_users_own_zone_still_holds_and_is_not_written_to(project, job, tmp_path):
    square = f"POLYGON (({at(90, -5)}, {at(110, -5)}, {at(110, 5)}, {at(90, 5)}, {at(90, -5)}))"
    zone = project.addMapLayer(reprojected(layer("Polygon", [square]), "EPSG:4326"))
    load("minimumcover", job | {"EXCLUDE": zone})
    mark(project, FORBIDDEN, (0, 0))
    assert "began as a copy" in again(current_plan(project, None)).warnings[0]
    assert places(plan_again(project, tmp_path / "second.gpkg")) == {(0, 20), (100, 20), (200, 0)}
    assert zone.featureCount() == 1


def test_a_selection_of_sites_comes_back_and_a_lost_layer_is_named(project, job):
    sites, spare = job["SITES"], project.addMapLayer(layer("Point", [point(0, 5)]))
    sites.selectByIds([4, 5, 6])
    selection = QgsProcessingFeatureSourceDefinition(sites.id(), True)
    load("budgetedcover", job | {"SITES": selection, "BUDGET": 9, "EXISTING": spare})
    project.removeMapLayers([sites.id(), spare.id()])
    kind, values, warnings = again(current_plan(project, None))
    assert (kind.NAME, values["BUDGET"]) == ("budgetedcover", 9) and values["SITES"].selectedFeaturesOnly
    assert sorted(project.mapLayersByName("sites")[0].selectedFeatureIds()) == [4, 5, 6]
    assert "selected again: 3 features" in warnings[0] and "“Existing sensors” cannot be" in warnings[1]
    with pytest.raises(QgsProcessingException, match="EXISTING"):
        run(kind.NAME, as_the_dialog_sends(kind.NAME, values))


def test_a_plan_from_the_command_is_planned_again_with_its_flags(project, job, tmp_path):
    flags = (
        f"--sensing-range 30 --comm-range 110 --cost-field price --edge-margin 0.1 -o {job['OUTPUT_PLAN']}"
    )
    words = ["cover", job["SITES"].source(), job["TARGETS"].source(), *flags.split()]
    assert in_background(lambda: main(words)).result() == 0
    project.addMapLayer(QgsVectorLayer(f"{job['OUTPUT_PLAN']}|layername=sensors"))
    mark(project, FORBIDDEN, (200, 0))
    project.removeMapLayer(job["SITES"])
    sent = as_the_dialog_sends("minimumcover", again(current_plan(project, None)).values)
    assert (sent["EDGE_MARGIN"], sent["COST_FIELD"], sent["TIME_LIMIT"]) == (10, "price", None)
    assert places(plan_again(project, tmp_path / "second.gpkg")) == {(0, 0), (100, 0), (200, 20)}


def test_a_floor_plan_is_revised_too(project, tmp_path):
    rooms = project.addMapLayer(layer("Point", [point(0), point(2)], crs=""))
    plan = {"OUTPUT_PLAN": str(tmp_path / "plan.gpkg")}
    load("minimumcover", street(SITES=rooms, TARGETS=rooms, SENSING_RANGE=3, PLANAR=True, **plan))
    (first,) = places(current_plan(project, None).sensors)
    mark(project, FORBIDDEN, first)
    assert places(plan_again(project, tmp_path / "second.gpkg")) == {(0, 0), (2, 0)} - {first}


def test_what_cannot_be_revised_says_why(project, tmp_path):
    with pytest.raises(InputError, match="no plan on the map"):
        current_plan(project, None)
    load("minimumcover", street())
    with pytest.raises(InputError, match="Sensors is a temporary layer"):
        current_plan(project, None)
    old = project.addMapLayer(
        QgsVectorLayer(shutil.copy(RELEASES[0] / "plan.gpkg", tmp_path) + "|layername=sensors")
    )
    with pytest.raises(InputError, match="Nothing is selected"):
        mark_selection(current_plan(project, old), old, FORBIDDEN)
    _, values, warnings = again(current_plan(project, old))
    assert values == {"PREVIOUS": old} and "holds no settings" in warnings[0]
