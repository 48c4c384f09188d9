"""Costs and weights that differ by many powers of ten, where a tolerance could hide a whole unit."""

from dataclasses import replace

import numpy as np
import pytest

from csc_plugin import NoPlanError, budget, cover, curve
from csc_plugin.wording import proof
from tests.planning.layouts import QUICK, in_a_row, points

ROW = [0, 80, 160]


def test_a_huge_cost_means_do_not_use():
    rng = np.random.default_rng(39)
    rng.choice(3)
    xy, targets = rng.uniform(0, 48 * 200**0.5, (2, 200, 2))
    costs = np.where(np.arange(200) < 20, 1e12, np.round(rng.uniform(1, 9, 200)))
    targets = targets[(np.linalg.norm(xy[20:, None] - targets, axis=2) <= 70).any(0)]
    summary = cover(points(xy, c=costs), points(targets), 70, 100, cost_field="c", **QUICK).summary
    assert summary["bound"] <= 168 <= summary["cost"] < 1e12
    assert summary["cost"] == 168 or not summary["optimal"]


@pytest.mark.parametrize("heavy", [1e9, 1e13, 1e20])
def test_full_coverage_keeps_a_light_target_and_may_leave_a_weightless_one(targets_at, heavy):
    targets = targets_at([0, 160, 240], w=[heavy, 0.5, 0])
    result = cover(in_a_row([*ROW, 240]), targets, 30, 100, coverage=1, weight_field="w", **QUICK)
    assert result.targets["status"].tolist() == ["covered", "covered", "not covered"]


@pytest.mark.parametrize("heavy", [1e9, 1e20])
def test_full_coverage_is_refused_if_a_light_target_is_out_of_reach(targets_at, heavy):
    with pytest.raises(NoPlanError, match=r"covers 100% .* the most is over 99\.9%"):
        cover(in_a_row(ROW), targets_at([0, 999], w=[heavy, 0.5]), 30, 100, coverage=1, weight_field="w")


def test_a_share_is_not_missed_by_a_hair(targets_at):
    targets = targets_at([0, 160], w=[1e10, 1])
    result = cover(in_a_row(ROW), targets, 30, 100, coverage=1 - 5e-11, weight_field="w", **QUICK)
    assert result.summary["targets_covered"] == 2
    with pytest.raises(NoPlanError, match="the most is a little less"):
        cover(in_a_row(ROW), targets_at([0, 999]), 30, 100, coverage=0.5 + 1e-10)


def test_a_share_that_is_just_met_takes_no_more(targets_at):
    summary = cover(in_a_row(ROW), targets_at([0, 160]), 30, 100, coverage=0.5, **QUICK).summary
    assert (summary["sensors"], summary["optimal"]) == (1, True)


@pytest.mark.parametrize(
    ("costs", "most", "sensors"),
    [([1e9, 1], 1e9, 1), ([1e13, 1], 1e13, 1), ([0.1, 0.2], 0.3, 2), ([1.7e308] * 2, 5, 0)],
)
def test_a_budget_is_spent_to_its_end_and_no_further(targets_at, costs, most, sensors):
    layers = in_a_row([0, 80], c=costs), targets_at([0, 80]), 30, 100
    assert budget(*layers, most, cost_field="c", **QUICK).summary["sensors"] == sensors
    assert curve(*layers, [most], cost_field="c", **QUICK).summary["sensors"] == sensors


def test_a_light_target_is_covered_or_no_proof_is_claimed(targets_at):
    targets = targets_at(ROW, w=[1e12, 1, 1])
    result = curve(in_a_row(ROW), targets, 30, 100, [1, 2, 3], weight_field="w", **QUICK)
    covered = result.curve_sensors.groupby("budget")["n_covered"].sum()
    assert ((covered.to_numpy() == [1, 2, 3]) | ~result.curve["optimal"]).all()
    assert (result.curve["bound"] >= result.curve["coverage"]).all()


def test_a_dear_site_that_must_be_used_hides_no_saving(targets_at):
    sites = in_a_row([0, 80, 81, 160], c=[1e12, 3, 2, 1])
    summary = cover(sites, targets_at([0, 160]), 30, 100, cost_field="c", **QUICK).summary
    assert summary["bound"] <= summary["cost"] == 1e12 + 3


def test_a_gap_too_small_to_print_is_not_worded_as_a_proof():
    job = in_a_row([0], c=[168]), in_a_row([0]), 30, 100
    for result, bound in ((cover(*job, cost_field="c"), 168 - 1e-7), (budget(*job, 1), 1 + 1e-9)):
        unproved = replace(result, summary=result.summary | {"optimal": False, "bound": bound, "gap": 1e-9})
        assert proof(unproved).startswith("This plan is not proved the best")
        assert "gap 0%" not in proof(unproved)
