"""Run by `qgis --code`: uses the installed plugin in the real QGIS window, and saves what it saw as JSON."""

import json
import os
import sys
import traceback

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt.QtCore import QEvent, QEventLoop, Qt, QTimer
from qgis.PyQt.QtWidgets import QAction, QTableView, QToolBar

PLUGIN, TITLE = "csc_plugin", "Connected Sensor Cover"
LAYERS = ("sensors", "gateways", "links", "gaps", "targets", "coverage", "summary")


def traces():
    actions = utils.iface.mainWindow().findChildren(QAction)
    return {
        "provider": QgsApplication.processingRegistry().providerById("csc") is not None,
        "menu": any(action.text() == TITLE for action in actions),
        "modules": any(name.startswith(PLUGIN) for name in sys.modules),
    }


def run_a_batch():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    project, context = QgsProject.instance(), QgsProcessingContext()
    context.setProject(project)
    (lamps,), (trees,) = project.mapLayersByName("lamps"), project.mapLayersByName("trees")
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("csc:budgetedcover")
    dialog = BatchAlgorithmDialog(algorithm, parent=utils.iface.mainWindow())
    panel = dialog.mainWidget()
    panel.checkLoadLayersOnCompletion.setChecked(True)
    panel.clear()
    for row, budget in enumerate([1, 2, 3]):
        panel.addRow()
        values = {"SITES": lamps.id(), "TARGETS": trees.id(), "BUDGET": budget, "MAX_ITERATIONS": 200}
        for name, value in values.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(value, context)
        for name, file in (("OUTPUT_SENSORS", f"sensors_{budget}.gpkg"), ("OUTPUT_REPORT", f"{budget}.html")):
            output = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column[name])
            output.setValue(os.path.abspath(file))
    dialog.show()
    dialog.runAlgorithm()
    # Later versions of QGIS run the rows in the background.
    while dialog.cancelButton().isEnabled():
        QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    dialog.close()
    return [group.name() for group in project.layerTreeRoot().findGroups()]


def listed_reports():
    from processing.core.ProcessingResults import resultsList

    return [os.path.basename(result.filename) for result in resultsList.getResults()]


def run_in_dialog(**changes):
    import processing

    project = QgsProject.instance()
    (lamps,), (trees,) = project.mapLayersByName("lamps"), project.mapLayersByName("trees")
    values = {"SITES": lamps, "TARGETS": trees, "SENSING_RANGE": 75, "COMM_RANGE": 150, "TIME_LIMIT": 0.2}
    for name in LAYERS:
        path = os.path.abspath(f"{name}.gpkg")
        values[f"OUTPUT_{name.upper()}"] = QgsProcessingOutputLayerDefinition(path, project)
    dialog, loop = processing.createAlgorithmDialog("csc:budgetedcover", values | changes), QEventLoop()
    dialog.algorithmFinished.connect(loop.quit)
    dialog.show()
    QTimer.singleShot(0, dialog.runAlgorithm)
    loop.exec()
    dialog.close()


def run_twice_under_an_open_table():
    """The second run has a gateway, which adds fields in front of those of the lamps."""
    project = QgsProject.instance()
    run_in_dialog(BUDGET=1)
    sensors = project.layerTreeRoot().children()[0].children()[0].layer()
    table = utils.iface.showAttributeTable(sensors)
    (lamps,) = project.mapLayersByName("lamps")
    gateway = project.addMapLayer(lamps.materialize(QgsFeatureRequest().setLimit(1)), False)
    gateway.setName("gateway")
    run_in_dialog(BUDGET=6, GATEWAYS=gateway)
    QgsApplication.processEvents()
    model = table.findChild(QTableView).model()
    headings = [model.headerData(column, Qt.Orientation.Horizontal) for column in range(model.columnCount())]
    rows = [
        {heading: str(model.index(row, column).data()) for column, heading in enumerate(headings)}
        for row in range(model.rowCount())
    ]
    groups = {group.name(): len(group.children()) for group in project.layerTreeRoot().findGroups()}
    return {"rows": rows, "groups": groups}


def forbid_a_sensor_of_a_kept_plan():
    """The sensors of the run before are the active layer, as they are for a user who revises."""
    project, window = QgsProject.instance(), utils.iface.mainWindow()
    root = project.layerTreeRoot()
    earlier = root.children()[0]
    utils.iface.setActiveLayer(earlier.children()[0].layer())
    scratch = {f"OUTPUT_{name.upper()}": None for name in LAYERS}
    run_in_dialog(BUDGET=2, OUTPUT_PLAN=os.path.abspath("kept.gpkg"), **scratch)
    utils.iface.activeLayer().selectByIds([1])
    toolbar = window.findChild(QToolBar, "CscRevisingToolBar")
    next(action for action in toolbar.actions() if action.text() == "Forbid").trigger()
    marks = root.children()[0].layer()
    return {
        "marks": [os.path.basename(marks.source()), marks.featureCount()],
        "shown": [toolbar.isVisible(), earlier.isVisible()],
    }


def session():
    before = set(sys.modules)
    utils.loadPlugin(PLUGIN)
    utils.startPlugin(PLUGIN)
    seen = {"imported": sorted({name.partition(".")[0] for name in set(sys.modules) - before})}
    seen["loaded"] = traces()
    menu = utils.iface.pluginMenu()
    next(action for action in menu.findChildren(QAction) if action.text() == "Load sample data").trigger()
    seen["groups"] = run_a_batch()
    QgsApplication.processEvents()
    seen["active"] = os.path.basename(utils.iface.activeLayer().source())
    seen["reports"] = listed_reports()
    seen["second run"] = run_twice_under_an_open_table()
    seen["revising"] = forbid_a_sensor_of_a_kept_plan()
    utils.unloadPlugin(PLUGIN)
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return {**seen, "unloaded": traces()}


def main():
    try:
        seen = session()
    except Exception:
        seen = {"error": traceback.format_exc()}
    with open("seen.json", "w") as file:
        json.dump(seen, file)
    os._exit(0)


QTimer.singleShot(0, main)
