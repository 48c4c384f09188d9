"""The approximation method, called through the public functions of `core`."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from csc_plugin.core import Problem, budgeted_cover, minimum_cover
from csc_plugin.core.approximation import scope
from csc_plugin.core.approximation.budgeted import approximate_budgeted
from csc_plugin.core.approximation.minimum import approximate_minimum
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.errors import CancelledError, InputError, NoPlanError
from csc_plugin.monitor import Monitor
from tests.core.approximation.cases import geometric, lattice, random_problem

both_algorithms = pytest.mark.parametrize(
    "approximate",
    [approximate_minimum, lambda problem, clock: approximate_budgeted(problem, 4, clock)],
    ids=["minimum", "budgeted"],
)


class Watcher(Monitor):
    def __init__(self, cancel_at_first_report=False):
        self.fractions, self.cancel_at_first_report = [], cancel_at_first_report

    def progress(self, fraction, activity):
        self.fractions.append(fraction)

    def cancelled(self):
        return self.cancel_at_first_report and bool(self.fractions)


def test_minimum_cover_returns_the_papers_own_plan_bound_and_factor():
    problem = random_problem(3, 0.6, sites=25)
    paper, plan = approximate_minimum(problem, Clock()), minimum_cover(problem, method="approximation")
    assert plan.selected.tolist() == paper.selected.tolist()
    assert (plan.method, plan.bound, plan.guarantee) == ("approximation", paper.bound, paper.guarantee)


def test_budgeted_cover_returns_the_papers_own_plan_and_factor():
    problem = random_problem(3, 0.6, sites=25)
    paper, plan = (
        approximate_budgeted(problem, 5, Clock()),
        budgeted_cover(problem, 5, method="approximation"),
    )
    assert plan.selected.tolist() == paper.selected.tolist()
    assert (plan.method, plan.guarantee) == ("approximation", paper.guarantee)


def test_local_search_can_only_improve_the_papers_plan():
    problem, method = random_problem(5, 1.0, sites=30, targets=40), {"method": "approximation"}
    improved = {**method, "improve": True, "max_iterations": 200}
    assert minimum_cover(problem, **improved).cost <= minimum_cover(problem, **method).cost
    assert budgeted_cover(problem, 4, **improved).coverage >= budgeted_cover(problem, 4, **method).coverage


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"coordinates": None}, "coordinates"),
        ({"sensing_range": None}, "ranges per site"),
        ({"comm_range": 0.0}, "above zero"),
        ({"comm_range": 5.0}, "some have none"),
        ({"costs": np.arange(12.0)}, "site costs"),
        ({"gateways": [0]}, "gateways"),
        ({"required": [0]}, "required sites"),
        ({"redundancy": 2}, "redundancy"),
    ],
)
def test_what_the_paper_does_not_cover_is_refused_with_a_pointer_to_auto(change, cause):
    with pytest.raises(InputError, match=f"{cause}.*--method auto"):
        minimum_cover(replace(random_problem(0, 1.0), **change), method="approximation")


def test_a_share_of_the_targets_is_refused():
    with pytest.raises(InputError, match=r"share of the targets.*--method auto"):
        minimum_cover(random_problem(0, 1.0), quota=5, method="approximation")


def test_too_many_sites_are_refused():
    count = scope.MAX_SITES + 1
    problem = Problem(sparse.csr_matrix((count, count)), sparse.identity(count))
    with pytest.raises(InputError, match=rf"at most {scope.MAX_SITES:,} sites.*--method auto"):
        budgeted_cover(problem, 3, method="approximation")


def test_too_large_a_flow_lp_is_refused(monkeypatch):
    monkeypatch.setattr(scope, "MAX_FLOW_VARIABLES", 1000)
    with pytest.raises(InputError, match=r"flow LP.*--method auto"):
        minimum_cover(lattice(7, 0.45, 0.5), method="approximation")


def test_too_many_terminals_for_a_quota_tree_are_refused():
    problem = lattice(46, 1.41422, 0.1)
    with pytest.raises(InputError, match=r"one shift.*--method auto"):
        approximate_budgeted(problem, 3, Clock())


@both_algorithms
def test_running_out_of_time_is_an_error_and_not_another_plan(approximate):
    with pytest.raises(NoPlanError, match=r"--time-limit.*--method auto"):
        approximate(random_problem(0, 0.6), Clock(0))


@both_algorithms
def test_cancelling_stops_the_run(approximate):
    with pytest.raises(CancelledError):
        approximate(lattice(7, 0.6, 1.0), Clock(monitor=Watcher(cancel_at_first_report=True)))


@both_algorithms
def test_progress_is_reported_and_never_falls(approximate):
    watcher = Watcher()
    approximate(lattice(7, 0.6, 1.0), Clock(monitor=watcher))
    assert len(set(watcher.fractions)) > 1
    assert watcher.fractions == sorted(watcher.fractions)
    assert 0 <= watcher.fractions[0] <= watcher.fractions[-1] <= 1


@both_algorithms
@pytest.mark.parametrize(
    ("sites", "targets", "sensors"),
    [
        ([[0, 0]], [[0, 1]], 1),
        ([[0, 0]] * 3, [[0, 1]] * 2, 1),
        ([[0, 0]], [[5, 5]], 0),
        ([[0, 0]], [], 0),
        ([], [[0, 0]], 0),
    ],
)
def test_tiny_and_empty_problems_get_the_obvious_plan(approximate, sites, targets, sensors):
    problem = geometric(np.reshape(sites, (-1, 2)), np.reshape(targets, (-1, 2)), 1.0)
    assert len(approximate(problem, Clock()).selected) == sensors


@both_algorithms
def test_cells_shrink_when_the_plane_understates_a_distance(approximate):
    sites = np.array([[0, 0], [0.707, 0.707], [0.3, 0.3]])
    links = [[0, 0, 1], [0, 0, 1], [1, 1, 0]]
    problem = Problem(links, np.eye(3)[:, :2], coordinates=sites, sensing_range=0.1, comm_range=1)
    assert approximate(problem, Clock()).selected.tolist() in ([0, 1, 2], [0], [1])
    assert len(set(scope.grid_for(problem).cells[:2])) == 2
