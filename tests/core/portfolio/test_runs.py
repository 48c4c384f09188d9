"""How a run starts, stops and repeats."""

import numpy as np
import pytest
from scipy import sparse

from csc_plugin.core import Problem, budgeted_cover, minimum_cover
from csc_plugin.errors import InputError, RequiredSitesError
from csc_plugin.monitor import Monitor
from tests.core.small import OPTIONS, chain, king_graph, scattered, town


class CancelsWhileSolving(Monitor):
    def __init__(self):
        self.solving = False

    def progress(self, fraction, activity):
        self.solving = True

    def cancelled(self):
        return self.solving


@pytest.mark.parametrize("budget", [None, 40])
def test_seed_and_iterations_repeat_the_plan(budget):
    def run(seed):
        settings = {"seed": seed, "max_iterations": 20_000}
        plan = budgeted_cover(town(), budget, **settings) if budget else minimum_cover(town(), **settings)
        return plan.selected.tolist(), plan.bound

    assert run(1) == run(1) != run(2)


def test_search_beats_its_construction():
    built = minimum_cover(town(), time_limit=0)
    searched = minimum_cover(town(), max_iterations=200_000)
    assert searched.bound <= searched.cost < 0.95 * built.cost


def test_search_nears_the_known_connected_domination_number():
    # The least is 58: OEIS A370428.
    assert minimum_cover(king_graph(16), max_iterations=600_000).cost <= 60


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_cancelled_run_returns_its_best_plan(method):
    plan = minimum_cover(town(), time_limit=600, method=method, monitor=CancelsWhileSolving())
    assert (plan.stopped, plan.optimal) == ("cancelled", False)
    assert 0 < plan.bound < plan.cost


def test_a_valid_start_is_never_made_worse():
    good = minimum_cover(town(), max_iterations=100_000)
    assert minimum_cover(town(), start=good.selected, time_limit=0).cost == good.cost
    rich = budgeted_cover(town(), 40, max_iterations=50_000)
    assert budgeted_cover(town(), 40, start=rich.selected, time_limit=0).coverage >= rich.coverage


def test_a_start_in_pieces_is_mended():
    ends = Problem(chain(9), sparse.eye(9).tocsr()[:, [0, 8]])
    assert minimum_cover(ends, start=[0, 4], time_limit=0).selected.tolist() == list(range(9))


def test_a_budget_crosses_empty_ground():
    # The richest site stands alone at one end. Two poorer ones, far apart, are together worth more.
    covers = sparse.eye(400).tocsr()[:, [0, 300, 329]]
    plan = budgeted_cover(Problem(chain(400), covers, weights=[5, 4, 4]), 30, max_iterations=1_000_000)
    assert plan.selected.tolist() == list(range(300, 330))


def test_of_networks_that_tie_the_cheapest_plan_wins():
    links = sparse.block_diag([chain(4), chain(2)])
    covers = sparse.csr_matrix(([1, 1, 1, 1], ([0, 3, 4, 5], [0, 1, 0, 1])), shape=(6, 2))
    plan = minimum_cover(Problem(links, covers))
    assert (plan.selected.tolist(), plan.optimal) == ([4, 5], True)


@pytest.mark.parametrize(("sites", "targets"), [(0, 0), (0, 3), (3, 0), (3, 3)])
def test_with_nothing_to_cover_the_plan_is_empty(sites, targets):
    problem = Problem(sparse.csr_matrix((sites, sites)), sparse.csr_matrix((sites, targets)))
    for plan in (minimum_cover(problem), budgeted_cover(problem, 2)):
        assert (len(plan.selected), plan.bound, plan.optimal) == (0, 0, True)


def test_required_sites_over_budget_are_named():
    with pytest.raises(RequiredSitesError, match="at least 5") as caught:
        budgeted_cover(Problem(chain(5), sparse.eye(5), required=[0, 4]), 4)
    assert caught.value.sites == [0, 4]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"links": chain(4)}, "links must be 3 by 3"),
        ({"costs": [1, -1, 1]}, "entry 1 is -1"),
        ({"weights": [1, np.nan, 1]}, "weights must be finite"),
        ({"required": [7]}, "indices below 3"),
        ({"redundancy": 0}, "redundancy"),
    ],
)
def test_a_bad_problem_is_refused(fault, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"links": chain(3), "covers": sparse.eye(3), **fault})


@pytest.mark.parametrize("fault", [{"method": "best"}, {"time_limit": -1}, {"seed": 0.5}, {"budget": np.nan}])
def test_a_bad_setting_is_refused(fault):
    with pytest.raises(InputError, match=next(iter(fault))):
        budgeted_cover(Problem(chain(3), sparse.eye(3)), **{"budget": 2, **fault})


@pytest.mark.parametrize("seed", range(4))
def test_windows_and_tournaments_keep_every_option(seed):
    # The solvers verify each plan themselves, so what is left is that plans and bounds agree.
    options = [name for name in OPTIONS if name != OPTIONS[seed + 1]]
    problem = scattered(seed, sites=900, targets=400, sensing=0.06, comm=0.09, options=options)
    built = minimum_cover(problem, time_limit=0)
    searched = minimum_cover(problem, start=built.selected, time_limit=0.5)
    assert searched.bound <= searched.cost <= built.cost
    half = budgeted_cover(problem, searched.cost / 2, time_limit=0.5)
    assert 0 < half.coverage <= half.bound <= problem.weights.sum() + 1e-6
    assert minimum_cover(problem, quota=half.coverage, time_limit=0.5).bound <= half.cost + 1e-6


def test_minimum_cover_covers_targets_of_no_weight_too():
    problem = Problem(chain(6), sparse.eye(6), weights=[0, 0, 1, 1, 0, 0])
    assert minimum_cover(problem).covered.all()
    assert budgeted_cover(problem, 6).selected.tolist() == [2, 3]
