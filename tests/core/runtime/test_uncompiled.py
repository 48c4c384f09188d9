"""The kernels as plain Python, as in a QGIS with no numba, or with one that cannot compile them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from csc_plugin import Monitor
from csc_plugin.core import minimum_cover
from csc_plugin.core.portfolio import warmup
from csc_plugin.core.runtime.fallback import held_plain, is_compiled
from csc_plugin.core.settings import Settings
from tests.core.small import BruteForce, king_graph, scattered

SCRIPT = """
import json, logging, sys
logging.basicConfig(level=logging.INFO)
exec(sys.argv[1])
from csc_plugin import Monitor
from csc_plugin.core import budgeted_cover, minimum_cover, prepare
from tests.core.small import king_graph, scattered
prepare(Monitor())
small = scattered(3, options=["costs", "weights"])
plans = [minimum_cover(small, method="exact"), budgeted_cover(small, 7, method="exact")]
plans.append(minimum_cover(king_graph(9), time_limit=0))
plans.append(minimum_cover(king_graph(9), max_iterations=5000))
print(json.dumps([[plan.cost, plan.coverage, plan.bound, plan.selected.tolist()] for plan in plans]))
"""


NO_NUMBA = "sys.modules['numba'] = None"
BROKEN_NUMBAS = {
    "at import": "sys.modules['llvmlite'] = None",
    "at a decorator": "import numba; del numba.njit",
    "at our extension": "import numba.extending; del numba.extending.type_callable",
    "at the first call": """
from numba.core import cgutils, dispatcher
dispatcher.Dispatcher.enable_caching = lambda _: None
import csc_plugin.core
del cgutils.unpack_tuple
""",
    "by computing nonsense": """
import numba
real_njit = numba.njit
def njit(**options):
    return lambda twin: (lambda *_: None) if twin.__name__ == "build" else real_njit(**options)(twin)
numba.njit = njit
""",
    "at a kernel that only some problems need": """
from csc_plugin import Monitor, core
from csc_plugin.core.runtime import compiling
core.prepare(Monitor())
assert compiling.is_compiled()
from csc_plugin.core.rules import kernels
import numba
plain_build = kernels.build.__wrapped__
kernels.build = compiling.kernel(lambda *arguments: object() and plain_build(*arguments))
core.prepare(Monitor(), core.Problem([[0]], [[1]], survivable=True))
""",
}


def log_of_right_answers(setup):
    command = [sys.executable, "-c", SCRIPT, setup]
    run = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    cover, budget, built, searched = json.loads(run.stdout.splitlines()[-1])
    truth = BruteForce(scattered(3, options=["costs", "weights"]))
    assert cover[0] == cover[2] == truth.least_cost()
    assert budget[1] == budget[2] == truth.most_coverage(7)
    assert built[3] == minimum_cover(king_graph(9), time_limit=0).selected.tolist()
    assert searched[2] <= searched[0] < built[0]
    return run.stderr


def test_without_numba_the_answers_hold_and_the_log_says_so_once():
    log = log_of_right_answers(NO_NUMBA)
    assert log.count("pip install numba") == 1 and "WARNING" not in log


@pytest.mark.skipif(not is_compiled(), reason="needs numba")
@pytest.mark.parametrize("failure", BROKEN_NUMBAS)
def test_a_numba_that_fails_costs_one_warning_and_no_answer(failure):
    log = log_of_right_answers(BROKEN_NUMBAS[failure])
    assert log.count("WARNING:csc_plugin:numba is installed, but could not compile") == 1
    assert "pip install numba" not in log


SMALL_JOB = """
import sys, geopandas, shapely
from csc_plugin import budget, cover, curve
sites = geopandas.GeoDataFrame(geometry=shapely.points(range(0, 500, 100), 0), crs=3067)
road = geopandas.GeoDataFrame(geometry=[shapely.linestrings([0, 400], [0, 0])], crs=3067)
results = [cover(sites, sites, 110, 110), budget(sites, sites, 110, 110, 2), cover(sites, road, 110, 110)]
curve(sites, sites, 110, 110)
print([(each.summary["sensors"], each.summary["optimal"]) for each in results], "numba" in sys.modules)
"""


def test_a_small_job_is_proved_without_loading_numba():
    # Only the patience is changed, so that a slow machine passes too.
    patient = "from csc_plugin.core.portfolio import warmup; warmup.TRIAL_SECONDS = 10\n"
    command = [sys.executable, "-c", patient + SMALL_JOB]
    run = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert run.stdout.strip() == "[(3, True), (2, True), (3, True)] False", run.stderr


def test_a_trial_that_proves_nothing_leaves_the_progress_bar_to_the_run(monkeypatch):
    monkeypatch.setattr(warmup, "_jobs", {})
    monitor, shown = Monitor(), []
    monitor.progress = lambda fraction, _: shown.append(fraction)

    def solve(_, monitor):
        for fraction in (0.5, 1):
            monitor.progress(fraction, "Solving")

    warmup.soonest(king_graph(3), Settings(), monitor, solve, is_proved=bool)
    assert shown == [0, 0, 0.5, 1]


def test_a_plain_run_leaves_the_switch_interval_and_the_next_run_as_they_were():
    interval, compiled = sys.getswitchinterval(), is_compiled()
    with held_plain():
        assert not is_compiled()
        assert minimum_cover(king_graph(4)).optimal
    assert (sys.getswitchinterval(), is_compiled()) == (interval, compiled)
