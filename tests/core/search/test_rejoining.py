"""A full cover whose relays are laid anew is still a valid one."""

import numpy as np
import pytest
from scipy import sparse

from csc_plugin.core import Problem
from csc_plugin.core.instance import Goal
from csc_plugin.core.instance.incumbent import Incumbent
from csc_plugin.core.instance.networks import instance_of
from csc_plugin.core.instance.selection import Selection
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.core.search import windowed
from csc_plugin.core.search.effort import Effort
from csc_plugin.core.search.windows import rejoined, window_on
from tests.core.small import chain, in_best_network, mixed_options, scattered

THE_LONG_WAY = np.arange(401)


def ring():
    """Its two targets are 400 links apart one way round, and 300 the other."""
    problem = Problem(chain(700) + sparse.eye(700, k=699), sparse.eye(700).tocsr()[:, [0, 400]])
    return instance_of(problem, np.zeros(700, int), [0])


def test_relays_go_the_short_way_round():
    assert rejoined(ring(), THE_LONG_WAY, np.random.default_rng(0)).tolist() == [0, *range(400, 700)]


def test_a_search_with_few_moves_lays_the_relays_anew():
    incumbent = Incumbent(ring(), Goal(), THE_LONG_WAY, Clock())
    windowed.WindowedSearch(incumbent).improve(np.random.default_rng(0), Effort(Clock(), 1))
    assert incumbent.score == 301


def test_a_window_keeps_the_plan_outside_it_joined():
    instance = ring()
    # The second stretch touches no sensor, so no path reaches it.
    window = window_on(Selection.of(instance, THE_LONG_WAY), Goal(), np.r_[100:200, 500:600])
    part = rejoined(window.instance, window.plan, np.random.default_rng(0))
    assert window.applied(THE_LONG_WAY, part).tolist() == THE_LONG_WAY.tolist()


@pytest.mark.parametrize("seed", range(30))
def test_the_plan_stays_valid(seed):
    options = [*mixed_options(seed), *["gateway_sites"] * (seed % 5 == 0)]
    problem = scattered(seed, sites=120, targets=1 + seed, sensing=0.12, comm=0.25, options=options)
    instance = in_best_network(problem)
    plan, rng = np.arange(instance.site_count), np.random.default_rng(seed)
    for _ in range(3):
        plan = rejoined(instance, plan, rng)
        assert Selection.of(instance, plan).meets(Goal())
    assert len(plan) < instance.site_count
