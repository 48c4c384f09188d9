import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from csc_plugin.core import Problem
from csc_plugin.core.approximation.budgeted import (
    approximate_budgeted,
    best_subtree,
    greedy_profits,
    richest_tree,
)
from csc_plugin.core.approximation.budgeted.subtrees import Subtrees
from csc_plugin.core.approximation.scope import grid_for
from csc_plugin.core.arrays import pairs_matrix
from csc_plugin.core.runtime.clock import Clock
from tests.core.approximation.cases import (
    all_subsets,
    connected_subsets,
    coverage,
    covered_by,
    each_ratio,
    geometric,
    is_connected,
    most_coverage,
    random_problem,
    scattered_problem,
)

GREEDY_SHARE = 1 - 1 / math.e


def papers_k(ratio):
    return math.ceil(2 * math.sqrt(2) * ratio + 1)


def shifts_of(problem):
    """Per shift: its sites, every site's cell, and the reassigned profits."""
    grid = grid_for(problem)
    for sites in grid.shifts(grid.period(problem.covers.T.tocsr())):
        yield sites, grid.cells, greedy_profits(problem.covers, problem.weights, sites, grid.cells, Clock())


def random_tree(rng, size):
    parents = [int(rng.integers(max(0, child - 4), child)) for child in range(1, size)]
    links = pairs_matrix(parents, range(1, size), (size, size))
    return parents, links + links.T


def with_street_targets(seed, ratio):
    """Each target is a row of points, and counts as covered when any of them is."""
    rng = np.random.default_rng(seed)
    sites, starts = rng.uniform(0, 8, (150, 2)), rng.uniform(0, 5, (20, 2))
    covers = sum(cdist(sites, starts + step) <= ratio for step in np.linspace(0, 3, 20))
    return Problem(cdist(sites, sites) <= 1, covers, coordinates=sites, sensing_range=ratio, comm_range=1)


@each_ratio
@pytest.mark.parametrize("streets", [False, True])
def test_no_target_is_covered_from_two_cells_of_one_shift(ratio, streets):
    for seed in range(2):
        problem = (
            with_street_targets(seed, ratio) if streets else scattered_problem(seed, ratio, 150, 60, side=8)
        )
        shifts = list(shifts_of(problem))
        assert sorted(np.concatenate([sites for sites, _, _ in shifts])) == list(range(problem.site_count))
        assert streets or len(shifts) <= papers_k(ratio) ** 2
        for sites, cells, profits in shifts:
            assert all(len(set(cells[sites[group]])) <= 1 for group in problem.covers[sites].toarray().T)
            assert profits.sum() == coverage(problem, sites)


@each_ratio
@pytest.mark.parametrize("weighted", [False, True])
def test_first_sites_of_a_cell_collect_the_greedy_share_of_the_best(ratio, weighted):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        sites, targets = rng.uniform(0, 0.7, (9, 2)), rng.uniform(-ratio, 0.7 + ratio, (80, 2))
        problem = geometric(sites, targets, ratio, weights=rng.lognormal(0, 1, 80) if weighted else None)
        ((_, _, profits),) = shifts_of(problem)
        subsets = all_subsets(9)
        true_profits = covered_by(subsets, problem.covers) @ problem.weights
        assert (subsets @ profits <= true_profits + 1e-9).all()
        for count, collected in enumerate(np.sort(profits)[::-1].cumsum(), start=1):
            assert collected >= GREEDY_SHARE * true_profits[subsets.sum(axis=1) <= count].max()


@each_ratio
def test_some_shift_has_a_tree_within_4b_with_its_share_of_the_optimum(ratio):
    for seed in range(5):
        problem = random_problem(seed, ratio, targets=30)
        collected = [
            profits[richest_tree(problem.links, profits, 2, Clock())].sum()
            for _, _, profits in shifts_of(problem)
            if profits.any()
        ]
        assert max(collected) >= GREEDY_SHARE / papers_k(ratio) ** 2 * most_coverage(problem, 2)


def test_subtree_program_is_optimal_at_every_length():
    for seed in range(25):
        rng = np.random.default_rng(seed)
        (parents, links), profits = random_tree(rng, 10), rng.integers(0, 9, 10) * 1.0
        lengths = rng.integers(1, 4, 9)
        forest = [(parent, child + 1, int(lengths[child])) for child, parent in enumerate(parents)]
        subtrees, subsets = Subtrees(forest, profits), connected_subsets(links)
        spans = (subsets[:, parents] & subsets[:, 1:]) @ lengths
        for length, best in enumerate(subtrees.profits):
            assert best == (subsets[spans == length] @ profits).max(initial=-np.inf)
            if best >= 0:
                top, edges = subtrees.subtree(length)
                vertices = [top, *(child for _, child, _ in edges)]
                assert is_connected(links, vertices) and profits[vertices].sum() == best
                assert sum(edge[2] for edge in edges) == length


@pytest.mark.parametrize("budget", [1, 2, 3])
def test_best_subtree_within_the_budget_keeps_an_eighth_of_a_tree_of_4b(budget):
    for seed in range(15):
        rng, size = np.random.default_rng(seed), 4 * budget
        (_, links), profits = random_tree(rng, size), rng.random(size)
        part, subsets = best_subtree(links, np.arange(size), profits, budget), connected_subsets(links)
        assert len(part) <= budget and is_connected(links, part)
        assert profits[part].sum() == pytest.approx((subsets[subsets.sum(axis=1) <= budget] @ profits).max())
        assert profits[part].sum() >= profits.sum() / 8


@each_ratio
def test_plan_is_valid_and_within_the_guarantee(ratio):
    for seed in range(6):
        for problem in (random_problem(seed, ratio, weighted=seed % 2), scattered_problem(seed, ratio)):
            for budget in (1, 3, 10):
                answer = approximate_budgeted(problem, budget, Clock())
                assert len(answer.selected) <= budget and is_connected(problem.links, answer.selected)
                assert coverage(problem, answer.selected) * answer.guarantee >= most_coverage(problem, budget)
                assert answer.guarantee == pytest.approx(8 * papers_k(ratio) ** 2 / GREEDY_SHARE)


@pytest.mark.parametrize("heavy", range(4))
def test_plan_comes_from_the_best_shift_wherever_that_is_in_the_order(heavy):
    sites = 1.1 * np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    problem = geometric(sites, sites, 0.1, weights=np.where(np.arange(4) == heavy, 1000, 1))
    assert len(list(shifts_of(problem))) == 4
    assert approximate_budgeted(problem, 1, Clock()).selected.tolist() == [heavy]


def test_plan_crosses_empty_ground_to_the_heavier_target():
    sites = np.c_[0.71 * np.arange(9), np.zeros(9)]
    for weights, expected in (([2.5, 3.5, 0.1], [0, 1, 2, 3, 4]), ([0.1, 3.5, 2.5], [4, 5, 6, 7, 8])):
        problem = geometric(sites, sites[[0, 4, 8]], 0.1, weights=weights)
        assert approximate_budgeted(problem, 5.9, Clock()).selected.tolist() == expected


def test_plan_is_the_same_at_any_scale_of_weight_and_with_slivers():
    problem = random_problem(2, 0.6, sites=30, targets=40, weighted=True)
    slivers = np.where(np.arange(40) % 3, problem.weights, 1e-200)
    plans = [
        approximate_budgeted(
            problem.with_targets(problem.covers, slivers * scale), 4, Clock()
        ).selected.tolist()
        for scale in (2.0**-40, 1.0, 2.0**40)
    ]
    assert plans[0] == plans[1] == plans[2]


def test_guarantee_grows_with_targets_that_are_wider_than_a_disk():
    answer = approximate_budgeted(with_street_targets(0, 0.3), 4, Clock())
    assert answer.guarantee > 8 * papers_k(0.3) ** 2 / GREEDY_SHARE
