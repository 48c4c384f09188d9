"""The command as a process of its own, on a terminal."""

import json
import os
import signal
import subprocess
import sys

import geopandas as gpd
import numpy as np
import pytest

from csc_plugin import api, check


@pytest.fixture
def environment(pytestconfig):
    return {**os.environ, "PYTHONPATH": str(pytestconfig.rootpath)}


def test_help_and_version_load_nothing_heavy(environment):
    command = [sys.executable, "-X", "importtime", "-m", "csc_plugin", "--version"]
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert run.stdout.startswith("csc ") and run.stdout[4].isdigit()
    assert "numpy" not in run.stderr


def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best_plan_so_far(street, environment):
    pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminals.")
    x, y = np.random.default_rng(0).uniform(0, 2000, (2, 3000))
    gpd.GeoDataFrame(geometry=gpd.points_from_xy(x + 385_000, y + 6_672_000), crs=3067).to_file("poles.gpkg")
    line = (
        "cover poles.gpkg poles.gpkg --sensing-range 80 --comm-range 100 --time-limit 60 --json -o plan.gpkg"
    )
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "csc_plugin", *line.split()]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"Solving" not in shown:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            summary = json.loads(process.communicate(timeout=120)[0])
            shown += os.read(screen, 100_000)
        finally:
            process.kill()
            os.close(screen)
    assert (process.returncode, summary["stopped"]) == (0, "cancelled")
    assert b"\r[#" in shown and b"best plan found so far" in shown
    checked = check("plan.gpkg", "poles.gpkg", 80, 100, sites_layer="sensors").summary
    assert checked["connected"] and checked["targets_covered"] == summary["targets_covered"] > 2900


@pytest.fixture(params=[signal.default_int_handler, signal.SIG_IGN], ids=["foreground", "background"])
def inherited_handler(request):
    """A shell starts a background job with Ctrl-C ignored."""
    previous = signal.signal(signal.SIGINT, request.param)
    yield request.param
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_before_there_is_a_plan_leaves_nothing(csc, street, monkeypatch, inherited_handler):
    monkeypatch.setattr(api, "cover", lambda *_, **__: signal.raise_signal(signal.SIGINT))
    run = csc("cover lamps.gpkg trees.gpkg --sensing-range 20 --comm-range 100 -o plan.gpkg")
    assert (run.status, run.out) == (130, "") and "Stopped by Ctrl-C" in run.err
    assert not (street / "plan.gpkg").exists()
    assert signal.getsignal(signal.SIGINT) is inherited_handler


def test_a_solver_that_prints_and_lingers_spoils_neither_the_answer_nor_the_exit(environment):
    script = """
import os, threading
from csc_plugin import __main__ as process

def main():
    os.write(1, b"noise")
    threading.Thread(target=threading.Event().wait).start()
    print("answer")
    return 3

process.main = main
process.run()
"""
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, timeout=120)
    assert (run.returncode, run.stdout.splitlines()) == (3, [b"answer"])
