import numpy as np
import pytest

from csc_plugin.core.approximation.minimum import group_flows
from csc_plugin.core.approximation.minimum.flow_lp import solve_flow_lp
from csc_plugin.core.approximation.minimum.groups import GroupProblem
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.monitor import Monitor
from tests.core.approximation.cases import all_subsets, each_ratio, fewest_sensors, lattice, random_problem
from tests.core.approximation.literal_programs import lp_flow


def as_groups(problem):
    return GroupProblem.within(problem, np.arange(problem.site_count))


def solve(network, root, **options):
    return solve_flow_lp(network.uncovered_by(root), root, Clock(), Monitor(), **options)


@each_ratio
def test_cut_form_equals_the_literal_program_and_is_at_most_the_optimum(ratio):
    for seed in range(8):
        problem, root = random_problem(seed, ratio), seed
        network = as_groups(problem)
        flow = solve(network, root)
        literal = lp_flow(network.links, network.groups, root)
        assert flow.bound == pytest.approx(literal, abs=1e-5)
        assert flow.arcs.sum() == pytest.approx(literal, abs=1e-5)
        assert flow.bound + 1 <= fewest_sensors(problem, root) + 1e-9


@pytest.mark.parametrize("side", [4, 5])
def test_cut_form_equals_the_literal_program_where_that_is_fractional(side):
    network = as_groups(lattice(side, 0.6, 0.7))
    literal, flow = lp_flow(network.links, network.groups, 0), solve(network, 0)
    assert abs(literal - round(literal)) > 0.1
    assert (flow.bound, flow.arcs.sum()) == pytest.approx((literal, literal), abs=1e-5)
    assert flow.deliveries.toarray().sum(axis=1) == pytest.approx(1, abs=1e-5)


@each_ratio
def test_every_cut_admits_a_unit_and_each_group_receives_it(ratio):
    for seed in range(5):
        network = as_groups(random_problem(seed, ratio, sites=11)).uncovered_by(0)
        flow, groups = solve(network, 0), network.groups.toarray()
        sides = all_subsets(11)
        sides = sides[~sides[:, 0] & (groups[None] <= sides[:, None]).all(axis=2).any(axis=1)]
        assert ((sides[:, network.heads] & ~sides[:, network.tails]) @ flow.arcs >= 1 - 1e-5).all()
        delivered = flow.deliveries.toarray()
        assert delivered.sum(axis=1) == pytest.approx(1, abs=1e-5)
        assert not delivered[~groups].any()
        assert (delivered <= np.bincount(network.heads, flow.arcs) + 1e-5).all()


@each_ratio
def test_reductions_keep_the_value_for_every_root_that_stays(ratio):
    removed = 0
    for seed in range(4):
        network = as_groups(random_problem(seed, ratio))
        reduced = network.reduced(Clock())
        removed += len(network.sites) - len(reduced.sites)
        for root in reduced.roots():
            literal = lp_flow(network.links, network.groups, reduced.sites[root])
            assert lp_flow(reduced.links, reduced.groups, root) == pytest.approx(literal, abs=1e-6)
    assert removed > 0


def test_a_root_is_left_only_when_its_value_exceeds_the_cutoff():
    network = as_groups(random_problem(0, 0.6))
    value = lp_flow(network.links, network.groups, 0)
    assert solve(network, 0, cutoff=value - 0.01) is None
    assert solve(network, 0, cutoff=value + 0.01).bound == pytest.approx(value)


def test_value_is_the_same_when_groups_are_served_in_batches(monkeypatch):
    network = as_groups(random_problem(1, 0.6, sites=20))
    monkeypatch.setattr(group_flows, "BATCH_ARCS", 3 * network.links.nnz)
    assert solve(network, 0).bound == pytest.approx(lp_flow(network.links, network.groups, 0))
