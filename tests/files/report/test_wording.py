from dataclasses import replace

import numpy as np
import pytest
import shapely

import csc_plugin
from csc_plugin import wording
from csc_plugin.wording import summary_lines
from tests.files.report.results import HOME, chain, chain_result, chain_targets, points


def with_summary(result, **figures):
    return replace(result, summary=result.summary | figures)


def test_a_minimum_cover_is_told_with_its_proof_its_shortfall_and_its_weak_points():
    assert summary_lines(with_summary(chain_result("cover"), optimal=True)) == [
        "5 sensors in one network cover 3 of 5 targets (60%).",
        "This plan is proved the best: none does the job with fewer sensors.",
        "2 targets are out of reach: 1 with no site in range and 1 with only sites cut off from the network.",
        "3 sensors only relay; 3 sensors are single points of failure.",
        "To remove every single point of failure that the sites allow, plan with --survivable.",
    ]


def test_the_gap_of_a_minimum_cover_is_told_as_sensors_that_could_be_saved():
    result = with_summary(chain_result("cover"), optimal=False, bound=4.0, gap=0.2)
    assert (
        wording.proof(result)
        == "No plan can do with fewer than 4 sensors, so at most 1 could be saved (gap 20%)."
    )


def test_with_costs_the_gap_is_told_in_their_unit():
    result = csc_plugin.cover(chain(price=[250.5] * 6), chain_targets(), 20, 100, cost_field="price")
    assert wording.headline(result).endswith("at a cost of 1,252.5.")
    unproved = with_summary(result, optimal=False, bound=1002.0, gap=0.2)
    assert (
        wording.proof(unproved)
        == "No plan can cost less than 1,002, so at most 250.5 could be saved (gap 20%)."
    )


def test_the_gap_of_a_budget_is_told_as_the_most_that_could_be_covered():
    result = with_summary(chain_result("budget"), optimal=False, bound=3.0, gap=1 / 3)
    assert summary_lines(result)[:2] == [
        "1 sensor covers 2 of 5 targets (40%).",
        "No plan within the budget can cover more than 3 targets (gap 33.3%).",
    ]


def test_a_check_gives_a_verdict_and_claims_no_proof():
    assert summary_lines(chain_result("check"))[:3] == [
        "6 sensors in 2 separate networks cover 4 of 5 targets (80%).",
        "The plan fails: its sensors do not form one network.",
        "1 target is out of reach, with no sensor in range.",
    ]


@pytest.mark.parametrize(
    ("gateways", "verdict"),
    [
        ([(0, 50)], "The plan fails: 1 sensor has no path to a gateway."),
        ([(0, 50), (700, 50)], "The plan holds: every sensor has a path to a gateway."),
    ],
)
def test_with_gateways_the_verdict_is_about_paths_to_them(gateways, verdict):
    assert verdict in summary_lines(
        csc_plugin.check(chain(), chain_targets(), 20, 100, gateways=points(gateways))
    )


def test_a_curve_has_a_line_for_each_budget():
    assert summary_lines(chain_result("curve"))[:2] == [
        "Budget 1 covers 2 targets (40%); proved the best.",
        "Budget 5 covers 3 targets (60%); proved the best.",
    ]


def test_lines_are_told_by_their_length():
    road = points([(0, 0)]).set_geometry([shapely.LineString(HOME + np.array([(0, 0), (0, 80)]))], crs=32633)
    headline = wording.headline(csc_plugin.check(points([(0, 0)]), road, 20, 100))
    assert headline == "1 sensor covers 0 of 1 target wholly and 1 in part, in all 20 m (25%)."


def test_a_cancelled_run_and_skipped_features_are_mentioned():
    lines = summary_lines(with_summary(chain_result("cover"), stopped="cancelled", skipped_targets=33))
    assert "The run was cancelled: this is the best plan that it had found." in lines
    assert lines[-1] == "Skipped for want of a usable position: 33 targets."


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0%"), (1e-5, "under 0.1%"), (0.1, "10%"), (0.99999, "over 99.9%"), (1, "100%")]
)
def test_a_share_is_never_rounded_to_nothing_or_to_everything(share, text):
    assert wording.percent(share) == text


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (100, "100"), (1234.5, "1,234.5"), (0.00123, "0.00123")]
)
def test_numbers_have_no_needless_decimals(value, text):
    assert wording.number(value) == text
