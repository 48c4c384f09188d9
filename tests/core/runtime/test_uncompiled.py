"""The kernels as plain Python, as in a QGIS with no numba."""

import json
import subprocess
import sys
from pathlib import Path

from csc_plugin.core import minimum_cover
from tests.core.small import BruteForce, king_graph, scattered

SCRIPT = """
import json, logging, sys
sys.modules["numba"] = None
logging.basicConfig(level=logging.INFO)
from csc_plugin.core import budgeted_cover, minimum_cover
from tests.core.small import king_graph, scattered
small = scattered(3, options=["costs", "weights"])
plans = [minimum_cover(small), budgeted_cover(small, 7), minimum_cover(king_graph(9), time_limit=0)]
plans.append(minimum_cover(king_graph(9), max_iterations=5000))
print(json.dumps([[plan.cost, plan.coverage, plan.bound, plan.selected.tolist()] for plan in plans]))
"""


def test_without_numba_the_answers_hold_and_the_log_says_so_once():
    root = Path(__file__).parents[3]
    run = subprocess.run([sys.executable, "-c", SCRIPT], cwd=root, capture_output=True, text=True, check=True)
    cover, budget, built, searched = json.loads(run.stdout.splitlines()[-1])
    truth = BruteForce(scattered(3, options=["costs", "weights"]))
    assert cover[0] == cover[2] == truth.least_cost()
    assert budget[1] == budget[2] == truth.most_coverage(7)
    assert built[3] == minimum_cover(king_graph(9), time_limit=0).selected.tolist()
    assert searched[2] <= searched[0] < built[0]
    assert run.stderr.count("pip install numba") == 1
