"""Each target that is not covered has a reason, the counts add up, and the advice works when it is taken."""

import re
from dataclasses import replace

import numpy as np
import pytest

from csc_plugin import InputError, budget, check, core, cover, curve, schema
from csc_plugin.files.report import render
from csc_plugin.geo import limits
from csc_plugin.planning.results.summary import more_time_may_help
from csc_plugin.wording import summary_lines
from tests.files.report.results import parse
from tests.planning.layouts import QUICK, in_a_row, points, shapes

GATEWAY = in_a_row([0])
STREET = shapes("LINESTRING (30 0, 90 0)")


def reasons(result):
    """After testing that the summary, the answer and the report each account for every target."""
    targets, summary = result.targets, result.summary
    covered = targets["status"] == schema.COVERED
    assert (targets["reason"].isna() == covered).all()
    kinds = ("covered", "partly_covered", "not_covered", "unreachable")
    assert sum(summary[f"targets_{kind}"] for kind in kinds) == summary["targets_total"]
    told = re.findall(r"^(\d+) targets? (?:is|are) ", "\n".join(summary_lines(result)), re.MULTILINE)
    assert sum(map(int, told)) == (~covered).sum()
    tables = [each for each in parse(render(result)).all("table") if "What would help" in each.text]
    assert sum(int(row[1]) for each in tables for row in each.rows()) == (~covered).sum()
    return targets["reason"].tolist()


@pytest.mark.parametrize("redundancy", [1, 2])
def test_a_budget_or_a_share_is_the_reason_only_for_what_is_in_reach(targets_at, redundancy):
    job = in_a_row([0, 1, 40, 41, 500]), targets_at([0, 0, 40, 500, 900]), 5, 45
    options = {"redundancy": redundancy, **QUICK}
    beyond = [schema.SITES_CUT_OFF, schema.NO_SITE_IN_RANGE]
    for result in (budget(*job, redundancy, **options), curve(*job, [redundancy], **options)):
        assert reasons(result) == [None, None, schema.LEFT_BY_BUDGET, *beyond]
    assert reasons(cover(*job, coverage=0.39, **options)) == [None, None, schema.LEFT_BY_SHARE, *beyond]


def test_a_check_says_that_a_target_has_too_few_sensors(targets_at, request):
    job = in_a_row([0, 1, 40]), targets_at([0, 40]), 5, 45
    if "unlisted" in request.node.name:
        with pytest.raises(InputError, match="check the targets a part at a time"):
            check(*job, redundancy=2)
    else:
        assert reasons(check(*job, redundancy=2)) == [None, schema.TOO_FEW]


def test_a_budget_is_not_blamed_where_only_another_network_has_enough_sites(targets_at):
    sites = in_a_row([0, 1, 10, 29, 30])
    result = budget(sites, targets_at([0, 0, 20]), 12, 9.5, 3, redundancy=2, **QUICK)
    assert reasons(result) == [None, None, schema.NEEDS_CUT_OFF]


@pytest.mark.parametrize(
    ("sites", "options", "reason"),
    [
        ([40], {}, schema.PARTLY_OUT_OF_RANGE),
        ([40, 80], {"max_hops": 1}, schema.NEEDS_MORE_HOPS),
        ([40, 86], {}, schema.NEEDS_CUT_OFF),
        ([40, 80], {"exclude": in_a_row([80])}, schema.NEEDS_EXCLUDED),
        ([5.5], {}, schema.AT_THE_EDGE),
    ],
)
def test_a_line_that_is_not_wholly_covered_says_why(sites, options, reason):
    assert reasons(cover(in_a_row(sites), STREET, 25, 45, gateways=GATEWAY, **options, **QUICK)) == [reason]


def test_a_line_is_partly_hidden_only_where_a_site_is_in_range():
    sight = {"obstacles": shapes("POLYGON ((45 4, 50 4, 50 6, 45 6, 45 4))"), "sensing_sight": True, **QUICK}
    lines = shapes("LINESTRING (30 0, 60 0)", "LINESTRING (30 20, 200 20)")
    result = cover(points([(40, 10)]), lines, 40, 45, **sight)
    assert reasons(result) == [schema.PARTLY_HIDDEN, schema.PARTLY_OUT_OF_RANGE]


@pytest.mark.parametrize(
    ("sites", "rules", "key", "option", "least"),
    [
        ([40, 80], {"max_hops": 1}, "hops_needed", "max_hops", 2),
        ([40, 90], {}, "joining_range", "comm_range", 50),
    ],
)
def test_the_advice_heeds_redundancy(targets_at, sites, rules, key, option, least):
    options = {"sensing_range": 35, "comm_range": 45, "redundancy": 2, "gateways": GATEWAY, **rules, **QUICK}
    short = cover(in_a_row(sites), targets_at([60]), **options)
    assert (short.summary["targets_short"], short.summary[key], reasons(short)) == (1, least, [None])
    assert "short of sensors" in " ".join([*short.warnings, *summary_lines(short)])
    advised = cover(in_a_row(sites), targets_at([60]), **options | {option: least}).summary
    assert (advised["targets_short"], advised[key]) == (0, None)


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_each_figure_of_the_advice_is_the_least_that_does_all_that_any_would(seed, listed, monkeypatch):
    if not listed:
        monkeypatch.setattr(limits, "MAX_LISTED_COVERS", 0)
    rng = np.random.default_rng(seed)
    sites, targets = points(rng.uniform(0, 100, (25, 2))), points(rng.uniform(0, 100, (12, 2)))
    options = {"sensing_range": 15, "comm_range": 22, "redundancy": 1 + seed % 3, "max_iterations": 0}

    def plan(**changes):
        return cover(sites, targets, gateways=points([(50, 50)]), **options | changes)

    def served(**changes):
        return np.minimum(plan(**changes).targets["n_sensors"], options["redundancy"]).sum()

    hops = plan(max_hops=1).summary["hops_needed"] or 1
    assert served(max_hops=hops) == served() and (hops == 1 or served(max_hops=hops - 1) < served())
    result = plan()
    joining, reaching = result.summary["joining_range"], result.summary["reaching_range"]
    assert served(comm_range=joining or 22) == served(comm_range=200)
    assert joining is None or served(comm_range=joining - 0.1) < served(comm_range=200)
    siteless = result.targets["reason"] == schema.NO_SITE_IN_RANGE
    if reaching is not None:
        reached = [
            plan(sensing_range=reaching - less).targets["n_sensors"][siteless].all() for less in (0, 0.1)
        ]
        assert reached == [True, False]


def test_the_sensing_range_that_is_advised_counts_from_a_site_that_the_plan_can_use():
    result = cover(in_a_row([40, 200]), in_a_row([40, 220]), 5, 45, gateways=GATEWAY, **QUICK)
    assert result.targets["distance_m"][1] == pytest.approx(20) and "A sensing range of 180 m" in render(
        result
    )


@pytest.mark.parametrize(
    ("far", "options", "advice"),
    [
        (100, {"radio": "zigbee"}, "A radio with a range of 100 m would"),
        (100, {"radio": "zigbee", "comm_range": 30}, "A radio with a range of 100 m and no lower cap"),
        (50, {"radio": "zigbee", "comm_range": 30}, "A communication range of 50 m would"),
        (50, {"comm_range_field": "reach"}, "A communication range of at least 50 m at every site"),
    ],
)
def test_the_joining_range_is_advised_in_terms_of_what_limits_the_links(far, options, advice):
    sites = in_a_row([0, far], reach=[30, 30])
    assert advice in cover(sites, sites, 5, **options, **QUICK).warnings[-1]


def test_relays_are_not_advised_where_nothing_relays():
    page = render(cover(in_a_row([40, 500]), in_a_row([40, 500]), 5, 45, gateways=GATEWAY, max_hops=1))
    assert "A gateway nearer to them" in page and "in between" not in page


def test_more_time_is_advised_for_a_search_that_was_cut_short_and_not_for_a_proved_plan():
    sites, targets = (points(np.random.default_rng(n).uniform(0, 300, (n, 2))) for n in (300, 200))
    hasty = cover(sites, targets, 25, 35, time_limit=0)
    assert "raise --time-limit" in render(hasty) and any("--time-limit" in x for x in summary_lines(hasty))
    assert curve(sites, targets, 25, 35, [20, 300], time_limit=0).summary["more_time_may_help"]
    for result in (cover(sites[:1], targets, 25, 35), check(sites, targets, 25, 35)):
        assert not result.summary["more_time_may_help"] and "longer one" not in render(result)


@pytest.mark.parametrize(
    ("changes", "helps"),
    [
        ({}, True),
        ({"stopped": "iterations"}, True),
        ({"stopped": "stalled"}, False),
        ({"stopped": "cancelled"}, False),
        ({"gap": 0.005}, False),
        ({"idle_share": 0.9}, False),
        ({"method": "approximation"}, False),
    ],
)
def test_more_time_is_not_advised_where_little_is_left_to_gain(changes, helps):
    plan = core.minimum_cover(core.Problem(links=np.zeros((1, 1)), covers=np.ones((1, 1))))
    assert more_time_may_help(replace(plan, **{"stopped": "time", "gap": 0.1, **changes})) == helps
