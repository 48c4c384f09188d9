"""What the page says."""

import json
import shlex
from dataclasses import replace

import geopandas as gpd
import pytest

import csc_plugin
from csc_plugin import InputError, wording
from csc_plugin.cli import main
from csc_plugin.files.report import render, write_report
from tests.files.report.results import QUICK, chain, chain_result, chain_targets, parse, points, sample_result

KINDS = ("cover", "budget", "check", "curve")


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_result_gets_its_answer_a_map_and_its_settings(kind):
    result = chain_result(kind)
    page = parse(render(result))
    assert wording.headline(result) in page.all("header")[0].text
    assert wording.proof(result) in page.text
    assert len(page.all("svg", class_="map")) == 1
    assert len(page.all("svg", class_="chart")) == (kind == "curve")
    assert page.all("code")[0].text.startswith(f"csc {kind} ")


@pytest.mark.parametrize("kind", KINDS)
def test_the_page_refers_to_no_other_file(kind):
    html = render(chain_result(kind))
    page = parse(html)
    assert not [element for element in page.all() if {"src", "href"} & element.attributes.keys()]
    assert not page.all("script")
    assert "url(" not in html.replace("url(#", "")


def test_targets_out_of_reach_come_with_the_reason_and_the_way_out():
    assert parse(render(chain_result("cover"))).section("What could not be reached").rows() == [
        ["No site in range", "1", "A sensing range of 80 m", "4"],
        ["Only sites cut off from the network", "1", "A communication range of 300 m", "3"],
    ]


def test_single_points_of_failure_are_listed_by_harm_and_numbered_on_the_map():
    result = sample_result()
    page = parse(render(result))
    rows = page.section("Single points of failure").rows()
    harm = sorted(result.sensors["n_lost"][result.sensors["critical"]], reverse=True)
    assert [int(row[-1]) for row in rows] == harm[:10]
    assert [label.text for label in page.all("g", class_="labels")[0].all("text")] == [row[0] for row in rows]


def test_a_failed_check_names_its_separate_networks():
    page = parse(render(chain_result("check")))
    assert page.all("p", class_="verdict alarm")[0].text.startswith("The plan fails")
    assert page.section("Separate networks").rows() == [["1", "0, 1, 2, 3, 4", "5"], ["2", "5", "1"]]
    assert "Cut off from the network" in page.legend()


def test_gateways_and_installed_sensors_are_shown():
    extras = {"gateways": points([(0, 60), (700, 60)]), "existing": points([(400, 5)])}
    page = parse(render(csc_plugin.cover(chain(), chain_targets(), 20, 101, **extras)))
    assert {"Gateway", "Already installed"} <= set(page.legend())
    assert [row[1] for row in page.section("Gateways").rows()] == ["5", "1"]


def test_the_chart_rises_with_the_curve():
    curve = parse(render(chain_result("curve"))).section("What each budget buys")
    low, high = (dot.attributes for dot in curve.all("circle"))
    assert float(low["cx"]) < float(high["cx"])
    assert float(low["cy"]) > float(high["cy"])
    assert [row[3] for row in curve.rows()] == ["40%", "60%"]


def test_the_sample_keeps_its_credit_and_other_data_does_not_get_it():
    assert "OpenStreetMap" in render(sample_result())
    assert "OpenStreetMap" not in render(chain_result("cover"))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("targets", [[], [(5000, 0)]], ids=["no targets", "none in reach"])
def test_a_plan_with_nothing_to_cover_still_gets_a_page(kind, targets):
    extra = {"budget": 2} if kind == "budget" else {}
    result = getattr(csc_plugin, kind)(chain(), points(targets), 20, 100, **extra)
    page = parse(render(result))
    assert wording.headline(result) in page.text
    assert "nan" not in page.all("main")[0].text.split()


def test_the_users_text_stays_text():
    text = '<b class="x">R&D</b> </pre>'
    sites = chain(name=[text] * 6, **{text: [1] * 6}).set_axis([f"{text}{n}" for n in range(6)])
    result = csc_plugin.curve(sites, chain_targets(name=[text] * 5), 20, 100, [5], cost_field=text)
    page = parse(render(replace(result, inputs={"sites": text, "targets": text}, warnings=(text,))))
    assert not page.all("b", class_="x")
    for title in ("What each budget buys", "Single points of failure", "Warnings from the run", "Settings"):
        assert text in page.section(title).text


@pytest.mark.parametrize("kind", KINDS)
def test_the_printed_command_repeats_the_run(kind, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    layers = tmp_path / "l'été 2.gpkg"
    chain(price=[1.5, 2, 3, 4, 5, 6]).to_file(layers, layer="the poles")
    chain_targets().to_file(layers, layer="trees")
    points([(0, 50), (700, 50)]).to_file("masts.geojson")
    keywords = {"sites_layer": "the poles", "targets_layer": "trees", "gateways": "masts.geojson"}
    keywords |= {"cost_field": "price"} | ({} if kind == "check" else {"seed": 3, **QUICK})
    keywords |= {"budget": {"budget": 7.5}, "curve": {"budgets": [2, 7.5]}}.get(kind, {})
    result = getattr(csc_plugin, kind)(layers, layers, "66ft", "0.1km", **keywords)

    command = shlex.split(parse(render(result)).all("code")[0].text)
    assert main([*command[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out) | {"seconds": 0} == result.summary | {"seconds": 0}
    repeated = gpd.read_file("repeat.gpkg", layer="coverage")
    assert repeated["range_m"].tolist() == result.coverage["range_m"].tolist()


def test_a_file_is_replaced_only_on_request_and_an_input_never(tmp_path):
    path, result = tmp_path / "plan.html", chain_result("cover")
    path.write_text("old")
    with pytest.raises(InputError, match="--overwrite"):
        write_report(result, path)
    with pytest.raises(InputError, match="is an input"):
        write_report(replace(result, input_paths=(path,)), path, overwrite=True)
    assert path.read_text() == "old"
    write_report(result, path, overwrite=True)
    assert path.read_text(encoding="utf-8") == render(result)
