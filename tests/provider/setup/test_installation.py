"""Real pip and real trials, in a clean profile."""

import shlex
import subprocess
import sys

import pytest
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtWidgets import QApplication, QLabel, QPushButton

from csc_plugin.errors import CancelledError, CscError
from csc_plugin.monitor import Monitor
from csc_plugin.provider.setup import installation, pip
from csc_plugin.provider.setup.advice import instructions
from csc_plugin.provider.setup.dependencies import missing_packages
from csc_plugin.provider.setup.dialog import PackagesDialog
from csc_plugin.provider.setup.installation import Installation

NUMBA = "def njit(function): return function"
NUMBA_THAT_IS_KILLED = "import os\ndef njit(function): return lambda _: os.kill(os.getpid(), 9)"


@pytest.fixture(autouse=True)
def short_trials(monkeypatch):
    """Importing all the modules of QGIS takes seconds each time."""
    monkeypatch.setattr(installation, "_QGIS_MODULES", ("own", "absent_from_this_qgis"))


def packages_in(folders):
    return sorted(record.stem for folder in folders.installed() for record in folder.glob("*.dist-info"))


def button(dialog, text):
    return next(each for each in dialog.findChildren(QPushButton) if each.text() == text)


def test_one_button_installs_what_is_missing_and_keeps_to_the_versions_of_qgis(index, folders, system):
    system("networkx", "2.1")
    system("numba", "0.50")
    system("base", "1.5")
    system("pip", "9.0")  # This one cannot run, so ensurepip's wheel must do the work.
    index.add("base", "2.0")
    index.add("helper", "1.0")
    index.add("networkx", "3.0", "import helper", ["base>=1", "helper"])
    index.add("networkx", "4.0", requires=["base>=2"])
    index.add("numba", "0.60", NUMBA)

    dialog = PackagesDialog(folders)
    dialog.open_afresh()
    shown = " ".join(label.text() for label in dialog.findChildren(QLabel))
    assert all(fact in shown for fact in ("networkx, numba", index.url, " MB", str(folders.home)))
    assert not index.requests and not folders.home.exists()

    button(dialog, "Install").click()
    while any(each.text() == "Cancel" for each in dialog.findChildren(QPushButton)):
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    dialog.close()
    assert packages_in(folders) == ["helper-1.0", "networkx-3.0", "numba-0.60"]
    assert sorted(folders.home.iterdir()) == sorted(folders.installed())
    assert not missing_packages()
    assert not [request for request in index.requests if "pip" in request]


@pytest.mark.parametrize(("has_old_pip", "way_out"), [(False, "python3-pip"), (True, "Install by hand")])
def test_with_no_recent_pip_the_way_out_is_named_and_nothing_is_fetched(
    index, folders, system, monkeypatch, tmp_path, has_old_pip, way_out
):
    system("networkx", "2.1")
    system("pip", "22.0.2")
    if not has_old_pip:
        monkeypatch.setitem(sys.modules, "pip", None)
    (tmp_path / "pip-22.0.2-py3-none-any.whl").touch()
    monkeypatch.setattr(pip, "_ensurepip_folders", lambda: [tmp_path, tmp_path / "absent"])
    dialog = PackagesDialog(folders)
    dialog.open_afresh()
    assert any(way_out in label.text() and label.isVisible() for label in dialog.findChildren(QLabel))
    assert not button(dialog, "Install").isVisible() and button(dialog, "Copy").isVisible()
    dialog.close()
    with pytest.raises(CscError, match=way_out):
        Installation(["networkx"], [], folders, Monitor()).run()
    assert not index.requests and not folders.home.parent.exists()


def test_a_numba_that_kills_python_is_left_out_and_the_rest_is_kept(index, folders):
    index.add("tiny", "1.0")
    index.add("numba", "99.0", NUMBA_THAT_IS_KILLED)
    left_out = Installation(["tiny"], ["numba>=99"], folders, Monitor()).run()
    assert "numba did not work" in left_out and "crashed" in left_out
    assert packages_in(folders) == ["tiny-1.0"]


def test_a_package_that_breaks_a_module_of_qgis_is_not_kept(index, folders, system):
    system("tiny", "1.0", "old_name = 1")
    system("own", "1.0", "from tiny import old_name")
    index.add("tiny", "2.0")
    with pytest.raises(CscError, match=r"(?s)own did not work.*old_name"):
        Installation(["tiny>=2"], [], folders, Monitor()).run()
    assert not folders.home.parent.exists()


def test_a_package_with_no_wheel_is_not_built(index, folders):
    index.add("tiny", "1.0", href="tiny-1.0.tar.gz")
    with pytest.raises(CscError, match=rf"(?s)from {index.url}.*No matching distribution"):
        Installation(["tiny"], [], folders, Monitor()).run()
    assert index.requests == ["/tiny/"] and not folders.home.parent.exists()


def test_cancelling_stops_pip_and_leaves_nothing(index, folders):
    class Impatient(Monitor):
        def cancelled(self):
            return bool(index.requests)

    index.add("tiny", "1.0")
    with pytest.raises(CancelledError):
        Installation(["tiny"], [], folders, Impatient()).run()
    assert not folders.home.parent.exists()


def test_the_command_for_any_python_fills_a_folder_that_counts(index, folders, system, monkeypatch):
    system("numpy", "1.24.2")
    for version in ("1.24.2", "2.0"):
        index.add("numpy", version)
    index.add("tiny", "1.0", requires=["numpy"])
    _, with_own_pip = instructions(["tiny>=1"], folders.next_free())
    assert with_own_pip.startswith(sys.prefix) and with_own_pip.endswith(" numpy==1.24.2")

    monkeypatch.setitem(sys.modules, "pip", None)
    how, command = instructions(["tiny>=1"], folders.next_free())
    assert "pip 24.2" in how and "--platform" in command
    subprocess.run([sys.executable, *shlex.split(command)[1:]], check=True, capture_output=True)
    assert packages_in(folders) == ["numpy-1.24.2", "tiny-1.0"]
