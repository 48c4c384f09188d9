"""A radio preset brings the hop limit of its network."""

import json

import pytest

from csc_plugin import CscError, budget, calibrate, check, cover, curve, read_settings, write
from csc_plugin.cli import main
from csc_plugin.files.report import render
from csc_plugin.geo import limits
from csc_plugin.options.radios import PRESETS
from csc_plugin.wording import summary_lines
from tests.planning.calibration.walks import walk
from tests.planning.layouts import QUICK, in_a_row

ROW = in_a_row(range(40, 1240, 40))
"""Thirty sites, each a hop farther from the gateway than the last. They are the targets too."""
GATEWAY = in_a_row([0])
COMMON = {"sensing_range": 5, "comm_range": 45, **QUICK}
LORAWAN = {"radio": "lorawan-eu868", **COMMON}


def about_hops(result):
    return [warning for warning in result.warnings if "allows at most" in warning]


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_keeps_to_the_most_hops_that_its_network_allows(preset):
    limit = {"lora": 1, "mesh": 8, "wi-s": 24}.get(preset[:4])
    result = cover(ROW, ROW, radio=preset, gateways=GATEWAY, **COMMON)
    assert result.summary["targets_covered"] == result.summary["most_hops"] == (limit or 30)
    assert result.summary["hop_limit"] == result.settings["arguments"].get("max_hops") == limit
    assert about_hops(result) == []


@pytest.mark.parametrize(
    ("job", "more"),
    [
        (budget, {"budget": 5}),
        (curve, {"budgets": [2, 5]}),
        (check, {}),
        (check, {"method": "approximation"}),
        (cover, {"previous": ROW}),
        (cover, {"survivable": True}),
        (cover, {"method": "exact"}),
    ],
)
@pytest.mark.parametrize("links", ["listed", "on demand"])
def test_the_limit_holds_in_every_job(job, more, links, monkeypatch):
    if links == "on demand":
        monkeypatch.setattr(limits, "MAX_LISTED_LINKS", 10)
    result = job(ROW, ROW, gateways=GATEWAY, **LORAWAN, **more)
    assert (result.summary["targets_covered"], result.summary["hop_limit"]) == (1, 1)
    assert result.summary["holds"] == (job is not check)


def test_chosen_gateways_bring_the_limit_too():
    result = cover(ROW[:6], ROW[:6], gateway_sites=ROW[:6], gateway_cost=10, **LORAWAN)
    assert (result.summary["gateways"], result.summary["most_hops"]) == (2, 1)


@pytest.mark.parametrize(("hops", "warned"), [(4, False), (8, False), (9, True)])
def test_the_users_limit_stands_with_a_warning_if_the_radio_cannot_keep_it(hops, warned):
    result = cover(ROW, ROW, radio="meshtastic-long-fast", gateways=GATEWAY, max_hops=hops, **COMMON)
    assert result.summary["most_hops"] == hops and bool(about_hops(result)) == warned


@pytest.mark.parametrize("method", ["auto", "approximation"])
def test_with_no_gateway_there_is_a_mesh_and_a_warning(method):
    result = cover(ROW[:4], ROW[:4], method=method, **LORAWAN)
    assert (result.summary["targets_covered"], result.summary["hop_limit"]) == (4, None)
    assert "there is no gateway" in about_hops(result)[0]
    assert "none, where LoRaWAN allows 1" in render(result)


def test_a_demand_that_the_limit_defeats_says_where_the_limit_is_from():
    with pytest.raises(CscError, match="That limit is the radio's: LoRaWAN"):
        cover(ROW, ROW, gateways=GATEWAY, coverage=0.5, **LORAWAN)


def test_a_higher_limit_is_not_advised_as_if_the_radio_allowed_it():
    lines = " ".join(summary_lines(cover(ROW, ROW, gateways=GATEWAY, **LORAWAN)))
    assert "A hop limit of 30 would serve" in lines and "but LoRaWAN allows only 1" in lines


def test_a_model_has_the_limit_of_the_preset_that_it_records(tmp_path):
    path = tmp_path / "model.json"
    write(calibrate(walk(), radio="lorawan-eu868"), path)
    assert cover(ROW, ROW, radio=path, gateways=GATEWAY, **COMMON).summary["most_hops"] == 1
    of_an_earlier_release = json.loads(path.read_text())
    del of_an_earlier_release["preset"]
    path.write_text(json.dumps(of_an_earlier_release))
    assert cover(ROW, ROW, radio=path, gateways=GATEWAY, **COMMON).summary["most_hops"] == 30


def test_the_limit_holds_for_the_gateways_in_a_crews_file(tmp_path):
    (crew,) = write(cover(ROW[:3], ROW[:3], gateways=GATEWAY, **COMMON), tmp_path / "crew.csv")
    assert check(crew, ROW, **LORAWAN).summary["beyond_hop_limit"] == 2
    assert check(crew, ROW, max_hops=3, **LORAWAN).summary["holds"]
    ranges = ["--sensing-range", "5", "--comm-range", "45"]
    assert [main(["check", str(crew), str(crew), *ranges, "--max-hops", n]) for n in "23"] == [3, 0]
    with pytest.raises(CscError, match="--max-hops counts the links to a gateway"):
        check(ROW, ROW, max_hops=3, **LORAWAN)


def test_the_command_stores_and_reports_the_limit(tmp_path):
    row, gateway, plan, report = (str(tmp_path / name) for name in ("r.gpkg", "g.gpkg", "p.gpkg", "p.html"))
    ROW.to_file(row), GATEWAY.to_file(gateway)
    radio = ["--sensing-range", "5", "--comm-range", "45", "--radio", "lorawan-us915", "--gateways", gateway]
    assert main(["cover", row, row, *radio, "-o", plan, "--report", report]) == 0
    assert read_settings(plan)["arguments"]["max_hops"] == 1
    assert read_settings(plan)["implied"] == ["max_hops"]
    assert "<dd>1, the most that LoRaWAN allows</dd>" in (tmp_path / "p.html").read_text(encoding="utf-8")
