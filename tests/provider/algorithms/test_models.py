"""The example models, a model of the user's own, and a batch."""

import pytest
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)

from csc_plugin.bundled import resource_path
from csc_plugin.provider.revising.again import again
from csc_plugin.provider.revising.marking import mark_selection
from csc_plugin.provider.revising.marks import FORBIDDEN
from csc_plugin.provider.revising.plans import current_plan
from csc_plugin.provider.toolbox import ALGORITHMS
from tests.provider.harness import Log, algorithm, at, column, layer, reprojected, run, street

Input = QgsProcessingModelChildParameterSource


def run_example(name, parameters):
    """Loads the model's results into the project, as its dialog does."""
    import processing

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(resource_path("models", f"{name}.model3")))
    assert model.validate() == (True, [])
    assert all(model.parameterDefinition(name).help() for name in model.parameterComponents())
    made = [each for each in model.destinationParameterDefinitions() if each.createByDefault()]
    outputs = {each.name(): "TEMPORARY_OUTPUT" for each in made}
    processing.runAndLoadResults(model, {**parameters, **outputs}, feedback=Log())


@pytest.mark.parametrize("crs", ["EPSG:32635", "EPSG:4326"])
def test_the_streets_model_spaces_its_sites_in_metres(project, crs):
    road = reprojected(layer("LineString", [f"LINESTRING ({at(0)}, {at(650)})"]), crs)
    settings = {"SPACING": 100, "SENSING_RANGE": 30, "COMM_RANGE": 110}
    run_example("sensors_along_streets", {"STREETS": road, "TARGETS": street()["TARGETS"], **settings})
    (group,) = project.layerTreeRoot().findGroups()
    assert group.name() == "5 sensors, 100% covered: Minimum cover"
    assert column(project.mapLayersByName("Links")[0], "length_m") == pytest.approx([100] * 4, abs=0.1)


def test_the_area_model_covers_a_field_within_its_budget(project):
    field = layer("Polygon", [f"POLYGON (({at(0)}, {at(90)}, {at(90, 90)}, {at(0, 90)}, {at(0)}))"])
    settings = {"SPACING": 20, "SENSING_RANGE": 80, "COMM_RANGE": 80, "BUDGET": 2}
    run_example("sensors_across_an_area", {"AREA": reprojected(field, "EPSG:4326"), **settings})
    assert 1 <= project.mapLayersByName("Sensors")[0].featureCount() <= 2
    assert column(project.mapLayersByName("Targets by status")[0], "status") == ["covered"]


@pytest.mark.parametrize("name", ["sensors_along_streets", "sensors_across_an_area"])
def test_the_plan_of_an_example_can_be_exported_and_revised(project, tmp_path, name):
    road = layer("LineString", [f"LINESTRING ({at(0)}, {at(650)})"])
    field = layer("Polygon", [f"POLYGON (({at(0)}, {at(90)}, {at(90, 90)}, {at(0, 90)}, {at(0)}))"])
    layers = {"STREETS": road, "TARGETS": street()["TARGETS"], "AREA": field}
    project.addMapLayers(list(layers.values()))
    run_example(name, layers | {"SPACING": 20, "SENSING_RANGE": 80, "COMM_RANGE": 300, "BUDGET": 2})
    plan = current_plan(project, None)
    run("exportplan", {"PLAN": str(plan.file), "OUTPUT_CREW": str(tmp_path / "crew.gpx")})
    assert (tmp_path / "crew.gpx").read_text().count("<wpt") == plan.sensors.featureCount()
    plan.sensors.selectByIds([1])
    mark_selection(plan, plan.sensors, FORBIDDEN)
    kind, values, warnings = again(plan)
    assert not warnings
    revised = run(kind.NAME, values | {"TIME_LIMIT": 1})
    assert revised["REMOVED_COUNT"] >= 1 and revised["TARGETS_PARTLY_COVERED"] == 0


@pytest.mark.parametrize("kind", ALGORITHMS, ids=lambda kind: kind.NAME)
def test_a_step_is_valid_with_only_its_main_parameters(kind):
    """So a parameter that a later release adds cannot make a saved model invalid."""
    main = ["SITES", "SENSORS", "TARGETS", "SENSING_RANGE", "COMM_RANGE", "BUDGET", "READINGS", "PLAN"]
    model, step = QgsProcessingModelAlgorithm(), QgsProcessingModelChildAlgorithm(f"csc:{kind.NAME}")
    for name in filter(algorithm(kind.NAME).parameterDefinition, main):
        step.addParameterSources(name, [Input.fromExpression("1")])
    model.addChildAlgorithm(step)
    assert model.validate() == (True, [])


def test_a_number_output_feeds_a_later_step(project):
    import processing

    parameters = street()
    for name in ("SITES", "TARGETS"):
        parameters[name] = project.addMapLayer(parameters[name]).id()
    model = QgsProcessingModelAlgorithm("spend what the minimum cover needs", "tests")
    for name in ("minimumcover", "budgetedcover"):
        step = QgsProcessingModelChildAlgorithm(f"csc:{name}")
        step.setChildId(name)
        for key in ("SITES", "TARGETS", "SENSING_RANGE", "COMM_RANGE", "TIME_LIMIT"):
            step.addParameterSources(key, [Input.fromStaticValue(parameters[key])])
        if name == "budgetedcover":
            step.addParameterSources("BUDGET", [Input.fromChildOutput("minimumcover", "SENSOR_COUNT")])
        model.addChildAlgorithm(step)
    second = processing.run(model, {}, feedback=Log())["CHILD_RESULTS"]["budgetedcover"]
    assert (second["SENSOR_COUNT"], second["TARGETS_COVERED"]) == (5, 2)
