"""The plan is valid, the bound is true, and "optimal" is said only when it is."""

from functools import lru_cache

import pytest

from csc_plugin.core import budgeted_cover, coverage_bound, minimum_cover
from csc_plugin.core.instance import ordering, reductions
from csc_plugin.core.runtime.fallback import held_plain
from csc_plugin.errors import NoPlanError, RequiredSitesError
from tests.core.small import OPTIONS, BruteForce, mixed_options, scattered

CLOSE = 1e-7
RULES = [
    ("survivable",),
    ("survivable", "gateways"),
    ("max_hops", "gateways"),
    ("gateway_sites",),
    ("gateway_sites", "max_hops"),
    ("gateway_sites", "survivable"),
    ("survivable", "max_hops", "gateways"),
    ("survivable", "max_hops", "gateway_sites"),
]
CASES = [
    *(
        (seed, rules)
        for number, rules in enumerate(RULES)
        for seed in range(200 + 2 * number, 202 + 2 * number)
    ),
    *((seed, (*RULES[seed % len(RULES)], *mixed_options(seed))) for seed in range(300, 324)),
    *((seed, ()) for seed in range(8)),
    *((seed, (option,)) for option in OPTIONS for seed in range(10, 14)),
    *((seed, tuple(mixed_options(seed))) for seed in range(100, 130)),
]
RUNS = {
    "auto": {},
    "exact": {"method": "exact"},
    "no time": {"time_limit": 0},
    # With no search, the exact method must find the best plan itself.
    "exact alone": {"method": "exact", "max_iterations": 0},
}
each_case = pytest.mark.parametrize(("seed", "options"), CASES, ids=lambda value: str(value))


@lru_cache
def truth_for(seed, options):
    return BruteForce(scattered(seed, options=options))


def check(truth, plan, value, best, run, sign):
    cost, coverage, *_ = truth.plans[tuple(plan.selected)]
    assert (plan.cost, plan.coverage) == (float(cost), float(coverage))
    assert sign * plan.bound - CLOSE <= sign * best <= sign * value + CLOSE
    assert plan.optimal or run == "no time"
    if plan.optimal:
        assert (value, plan.gap) == pytest.approx((best, 0))


@each_case
def test_minimum_cover(seed, options):
    truth = truth_for(seed, options)
    if not truth.plans:
        with pytest.raises(RequiredSitesError):
            minimum_cover(truth.problem)
        return
    for run, settings in RUNS.items():
        plan = minimum_cover(truth.problem, seed=seed, **settings)
        check(truth, plan, plan.cost, truth.least_cost(), run, sign=1)
        assert truth.plans[tuple(plan.selected)][2]


@pytest.mark.parametrize(("seed", "options"), CASES[::3], ids=lambda value: str(value))
def test_the_plain_reductions_and_proofs_keep_the_optimum(seed, options, monkeypatch):
    monkeypatch.setattr(reductions, "BATCH_WORK", 50)
    truth = truth_for(seed, options)
    if truth.most_coverage(3) is None:
        return
    with held_plain():
        cover = minimum_cover(truth.problem, **RUNS["exact alone"])
        within = budgeted_cover(truth.problem, 3, **RUNS["exact alone"])
    check(truth, cover, cover.cost, truth.least_cost(), "exact alone", sign=1)
    check(truth, within, within.coverage, truth.most_coverage(3), "exact alone", sign=-1)


@pytest.mark.parametrize(("seed", "options"), CASES[1::3], ids=lambda value: str(value))
def test_sites_in_map_order_keep_the_optimum(seed, options, monkeypatch):
    monkeypatch.setattr(ordering, "LEAST_LINKS", 0)
    truth = truth_for(seed, options)
    if truth.most_coverage(3) is None:
        return
    cover, within = minimum_cover(truth.problem), budgeted_cover(truth.problem, 3)
    check(truth, cover, cover.cost, truth.least_cost(), "auto", sign=1)
    check(truth, within, within.coverage, truth.most_coverage(3), "auto", sign=-1)


@each_case
def test_budgeted_cover(seed, options):
    truth, budget = truth_for(seed, options), 1 + seed % 6
    best = truth.most_coverage(budget)
    if best is None:
        with pytest.raises(RequiredSitesError):
            budgeted_cover(truth.problem, budget)
        return
    for run, settings in RUNS.items():
        plan = budgeted_cover(truth.problem, budget, seed=seed, **settings)
        check(truth, plan, plan.coverage, best, run, sign=-1)
        assert plan.cost <= budget + CLOSE
    assert coverage_bound(truth.problem, budget, time_limit=5) >= best - CLOSE


@each_case
def test_quota(seed, options):
    truth = truth_for(seed, options)
    quota = truth.problem.weights.sum() * (0.31 + seed % 4 * 0.15)
    best = truth.least_cost_for(quota)
    if best is None:
        with pytest.raises(NoPlanError if truth.plans else RequiredSitesError):
            minimum_cover(truth.problem, quota=quota)
        return
    for run, settings in RUNS.items():
        plan = minimum_cover(truth.problem, quota=quota, seed=seed, **settings)
        check(truth, plan, plan.cost, best, run, sign=1)
        assert plan.coverage >= quota - CLOSE


@each_case
def test_a_budget_buys_no_sensor_that_adds_nothing(seed, options):
    truth = truth_for(seed, options)
    for budget in (1, 3, 100):
        if truth.most_coverage(budget) is None:
            continue
        plan = budgeted_cover(truth.problem, budget, seed=seed)
        for dropped in plan.selected:
            smaller = truth.plans.get(tuple(site for site in plan.selected if site != dropped))
            assert smaller is None or float(smaller[1]) < plan.coverage
