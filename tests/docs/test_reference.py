"""The reference says what the code does."""

import re

import pytest

import csc_plugin
from csc_plugin.geo import limits
from scripts import update_reference

PAGE = update_reference.PAGE.read_text(encoding="utf-8")


def test_its_tables_are_those_of_the_code():
    assert update_reference.updated(PAGE) == PAGE, "Run: make reference"


def test_an_edit_to_a_table_is_undone_and_one_to_the_text_is_kept():
    edited = PAGE.replace("`--seed`", "`--sead`") + "A remark.\n"
    assert "--sead" in edited
    assert update_reference.updated(edited) == PAGE + "A remark.\n"


def test_a_table_cannot_be_dropped_from_it():
    with pytest.raises(ValueError, match="summary"):
        update_reference.updated(PAGE.replace("generated: summary", ""))


def test_it_states_every_limit():
    values = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    assert [value for value in values if f"| {value:,} |" not in PAGE.split("## Limits")[1]] == []


def test_it_names_everything_that_the_package_exports():
    assert [
        name for name in csc_plugin.__all__ if not re.search(rf"`{name}`|^{name}\(", PAGE, re.MULTILINE)
    ] == []
