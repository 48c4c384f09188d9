"""The kernels as plain Python, as in a QGIS with no numba, or with one that cannot compile them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from csc_plugin.core import minimum_cover
from tests.core.small import BruteForce, king_graph, scattered

SCRIPT = """
import json, logging, sys
logging.basicConfig(level=logging.INFO)
exec(sys.argv[1])
from csc_plugin.core import budgeted_cover, minimum_cover
from tests.core.small import king_graph, scattered
small = scattered(3, options=["costs", "weights"])
plans = [minimum_cover(small), budgeted_cover(small, 7), minimum_cover(king_graph(9), time_limit=0)]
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
    "at a kernel that only some problems need": """
from csc_plugin import Monitor, core
from csc_plugin.core.runtime import compiling
core.prepare(Monitor())
assert compiling.is_compiled()
from csc_plugin.core.search.rules import kernels
import numba
kernels.build = compiling.with_numba(numba.njit)(lambda *_: object())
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


@pytest.mark.parametrize("failure", BROKEN_NUMBAS)
def test_a_numba_that_fails_costs_one_warning_and_no_answer(failure):
    log = log_of_right_answers(BROKEN_NUMBAS[failure])
    assert log.count("WARNING:csc_plugin:numba is installed, but could not compile") == 1
    assert "pip install numba" not in log
