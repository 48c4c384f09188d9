import re
from dataclasses import fields
from pathlib import Path

import pytest

import csc_plugin
from csc_plugin.geo import limits
from csc_plugin.options import Options, flag
from csc_plugin.schema import FIELDS, SUMMARY

PAGE = (Path(__file__).parents[2] / "docs" / "reference.md").read_text(encoding="utf-8")


def section(title):
    return re.split(r"\n#+ ", PAGE.split(f"# {title}\n")[1])[0]


def test_it_lists_every_option():
    in_tables = "".join(re.findall(r"^\|(.*?)\|", PAGE, re.MULTILINE))
    assert [field.name for field in fields(Options) if f"`{flag(field.name)}`" not in in_tables] == []


@pytest.mark.parametrize(
    ("title", "schema"), [*FIELDS.items(), ("Summary", SUMMARY)], ids=[*FIELDS, "summary"]
)
def test_it_lists_exactly_the_fields_of_each_layer(title, schema):
    assert re.findall(r"^\| `(\w+)` \|", section(title), re.MULTILINE) == [field.name for field in schema]


def test_it_states_every_limit():
    values = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    assert [value for value in values if f"| {value:,} |" not in section("Limits")] == []


def test_it_names_everything_that_the_package_exports():
    assert [
        name for name in csc_plugin.__all__ if not re.search(rf"`{name}`|^{name}\(", PAGE, re.MULTILINE)
    ] == []
