import numpy as np
import pytest
from scipy import sparse

from csc_plugin.core import Problem
from csc_plugin.core.verify import InvalidPlanError, verify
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
