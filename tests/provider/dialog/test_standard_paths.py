"""Processing's standard dialog, a batch and a model's step give the same plan as our own dialog."""

import pytest
from qgis.core import QgsProcessingModelAlgorithm, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QApplication

from csc_plugin.background import in_background
from csc_plugin.cli import main
from csc_plugin.provider.revising.again import again
from csc_plugin.provider.revising.marking import mark_selection
from csc_plugin.provider.revising.marks import FORBIDDEN
from csc_plugin.provider.revising.plans import current_plan
from csc_plugin.provider.running.plan_file import read_settings
from tests.provider.harness import Log, algorithm, eastings, layer, load, point, points, press_run, run, saved

RADIO = {"RADIO": "meshtastic-long-fast"}
CAPPED_AT_150 = {"COMM_RANGE": 150, "IGNORE_SUGGESTED_RANGE": False}


@pytest.fixture
def job(project, tmp_path):
    """Poles 100 m apart, and two targets 600 m apart. The radio reaches that far in one link."""
    project.setFileName(str(tmp_path / "town.qgz"))
    poles = layer("Point", [(point(x), 310) for x in range(0, 800, 100)], ["reach:double"])
    layers = {"SITES": poles, "TARGETS": points(0, 600)}
    files = {name: saved(source, tmp_path / f"{name}.gpkg") for name, source in layers.items()}
    ids = {name: project.addMapLayer(QgsVectorLayer(file, name)).id() for name, file in files.items()}
    yield ids | {"SENSING_RANGE": 30}
    for window in QApplication.topLevelWidgets():
        window.close()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def our_dialog(name, values):
    dialog = algorithm(name).createCustomParametersWidget(None)
    dialog.setParameters(values)
    return dialog


def standard_dialog(name, values):
    """As Processing opens it when our dialog cannot be built."""
    from processing.gui.AlgorithmDialog import AlgorithmDialog
    from processing.gui.ParametersPanel import ParametersPanel

    chosen = algorithm(name)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ParametersPanel, "addExtraWidget", None)
        assert chosen.createCustomParametersWidget(None) is None
    dialog = AlgorithmDialog(chosen)
    dialog.setParameters(values)
    return dialog


def batch(name, values, plan_file=""):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(algorithm(name))
    panel = dialog.mainWidget()
    for key, value in values.items():
        panel.wrappers[0][panel.parameter_to_column[key]].setParameterValue(value, panel.processing_context)
    panel.tblParameters.cellWidget(1, panel.parameter_to_column["OUTPUT_PLAN"]).setValue(plan_file)
    panel.checkLoadLayersOnCompletion.setChecked(True)
    dialog.runAlgorithm()
    while dialog.cancelButton().isEnabled():  # Later versions of QGIS run the rows in the background.
        QApplication.processEvents()
    dialog.close()


def new_model_step(name, values, plan_file):
    import processing
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
    from qgis.core import QgsProcessingModelChildParameterSource as Input

    model = QgsProcessingModelAlgorithm("one step", "tests")
    dialog = ModelerParametersDialog(algorithm(name), model)
    step = dialog.createAlgorithm()
    for key, value in (values | {"OUTPUT_PLAN": plan_file}).items():
        step.addParameterSources(key, [Input.fromStaticValue(value)])
    model.addChildAlgorithm(step)
    assert model.validate() == (True, [])
    processing.run(model, {}, feedback=Log())


def outcome(file):
    """The options that reached the pipeline, and where the sensors stand."""
    return read_settings(file)["arguments"], eastings(QgsVectorLayer(f"{file}|layername=sensors"))


@pytest.mark.parametrize(
    ("name", "changes", "sensors"),
    [
        ("minimumcover", {}, 7),
        ("minimumcover", RADIO, 2),
        ("minimumcover", RADIO | {"COMM_RANGE": 310}, 3),
        ("minimumcover", RADIO | CAPPED_AT_150, 7),
        ("budgetedcover", {"TX_POWER_DBM": 20, "SENSITIVITY_DBM": -130, "FREQUENCY_MHZ": 868}, 2),
    ],
)
def test_every_way_in_sends_the_same_options(job, tmp_path, name, changes, sensors):
    files = [tmp_path / f"{way}.gpkg" for way in ("ours", "standard", "batch", "model")]
    for dialog, file in zip((our_dialog, standard_dialog), files):
        press_run(dialog(name, job | changes | {"OUTPUT_PLAN": str(file)}))
    batch(name, job | changes, str(files[2]))
    new_model_step(name, job | changes, str(files[3]))
    ours, *others = map(outcome, files)
    assert len(ours[1]) == sensors and others == [ours] * 3


@pytest.mark.parametrize(("metres", "sensors"), [(150, 7), (310, 3), (0, 2)])
def test_the_range_of_a_script_caps_its_radio_and_the_suggested_one_is_pointed_out(job, metres, sensors):
    log = Log()
    assert run("minimumcover", job | RADIO | {"COMM_RANGE": metres}, log)["SENSOR_COUNT"] == sensors
    assert any("To let the radio decide" in line for line in log.warnings) == (metres == 150)


@pytest.mark.parametrize("dialog", [our_dialog, standard_dialog])
@pytest.mark.parametrize(
    "flags",
    [
        "--radio meshtastic-long-fast --environment open --rule any --method exact",
        "--radio meshtastic-long-fast --comm-range 150",
        "--comm-range-field reach",
    ],
)
def test_plan_again_repeats_the_options_of_the_plan(job, project, tmp_path, dialog, flags):
    first, layers = tmp_path / "first.gpkg", [project.mapLayer(job[n]).source() for n in ("SITES", "TARGETS")]
    words = ["cover", *layers, "--sensing-range", "30", *flags.split(), "-o", str(first)]
    assert in_background(lambda: main(words)).result() == 0
    project.addMapLayer(QgsVectorLayer(f"{first}|layername=sensors"))
    press_run(dialog("minimumcover", again(current_plan(project, None)).values))
    before, after = outcome(first), outcome(tmp_path / "town-plan.gpkg")
    files = dict.fromkeys(["sites", "targets", "previous"])
    assert (after[0] | files, after[1]) == (before[0] | files, before[1])


def test_a_radio_that_is_added_on_planning_again_is_not_capped(job, project, tmp_path):
    load("minimumcover", job | CAPPED_AT_150 | {"OUTPUT_PLAN": str(tmp_path / "first.gpkg")})
    values = again(current_plan(project, None)).values
    assert press_run(standard_dialog("minimumcover", values | RADIO))["SENSOR_COUNT"] == 2


def test_the_standard_dialog_keeps_each_run_in_a_new_file_that_can_be_revised(job, project, tmp_path):
    dialog = standard_dialog("minimumcover", job | RADIO | {"SENSING_RANGE": 100})
    dialog.show()  # Processing deletes a hidden dialog after a run.
    files = [press_run(dialog)["OUTPUT_PLAN"] for _ in range(2)]
    assert files == [str(tmp_path / "town-plan.gpkg"), str(tmp_path / "town-plan-2.gpkg")]
    plan = current_plan(project, None)
    forbidden = eastings(plan.sensors)
    plan.sensors.selectAll()
    mark_selection(plan, plan.sensors, FORBIDDEN)
    results = press_run(standard_dialog("minimumcover", again(plan).values))
    assert (results["SENSOR_COUNT"], results["TARGETS_COVERED"]) == (2, 2)
    assert not set(forbidden) & set(eastings(current_plan(project, None).sensors))


def test_a_batch_that_loads_its_layers_gets_a_plan_file(job, project):
    batch("minimumcover", job | RADIO)
    assert current_plan(project, None).settings["arguments"]["radio"] == RADIO["RADIO"]


def test_a_saved_layer_is_not_loaded_from_a_temporary_plan(job, project, tmp_path):
    outputs = {"OUTPUT_PLAN": "TEMPORARY_OUTPUT", "OUTPUT_SENSORS": str(tmp_path / "sensors.gpkg")}
    load("minimumcover", job | RADIO | outputs)
    assert current_plan(project, None).file == tmp_path / "sensors.gpkg"
