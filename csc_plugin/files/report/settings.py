"""The settings of a run, in words and as the command that repeats it."""

from __future__ import annotations

import os
import shlex
from pathlib import Path
from typing import Any

from ...options import OPTIONS, Declaration, flag, kinds
from ...options.roles import ROLES, SITES, TARGETS
from ...passwords import without_passwords
from ...result import Result
from ...wording import distance, hop_limit, number
from .markup import Markup, definitions, paragraph, section, tag

_STOPS = {
    "optimal": "the plan was proved the best",
    "finished": "the method had finished",
    "stalled": "the search had stopped gaining",
    "time": "the time limit was reached",
    "iterations": "the iteration limit was reached",
    "cancelled": "the run was cancelled",
}


def settings_section(result: Result) -> Markup:
    facts = definitions(_facts(result))
    command = tag("pre", tag("code", " ".join(map(_quoted, command_words(result)))))
    return section("Settings", facts, command, paragraph(*_caveats(result), class_="note"))


def command_words(result: Result) -> list[str]:
    others = dict(result.inputs)
    words = ["csc", result.kind, others.pop(SITES.name), others.pop(TARGETS.name)]
    for role, source in others.items():
        words += [flag(role), source]
    words += result.reading_flags
    for name, given in result.options.given().items():
        for value in given if isinstance(given, tuple) else [given]:
            words += [flag(name)] if value is True else [flag(name), _exact(value)]
    if result.curve is not None:
        words += ["--budgets", ",".join(map(_exact, result.curve["budget"].tolist()))]
    return [*map(without_passwords, words), "-o", "repeat.gpkg"]


def _exact(value: object) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _quoted(word: str) -> str:
    quoted = shlex.quote(word)
    return f'"{word}"' if os.name == "nt" and quoted != word else quoted


def _facts(result: Result) -> dict[str, str | None]:
    summary, given = result.summary, result.options.given()

    def source(role: str) -> str:
        files = [result.inputs[role], *(value for name, value in reading if name == flag(role))]
        layer = " + ".join(value for name, value in reading if name == flag(f"{role}_layer"))
        return _file_names(files) + (f", layer {layer}" if layer else "")

    reading = list(zip(result.reading_flags[::2], result.reading_flags[1::2]))
    stop = _STOPS.get(summary["stopped"]) if result.kind != "check" else None
    return {
        **{ROLES[role].noun.capitalize(): source(role) for role in result.inputs},
        **{each.reported_as: _in_words(each, given) for each in OPTIONS.values() if each.reported_as},
        str(OPTIONS["max_hops"].reported_as): hop_limit(result),
        "Distances measured in": summary["crs"],
        "Method": stop and f"{summary['method']}, until {stop}",
        "Time taken": f"{summary['seconds']:.1f} s",
    }


def _in_words(option: Declaration, given: dict[str, Any]) -> str | None:
    if field := given.get(f"{option.name}_field"):
        return f"from the field {field}"
    if option.name not in given:
        return None
    kind, value = option.kind, given[option.name]
    if isinstance(kind, kinds.Length):
        return distance(value)
    if isinstance(kind, kinds.Share):
        return f"{number(100 * value)}%"
    if isinstance(kind, kinds.Number):
        return number(value)
    if isinstance(kind, kinds.Switch):
        return "yes"
    if isinstance(kind, kinds.Several):
        return ", ".join(map(_exact, value))
    return _file_names(kinds.each_of(value)) if kind.is_file else value


def _file_names(paths: list[str]) -> str:
    return " + ".join(Path(without_passwords(str(path))).name for path in paths)


def _caveats(result: Result) -> list[str]:
    caveats = ["This command repeats the run."]
    files = {path.name for path in result.input_paths}
    if any(Path(source).name not in files for source in result.inputs.values()):
        caveats.append("First save each layer that came from QGIS or Python to a file, and give that file.")
    by_the_clock = result.options.max_iterations is None or result.summary["stopped"] == "time"
    if result.kind != "check" and by_the_clock:
        caveats.append(
            "A search that stops by the clock may end on another plan; --max-iterations settles it."
        )
    return caveats
