"""A problem that lists only some of its links."""

from dataclasses import replace

import pytest
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from csc_plugin.core import Problem, budgeted_cover, minimum_cover
from csc_plugin.core.portfolio import thinned
from csc_plugin.errors import NoPlanError, RequiredSitesError
from tests.core.small import BruteForce, mixed_options, scattered


class Finder:
    def __init__(self, links):
        self.links = links

    def among(self, sites):
        return self.links[sites][:, sites]

    def estimate(self, sites):
        return self.among(sites).nnz / 2

    def spread(self, sites, count):
        return sites[:count]


@pytest.mark.parametrize("most_links", [0, 1000])
@pytest.mark.parametrize("seed", range(24))
def test_plans_are_valid_and_bounds_hold_for_all_the_links(seed, most_links, monkeypatch):
    monkeypatch.setattr(thinned, "MOST_LINKS", most_links)
    full = scattered(seed, comm=0.45, options=mixed_options(seed))
    thin = replace(full, links=minimum_spanning_tree(full.links), link_finder=Finder(full.links))
    truth = BruteForce(full)
    if not truth.plans:
        return
    plan = minimum_cover(thin)
    assert truth.plans[tuple(plan.selected)][2]
    assert plan.bound - 1e-7 <= truth.least_cost() <= plan.cost + 1e-7
    half = minimum_cover(thin, quota=plan.coverage / 2.1)
    assert half.bound - 1e-7 <= truth.least_cost_for(plan.coverage / 2.1) <= half.cost + 1e-7
    if truth.most_coverage(6) is None:
        with pytest.raises((RequiredSitesError, NoPlanError)):
            budgeted_cover(thin, 6)
    elif most_links or not full.required.any():
        rich = budgeted_cover(thin, 6)
        assert rich.coverage - 1e-7 <= truth.most_coverage(6) <= rich.bound + 1e-7


def test_a_site_that_the_budget_cannot_buy_still_makes_a_weak_point_avoidable():
    ring = sparse.csr_matrix(sparse.eye(4, k=1) + sparse.eye(4, k=3))
    opposite_corners = sparse.eye(4, format="csr")[:, [0, 2]]
    problem = Problem(ring, opposite_corners, costs=[1, 1, 1, 100], survivable=True)
    plan = budgeted_cover(problem.changed(link_finder=Finder(problem.links)), 3, max_iterations=50)
    assert plan.coverage == 1


def test_a_budget_may_buy_relays_that_are_not_among_the_spread_sites(monkeypatch):
    monkeypatch.setattr(thinned, "MOST_LINKS", 0)
    row = Problem(sparse.eye(5, k=1), sparse.eye(5, format="csr")[:, [0, 4]])
    assert budgeted_cover(row.changed(link_finder=Finder(row.links)), 5, max_iterations=50).coverage == 2
