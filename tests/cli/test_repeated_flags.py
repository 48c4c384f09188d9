import json

import geopandas as gpd
import pytest

from csc_plugin import check
from csc_plugin.files.report.settings import command_words

JOB = "lamps.gpkg trees.gpkg --sensing-range 30 --comm-range 110"


@pytest.fixture
def halves(street):
    ends = gpd.read_file("ends.gpkg")
    for name, half in (("west", ends[:1]), ("east", ends[1:])):
        half.to_file(f"{name}.gpkg")
        half.to_file("both.gpkg", layer=name)


@pytest.mark.usefixtures("halves")
@pytest.mark.parametrize(
    "flags",
    [
        "--existing west.gpkg --existing east.gpkg",
        "--existing both.gpkg --existing-layer west --existing-layer east",
    ],
)
def test_layers_that_are_given_twice_are_joined(csc, flags):
    run = csc(f"cover {JOB} {flags} --json -o plan.gpkg")
    assert json.loads(run.out)["cost"] == 3
    assert {"existing:west:1", "existing:east:1"} <= set(
        gpd.read_file("plan.gpkg", layer="sensors")["site_id"]
    )


@pytest.mark.usefixtures("halves")
def test_every_joined_file_is_in_the_reports_command_and_safe_from_the_output(csc):
    result = check("ends.gpkg", "trees.gpkg", 30, 110, gateways=["west.gpkg", "east.gpkg"])
    assert len(result.gateways) == 2
    assert "--gateways west.gpkg --gateways east.gpkg" in " ".join(command_words(result))
    run = csc(f"cover {JOB} --gateways west.gpkg --gateways east.gpkg -o east.gpkg --overwrite")
    assert run.status == 2 and "input" in run.err


@pytest.mark.parametrize(
    "flags",
    ["--comm-range 200", "--rule any --rule whole", "-o a.gpkg --output b.gpkg", "--seed 1 --seed 2"],
)
def test_of_any_other_flag_the_last_value_is_used_with_a_warning(csc, flags):
    run = csc(f"cover {JOB} --json {flags}")
    assert run.status == 0 and "is given twice" in run.err


def test_a_script_can_override_a_flag(csc):
    assert csc(f"cover {JOB} --json --comm-range nonsense --comm-range 110").status == 0
    assert csc(f"cover {JOB} --json --comm-range nonsense").status == 2


def test_the_same_value_twice_is_harmless(csc):
    assert csc(f"cover {JOB} --json --json --comm-range 110").status == 0
