import dataclasses
import json
from pathlib import Path

import geopandas as gpd
import pytest

from csc_plugin import api
from csc_plugin.cli.arguments import parse
from csc_plugin.files.reading import ReadSettings
from csc_plugin.options import OPTIONS, Options

RANGES = "--sensing-range 20 --comm-range 100"
JOB = f"lamps.gpkg trees.gpkg {RANGES}"


def test_cover_writes_the_plan_and_the_report_and_says_so(csc):
    run = csc(f"cover {JOB} -o plan.gpkg --report plan.html")
    assert run.status == 0
    assert run.out.startswith("5 sensors in one network cover 2 of 2 targets")
    assert run.out.endswith("Wrote plan.gpkg\nWrote plan.html\n")
    assert list(gpd.read_file("plan.gpkg", layer="sensors")["site_id"]) == [1, 3, 5, 7, 9]
    assert "5 sensors" in Path("plan.html").read_text(encoding="utf-8")


def test_json_is_alone_on_standard_output_and_warnings_go_beside_it(csc):
    run = csc("cover lamps.gpkg trees.gpkg --sensing-range 20 --comm-range 40 --json -o plan.gpkg")
    assert (run.status, json.loads(run.out)["targets_unreachable"]) == (0, 1)
    assert "Warning: " in run.err


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("cover lamps.gpkg trees.gpkg --sensing-range 66ft --comm-range 0.2km", {"sensors": 3}),
        (f"cover {JOB} --cost-field price --method exact", {"cost": 6, "optimal": True}),
        (f"cover {JOB} --coverage 50%", {"sensors": 1}),
        (f"cover {JOB} --gateways ends.gpkg", {"sensors": 2}),
        (f"cover {JOB} --existing ends.gpkg", {"cost": 3}),
        (f"cover {JOB} --method approximation --improve", {"sensors": 5}),
        (f"budget {JOB} --budget 4 --seed 3 --max-iterations 100", {"targets_covered": 1}),
        (f"curve {JOB} --budgets 1,5", {"targets_covered": 2}),
    ],
)
def test_flags_reach_the_pipeline(csc, line, expected):
    summary = json.loads(csc(f"{line} --json").out)
    assert {key: summary[key] for key in expected} == expected


def test_every_option_and_reading_setting_has_a_flag():
    names = [field.name for field in dataclasses.fields(Options) if field.name != "budget"]
    for role in ("sites", "targets", "existing", "gateways"):
        names += [f"{role}_{field.name}" for field in dataclasses.fields(ReadSettings)]
    switches = {field.name for field in dataclasses.fields(Options) if field.default is False}
    words = ["cover", "a", "b", "--json"]
    for name in names:
        value = getattr(OPTIONS[name].kind, "words", ["1"])[0] if name in OPTIONS else "1"
        words += ["--" + name.replace("_", "-"), *([] if name in switches else [value])]
    assert set(parse(words).keywords) == set(names)


def test_a_floor_plan_needs_planar_or_a_crs(csc):
    Path("rooms.csv").write_text("x;y\n0,5;0\n4,5;0\n8,5;0\n")
    job = "cover rooms.csv rooms.csv --sensing-range 4 --comm-range 4 --json"
    refused = csc(job)
    assert refused.status == 2 and "--sites-crs" in refused.err and "--planar" in refused.err
    assert json.loads(csc(f"{job} --planar").out)["sensors"] == 1


def test_a_plan_passes_its_own_check_and_serves_as_input(csc):
    csc(f"cover {JOB} -o plan.gpkg")
    checked = csc(f"check plan.gpkg plan.gpkg {RANGES}")
    assert checked.status == 0 and "The plan holds" in checked.out
    assert csc(f"cover plan.gpkg plan.gpkg {RANGES} -o again.shp").status == 0
    again = gpd.read_file("again_sensors.shp").drop(columns="geometry").to_dict("list")
    assert again["site_id"] == [1, 2, 3, 4, 5] and [1, 3, 5, 7, 9] in again.values()
    assert "critical_2" not in again


def test_a_plan_that_falls_apart_fails_its_check_and_is_still_written(csc):
    assert csc(f"check ends.gpkg trees.gpkg {RANGES} -o checked.gpkg").status == 3
    assert sorted(gpd.read_file("checked.gpkg", layer="sensors")["network"]) == [1, 2]


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        (f"cover {JOB}", 2, "-o plan.gpkg"),
        (f"budget {JOB} -o plan.gpkg", 2, "--budget"),
        (f"cover {JOB} -o plan.gpkg --method best", 2, "--method"),
        (f"cover {JOB} -o plan.gpkg --report plan.gpkg", 2, ".html"),
        ("cover lamps.gpkg trees.gpkg --comm-range 100 -o plan.gpkg", 2, "--sensing-range"),
        (
            "cover lamps.gpkg trees.gpkg --sensing-range far --comm-range 100 -o plan.gpkg",
            2,
            "--sensing-range",
        ),
        (f"cover poles.gpkg trees.gpkg {RANGES} -o plan.gpkg", 2, "poles.gpkg"),
        (
            "cover lamps.gpkg trees.gpkg --sensing-range 30 --comm-range 40 --require-all -o plan.gpkg",
            3,
            "--require-all",
        ),
    ],
)
def test_a_failure_has_its_status_names_the_way_out_and_writes_nothing(csc, street, line, status, words):
    before = set(street.iterdir())
    run = csc(line)
    assert (run.status, run.out) == (status, "")
    assert "Error: " in run.err and words in run.err
    assert set(street.iterdir()) == before


@pytest.mark.parametrize(
    ("outputs", "words"),
    [
        ("-o missing/plan.gpkg", "no folder missing"),
        ("-o plan.gpkg --report missing/plan.html", "no folder missing"),
        ("-o ends.gpkg", "--overwrite"),
        ("-o lamps.gpkg --overwrite", "never replaced"),
        ("-o ends.gpkg --overwrite --gateways ends.gpkg", "never replaced"),
    ],
)
def test_outputs_are_checked_before_the_solve(csc, monkeypatch, outputs, words):
    monkeypatch.setattr(api, "cover", lambda *_, **__: pytest.fail("The solve began."))
    run = csc(f"cover {JOB} {outputs}")
    assert run.status == 2 and words in run.err


def test_a_fault_of_ours_shows_its_traceback_only_on_request(csc, monkeypatch):
    monkeypatch.setattr(api, "cover", lambda *_, **__: 1 / 0)
    run = csc(f"cover {JOB} --json")
    assert run.status == 1 and "ZeroDivisionError" in run.err and "Traceback" not in run.err
    with pytest.raises(ZeroDivisionError):
        csc(f"cover {JOB} --json --debug")


def test_text_from_a_file_cannot_steer_the_terminal(csc):
    Path("odd.csv").write_text("a,\x1b[2Jb\n1,2\n")
    assert "a, ?[2Jb" in csc(f"cover odd.csv trees.gpkg {RANGES} --json").err


@pytest.mark.parametrize("command", ["", "cover", "budget", "check", "curve", "demo"])
def test_every_command_has_help(csc, command):
    run = csc(f"{command} --help")
    assert run.status == 0 and run.out.startswith(f"usage: csc {command}")
