"""Made-up networks on which a shortcut that is right for one rule is wrong beside another."""

import numpy as np
from scipy import sparse

from csc_plugin.core import Problem, minimum_cover
from csc_plugin.core.instance import Goal
from csc_plugin.core.instance.reductions import reduce
from csc_plugin.core.runtime.clock import Clock
from tests.core.small import in_best_network


def network(links, covering, **options):
    """`links` are pairs of sites. Each site in `covering` has a target of its own."""
    size = np.max(links) + 1
    half = sparse.coo_matrix((np.ones(len(links)), np.transpose(links)), (size, size))
    return Problem(half + half.T, sparse.eye(size, format="csr")[:, covering], **options)


def test_a_relay_at_the_hop_limit_may_still_give_a_second_path():
    # The sensor 2 has a second path over the dear site 5, or over 3, from which no route leads on.
    links = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (2, 5), (5, 0)]
    problem = network(links, [2], costs=[0, 1, 1, 1, 1, 9], gateways=[0], survivable=True, max_hops=2)
    plan = minimum_cover(problem, method="exact", start=[1, 2, 5], max_iterations=0)
    assert (plan.cost, plan.optimal) == (4, True)


def test_a_sensor_with_the_same_links_does_not_replace_a_gateway_site():
    # The cheaper site 1 links to all that the gateway site 3 does, but a route over it is a hop too long.
    links = [(0, 1), (1, 2), (1, 3), (2, 3)]
    problem = network(links, [2], costs=[0, 1, 1, 5], gateways=[0], gateway_sites=[3], max_hops=1)
    assert 3 in reduce(in_best_network(problem), Goal(), Clock(), keep=np.empty(0, int)).origin


def test_a_cut_for_a_second_path_spares_a_plan_that_a_gateway_alone_joins():
    # The sensors 2 and 3 can hang from the sensor 1, which may fail, or from the gateway site 4.
    links = [(0, 1), (1, 2), (1, 3), (2, 4), (3, 4)]
    instance = in_best_network(network(links, [2, 3], gateways=[0], gateway_sites=[4], survivable=True))
    weak, valid = instance.from_problem([1, 2, 3]), instance.from_problem([2, 3, 4])
    (rows,) = instance.rules[0].rows_against(instance, weak, instance.covered(weak))

    def is_cut_off(plan):
        values = np.r_[np.isin(np.arange(instance.site_count), plan), instance.covered(plan)]
        return (rows.matrix @ values < rows.least).any()

    assert is_cut_off(weak) and not is_cut_off(valid)
