"""What each release promised still holds. The part that needs QGIS is in provider/test_compatibility.py."""

import json
import shutil

import geopandas as gpd
import pytest

from csc_plugin import write
from csc_plugin.cli import main
from csc_plugin.files.reading import ReadSettings, read_layer
from tests.compatibility import interface
from tests.compatibility.interface import RELEASES, losses, recorded
from tests.compatibility.street import plan_the_street

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


@pytest.fixture(scope="module")
def todays_result(tmp_path_factory):
    return plan_the_street(tmp_path_factory.mktemp("street"))


@pytest.fixture
def old_plan(release, tmp_path):
    """A copy, since GDAL may leave a file beside one that it reads."""
    return shutil.copy(release / "plan.gpkg", tmp_path / "old.gpkg")


def test_the_releases_are_on_record():
    assert {"1.0.0", "1.1.0"} <= {release.name for release in RELEASES}


def test_additions_are_no_loss_but_removals_and_reorderings_are():
    old = {"flags": {"--a": "a"}, "choices": ["x", "y"]}
    assert losses(old, {"flags": {"--b": "b", "--a": "a"}, "choices": ["x", "y", "z"]}) == []
    assert len(losses(old, {"flags": {"--b": "b"}, "choices": ["y", "x"]})) == 2


@each_release
def test_every_command_flag_choice_and_exit_status_is_kept(release):
    assert losses(recorded(release, "commands"), interface.commands()) == []


@each_release
def test_every_export_keeps_its_arguments_their_order_and_their_defaults(release):
    assert losses(recorded(release, "library"), interface.library()) == []


@each_release
def test_every_layer_field_and_summary_key_is_kept(release, todays_result):
    assert losses(recorded(release, "results"), interface.results(todays_result)) == []


@each_release
def test_its_plan_opens_whole_and_todays_plan_holds_the_same(release, old_plan, todays_result, tmp_path):
    write(todays_result, tmp_path / "plan.gpkg")
    for name, fields in recorded(release, "results").items():
        if name in ("curve", "summary"):
            old = gpd.read_file(old_plan, layer=name)
        else:
            old = read_layer(old_plan, "targets", ReadSettings(layer=name)).frame
        new = gpd.read_file(tmp_path / "plan.gpkg", layer=name)
        assert fields.keys() <= set(old.columns) <= set(new.columns), name
        assert len(old) == len(new) > 0, name
    sensors = gpd.read_file(tmp_path / "plan.gpkg", layer="sensors")
    own = ["site_id", "name", "x", "y", "lon", "lat", "cost", "change"]
    assert sensors[own].equals(gpd.read_file(old_plan, layer="sensors")[own])


@each_release
@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("check PLAN PLAN --gateways PLAN", {"sensors": 5, "connected": True, "targets_total": 2}),
        ("cover PLAN PLAN --rule any", {"sensors": 4, "targets_covered": 2}),
        ("cover PLAN PLAN --rule any --existing PLAN", {"sensors": 5, "cost": 0}),
    ],
)
def test_its_plan_works_as_input(old_plan, line, expected, capsys):
    words = [str(old_plan) if word == "PLAN" else word for word in line.split()]
    assert main([*words, "--sensing-range", "30", "--comm-range", "110", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert {key: summary[key] for key in expected} == expected
