import numpy as np
import pytest
from scipy import sparse

from csc_plugin.core import Problem, minimum_cover
from csc_plugin.core.verify import InvalidPlanError, verify, verify_routes
from tests.core.small import chain


@pytest.mark.parametrize(
    ("options", "sites", "budget", "quota", "fault"),
    [
        ({}, [0, 3], None, None, "not one network"),
        ({}, [0, 1], None, None, "leaves a target uncovered"),
        ({}, [0, 1, 2, 3], 3, None, "exceeds the budget"),
        ({}, [0], None, 2, "falls short"),
        ({}, [0, 0], 3, None, "twice"),
        ({"required": [1]}, [0], 3, None, "lacks a required site"),
        ({"gateways": [2]}, [0], 3, None, "not one network"),
        ({"gateways": [1]}, [0, 1], 3, None, "holds a gateway"),
        ({"gateways": [0], "max_hops": 2}, [1, 2, 3], 3, None, "over the hop limit"),
        ({"gateway_sites": [1]}, [2, 3], 3, None, "not one network"),
    ],
)
def test_a_faulty_plan_is_caught(options, sites, budget, quota, fault):
    problem = Problem(chain(4), sparse.eye(4).tocsr()[:, [0, 3]], **options)
    with pytest.raises(InvalidPlanError, match=fault):
        verify(problem, np.array(sites), np.ones(4, bool), budget, quota)


def test_a_weak_point_passes_only_if_the_sites_force_it():
    ends, sites, network = sparse.eye(4).tocsr()[:, [0, 2]], np.array([0, 1, 2]), np.ones(4, bool)
    assert verify(Problem(chain(4), ends, survivable=True), sites, network, None, None).all()
    ring = chain(4) + sparse.eye(4, k=3)
    with pytest.raises(InvalidPlanError, match="weak point"):
        verify(Problem(ring, ends, survivable=True), sites, network, None, None)


@pytest.mark.parametrize(
    ("next_hops", "fault"),
    [
        ([0, 1, 4], "leaves it"),
        ([0, 1, -1], "leaves it"),
        ([0, 0, 0], "link that does not exist"),
        ([2, 1, 0], "reaches no gateway"),
        ([0, 1, 2], "over the hop limit"),
    ],
)
def test_a_faulty_route_is_caught(next_hops, fault):
    # A ring of four sites, and a fifth beside the last.
    links = (chain(5) + sparse.coo_matrix(([1], ([0], [3])), (5, 5))).tocsr()
    problem, sensors = Problem(links, sparse.eye(5), gateways=[0], max_hops=2), np.array([1, 2, 3])
    verify_routes(problem, sensors, np.array([0, 1, 0]))
    with pytest.raises(InvalidPlanError, match=fault):
        verify_routes(problem, sensors, np.array(next_hops))


@pytest.mark.parametrize(("places", "relay"), [([0, 1, 2, 9], 1), ([0, 9, 2, 1], 3)])
def test_of_two_routes_with_equal_hops_a_plan_takes_the_shorter(places, relay):
    ring, x = Problem(chain(4) + sparse.eye(4, k=3), sparse.eye(4)), np.array(places)
    assert minimum_cover(ring).next_hops is None
    plan = minimum_cover(ring.changed(gateway_sites=[0], link_lengths=lambda a, b: abs(x[a] - x[b])))
    assert plan.next_hops.tolist() == [-1, 0, relay, 0]
