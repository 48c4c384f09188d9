"""Runs Minimum cover ten times as a background task, as the dialog does, and prints each sensor count.

The arguments name packages to hide, as if they were not installed.
"""

import sys
import tempfile
import threading

sys.modules.update(dict.fromkeys(sys.argv[1:]))

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext  # noqa: E402
from qgis.PyQt.QtCore import QEventLoop  # noqa: E402

import csc_plugin  # noqa: E402
from tests.provider.harness import Log, algorithm, layer, street  # noqa: E402


def run_in_background():
    # In degrees, so that pyproj has to project them.
    poles = layer("Point", [f"POINT ({27 + step / 600} 60)" for step in range(7)], crs="EPSG:4326")
    wells = layer("Point", ["POINT (27 60)", f"POINT ({27 + 4 / 600} 60)"], crs="EPSG:4326")
    parameters = street(SITES=poles, TARGETS=wells, OUTPUT_REPORT="TEMPORARY_OUTPUT")
    cover, context, log, loop = algorithm("minimumcover"), QgsProcessingContext(), Log(), QEventLoop()
    task = QgsProcessingAlgRunnerTask(cover, parameters, context, log)
    task.executed.connect(lambda ok, results: print(results["SENSOR_COUNT"] if ok else log.warnings))
    task.destroyed.connect(loop.quit)
    QgsApplication.taskManager().addTask(task)
    loop.exec()


def note_who_imports_pandas(event, details):
    if event == "import" and details[0] == "pandas":
        importers.append(threading.current_thread())


importers = []
sys.addaudithook(note_who_imports_pandas)
with tempfile.TemporaryDirectory() as profile:
    application = QgsApplication([], False, profile)
    application.initQgis()
    plugin = csc_plugin.classFactory(None)
    plugin.initProcessing()
    for _ in range(10):
        run_in_background()
    plugin.unload()
    # pyarrow 25 crashes once the thread that imported it, through pandas, has ended.
    assert importers and all(thread.is_alive() for thread in importers)
    application.exitQgis()
