import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from csc_plugin.core import Problem
from csc_plugin.core.approximation.minimum import approximate_minimum
from csc_plugin.core.approximation.minimum.flow_lp import solve_flow_lp
from csc_plugin.core.approximation.minimum.groups import GroupProblem
from csc_plugin.core.approximation.minimum.rounding import (
    NET_FACTOR,
    HittingSet,
    hitting_set,
    significant_cells,
    steiner_tree,
    terminals,
    within_cells,
)
from csc_plugin.core.approximation.scope import grid_for
from csc_plugin.core.arrays import Matrix
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.monitor import Monitor
from tests.core.approximation.cases import (
    all_subsets,
    coverage,
    covered_by,
    each_ratio,
    fewest_sensors,
    geometric,
    is_connected,
    most_coverage,
    random_problem,
    scattered_problem,
)
from tests.core.approximation.literal_programs import lp_flow, lp_steiner

ROOT = 0


def cells_under_a_disk(ratio):
    return (math.ceil(2 * math.sqrt(2) * ratio) + 1) ** 2


def flows(ratio, sites=10):
    """The groups, cells and Lp-flow of each problem whose root does not cover everything."""
    for seed in range(6):
        problem = random_problem(seed, ratio, sites)
        network = GroupProblem.within(problem, np.arange(sites)).uncovered_by(ROOT)
        if network.groups.shape[0]:
            yield network, grid_for(problem).cells, solve_flow_lp(network, ROOT, Clock(), Monitor())


def family_of(network, cells, flow):
    return within_cells(network.groups, significant_cells(flow.deliveries, cells), cells)


@each_ratio
def test_significant_cell_holds_its_share_of_the_flow(ratio):
    for network, cells, flow in flows(ratio, sites=20):
        family = family_of(network, cells, flow).toarray()
        for members, group, delivered in zip(family, network.groups.toarray(), flow.deliveries.toarray()):
            assert (members == group & (cells == cells[members][0])).all()
            assert delivered[members].sum() == pytest.approx(np.bincount(cells, delivered).max())
            assert delivered[members].sum() >= 1 / cells_under_a_disk(ratio)


def test_significant_cell_adds_up_the_flow_of_its_sites():
    assert significant_cells(Matrix([[0.4, 0.3, 0.3]]), np.array([0, 1, 1])).tolist() == [1]


@each_ratio
def test_hitting_set_is_within_its_factor_of_an_lp_that_the_flow_bounds(ratio):
    for network, cells, flow in flows(ratio):
        family = family_of(network, cells, flow)
        hitting = hitting_set(family, Clock())
        subsets = all_subsets(family.shape[1])
        fewest = subsets[covered_by(subsets, family.T).all(axis=1)].sum(axis=1).min()
        assert family[:, hitting.vertices].getnnz(axis=1).all()
        assert hitting.lp_value - 1e-6 <= fewest <= len(hitting.vertices) <= NET_FACTOR * hitting.lp_value
        assert hitting.lp_value <= cells_under_a_disk(ratio) * flow.bound


def test_rounding_that_misses_its_factor_gives_way_to_the_least_hitting_set():
    rng, subsets, mended = np.random.default_rng(0), all_subsets(12), 0
    for _ in range(25):
        family = Matrix(rng.random((40, 12)).argsort(axis=1) < 4)
        fewest = subsets[covered_by(subsets, family.T).all(axis=1)].sum(axis=1).min()
        strict = hitting_set(family, Clock(), factor=1).vertices
        assert family[:, strict].getnnz(axis=1).all()
        assert len(strict) == fewest
        mended += len(hitting_set(family, Clock()).vertices) > fewest
    assert mended > 0


def test_factor_that_is_reported_is_never_less_than_the_one_that_held():
    assert HittingSet(np.arange(3), lp_value=2.0).factor == NET_FACTOR
    assert HittingSet(np.arange(40), lp_value=2.0).factor == 20


@each_ratio
def test_steiner_tree_is_within_twice_an_lp_that_the_flow_bounds(ratio):
    for network, cells, flow in flows(ratio):
        hitting = hitting_set(family_of(network, cells, flow), Clock())
        ends = terminals(ROOT, hitting.vertices, cells)
        tree, lp_value = steiner_tree(network.links, ends), lp_steiner(network.links, ends)
        assert ROOT in ends
        assert sorted(cells[ends]) == sorted({cells[ROOT], *cells[hitting.vertices]})
        assert set(ends) <= set(tree.vertices) and is_connected(network.links, tree.vertices)
        assert len(tree.vertices) - 1 <= 2 * tree.dual <= 2 * lp_value + 1e-6
        assert len(ends) - 1 <= hitting.lp_value + 1e-6
        assert lp_value <= cells_under_a_disk(ratio) * flow.bound + len(ends) - 1


@each_ratio
@pytest.mark.parametrize("make", [random_problem, scattered_problem])
def test_plan_is_valid_and_within_the_guarantee_of_a_true_bound(make, ratio):
    for seed in range(10):
        problem = make(seed, ratio)
        answer = approximate_minimum(problem, Clock())
        assert is_connected(problem.links, answer.selected)
        assert coverage(problem, answer.selected) == most_coverage(problem, problem.site_count)
        assert (
            answer.bound <= fewest_sensors(problem) <= len(answer.selected) <= answer.guarantee * answer.bound
        )
        assert answer.guarantee == pytest.approx(17.4 * cells_under_a_disk(ratio))


@each_ratio
def test_bound_is_at_least_the_least_lp_over_all_roots_plus_one(ratio):
    for seed in range(2):
        problem = random_problem(seed, ratio, sites=9)
        least = min(lp_flow(problem.links, problem.covers.T, root) for root in range(9))
        assert approximate_minimum(problem, Clock()).bound >= least + 1 - 1e-6


def test_of_networks_that_reach_as_much_the_one_with_fewer_sensors_wins():
    sites = np.array([[0, 0], [0.9, 0], [1.8, 0], [10, 0]])
    targets = np.array([[0, 0.1], [1.8, 0.1], [10, 0.1], [10, -0.1]])
    answer = approximate_minimum(geometric(sites, targets, 0.2), Clock())
    assert (answer.selected.tolist(), answer.bound) == ([3], 1)


def test_guarantee_grows_with_a_target_that_is_wider_than_a_disk():
    sites = np.c_[0.9 * np.arange(12), np.zeros(12)]
    covers = np.c_[np.ones(12), np.eye(12)[:, [3, 5]]]
    problem = Problem(cdist(sites, sites) <= 1, covers, coordinates=sites, sensing_range=0.3, comm_range=1)
    answer = approximate_minimum(problem, Clock())
    assert answer.selected.tolist() == [3, 4, 5]
    assert answer.guarantee == pytest.approx(17.4 * 12)
