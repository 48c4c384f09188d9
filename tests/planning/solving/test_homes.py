import pytest

from csc_plugin import InputError, NoPlanError, budget, cover, curve
from csc_plugin.geo import limits
from csc_plugin.planning.solving import direct
from tests.planning.layouts import QUICK, in_a_row

ROW = in_a_row([0, 80, 160])
RANGES = {"sensing_range": 30, "comm_range": 100, **QUICK}


@pytest.mark.parametrize(
    ("existing", "kept", "named"),
    [([400], [], "id 0 "), ([5, 900], ["existing:0"], "id 1 "), ([900, 910, 5], ["existing:2"], "ids 0, 1 ")],
)
def test_a_stray_is_named_and_left_out_in_every_job(targets_at, existing, kept, named):
    job = {"sites": ROW, "targets": targets_at([0, 160]), "existing": in_a_row(existing), **RANGES}
    for result in (
        cover(**job),
        cover(**job, coverage=1),
        budget(**job, budget=3),
        curve(**job, budgets=[3]),
    ):
        assert result.summary["targets_covered"] == 2
        assert result.sensors.query("existing")["site_id"].tolist() == kept
        assert f"{named}in the existing layer" in result.warnings[0]


@pytest.mark.parametrize("most_links", [limits.MAX_LISTED_LINKS, 0], ids=["listed", "on demand"])
def test_a_budget_or_a_share_counts_the_existing_sensor_that_it_links_to(targets_at, monkeypatch, most_links):
    sites, targets = in_a_row([*range(0, 170, 10), 900]), targets_at([0, 80, 160, 900, 960])
    monkeypatch.setattr(limits, "MAX_LISTED_LINKS", most_links + 20)
    job = {"sites": sites, "targets": targets, "existing": in_a_row([960]), **RANGES}
    for result in (budget(**job, budget=1), cover(**job, coverage=0.39), curve(**job, budgets=[1])):
        assert result.sensors["site_id"].tolist() == ["17", "existing:0"]
        assert result.summary["targets_covered"] == 2
        assert not any("left out" in warning for warning in result.warnings)
    for result in (budget(**job, budget=3), cover(**job, coverage=0.59), cover(**job)):
        assert not result.sensors["existing"].any()
        assert "left out" in result.warnings[0]


def test_a_budget_may_leave_the_best_network_only_for_other_existing_sensors(targets_at):
    sites = in_a_row([0, 80, 160, 240, 900, 2000])
    targets = targets_at([0, 80, 160, 240, 900, 905, 2000, 2005, 2010])
    job = {"sites": sites, "targets": targets, "budget": 1, **RANGES}
    assert budget(**job, existing=in_a_row([-80])).sensors["site_id"].tolist() == ["0", "existing:0"]
    assert budget(**job, existing=in_a_row([-80, 980])).sensors["site_id"].tolist() == ["4", "existing:1"]


def test_of_networks_that_tie_in_existing_sensors_too_the_cheapest_is_kept(targets_at):
    for prices in ([1, 5], [5, 1]):
        sites, existing = in_a_row([0, 900], price=prices), in_a_row([80, 980])
        result = cover(sites, targets_at([0, 900]), existing=existing, cost_field="price", **RANGES)
        assert (result.summary["cost"], result.summary["optimal"]) == (1, True)


def test_of_networks_that_tie_the_one_with_most_existing_sensors_is_kept(targets_at):
    spots = list(range(0, 12_000, 1000))
    existing = in_a_row([*spots, 11_010])
    result = cover(in_a_row(spots), targets_at(spots), existing=existing, **RANGES)
    assert result.sensors["site_id"].tolist() == ["existing:11", "existing:12"]


def test_with_gateways_a_stray_is_one_that_reaches_none():
    result = cover(ROW, in_a_row([0]), existing=in_a_row([900, 80]), gateways=in_a_row([-50]), **RANGES)
    assert result.sensors["site_id"].tolist() == ["0", "existing:1"]
    assert "no path to a gateway: id 0 " in result.warnings[0]


def test_required_sites_settle_the_network_and_must_all_be_joined():
    job = {"targets": in_a_row([0]), "existing": in_a_row([5, 10]), "required_field": "must", **RANGES}
    assert cover(in_a_row([0, 900], must=[0, 1]), **job).sensors["site_id"].tolist() == ["1"]
    with pytest.raises(InputError, match="--required-field"):
        cover(in_a_row([0, 900], must=[1, 1]), **job)


def test_a_network_whose_search_gave_up_still_counts_in_the_bound(monkeypatch):
    def give_up_in_the_richer_network(model, start, monitor):
        if not model.problem.barred[0]:
            raise NoPlanError("The cheapest way found is over the budget.")
        return solve(model, start, monitor)

    solve = direct.solve
    monkeypatch.setattr(direct, "solve", give_up_in_the_richer_network)
    summary = budget(ROW, in_a_row([0, 160, 900]), budget=3, existing=in_a_row([5, 900]), **RANGES).summary
    assert (summary["coverage"], summary["bound"], summary["optimal"]) == (1, pytest.approx(2), False)
    assert (summary["stopped"], summary["more_time_may_help"]) == ("finished", False)
