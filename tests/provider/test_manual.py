"""The commands on the manual's first pages run as they are written."""

import re
import subprocess

import pytest

from csc_plugin.cli import main
from tests.provider.harness import ROOT, algorithm
from tests.provider.manual import blocks, commands


@pytest.fixture
def in_a_checkout(tmp_path, monkeypatch):
    (tmp_path / "resources").symlink_to(ROOT / "resources")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("arguments", commands("csc"), ids=lambda arguments: arguments[0])
def test_a_command_writes_its_plan(arguments, in_a_checkout, tmp_path):
    assert main([*arguments, "--time-limit", "0.1"]) == 0
    assert list(tmp_path.glob("*.gpkg"))


@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: code.split()[1])
def test_a_python_example_prints_a_plan(code, in_a_checkout, capsys):
    exec(code, {})
    assert re.match(r"\d+ sensors", capsys.readouterr().out)


@pytest.mark.parametrize("arguments", commands("make"), ids=" ".join)
def test_a_make_target_exists(arguments):
    assert subprocess.run(["make", "--question", *arguments], cwd=ROOT).returncode in (0, 1)


@pytest.mark.parametrize(
    "name", ["minimumcover", "budgetedcover", "coveragecurve", "checkplan", "calibrateradio", "exportplan"]
)
def test_the_manual_names_every_parameter_and_output(name):
    pages = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("processing.md", "reference.md"))
    named = {word.strip("-").replace("-", "_").upper() for word in re.findall(r"`(--[a-z-]+|[A-Z_]+)", pages)}
    chosen = algorithm(name)
    assert {each.name() for each in [*chosen.parameterDefinitions(), *chosen.outputDefinitions()]} <= named
