"""What serves a city: changes that cost only what they touch, and the searches on numpy alone."""

import numpy as np
import pytest
from scipy import sparse

from csc_plugin.core import Problem
from csc_plugin.core.instance import Goal
from csc_plugin.core.instance.incumbent import Incumbent
from csc_plugin.core.instance.networks import instance_of
from csc_plugin.core.instance.selection import Selection
from csc_plugin.core.portfolio.first_plan import first_plan
from csc_plugin.core.runtime.clock import Clock
from csc_plugin.core.runtime.fallback import held_plain
from csc_plugin.core.search import windowed
from csc_plugin.core.search.effort import Effort
from csc_plugin.core.search.multistart import GreedyGrowth, MultiStartSearch
from csc_plugin.core.search.sliding import AlternatingSearch, SlidingSearch
from csc_plugin.core.search.windows import window_on
from tests.core.small import chain, in_best_network, scattered, town

NOTHING = np.array([], int)


def village(seed, options=()):
    problem = scattered(seed, sites=500, targets=150, sensing=0.08, comm=0.1, options=options)
    return in_best_network(problem)


def begun(instance):
    return Incumbent(instance, Goal(), first_plan(instance, Goal(), NOTHING, 0, Clock()), Clock())


def test_a_changed_selection_is_the_one_made_anew():
    instance, rng = village(0), np.random.default_rng(0)
    selection = Selection.of(instance, NOTHING)
    for share in (0.3, 0.5, 0.0, 1.0, 0.1):
        sites = np.flatnonzero(rng.random(instance.site_count) < share)
        selection, anew = selection.changed_to(sites), Selection.of(instance, sites)
        assert (selection.links != anew.links).nnz == 0
        assert selection.counts.tolist() == anew.counts.tolist()


@pytest.mark.parametrize("options", [(), ("costs",), ("redundancy",), ("required", "gateways")], ids=str)
@pytest.mark.parametrize("seed", [0, 1])
def test_every_slide_leaves_a_valid_plan_that_costs_no_more(seed, options):
    incumbent, rng = begun(village(seed, options)), np.random.default_rng(seed)
    instance, search = incumbent.instance, SlidingSearch(incumbent)
    plan = start = np.union1d(incumbent.latest, search._with_bridges(incumbent.latest, rng))
    for _ in range(25):
        before, plan = plan, search._slid(plan, rng)
        assert Selection.of(instance, plan).meets(Goal())
        assert instance.cost(plan) <= instance.cost(before) + 1e-9 or "redundancy" in options
    assert instance.cost(plan) < instance.cost(start)


def test_a_bridge_lets_a_detour_unravel():
    # The plan goes the long way round a ring. Only site 19 closes it.
    ring = Problem(chain(20) + sparse.eye(20, k=19), sparse.eye(20).tocsr()[:, [0, 18]])
    incumbent = Incumbent(instance_of(ring, np.zeros(20, int), [0]), Goal(), np.arange(19), Clock())
    search, rng = SlidingSearch(incumbent), np.random.default_rng(0)
    for _ in range(8):
        search.improve(rng, Effort(Clock(), 10_000))
    assert incumbent.best.tolist() == [0, 18, 19]


def test_sliding_keeps_the_last_sensor():
    clique = instance_of(Problem(np.ones((5, 5)), np.ones((5, 1))), np.zeros(5, int), [0])
    incumbent = Incumbent(clique, Goal(), np.arange(5), Clock())
    SlidingSearch(incumbent).improve(np.random.default_rng(0), Effort(Clock(), 10_000))
    assert len(incumbent.best) == 1


def test_sliding_and_annealing_in_turn_improve_a_cover_and_repeat():
    def searched():
        incumbent = begun(village(0))
        search, rng, effort = AlternatingSearch(incumbent), np.random.default_rng(0), Effort(Clock(), 3000)
        while effort.left:
            search.improve(rng, effort)
        return incumbent.best.tolist()

    with held_plain():
        first = searched()
        assert len(first) < len(begun(village(0)).best)
        assert first == searched()


def test_greedy_growth_crosses_relays_to_the_richer_side():
    weights = np.r_[9, 0, 0, 1, 2, 2, 2]
    row = instance_of(Problem(chain(7), sparse.eye(7), weights=weights), np.zeros(7, int), [0])
    for goal, sites in (
        (Goal(budget=4), [0, 1, 2, 3]),
        (Goal(budget=3), [3, 4, 5]),
        (Goal(quota=11), range(5)),
    ):
        assert GreedyGrowth(row, np.array([3])).grow(goal, Clock()).tolist() == list(sites)


@pytest.mark.filterwarnings("error")
def test_greedy_growth_takes_a_free_site_of_great_weight():
    row = instance_of(Problem(chain(3), sparse.eye(3), [1, 0, 1], [1e9] * 3), np.zeros(3, int), [0])
    assert GreedyGrowth(row, np.array([0])).grow(Goal(budget=1), Clock()).tolist() == [0, 1]


@pytest.mark.parametrize("required", [None, [0]])
def test_a_budget_with_little_effort_is_no_worse_than_greedy_from_the_richest_site(required):
    problem = town().changed(required=required)
    instance = in_best_network(problem)
    start = np.flatnonzero(instance.fixed) if required else instance.covers.getnnz(axis=1).argmax()[None]
    greedy = instance.coverage(GreedyGrowth(instance, start).grow(Goal(budget=60), Clock()))
    for seed in range(3):
        incumbent = Incumbent(instance, Goal(budget=60), start, Clock())
        MultiStartSearch(incumbent).improve(np.random.default_rng(seed), Effort(Clock(), 1))
        assert -incumbent.score >= greedy


@pytest.mark.parametrize("seed", range(3))
def test_a_budget_with_little_effort_finds_the_rich_part_beyond_a_poor_one(seed):
    # Growth from the richest site spends most of the budget on thin ground.
    weights = np.r_[np.full(3, 30), np.ones(20), np.full(40, 20)]
    instance = instance_of(Problem(chain(63), sparse.eye(63), weights=weights), np.zeros(63, int), [0])
    incumbent = Incumbent(instance, Goal(budget=30), np.arange(30), Clock())
    search = MultiStartSearch(incumbent)
    search._greedy_starts = lambda *_: [np.array([0])]
    search.improve(np.random.default_rng(seed), Effort(Clock(), 20_000))
    assert -incumbent.score == 30 * 20


def test_a_window_that_counted_on_a_path_since_cut_is_mended(monkeypatch):
    # Round a ring, each of two windows finds that it can leave the joining to the other.
    monkeypatch.setattr(windowed, "SMALL", 0)
    costs = np.where(np.isin(np.arange(12), [2, 3]), 1, 0.5)
    ring = Problem(chain(12) + sparse.eye(12, k=11), sparse.eye(12).tocsr()[:, [0, 6]], costs)
    incumbent = Incumbent(instance_of(ring, np.zeros(12, int), [0]), Goal(), np.arange(12), Clock())
    before = incumbent.selection
    window = window_on(before, Goal(), np.arange(7, 12))
    assert incumbent.offer(np.r_[0, 6:12])
    search, effort = windowed.WindowedSearch(incumbent), Effort(Clock(), 1)
    cut = incumbent.selection
    search._offer(window, window.plan[5:], before, np.random.default_rng(0), effort)
    assert incumbent.selection is not cut and incumbent.latest.tolist() == [0, *range(6, 12)]
