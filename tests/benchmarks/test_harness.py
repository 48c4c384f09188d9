"""The benchmarks' own judging and arithmetic, on which their tables rest."""

import numpy as np
import pytest
from scipy import sparse

from benchmarks import run, table
from benchmarks.cases import NETWORKX, PRODUCT, Case
from benchmarks.peers import PEERS, Answer
from benchmarks.rules import Network

PATH_OF_FIVE = Case("path", 0.1, graphs="folder")


@pytest.fixture
def data(tmp_path):
    (tmp_path / "graphs").mkdir()
    (tmp_path / "graphs" / "path.txt").write_text("5 4\n1 2\n2 3\n3 4\n4 5\n")
    return tmp_path


def test_the_product_is_run_and_judged_on_a_graph_file(data):
    figures = run.on_matrices(PRODUCT, PATH_OF_FIVE, data, seed=0)
    assert (figures["sensors"], figures["covered"], figures["valid"]) == (3, 5, True)


@pytest.mark.parametrize("chosen", [[1, 3], [1, 2]], ids=["not connected", "not covering"])
def test_a_faulty_plan_is_caught(data, monkeypatch, chosen):
    monkeypatch.setitem(PEERS, NETWORKX, lambda *_: Answer(np.array(chosen)))
    assert not run.on_matrices(NETWORKX, PATH_OF_FIVE, data, seed=0)["valid"]


def test_a_row_holds_medians_and_ratios():
    def figures(sensors, seconds):
        cost = {"setup": 1, "seconds": seconds, "megabytes": 100}
        return {"sensors": sensors, "covered": 5, "bound": 3, "valid": True, **cost}

    product = [figures(6, 1), figures(3, 9), figures(4, 2)]
    assert "| 4 | 5 | 6 3 4 | 3 | 25.0% | yes | 1.0 s | 2.0 s |" in table.row(PATH_OF_FIVE, PRODUCT, product)
    assert table.row(PATH_OF_FIVE, NETWORKX, [figures(5, 8)], product).endswith("| 0.25 | 1.00 |")


def test_the_judge_of_the_rules_catches_a_weak_point_and_a_hop_too_many():
    one_way = sparse.eye(5, k=1) + sparse.eye(5, k=4)
    ring = Network((one_way + one_way.T).tocsr(), sparse.eye(5).tocsr(), np.zeros(5, bool))
    survivable, two_hops = Case("", 1, survivable=True), Case("", 1, max_hops=2)
    assert ring.keeps_rules(survivable, np.arange(5))
    assert not ring.keeps_rules(survivable, np.arange(4))
    served = ring._replace(is_gateway=np.arange(5) == 0)
    assert served.keeps_rules(two_hops, np.arange(5))
    assert not served.keeps_rules(two_hops, np.arange(4))
