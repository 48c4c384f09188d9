import itertools
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest

from csc_plugin import InputError, Monitor, NoPlanError, budget, check, cover, curve, export, write
from csc_plugin.cli import main
from csc_plugin.core.approximation import scope
from csc_plugin.files.report import render
from csc_plugin.geo import limits
from csc_plugin.wording import summary_lines
from tests.planning.layouts import QUICK, in_a_row, points, shapes

# Two rows of sites, 10 m apart. Diagonal neighbours link too.
LADDER = points([(x, y) for y in (0, 10) for x in range(0, 50, 10)])
ENDS = points([(0, 5), (40, 5)])
LOWER = LADDER.iloc[:5]


def plan(sites=LADDER, targets=ENDS, **options):
    return cover(sites, targets, 6, 15, **QUICK, **options)


def ids(result):
    return list(result.sensors["site_id"])


def said(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "options",
    [
        {"exclude": LOWER.translate(0.4, 0.4).to_crs(4326)},
        {"exclude": shapes("POLYGON ((-1 -1, 41 -1, 41 1, -1 1, -1 -1))").to_crs(3857)},
        {"exclude_field": "rotten"},
    ],
    ids=["points", "polygon", "field"],
)
def test_excluded_sites_are_not_used_and_need_no_cost(options):
    sites = LADDER.assign(rotten=["x"] * 5 + [""] * 5, price=[None] * 5 + [2] * 5)
    result = plan(sites, cost_field="price", **options)
    assert ids(result) == [5, 6, 7, 8, 9]
    assert (result.summary["sites_excluded"], result.summary["targets_lost"], result.warnings) == (5, 0, ())


@pytest.mark.parametrize("role", ["exclude", "keep"])
def test_a_point_at_no_site_is_named(role):
    assert said(plan(**{role: in_a_row([10, 21.5])}), "1 point has no site within 0.6 m")


@pytest.mark.parametrize(
    "how", [{"required_field": "must"}, {"keep": LADDER.iloc[[3]]}], ids=["field", "layer"]
)
def test_a_site_cannot_be_required_and_excluded(how):
    with pytest.raises(InputError, match=r"both required.* and excluded: id 3 in"):
        plan(LADDER.assign(must=LADDER.index == 3), exclude=LOWER, **how)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"exclude": LADDER}, "Every site"),
        ({"exclude": shapes("LINESTRING (0 0, 9 0)")}, "Buffer them"),
        ({"exclude_field": "rotten"}, "no field rotten"),
        ({"previous": shapes("LINESTRING (0 0, 9 0)")}, "lines or polygons"),
        ({"change_price": 1}, "--previous"),
        ({"previous": LOWER, "method": "approximation"}, "afresh"),
    ],
)
def test_what_cannot_be_used_is_refused(options, complaint):
    with pytest.raises(InputError, match=complaint):
        plan(**options)


def test_targets_lost_by_range_and_by_a_cut_are_told_from_those_never_in_reach(targets_at):
    result = plan(in_a_row(range(0, 70, 10)), targets_at([0, 10, 20, 40, 60, 200]), exclude=in_a_row([40]))
    assert result.summary["targets_lost"] == 2
    assert said(result, "out of reach: ids 3, 4 in")
    assert list(result.targets["reason"][3:]) == [
        "only excluded sites in range",
        "only sites cut off from the network",
        "no site in range",
    ]
    assert "Allowing one of those sites" in render(result)


def test_a_demand_that_fails_mentions_the_exclusions():
    with pytest.raises(NoPlanError, match="2 excluded sites"):
        plan(exclude=LADDER.iloc[[2, 7]], require_all=True)


def test_measured_links_still_name_the_right_sites():
    survey = pd.DataFrame({"from_id": [0, 6], "to_id": [1, 8], "works": ["yes", "yes"]})
    assert ids(plan(exclude=LOWER, measured_links=survey)) == [5, 6, 8, 9]


def test_kept_sites_are_in_every_plan_and_named_when_too_dear():
    kept = LADDER.iloc[[2, 7]].to_crs(4326)
    assert {2, 7} <= set(ids(plan(keep=kept)))
    assert ids(curve(LADDER, ENDS, 6, 15, [2], keep=kept, exclude=LADDER.iloc[[0]], **QUICK)) == [2, 7]
    with pytest.raises(InputError, match="required by --keep"):
        budget(LADDER, ENDS, 6, 15, 1, keep=kept)


@pytest.mark.parametrize("rules", [{"coverage": 0.9}, {"max_hops": 9, "gateways": in_a_row([-10])}], ids=str)
def test_forbidding_a_sensor_moves_only_that_one(targets_at, rules):
    targets = targets_at([0, 40]).translate(0, 5)
    result = cover(LADDER, targets, 7, 15, previous=LOWER, exclude=LADDER.iloc[[2]], **rules, **QUICK)
    assert dict(zip(ids(result), result.sensors["change"])) == {
        str(id_) if "gateways" in rules else id_: "added" if id_ == 7 else "kept" for id_ in (0, 1, 3, 4, 7)
    }
    assert list(result.removed["why"]) == ["excluded"]
    assert [result.summary[key] for key in ("kept", "added", "removed", "cost")] == [4, 1, 1, 5]


def test_a_survivable_plan_is_mended():
    wide = points([(x, y) for y in (0, 5, 10) for x in range(0, 50, 10)])
    first = plan(wide, survivable=True)
    result = plan(wide, survivable=True, previous=first, exclude=first.sensors.cx[500_020, :].iloc[:1])
    assert [result.summary[key] for key in ("added", "removed", "critical")] == [1, 1, 0]


def test_the_price_sets_the_trade_and_the_figures_stay_real():
    sites = LADDER.assign(price=[4] * 5 + [2] * 5)
    dear, cheap = (plan(sites, cost_field="price", previous=LOWER, change_price=p) for p in ("150%", "50%"))
    keys = "added", "cost", "bound", "gap", "optimal", "revision_optimal", "afresh_cost"
    assert [dear.summary[key] for key in keys] == [0, 20, 10, 0.5, False, True, 10]
    assert [cheap.summary[key] for key in keys] == [5, 10, 10, 0, True, True, 10]
    assert dear.summary["stopped"] != "optimal"
    assert "2.5 times its cost" in " ".join(summary_lines(dear))


@pytest.mark.parametrize("seed", range(1, 4))
def test_a_revision_within_a_budget_is_true_to_every_possible_plan(seed):
    random = np.random.default_rng(seed)
    xy, spots, costs = random.uniform(0, 30, (9, 2)), random.uniform(0, 30, (25, 2)), random.integers(1, 5, 9)
    covers = np.linalg.norm(xy[:, None] - spots, axis=2) <= 7
    sites = points(xy, price=costs)
    subsets = (list(each) for size in range(10) for each in itertools.combinations(range(9), size))
    best = max(covers[each].any(axis=0).sum() for each in subsets if costs[each].sum() <= 8)
    before = sites.iloc[: seed + 2]
    summary = budget(sites, points(spots), 7, 99, 8, cost_field="price", previous=before, **QUICK).summary
    assert summary["cost"] <= 8
    assert summary["coverage"] <= best <= summary["bound"]
    assert summary["optimal"] <= (summary["coverage"] == best)


def test_a_budget_keeps_its_plan_unless_the_price_is_low_and_spends_what_is_new(targets_at):
    sites, targets = in_a_row([0, 10, 20]), targets_at([0, 10, 20], worth=[2, 1, 3])

    def chosen(money, **options):
        return ids(
            budget(sites, targets, 3, 99, money, weight_field="worth", previous=sites[:2], **options, **QUICK)
        )

    assert (chosen(2), chosen(2, change_price=0), chosen(3), chosen(1)) == ([0, 1], [0, 2], [0, 1, 2], [0])
    assert chosen(2, exclude=sites[:1]) == [1, 2]


def test_a_budget_does_not_pay_for_a_sensor_that_the_money_left_has_made_needless():
    # The old site 1 is given up first, and only its price buys the site 2, which sees all that 0 does.
    sites = in_a_row([0, 500, 10], reach=[5, 5, 15])
    job = {"sensing_range_field": "reach", "comm_range": 20, "budget": 2, "previous": sites[:2], **QUICK}
    result = budget(sites, in_a_row([0, 20]), **job)
    assert (ids(result), result.summary["cost"], result.summary["coverage"]) == ([2], 1, 2)


def test_the_routes_of_a_revised_budget_leave_out_the_needless_sensor_too():
    sites = in_a_row([0, 500, 10, 18, 36], reach=[5, 5, 15, 1, 5])
    job = {"sensing_range_field": "reach", "comm_range": 20, "budget": 4, "gateways": in_a_row([50]), **QUICK}
    result = budget(sites, in_a_row([0, 20, 36]), previous=sites.iloc[[0, 1, 3, 4]], **job)
    assert (ids(result), result.sensors["hops"].tolist()) == (["2", "3", "4"], [3, 2, 1])


def test_a_cancel_after_the_revision_keeps_it():
    class Impatient(Monitor):
        stop = False

        def progress(self, fraction, activity):
            self.stop |= activity.startswith("Revising")

        def cancelled(self):
            return self.stop

    summary = cover(LADDER, ENDS, 6, 15, previous=LOWER, monitor=Impatient()).summary
    assert (summary["kept"], summary["stopped"]) == (5, "cancelled")
    assert summary["bound"] <= 5


def test_chosen_gateways_stay_or_are_replaced_through_a_file(tmp_path):
    rules = {"gateway_sites": in_a_row([-5, 45]), "gateway_cost": 9}
    for spot in ([-5], [45]):
        write(plan(keep=in_a_row(spot), **rules), tmp_path / "plan.gpkg", overwrite=True)
        again = plan(previous=tmp_path / "plan.gpkg", **rules)
        assert (list(again.gateways["change"]), len(again.removed)) == (["kept"], 0)
    moved = plan(previous=again, exclude=in_a_row([45]), **rules)
    assert list(moved.gateways["change"]) == ["added"]
    assert moved.removed[["site_id", "was", "why"]].to_numpy().tolist() == [
        ["gateway_site:1", "gateway", "excluded"]
    ]
    assert said(plan(previous=again.sensors, **rules), "--previous-gateways")


def test_ids_last_when_rows_shift_and_a_lost_site_is_shown_as_removed():
    first = plan(previous=LOWER)
    shifted = LADDER.iloc[[9, 8, 7, 6, 5, 0, 1, 3, 4]].reset_index(drop=True)
    second = plan(shifted, previous=first)
    assert ids(second) == [11, 0, 1, 3, 4]
    assert second.removed[["site_id", "why"]].to_numpy().tolist() == [[2, "no site there"]]
    assert said(second, "1 previous sensor has no site")
    assert said(second, "keeps the earlier ids")
    assert set(second.links["from_id"]) <= set(ids(second))
    assert ids(plan(shifted, previous=second)) == ids(second)


def test_a_sensor_that_was_installed_since_is_kept():
    result = plan(previous=LOWER, existing=LOWER[:2])
    assert [result.summary[key] for key in ("kept", "added", "removed", "cost")] == [5, 0, 0, 3]


def test_a_plan_that_comes_back_has_no_stale_fields_and_the_users_own_stay():
    sites = LADDER.assign(change="coins", critical="mine", why="because").set_axis(range(100, 110))
    first = plan(sites, previous=sites[:5])
    assert (set(first.sensors["change"]), set(first.sensors["change_2"])) == ({"coins"}, {"kept"})
    layer = first.sensors
    for again in (plan(layer, previous=layer), plan(sites, first.targets, previous=layer)):
        assert (list(again.sensors), list(again.targets)) == (list(layer), list(first.targets))
        assert ids(again) == ids(first)
        assert set(again.sensors["critical_2"]) == {"mine"}
    installed = plan(LADDER, existing=layer, previous=layer).sensors
    assert (list(installed), installed["site_id"][0]) == (list(layer), "existing:100")
    removed = plan(sites, previous=layer, exclude=layer[:1]).removed
    assert removed[["why", "why_2", "change"]].to_numpy().tolist() == [["because", "excluded", "coins"]]


def test_outside_a_revision_ids_point_to_the_input_and_only_stale_fields_go():
    layer = plan(LOWER.set_axis(range(100, 105))).sensors
    for again in (plan(layer), check(layer, ENDS, 6, 15)):
        assert (ids(again), list(again.sensors["site_id_2"])) == ([*layer.index], [*layer["site_id"]])
        assert set(again.sensors) - set(layer) == {"site_id_2"}
    served = plan(targets=layer, gateways=layer[:1])
    assert {"site_id", "critical"} <= set(served.targets) & set(served.gateways)


def test_a_field_of_the_user_in_a_plan_of_the_first_release_stays():
    old = plan().sensors.drop(columns=["forced", "label", "antenna", "change"]).assign(label="A", change="B")
    assert check(old, ENDS, 6, 15).sensors[["label", "change"]].iloc[0].tolist() == ["A", "B"]


def test_the_command_writes_what_was_removed_apart_from_the_sensors(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    named = LADDER.assign(pole=[f"<{n}>" for n in range(10)])
    for name, layer in {"sites": named, "ends": ENDS, "rotten": LOWER[2:3]}.items():
        layer.to_file(f"{name}.geojson")
    write(plan(named, previous=LOWER), "plan.gpkg")
    job = (
        "sites.geojson ends.geojson --sensing-range 6 --comm-range 15 --name-field pole --max-iterations 200"
    )
    revising = "--previous plan.gpkg --exclude rotten.geojson -o new.gpkg --report new.html"
    assert main(["cover", *job.split(), *revising.split()]) == 0
    assert "4 sensors kept, 1 added and 1 removed" in capsys.readouterr().out
    assert list(pyogrio.read_dataframe("new.gpkg", layer="removed")["label"]) == ["<2>"]
    assert list(check("new.gpkg", ENDS, 6, 15).sensors["label"]) == [*"01347"]
    assert "<2>" not in export("new.gpkg", "crew.csv").read_text(encoding="utf-8")
    assert re.search(r"&lt;2&gt;.*removed: excluded", Path("new.html").read_text(encoding="utf-8"))


def test_a_previous_plan_that_fell_apart_is_not_handed_back(targets_at):
    sites = in_a_row([0, 10, 20])
    result = budget(sites, targets_at([0, 20]), 3, 10, 2, previous=sites, exclude=sites[1:2], **QUICK)
    assert (result.summary["sensors"], result.summary["connected"]) == (1, True)


def test_a_previous_plan_that_breaks_a_new_rule_is_mended(targets_at):
    targets = targets_at([0, 40]).translate(0, 5)
    assert cover(LADDER, targets, 7, 15, previous=LOWER, survivable=True, **QUICK).summary["critical"] == 0


def test_excluded_sites_do_not_count_against_the_limits_of_a_run(monkeypatch):
    sites, targets = in_a_row([0, 10, 20, 30], reach=[15, 15, 15, 16]), in_a_row([0, 20, 30])
    job = {"sites": sites, "targets": targets, "exclude": sites[3:]}
    monkeypatch.setattr(scope, "MAX_SITES", 3)
    summary = plan(**job, method="approximation").summary
    assert (summary["targets_covered"], summary["targets_lost"]) == (2, 1)
    monkeypatch.setattr(limits, "MAX_LISTED_LINKS", 2)
    monkeypatch.setattr(limits, "MAX_RANGE_LEVELS", 1)
    assert plan(**job, comm_range_field="reach").summary["targets_covered"] == 2
