"""A crew's file, in each format, as the input of another run."""

import pandas as pd
import pytest

from csc_plugin import check, cover, write
from tests.files.helpers import needs_new_pyogrio
from tests.planning.layouts import QUICK, in_a_row

POLES, TARGETS, GATEWAY = in_a_row([0, 80, 160]), in_a_row([5, 245]), in_a_row([240])
KML = [pytest.param(suffix, marks=needs_new_pyogrio) for suffix in ("kml", "kmz")]


@pytest.fixture(scope="module", params=["csv", "xlsx", "gpx", *KML])
def crew(request, tmp_path_factory):
    plan = cover(POLES.assign(role="lighting"), TARGETS, 10, 100, gateways=GATEWAY, **QUICK)
    return write(plan, tmp_path_factory.mktemp("crew") / f"crew.{request.param}")[0]


def figures(result):
    return [result.summary[name] for name in ("sensors", "gateways", "targets_covered", "holds")]


def test_a_check_reads_the_gateway_as_a_gateway(crew):
    for given in ({}, {"gateways": crew}, {"gateways": GATEWAY}):
        result = check(crew, TARGETS, 10, 100, **given)
        assert figures(result) == [3, 1, 1, True] and result.warnings == ()


def test_a_gateway_is_no_existing_sensor(crew):
    result = cover(POLES, TARGETS, 10, 100, existing=crew, **QUICK)
    assert result.sensors["existing"].sum() == 3 and result.summary["targets_covered"] == 1


def test_a_revision_that_changes_nothing_removes_nothing(crew):
    summary = cover(POLES, TARGETS, 10, 100, gateways=GATEWAY, previous=crew, **QUICK).summary
    assert (summary["kept"], summary["added"], summary["removed"]) == (3, 0, 0)


def test_chosen_gateways_come_back_with_their_ids_and_the_old_routes_do_not(tmp_path):
    choice = {"gateway_sites": GATEWAY, "gateway_cost": 5}
    (crew,) = write(cover(POLES, TARGETS, 10, 100, **choice, **QUICK), tmp_path / "crew.csv")
    assert cover(POLES, TARGETS, 10, 100, previous=crew, **choice, **QUICK).summary["gateways_added"] == 0
    failed = pd.DataFrame({"from_id": [2], "to_id": ["gateway_site:0"], "works": ["no"]})
    result = check(crew, TARGETS, 10, 100, measured_links=failed)
    assert not result.summary["holds"]
    assert pd.read_csv(*write(result, tmp_path / "again.csv"))["next_hop"].isna().all()


def test_the_crew_may_retype_the_headings_and_the_roles():
    table = in_a_row([0, 80], **{"Role": ["Sensor", " GATEWAY"], "Site ID": [0, 1], "Next Hop": [1, None]})
    assert figures(check(table, TARGETS, 10, 100)) == [1, 1, 1, True]


def test_a_users_own_field_of_roles_changes_nothing():
    roles = ["sensor", "relay", "gateway"]
    inventory = POLES.assign(site_id=[*"abc"], role=roles, installed=True)
    assert check(inventory, TARGETS, 10, 100).sensors["role"].tolist() == roles


@pytest.mark.parametrize("priced", [{}, {"cost_field": "price"}])
@pytest.mark.parametrize("name", ["crew.csv", "plan.gpkg"])
def test_a_check_does_not_charge_for_the_sensors_that_existed(tmp_path, name, priced):
    sites, targets = in_a_row([0, 80], price=[1, 2]), in_a_row([0, 160])
    plan = cover(sites, targets, 30, 100, existing=in_a_row([160]), **priced, **QUICK)
    summary = check(*write(plan, tmp_path / name), targets, 30, 100, **priced).summary
    assert summary["holds"] and summary["cost"] == plan.summary["cost"] == (3 if priced else 2)
