"""The commands, and what a command line asks for."""

from __future__ import annotations

import argparse
import configparser
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

from .. import bundled
from ..options.calibration import READINGS
from ..options.roles import SITES, TARGETS
from . import flags, status

_STATUSES = "\n".join(f"  {code:<4} {meaning}" for code, meaning in status.meanings.items())
_EPILOG = f"""\
example:
  csc cover lights.gpkg parks.gpkg --sensing-range 75 --comm-range 150 -o plan.gpkg

exit status:
{_STATUSES}

Run `csc COMMAND --help` for a command's options."""

_PURPOSES = {
    "cover": "cover the targets with the fewest sensors that form one network",
    "budget": "cover the most targets within a budget",
    "check": "check a plan that was edited by hand or is already installed",
    "curve": "show what each budget buys",
    "export": "write a file for the field crew from a plan that was kept",
    "calibrate": "fit a radio model to the readings of a walk test",
    "demo": "make a survivable plan and a report from the sample data",
}


@dataclass(frozen=True)
class Command:
    job: str
    """The function of the api to call."""
    layers: tuple[str, ...]
    keywords: dict[str, Any]
    """The options that were given. The rest are left to the defaults of the api."""
    output: Path | None
    report: Path | None
    overwrite: bool
    json: bool
    quiet: bool
    debug: bool
    is_demo: bool = False
    crew: Sequence[Path] = ()


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(status.BAD_INPUT, f"Error: {message}\nRun `{self.prog} --help` for the usage.\n")


def parse(argv: Sequence[str] | None = None) -> Command:
    parser, commands = _parsers()
    given = vars(parser.parse_args(argv))
    name = given.pop("command")
    if name is None:
        parser.print_help(sys.stderr)
        parser.exit(status.BAD_INPUT)
    output, report = given.pop("output", None), given.pop("report", None)
    switches = {switch: given.pop(switch, False) for switch in ("overwrite", "json", "quiet", "debug")}
    if report is not None and report.suffix.lower() not in (".html", ".htm"):
        commands[name].error(f"the name after --report must end in .html, and {report} does not")
    crew = given.pop("crew", [])
    if name == "export":
        return Command(name, (given["plan"],), {}, output, None, **switches)
    if name == "calibrate":
        report = report or (output and output.parent / f"{output.stem}.html")
        return Command(name, (given.pop(READINGS.name),), given, output, report, **switches)
    if name == "demo":
        return replace(_demo(given, output or Path("csc-demo.gpkg"), report, switches), crew=crew)
    if name in ("cover", "budget") and not (output or crew or report or switches["json"]):
        commands[name].error("say where the plan goes, for example: -o plan.gpkg")
    layers = given.pop(SITES.name), given.pop(TARGETS.name)
    return Command(name, layers, given, output, report, crew=crew, **switches)


def _demo(given: dict[str, Any], output: Path, report: Path | None, switches: dict[str, Any]) -> Command:
    keywords = {
        "sites_layer": bundled.SAMPLE_SITES_LAYER,
        "targets_layer": bundled.SAMPLE_TARGETS_LAYER,
        "sensing_range": bundled.SAMPLE_SENSING_RANGE,
        "comm_range": bundled.SAMPLE_COMM_RANGE,
        "survivable": False,
        **given,
    }
    sample = str(bundled.SAMPLE_PATH)
    # The published algorithm knows neither obstacles nor survivable plans.
    if given.get("method") != "approximation":
        keywords.update(survivable=True, obstacles=sample, obstacles_layer=bundled.SAMPLE_OBSTACLES_LAYER)
    report = report or output.parent / f"{output.stem}.html"
    return Command("cover", (sample, sample), keywords, output, report, is_demo=True, **switches)


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    parser = _Parser(
        prog="csc",
        description="Connected Sensor Cover: the fewest sensors that cover targets and form one network.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"csc {_version()}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    commands: dict[str, argparse.ArgumentParser] = {}
    for name, purpose in _PURPOSES.items():
        commands[name] = subparsers.add_parser(
            name,
            help=purpose,
            description=f"{purpose.capitalize()}.",
            usage=_usage(name),
            prog=f"csc {name}",
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        if name == "calibrate":
            flags.add_calibration(commands[name])
        else:
            flags.add_all(commands[name], name)
    return parser, commands


def _usage(name: str) -> str:
    ranges = "TARGETS --sensing-range M --comm-range M"
    needed = {
        "cover": f"SITES {ranges} -o PLAN.gpkg ",
        "budget": f"SITES {ranges} --budget B -o PLAN.gpkg ",
        "check": f"SENSORS {ranges} ",
        "curve": f"SITES {ranges} ",
        "export": "PLAN.gpkg -o FILE ",
        "calibrate": "READINGS -o MODEL.json ",
        "demo": "",
    }
    return f"csc {name} {needed[name]}[options]"


def _version() -> str:
    """QGIS reads the version from metadata.txt, so that is where it is kept."""
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(bundled.resource_path().parent / "metadata.txt", encoding="utf-8")
    return metadata.get("general", "version", fallback="unknown")
