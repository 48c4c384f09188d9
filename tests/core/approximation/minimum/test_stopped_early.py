"""Lp-flow left short of its optimum: by the time limit, or because the network is solved only in cores."""

from itertools import count

import numpy as np
import pytest

from csc_plugin.core import minimum_cover
from csc_plugin.core.approximation import common
from csc_plugin.core.approximation.common import Approximation, OutOfTimeError
from csc_plugin.core.approximation.minimum import approximate_minimum, cuts, flow_lp
from csc_plugin.core.approximation.minimum.flow_lp import greedy_tree, topped_up
from csc_plugin.core.approximation.minimum.groups import GroupProblem
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.errors import NoPlanError
from csc_plugin.monitor import Monitor
from tests.core.approximation.cases import (
    all_subsets,
    coverage,
    each_ratio,
    fewest_sensors,
    geometric,
    is_connected,
    lattice,
    most_coverage,
    random_problem,
    scattered_problem,
)
from tests.core.approximation.literal_programs import lp_flow

ROOT = 0


@pytest.fixture
def stop_after(monkeypatch):
    """Let the time run out after so many solves of Lp-flow."""

    def stop(solves, error=OutOfTimeError):
        calls = count()

        def solve(*given):
            if next(calls) >= solves:
                raise error("Stopped by the test.")
            return common.linear_optimum(*given)

        monkeypatch.setattr(cuts, "linear_optimum", solve)

    return stop


@pytest.fixture
def only_cores(monkeypatch):
    monkeypatch.setattr(flow_lp, "CORES_FROM", 0)
    monkeypatch.setattr(flow_lp, "WHOLE_UP_TO", 0)


def rooted(problem):
    return GroupProblem.within(problem, np.arange(problem.site_count)).uncovered_by(ROOT)


def least_cut(network, arcs):
    sides, groups = all_subsets(len(network.sites)), network.groups.toarray()
    sides = sides[~sides[:, ROOT] & (groups[None] <= sides[:, None]).all(axis=2).any(axis=1)]
    return ((sides[:, network.heads] & ~sides[:, network.tails]) @ arcs).min()


def check_against_brute_force(problem, answer):
    fewest = fewest_sensors(problem)
    assert is_connected(problem.links, answer.selected)
    assert coverage(problem, answer.selected) == most_coverage(problem, problem.site_count)
    assert 1 <= answer.bound <= fewest <= len(answer.selected) <= answer.guarantee * fewest
    # The factor is too generous to fail on so few sites, so the ratio is held to the optimum by itself.
    assert answer.fractional_sensors <= answer.guarantee / answer.factor * fewest + 0.01


@pytest.mark.parametrize("ratio", [0.3, 0.6, 1.0])
def test_any_x_is_made_feasible_with_nothing_lost_to_rounding(ratio):
    for seed in range(5):
        rng, network = np.random.default_rng(seed), rooted(random_problem(seed, ratio, sites=10))
        arcs = rng.random(network.links.nnz) * (rng.random(network.links.nnz) < seed / 4)
        assert least_cut(network, topped_up(network, ROOT, arcs, Clock())) >= 1
        assert least_cut(network, greedy_tree(network, ROOT, 0.1 + rng.random(10), Clock())) >= 1


def test_topping_up_keeps_a_fractional_optimum_and_adds_little_to_one_that_lacks_little():
    network = rooted(lattice(4, 0.6, 0.7))
    best = flow_lp.solve_flow_lp(network, ROOT, Clock(), Monitor()).arcs
    assert topped_up(network, ROOT, best, Clock()) == pytest.approx(best, abs=1e-5)
    assert topped_up(network, ROOT, 0.99 * best, Clock()).sum() < np.ceil(best.sum())


@pytest.mark.parametrize("solves", [0, 1, 2])
def test_solution_at_the_time_limit_is_feasible_and_its_bound_true(stop_after, solves):
    network = rooted(lattice(4, 0.6, 0.7))
    stop_after(solves)
    flow = flow_lp.solve_flow_lp(network, ROOT, Clock(), Monitor())
    assert flow.stopped == "time" and least_cut(network, flow.arcs) >= 1
    assert flow.bound - 1e-6 <= lp_flow(network.links, network.groups, ROOT) <= flow.arcs.sum() + 1e-6
    assert flow.deliveries.toarray().sum(axis=1) == pytest.approx(1)


@each_ratio
@pytest.mark.parametrize("solves", [0, 1])
def test_plan_at_the_time_limit_is_within_the_guarantee_of_a_true_bound(stop_after, ratio, solves):
    for seed in range(5):
        for problem in (random_problem(seed, ratio), scattered_problem(seed, ratio)):
            stop_after(solves)
            check_against_brute_force(problem, approximate_minimum(problem, Clock()))


def test_bound_allows_for_the_roots_that_there_was_no_time_for(stop_after, monkeypatch):
    # In a row of sites, 0 and 3 are the roots, and the best plan is 3, 4 and 5. From 0 it takes six.
    sites, covers = np.c_[0.9 * np.arange(9), np.zeros(9)], np.zeros((9, 2), bool)
    covers[[0, 3], 0] = covers[[5, 6, 7, 8], 1] = True
    problem = geometric(sites, sites, 0.1).with_targets(covers, np.ones(2))
    monkeypatch.setattr(GroupProblem, "reduced", lambda network, _: network)
    stop_after(0)
    answer = approximate_minimum(problem, Clock())
    assert (answer.stopped, answer.fractional_sensors) == ("time", 6)
    assert answer.bound <= fewest_sensors(problem) == 3


@pytest.mark.usefixtures("only_cores")
@pytest.mark.parametrize("ratio", [0.3, 1.0])
def test_plan_from_cores_is_within_the_guarantee_of_a_true_bound(ratio):
    for seed in range(3):
        problem = random_problem(seed, ratio)
        check_against_brute_force(problem, approximate_minimum(problem, Clock()))


@pytest.mark.usefixtures("only_cores")
def test_cores_reach_a_fractional_solution_that_no_tree_matches():
    network = rooted(lattice(4, 0.6, 0.7))
    flow = flow_lp.solve_flow_lp(network, ROOT, Clock(), Monitor())
    assert flow.stopped == "stalled" and least_cut(network, flow.arcs) >= 1
    assert flow.arcs.sum() < np.ceil(lp_flow(network.links, network.groups, ROOT))


def test_whole_lp_is_still_solved_after_the_cores(monkeypatch):
    monkeypatch.setattr(flow_lp, "CORES_FROM", 0)
    network = rooted(random_problem(0, 0.6))
    flow = flow_lp.solve_flow_lp(network, ROOT, Clock(), Monitor())
    assert flow.stopped == "finished"
    assert flow.bound == pytest.approx(lp_flow(network.links, network.groups, ROOT))


def test_guarantee_is_the_factor_times_the_ratio_to_the_bound():
    assert Approximation(np.arange(15), 10, 100, fractional_sensors=12).guarantee == pytest.approx(120, 1e-3)
    assert Approximation(np.arange(15), 10, 100, fractional_sensors=9.5).guarantee == 100


@pytest.mark.parametrize("improve", [False, True])
def test_bound_of_auto_tightens_the_guarantee_of_an_unfinished_lp(stop_after, improve):
    problem = lattice(4, 0.6, 0.7)
    stop_after(0)
    paper = approximate_minimum(problem, Clock())
    plan = minimum_cover(problem, method="approximation", improve=improve, max_iterations=200)
    assert paper.bound < plan.bound <= fewest_sensors(problem)
    assert plan.guarantee == pytest.approx(paper.factor * paper.fractional_sensors / plan.bound, 1e-3)
    assert improve or plan.selected.tolist() == paper.selected.tolist()


def test_a_failure_of_highs_is_not_taken_for_the_time_limit(stop_after):
    stop_after(0, NoPlanError)
    with pytest.raises(NoPlanError):
        approximate_minimum(lattice(4, 0.6, 0.7), Clock())
