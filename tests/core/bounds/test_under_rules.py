"""The bounds alone under the network rules: true, and stronger than the plain ones."""

import numpy as np
import pytest
from scipy import sparse

from csc_plugin.core import Problem, budgeted_cover, coverage_bound, minimum_cover
from csc_plugin.core.instance import Goal
from csc_plugin.core.instance.incumbent import Incumbent
from csc_plugin.core.instance.networks import instance_of
from csc_plugin.core.portfolio import proving
from csc_plugin.core.portfolio.proving import Prover
from csc_plugin.core.rules import hop_limit
from csc_plugin.core.runtime.clock import Clock
from tests.core.small import BruteForce, chain, in_best_network, scattered

RULES = [
    ("survivable",),
    ("survivable", "gateways"),
    ("max_hops", "gateway_sites"),
    ("survivable", "max_hops", "gateways", "gateway_sites"),
]


def relaxed_bound(problem):
    instance = in_best_network(problem)
    incumbent = Incumbent(instance, Goal(), np.arange(instance.site_count), Clock())
    Prover(incumbent).relax(Clock())
    return incumbent.bound


@pytest.fixture(params=["with cuts", "as if too large for them"])
def either_size(request, monkeypatch):
    if request.param != "with cuts":
        monkeypatch.setattr(proving, "_cut_entries", lambda _: np.inf)


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize("seed", range(12))
def test_no_bound_passes_the_optimum(seed):
    problem = scattered(seed, sites=12, comm=0.42, options=("costs", *RULES[seed % len(RULES)]))
    truth = BruteForce(problem)
    assert relaxed_bound(problem) <= truth.least_cost() + 1e-9
    assert coverage_bound(problem, 6, time_limit=5) >= truth.most_coverage(6) - 1e-9


@pytest.mark.usefixtures("either_size")
def test_cuts_are_crossed_twice():
    # Two rails with rungs: a connected plan takes one rail, and a survivable plan nearly both.
    rails = sparse.kron(sparse.eye(12) + chain(12), np.ones((2, 2)))
    ends = Problem(rails, sparse.kron(sparse.eye(12).tocsr()[:, [0, 11]], np.ones((2, 1))))
    assert relaxed_bound(ends) <= 12
    assert 1.5 * 12 <= relaxed_bound(ends.changed(survivable=True)) <= 22
    assert minimum_cover(ends.changed(survivable=True)).cost == 22


def test_layers_see_that_a_hop_limit_needs_a_second_gateway():
    costs = np.r_[20, np.ones(10), 20]
    row = Problem(chain(12), sparse.eye(12).tocsr()[:, [1, 10]], costs, gateway_sites=[0, 11])
    assert relaxed_bound(row) <= 30
    assert relaxed_bound(row.changed(max_hops=9)) == 42


def test_a_budget_that_buys_no_gateway_is_proved_to_cover_nothing():
    row = Problem(chain(12), sparse.eye(12), np.r_[20, np.ones(11)], gateway_sites=[0])
    assert coverage_bound(row, 19, time_limit=0) == 0
    assert budgeted_cover(row, 19, time_limit=0).optimal


@pytest.mark.parametrize("seed", range(4))
def test_exact_keeps_a_hop_limit_whose_layers_would_not_fit(seed, monkeypatch):
    monkeypatch.setattr(hop_limit, "MOST_PROGRAM_ARCS", -1)
    monkeypatch.setattr(proving, "COPY_ARC_WEIGHT", -1)
    monkeypatch.setattr(hop_limit, "_layered", None)
    problem = scattered(seed, options=("costs", "max_hops", "gateway_sites"))
    plan = minimum_cover(problem, method="exact", max_iterations=0)
    assert plan.optimal and plan.cost == pytest.approx(BruteForce(problem).least_cost())


def test_the_arcs_of_a_generous_limit_are_counted_without_making_them():
    def layers(sites, most_arcs):
        problem = Problem(chain(sites), sparse.eye(sites), gateways=[0], max_hops=1_000_000)
        row = instance_of(problem, np.zeros(sites, int), np.zeros(1, int))
        return row.rules[0].copies(row, most_arcs)

    assert layers(30, layers(30, np.inf).links.nnz - 1) is None
    assert layers(5000, 2e7) is None


def test_even_the_quick_bound_pays_for_a_gateway():
    row = Problem(chain(12), sparse.eye(12), np.r_[20, np.ones(11)], gateway_sites=[0])
    assert coverage_bound(row, 23, time_limit=0) == 3
    assert minimum_cover(row, quota=3, time_limit=0).bound == 23


@pytest.mark.usefixtures("either_size")
def test_layers_see_that_a_budget_buys_few_gateways():
    # Twenty rows of five sites, each with a gateway site at its end. The budget pays for two rows.
    ends = np.arange(120) % 6 == 0
    links = sparse.kron(sparse.eye(20), chain(6))
    rows = Problem(links, sparse.eye(120), np.where(ends, 10, 1), gateway_sites=ends, max_hops=5)
    assert 10 <= coverage_bound(rows, 30, time_limit=60) <= 14
