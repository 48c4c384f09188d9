"""Run by `qgis --code`: plans the sample while numba's cache is empty, and saves what it saw as JSON."""

import json
import os
import traceback
from contextlib import suppress
from pathlib import Path

from qgis import utils
from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtCore import QTimer

PLUGIN = "csc_plugin"


def compiling_children():
    count = 0
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # The process has ended.
            is_ours = f"PPid:\t{os.getpid()}\n" in (process / "status").read_text()
            count += is_ours and b"precompile" in (process / "cmdline").read_bytes()
    return count


def session():
    import processing

    utils.loadPlugin(PLUGIN)
    utils.startPlugin(PLUGIN)
    children = {"loaded": compiling_children()}
    from csc_plugin.bundled import resource_path

    sample, log = resource_path("sample", "helsinki.gpkg"), QgsProcessingFeedback()
    layers = {"SITES": f"{sample}|layername=lamps", "TARGETS": f"{sample}|layername=trees"}
    settings = {"SENSING_RANGE": 75, "COMM_RANGE": 150, "TIME_LIMIT": 1}
    results = processing.run("csc:minimumcover", layers | settings, feedback=log)
    children["after the run"] = compiling_children()
    utils.unloadPlugin(PLUGIN)
    children["unloaded"] = compiling_children()
    return {"connected": results["CONNECTED"], "log": log.textLog(), "children": children}


def main():
    try:
        seen = session()
    except Exception:
        seen = {"error": traceback.format_exc()}
    Path("seen.json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(0, main)
