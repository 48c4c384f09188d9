"""Records what a release promises. In its checkout, run: python -m tests.compatibility.record

What is recorded is never edited: every later release is tested against it.
"""

import json
import os
import re
import shutil
import tempfile
from pathlib import Path

import csc_plugin
from csc_plugin.bundled import resource_path
from tests.compatibility import interface
from tests.compatibility.street import plan_the_street


def record(folder, scratch):
    from qgis.core import QgsApplication

    folder.mkdir(parents=True)
    result = plan_the_street(scratch)
    # A plan names its inputs by their full paths, which must not be those of the machine that records it.
    result.settings["arguments"]["dem"] = "/plans/flat.tif"
    csc_plugin.write(result, folder / "plan.gpkg")
    for model in resource_path("models").glob("*.model3"):
        shutil.copy(model, folder)

    application = QgsApplication([], False, str(scratch))
    application.initQgis()
    plugin = csc_plugin.classFactory(None)
    plugin.initProcessing()
    parts = {
        "commands": interface.commands(),
        "library": interface.library(),
        "processing": interface.processing(),
        "results": interface.results(result),
    }
    for name, part in parts.items():
        one_line_a_list = re.sub(r"\[\n[^\]]*\]", _on_one_line, json.dumps(part, indent=1))
        (folder / f"{name}.json").write_text(one_line_a_list + "\n", encoding="utf-8")
    plugin.unload()
    application.exitQgis()


def _on_one_line(match):
    return json.dumps(json.loads(match[0]))


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    metadata = (resource_path().parent / "metadata.txt").read_text(encoding="utf-8")
    version = re.search(r"(?m)^version=(.+)$", metadata)[1]
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(__file__).parent / "releases" / version, Path(scratch))
    print(f"Recorded {version} from {Path(csc_plugin.__file__).parent}")
