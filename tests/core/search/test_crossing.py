"""Two full covers give a third that is valid, and takes from each the parts that it does for less."""

import numpy as np
import pytest
from scipy import sparse

from csc_plugin.core import Problem
from csc_plugin.core.arrays import pairs_matrix
from csc_plugin.core.instance import Goal
from csc_plugin.core.instance.incumbent import Incumbent
from csc_plugin.core.instance.networks import instance_of
from csc_plugin.core.instance.selection import Selection
from csc_plugin.core.portfolio.first_plan import first_plan
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.core.search import windowed
from csc_plugin.core.search.annealing import Annealer
from csc_plugin.core.search.effort import Effort
from csc_plugin.core.search.windows import crossed
from tests.core.small import in_best_network, scattered


def roads(paths, targets):
    links = [pair for path in paths for pair in zip(path, path[1:])]
    size = np.max(links) + 1
    problem = Problem(pairs_matrix(*np.transpose(links), (size, size)), sparse.eye(size).tocsr()[:, targets])
    return instance_of(problem, np.zeros(size, int), [0])


def test_each_stretch_is_taken_from_the_plan_with_the_shorter_way():
    instance = roads([[0, 3, 1], [0, 4, 5, 1], [1, 6, 2], [1, 7, 8, 2]], targets=[0, 1, 2])
    first, second = np.array([0, 1, 2, 3, 7, 8]), np.array([0, 1, 2, 4, 5, 6])
    assert crossed(instance, first, second).tolist() == [0, 1, 2, 3, 6]


def test_a_saving_that_would_cut_the_network_is_not_taken():
    # Each plan has a relay that the other does without, but one of the two must stay.
    instance = roads([[0, 2, 1], [0, 3, 1]], targets=[0, 1])
    assert crossed(instance, np.array([0, 1, 2]), np.array([0, 1, 3])).tolist() == [0, 1, 3]


def test_a_window_keeps_the_better_parts_of_a_run_that_ended_no_better(monkeypatch):
    monkeypatch.setattr(windowed, "SMALL", 0)
    instance = roads([[0, 3, 1], [0, 4, 5, 1], [1, 6, 2], [1, 7, 8, 2]], targets=[0, 1, 2])
    first, second = np.array([0, 1, 2, 3, 7, 8]), np.array([0, 1, 2, 4, 5, 6])

    def run_that_ends_on_the_second(annealer, sites, *_):
        annealer._load(second)
        return sites

    monkeypatch.setattr(Annealer, "run", run_that_ends_on_the_second)
    incumbent = Incumbent(instance, Goal(), first, Clock())
    windowed.WindowedSearch(incumbent).improve(np.random.default_rng(0), Effort(Clock(), 10_000))
    assert incumbent.best.tolist() == [0, 1, 2, 3, 6]


@pytest.mark.parametrize("options", [(), ("costs", "required"), ("redundancy",), ("survivable",)], ids=str)
def test_the_cross_is_valid_and_no_dearer_than_either(options):
    problem = scattered(2, sites=400, targets=80, sensing=0.08, comm=0.11, options=options)
    instance = in_best_network(problem)
    plans = [first_plan(instance, Goal(), np.array([seed]), seed, Clock()) for seed in range(5)]
    for old, new in zip(plans, plans[1:]):
        cross = crossed(instance, old, new)
        assert Selection.of(instance, cross).meets(Goal())
        assert instance.cost(cross) <= min(instance.cost(old), instance.cost(new))
