"""Each proof alone, on problems large enough to need real cuts, against an independent flow model."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from csc_plugin.core import Problem, budgeted_cover, coverage_bound, minimum_cover
from csc_plugin.core.bounds.arcs import digraph_of
from csc_plugin.core.bounds.ascent import dual_ascent
from csc_plugin.core.bounds.set_cover import set_cover_bound
from csc_plugin.core.instance import Goal, ordering
from csc_plugin.core.instance.incumbent import Incumbent
from csc_plugin.core.instance.networks import instance_of
from csc_plugin.core.instance.reductions import cover_alone
from csc_plugin.core.portfolio.proving import Prover
from csc_plugin.core.precision import precision_of
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.core.runtime.highs import PATIENT
from tests.core.small import chain, in_best_network, scattered


def one_network(seed):
    problem = scattered(
        seed, sites=36, targets=14, sensing=0.17, comm=0.24, options=["costs"] * (seed % 3 == 0)
    )
    return in_best_network(problem)


def least_cost_by_flow(instance):
    """One root sends a unit of flow to every chosen site, through chosen sites alone."""
    n, arcs = instance.site_count, instance.links.tocoo()
    heads, tails = (sparse.eye(n, format="csc")[:, ends] for ends in (arcs.row, arcs.col))
    each, nothing = sparse.eye(n), sparse.csr_matrix((n, n))
    no_arcs = sparse.csr_matrix(heads.shape)
    one_root = np.r_[np.zeros(n), np.ones(n), np.zeros(arcs.nnz)]
    padding = sparse.csr_matrix((instance.target_count, n + arcs.nnz))
    rows = [
        LinearConstraint(sparse.hstack([instance.groups, padding]), 1),
        LinearConstraint(sparse.hstack([-each, n * each, heads - tails]), 0),
        LinearConstraint(sparse.hstack([n * each, nothing, -heads]), 0),
        LinearConstraint(sparse.hstack([each, -each, no_arcs]), 0),
        LinearConstraint(one_root, 1, 1),
    ]
    whole = np.arange(len(one_root)) < 2 * n
    roots = np.r_[np.ones(n), instance.groups[0].toarray()[0], np.full(arcs.nnz, n)]
    costs = np.r_[instance.costs, np.zeros(n + arcs.nnz)]
    return milp(
        costs, constraints=rows, integrality=whole, bounds=Bounds(0, roots), options={"mip_rel_gap": 0}
    ).fun


@pytest.mark.parametrize("seed", range(8))
def test_every_bound_is_true_and_exact_meets_the_optimum(seed):
    instance = one_network(seed)
    best = least_cost_by_flow(instance)
    graph = digraph_of(instance, Goal())
    assert dual_ascent(graph, graph.per_arc(instance.costs), Clock()).dual.sum() <= best + 1e-6
    assert 0 < set_cover_bound(instance, Clock(), PATIENT) <= best + 1e-6
    incumbent = Incumbent(instance, Goal(), np.arange(instance.site_count), Clock())
    Prover(incumbent).relax(Clock())
    assert 0.7 * best <= incumbent.bound <= best + 1e-6
    plan = minimum_cover(
        Problem(instance.links, instance.covers, instance.costs), method="exact", max_iterations=0
    )
    assert plan.optimal
    assert plan.cost == pytest.approx(best)


def test_without_links_only_the_sites_that_sense_best_are_left():
    covers = [[1, 0, 0], [1, 1, 0], [0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]]
    problem = Problem(chain(6), covers, costs=[2, 2, 1, 1, 1, 1], required=[5])
    loose = cover_alone(instance_of(problem, np.zeros(6, int), [0]), Clock())
    assert loose.to_problem(np.arange(loose.site_count)).tolist() == [1, 3, 4, 5]
    assert loose.target_count == 3


def test_map_order_brings_the_sites_of_a_shuffled_chain_together(monkeypatch):
    monkeypatch.setattr(ordering, "LEAST_LINKS", 0)
    shuffled = np.random.default_rng(0).permutation(50)
    problem = Problem(chain(50).tocsr()[shuffled][:, shuffled], sparse.eye(50))
    instance = ordering.in_map_order(instance_of(problem, np.zeros(50, int), [0]), Clock())
    assert (abs(np.diff(shuffled[instance.origin])) == 1).all()
    assert instance.covers.indices.tolist() == list(range(50))


def test_dual_ascent_counts_the_relays_of_a_chain():
    ends = Problem(chain(50), sparse.eye(50).tocsr()[:, [0, 49]])
    graph = digraph_of(instance_of(ends, np.zeros(50, int), [0]), Goal())
    assert dual_ascent(graph, np.ones(graph.into.nnz), Clock()).dual.sum() == 49


def test_the_bound_for_a_budget_takes_account_of_relays():
    # With targets five links apart, 11 sensors reach 3. Without links they would reach 11.
    spaced = Problem(chain(100), sparse.eye(100).tocsr()[:, ::5])
    assert budgeted_cover(spaced, 11, max_iterations=5000).coverage == 3
    assert 3 <= coverage_bound(spaced, 11, time_limit=60) <= 5


@pytest.mark.parametrize(
    ("amounts", "step"), [([2, 4, 10], 2), ([0.5, 1.25], 0.25), ([1, 1 / 3], 0), ([0], 0)]
)
def test_bounds_round_to_the_grain_of_the_costs(amounts, step):
    assert precision_of(np.array(amounts, float)).grain == step
