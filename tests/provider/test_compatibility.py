"""What each release promised to QGIS users still holds. The records are in tests/compatibility."""

import shutil

import pytest
from qgis.core import QgsProcessingModelAlgorithm, QgsVectorLayer

from tests.compatibility import interface
from tests.compatibility.interface import RELEASES, losses, recorded
from tests.provider.harness import Log, at, layer, run, street

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def run_model(path, parameters):
    import processing

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    assert model.validate() == (True, [])
    outputs = {each.name(): "TEMPORARY_OUTPUT" for each in model.destinationParameterDefinitions()}
    results = processing.run(model, {**parameters, **outputs}, feedback=Log())
    assert outputs and outputs.keys() <= results.keys()
    (figures,) = (step for step in results["CHILD_RESULTS"].values() if "SENSOR_COUNT" in step)
    return figures


def test_every_algorithm_parameter_choice_and_output_is_kept(release):
    assert losses(recorded(release, "processing"), interface.processing()) == []


def test_its_streets_model_runs(release):
    road = layer("LineString", [f"LINESTRING ({at(0)}, {at(650)})"])
    settings = {"SPACING": 100, "SENSING_RANGE": 30, "COMM_RANGE": 110}
    layers = {"STREETS": road, "TARGETS": street()["TARGETS"]}
    assert run_model(release / "sensors_along_streets.model3", layers | settings)["SENSOR_COUNT"] == 5


def test_its_area_model_runs(release):
    field = layer("Polygon", [f"POLYGON (({at(0)}, {at(90)}, {at(90, 90)}, {at(0, 90)}, {at(0)}))"])
    settings = {"AREA": field, "SPACING": 20, "SENSING_RANGE": 80, "COMM_RANGE": 80, "BUDGET": 2}
    assert run_model(release / "sensors_across_an_area.model3", settings)["TARGETS_COVERED"] == 1


def test_its_plan_opens_with_its_styles_and_can_be_checked(release, tmp_path):
    # QGIS writes to a GeoPackage that it opens.
    plan = shutil.copy(release / "plan.gpkg", tmp_path)
    layers = {}
    for name, fields in recorded(release, "results").items():
        layers[name] = QgsVectorLayer(f"{plan}|layername={name}", name)
        assert layers[name].featureCount() > 0, name
        assert fields.keys() - {"geometry"} <= set(layers[name].fields().names()), name
    assert layers["sensors"].renderer().type() == "RuleRenderer"
    inputs = {name.upper(): layers[name] for name in ("sensors", "targets", "gateways")}
    checked = run("checkplan", {**inputs, "SENSING_RANGE": 30, "COMM_RANGE": 110})
    assert (checked["SENSOR_COUNT"], checked["CONNECTED"]) == (5, True)
