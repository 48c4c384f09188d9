"""The plugin in QGIS processes of its own: from the zip, in the background, and with packages missing."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from qgis.core import QgsVectorLayer

from csc_plugin.provider.setup.folders import Folders
from scripts.qgis_profile import SYSTEM_PATH, desktop_command, make_profile
from tests.provider.harness import ROOT
from tests.provider.manual import commands

HEAVY = {"geopandas", "networkx", "numba", "numpy", "pandas", "pyproj", "scipy", "shapely"}
# Debian 12's wrapper script passes an option that its own program does not know.
QGIS_PROCESS = shutil.which(f"{shutil.which('qgis_process')}.bin") or "qgis_process"


@pytest.fixture
def start(plugin_zip, tmp_path):
    """Starts a program outside the checkout, with a new profile that holds the unpacked zip."""
    make_profile(tmp_path, plugin_zip)
    packages = os.pathsep.join(path for path in sys.path if path.endswith("site-packages"))

    def start(*command, hidden=("numba",)):
        # Without numba by default, which would compile everything again for the copy in the profile.
        (tmp_path / "sitecustomize.py").write_text(f"import sys\nsys.modules.update(dict.fromkeys({hidden}))")
        environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")},
            "PATH": SYSTEM_PATH,
            "HOME": str(tmp_path),
            "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path),
            "PYTHONPATH": os.pathsep.join(filter(None, [str(tmp_path), packages])),
        }
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=600
        )

    return start


def test_the_zip_runs_through_qgis_process_as_the_manual_says(start, tmp_path):
    (tmp_path / "resources").symlink_to(ROOT / "resources")
    enable, plan = commands("qgis_process")
    start(QGIS_PROCESS, *enable)
    done = start(QGIS_PROCESS, "--json", *plan)
    assert done.returncode == 0, done.stdout + done.stderr
    results = json.loads(done.stdout[done.stdout.index("{") :])["results"]
    assert results["CONNECTED"] and results["TARGETS_COVERED"] > 400
    assert QgsVectorLayer(str(tmp_path / results["OUTPUT_SENSORS"])).featureCount() == results["SENSOR_COUNT"]

    # It looks in our own folder first, so an old networkx there is missed too.
    ours = Folders(tmp_path / "profiles" / "default").next_free()
    (ours / "networkx").mkdir(parents=True)
    (ours / "networkx" / "__init__.py").touch()
    (ours / "networkx-2.1.egg-info").write_text("Name: networkx\nVersion: 2.1\n")
    done = start(QGIS_PROCESS, *plan, hidden=("geopandas", "shapely"))
    assert done.returncode != 0
    assert "pip install" in done.stderr and "Traceback" not in done.stderr
    assert "geopandas, networkx, shapely" in done.stderr


def test_the_window_loads_lightly_runs_a_batch_and_a_second_run_and_unloads_cleanly(start, tmp_path):
    script = Path(__file__).parents[1] / "desktop_session.py"
    done = start(*desktop_command(tmp_path, script))
    assert done.returncode == 0, done.stderr
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    assert not HEAVY & set(seen["imported"])
    assert all(seen["loaded"].values())
    assert [name.split()[0] for name in seen["groups"]] == ["3", "2", "1", "Helsinki"]
    for budget in (1, 2, 3):
        assert 1 <= QgsVectorLayer(str(tmp_path / f"sensors_{budget}.gpkg")).featureCount() <= budget
    assert seen["active"].startswith("sensors_3.gpkg")
    assert seen["reports"][:3] == ["1.html", "2.html", "3.html"]
    rows, groups = seen["second run"]["rows"], seen["second run"]["groups"]
    assert len(rows) > 1 and next(iter(groups)).startswith(f"{len(rows)} sensors")
    assert all(row["Gateway"] == "gateway:1" and row["osm_id"].isdigit() for row in rows)
    assert len(groups) == len(seen["groups"]) + 1 and all(groups.values())
    assert seen["revising"] == {"marks": ["kept_marks.gpkg|layername=forbidden", 1], "shown": [True, False]}
    assert not any(seen["unloaded"].values()), seen["unloaded"]


def test_the_first_run_in_the_window_does_not_wait_for_the_compiler(start, tmp_path):
    pytest.importorskip("numba")
    script = Path(__file__).parents[1] / "first_run_session.py"
    done = start(*desktop_command(tmp_path, script), hidden=())
    assert done.returncode == 0, done.stderr
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    assert seen["connected"] and "in the background" in seen["log"] and "Compiling" not in seen["log"]
    assert seen["children"] == {"loaded": 0, "after the run": 1, "unloaded": 0}


@pytest.mark.parametrize("hidden", [[], ["rtree", "numba", "pyogrio"]], ids=["everything", "bare QGIS"])
def test_ten_background_runs_in_a_row(hidden):
    """pyproj 3.7, which `make test` installs, crashes the second run if QGIS's own threads touch it."""
    command = [sys.executable, "-X", "faulthandler", "-m", "tests.provider.background_runs", *hidden]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert done.stdout.split() == ["5"] * 10
