import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from csc_plugin.core.approximation.budgeted import quota_tree, richest_tree
from csc_plugin.core.approximation.budgeted.quota_tree import QuotaTrees, grow_moats, least_tree
from csc_plugin.core.arrays import Matrix
from csc_plugin.core.runtime.clock import Clock
from tests.core.approximation.cases import connected_subsets, is_connected, random_problem, scattered_problem


def profitable_graphs(count, sites=13):
    """Links, profits that are 0 at many sites, and every connected set of sites."""
    for seed in range(count):
        rng = np.random.default_rng(seed)
        links = (random_problem if seed % 3 else scattered_problem)(seed, 1.0, sites).links
        amounts = rng.lognormal(0, 2, sites) if seed % 2 else rng.integers(1, 9, sites)
        yield (
            links,
            amounts * (rng.permutation(sites) < rng.integers(3, sites)) * 1.0,
            connected_subsets(links),
        )


def check_factor_two(links, profits, subsets):
    trees = QuotaTrees(links, profits, Clock())
    for quota in np.linspace(0.03, 1.03, 14) * profits.sum():
        enough, tree = subsets[subsets @ profits >= quota], trees.tree(quota)
        if len(enough) == 0:
            assert tree is None
        else:
            assert is_connected(links, tree) and profits[tree].sum() >= quota * (1 - 1e-6)
            assert len(tree) - 1 <= 2 * (enough.sum(axis=1).min() - 1)


def test_quota_tree_has_at_most_twice_the_fewest_links():
    for links, profits, subsets in profitable_graphs(40):
        check_factor_two(links, profits, subsets)


def test_factor_two_holds_by_the_exact_solve_when_the_moats_prove_nothing(monkeypatch):
    def useless_moats(distances, prizes, clock):
        return grow_moats(distances, prizes * 1e-9, clock)[0], [
            quota_tree.Cluster(np.arange(len(prizes)), 1e9)
        ]

    solves = []
    monkeypatch.setattr(quota_tree, "grow_moats", useless_moats)
    monkeypatch.setattr(quota_tree, "least_tree", lambda *given: solves.append(1) or least_tree(*given))
    for links, profits, subsets in profitable_graphs(4):
        check_factor_two(links, profits, subsets)
    assert solves


def tree_from_a_poor_forest(monkeypatch, profits, quota, order):
    """On a row of sites. The moats' dual is true, but their forest is a chain of terminals in this order."""

    def poor_moats(distances, prizes, clock):
        forest, clusters = grow_moats(distances, prizes, clock)
        if len(prizes) == len(order):
            forest = [(tail, head, int(distances[tail, head])) for tail, head in zip(order, order[1:])]
        return forest, clusters

    monkeypatch.setattr(quota_tree, "grow_moats", poor_moats)
    places = np.arange(max(profits) + 1)
    links = Matrix(abs(places[:, None] - places) == 1)
    return QuotaTrees(links, np.array([profits.get(place, 0.0) for place in places]), Clock()).tree(quota)


@pytest.mark.parametrize("far", [11, 13, 15])
def test_certificate_refuses_a_tree_of_between_two_and_four_times_the_fewest_links(monkeypatch, far):
    tree = tree_from_a_poor_forest(monkeypatch, {0: 1, 4: 1, 4 + far: 1}, quota=2, order=[0, 2, 1])
    assert {0, 4} <= set(tree) and len(tree) - 1 <= 2 * 4


def test_cluster_that_stays_in_doubt_is_searched_again_by_itself(monkeypatch):
    monkeypatch.setattr(quota_tree, "least_tree", lambda *_: pytest.fail("The second search needs no help."))
    tree = tree_from_a_poor_forest(monkeypatch, {0: 1, 2: 1, 30: 1}, quota=2, order=[0, 2, 1])
    assert tree.tolist() == [0, 1, 2]


def test_moats_bound_every_tree_by_the_smallest_cluster_that_holds_it():
    for links, profits, subsets in profitable_graphs(20):
        terminals = np.flatnonzero(profits)
        distances = shortest_path(links, unweighted=True)[np.ix_(terminals, terminals)]
        for price in (0.05, 0.3, 1.0, 5.0):
            prizes = price * profits[terminals]
            unbounded = subsets[subsets[:, terminals].sum(axis=1) > 1]
            for cluster in grow_moats(distances, prizes, Clock())[1]:
                held = ~np.delete(unbounded[:, terminals], cluster.members, axis=1).any(axis=1)
                trees, unbounded = unbounded[held], unbounded[~held]
                assert (
                    trees.sum(axis=1) - 1 >= trees[:, terminals] @ prizes - cluster.potential - 1e-9
                ).all()
            assert len(unbounded) == 0


def test_exact_solve_finds_the_smallest_tree_or_proves_that_none_is_short_enough():
    for links, profits, subsets in profitable_graphs(8):
        quota = 0.7 * (subsets @ profits).max()
        fewest = subsets[subsets @ profits >= quota].sum(axis=1).min()
        given = (links, profits, np.flatnonzero(profits), quota)
        tree = least_tree(*given, fewest + 1, Clock())
        assert len(tree) == fewest and is_connected(links, tree) and profits[tree].sum() >= quota
        assert len(least_tree(*given, fewest - 1, Clock())) == fewest
        assert fewest == 1 or least_tree(*given, fewest - 2, Clock()) is None


@pytest.mark.parametrize("budget", [1, 2, 3])
def test_search_finds_a_tree_within_4b_that_is_as_rich_as_any_within_2b(budget):
    for links, profits, subsets in profitable_graphs(15):
        tree = richest_tree(links, profits, budget, Clock())
        richest = (subsets[subsets.sum(axis=1) <= 2 * budget] @ profits).max()
        assert len(tree) <= 4 * budget and is_connected(links, tree)
        assert profits[tree].sum() >= richest * (1 - 2e-6)
