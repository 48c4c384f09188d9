"""The flags of each command. All but those of the output follow from `options/`, which checks the values."""

from __future__ import annotations

from argparse import SUPPRESS, Action, ArgumentParser, Namespace, _ArgumentGroup
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..files.endings import CREW_ENDINGS
from ..options import Declaration, Group, flag, kinds, offered_by
from ..options.calibration import CALIBRATION, READINGS
from ..options.reading import READ_SETTINGS
from ..options.roles import SENSORS, SITES, TARGETS, Role, role_called
from .terminal import Terminal

_NOTES = {
    Group.JOB: "Lengths are metres, or have a unit: 1.5km, 500ft.",
    Group.SOLVER: "Ctrl-C stops it and keeps the best plan so far.",
}
_SWITCHES = {
    "--overwrite": "Replace output files. An input is never replaced.",
    "--json": "Print the summary as one JSON object.",
    "--quiet": "Show only the answer, warnings and errors.",
    "--debug": "Show Python's traceback for an error.",
}


class _LastWins(Action):
    """Keeps the last value of a repeated flag, as scripts expect, and warns of it."""

    def __call__(self, parser: ArgumentParser, given: Namespace, value: Any, flag: str | None = None) -> None:
        earlier = getattr(given, self.dest, None)
        if earlier not in (None, value):
            Terminal().warn(f"{flag} is given twice, as {earlier} and as {value}. The last is used.")
        setattr(given, self.dest, value)


def add_all(parser: ArgumentParser, command: str) -> None:
    if command == "export":
        _add_export(parser)
        return
    offered = _offered_by_the_demo() if command == "demo" else offered_by(command)
    roles = [each for each in offered if isinstance(each, Role)]
    positional = [role for role in roles if role.mandatory]
    for role in positional:
        parser.add_argument(role_called(role.name).name, metavar=role.name.upper(), help=_help(role))
    for group in Group:
        flagged = [each for each in offered if each.group is group and each not in positional]
        if not flagged:
            continue
        section = parser.add_argument_group(group.value, _NOTES.get(group))
        if group is Group.READING:
            _add_reading(section, roles)
        for each in flagged:
            add_flag(section, each)
        if group is Group.JOB:
            _add_output(parser, command)


def add_calibration(parser: ArgumentParser) -> None:
    parser.add_argument(READINGS.name, metavar=READINGS.name.upper(), help=_help(READINGS))
    sections = {Group.JOB: "the walk test", Group.READING: Group.READING.value}
    for group, title in sections.items():
        section = parser.add_argument_group(title)
        for each in CALIBRATION.values():
            if each.group is group:
                add_flag(section, each)
    page = "A page that plots the readings about the law. Default: beside the model, under its name."
    _add_destinations(parser, "The model, as a .json file for --radio.", page)


def add_flag(section: _ArgumentGroup, declaration: Declaration) -> None:
    kind = declaration.kind
    form: dict[str, Any] = _taking_a_value(kind)
    if isinstance(kind, kinds.Switch):
        form = {"action": "store_true"}
    elif isinstance(kind, kinds.Choice):
        form = {"choices": kind.words, "action": _LastWins}
    section.add_argument(declaration.flag, required=declaration.mandatory, help=_help(declaration), **form)


def _taking_a_value(kind: kinds.Kind) -> dict[str, Any]:
    return {"metavar": kind.placeholder, "action": "append" if kind.repeats else _LastWins}


def _offered_by_the_demo() -> list[Declaration]:
    options = (each for each in offered_by("cover") if not isinstance(each, Role))
    return [each for each in options if each.group in (Group.JOB, Group.SOLVER)]


def _help(declaration: Declaration) -> str:
    text, default = declaration.help, declaration.default
    if default is not None and default is not False:
        text += f" Default: {format(default, '.0%' if isinstance(declaration.kind, kinds.Share) else '')}."
    return text.replace("%", "%%")


def _add_reading(section: _ArgumentGroup, roles: list[Role]) -> None:
    """Add each reading flag for each layer. The help shows only the sites', and two of the targets'."""
    others = roles[1:]
    *most, last = (f"{role.flag}-*" for role in others)
    section.description = f"Each {SITES.flag}-* flag also exists as {', '.join(most)} and {last}."
    for name, setting in READ_SETTINGS.items():
        form = _taking_a_value(setting.kind)
        spellings = [SITES, SENSORS] if SENSORS in roles else [SITES]
        flags = [flag(f"{role.name}_{name}") for role in spellings]
        section.add_argument(*flags, help=_help(setting), **form)
        for role in others:
            shown = role is TARGETS and name in ("layer", "crs")
            text = "The same for the targets." if shown else SUPPRESS
            section.add_argument(flag(f"{role.name}_{name}"), help=text, **form)


def _add_output(parser: ArgumentParser, command: str) -> None:
    where = "A .gpkg file; with .shp or .geojson, a file for each layer. Or a file as for --crew."
    where += " Default: csc-demo.gpkg." if command == "demo" else ""
    page = f"A page with the map, the figures and the {'chart' if command == 'curve' else 'weak points'}."
    _add_destinations(parser, where, page, for_a_crew=True)


def _add_destinations(parser: ArgumentParser, where: str, page: str, for_a_crew: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", type=_path, action=_LastWins, help=where)
    if for_a_crew:
        crew = f"Also a file for those who install the plan: {CREW_ENDINGS}. It may be repeated."
        add("--crew", metavar="FILE", type=_path, action="append", help=crew)
    add("--report", metavar="FILE.html", type=_path, action=_LastWins, help=page)
    _add_switches(add, *_SWITCHES)


def _add_export(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", metavar="PLAN", type=_path, help="The GeoPackage of a plan.")
    where = f"A file that ends in {CREW_ENDINGS}."
    add("-o", "--output", metavar="FILE", type=_path, action=_LastWins, required=True, help=where)
    _add_switches(add, "--overwrite", "--quiet", "--debug")


def _add_switches(add: Callable[..., Action], *names: str) -> None:
    for name in names:
        add(*["-q"] * (name == "--quiet"), name, action="store_true", help=_SWITCHES[name])


def _path(text: str) -> Path:
    return Path(text).expanduser()
