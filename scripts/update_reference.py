"""Rewrites the tables of docs/reference.md from the code: python -m scripts.update_reference.

Each goes between the lines `<!-- generated: NAME -->` and `<!-- end -->`. The rest of the page is kept.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from csc_plugin import schema
from csc_plugin.cli import status
from csc_plugin.geo.radio import link_budget
from csc_plugin.options import Declaration, Group, Options, flag, kinds, offered_by, radios
from csc_plugin.options.calibration import CALIBRATION, READINGS
from csc_plugin.options.declaration import JOBS
from csc_plugin.options.reading import READ_SETTINGS
from csc_plugin.wording.figures import distance

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference.md"


def table(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    def line(cells: Iterable[object]) -> str:
        return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"

    return "\n".join([line(headings), "|---" * len(headings) + "|", *map(line, rows)])


def spelling(option: Declaration) -> str:
    """As the command takes it."""
    kind = option.kind
    if option.mandatory and isinstance(kind, kinds.VectorLayer):
        return f"`{option.name.upper()}`"
    is_short_choice = isinstance(kind, kinds.Choice) and len(kind.words) <= 3
    return f"`{option.flag} {'|'.join(kind.words)}`" if is_short_choice else f"`{option.flag}`"


def meaning(option: Declaration) -> str:
    """Its help, then its default and its jobs where there is something to say of them."""
    sentences, default = [option.help], option.default
    if default is not None and default is not False:
        is_share = isinstance(option.kind, kinds.Share)
        sentences.append(f"Default: {default:.0%}." if is_share else f"Default: {default}.")
    lacking = [job for job in JOBS if job not in option.jobs]
    if len(lacking) == 1:
        sentences.append(f"Not in `{lacking[0]}`.")
    elif lacking:
        sentences.append(f"Only in {' and '.join(f'`{job}`' for job in option.jobs)}.")
    return " ".join(sentences)


def option_table(options: Iterable[Declaration]) -> str:
    rows = ((each.label, spelling(each), meaning(each)) for each in options)
    return table(["In the dialog", "Flag", "Meaning"], rows)


def option_sections() -> str:
    offered = dict.fromkeys(each for job in JOBS for each in offered_by(job))
    return "\n\n".join(
        f"### {group.value.capitalize()}\n\n{option_table(each for each in offered if each.group is group)}"
        for group in Group
    )


def layer_sections() -> str:
    return "\n\n".join(
        f"### {layer}\n\n"
        + table(["Field", "Heading", "Meaning"], ((f"`{f.name}`", f.alias, f.meaning) for f in fields))
        for layer, fields in schema.FIELDS.items()
    )


def radio_range(radio: str, environment: str | None = None) -> str:
    budget = link_budget(Options(radio=radio, environment=environment))
    return distance(float(f"{budget.range_m:.2g}"))


def preset_table() -> str:
    limits = {name: technology.most_hops for name, technology in radios.TECHNOLOGY_OF.items()}
    rows = (
        (f"`{name}`", *(f"{figure:g}" for figure in radio), limits.get(name, "none"), radio_range(name))
        for name, radio in radios.PRESETS.items()
    )
    return table(["Preset", "Power, dBm", "Sensitivity, dBm", "MHz", "Gain, dBi", "Hop limit", "Range"], rows)


def environment_table() -> str:
    rows = (
        (f"`{name}`", each.meaning, each.exponent, each.sigma_db, radio_range("meshtastic-long-fast", name))
        for name, each in radios.ENVIRONMENTS.items()
    )
    return table(["Environment", "For", "Exponent", "Scatter, dB", "Range of Long Fast"], rows)


def tables() -> dict[str, str]:
    reading = ((f"`{flag(f'sites_{name}')}`", each.help) for name, each in READ_SETTINGS.items())
    return {
        "options": option_sections(),
        "reading": table(["Flag", "Meaning"], reading),
        "calibration": option_table([READINGS, *(e for e in CALIBRATION.values() if e.group is Group.JOB)]),
        "presets": preset_table(),
        "environments": environment_table(),
        "layers": layer_sections(),
        "summary": table(["Key", "Meaning"], ((f"`{each.name}`", each.meaning) for each in schema.SUMMARY)),
        "statuses": table(["Status", "Meaning"], status.meanings.items()),
    }


def updated(page: str) -> str:
    for name, text in tables().items():
        start = f"<!-- generated: {name} -->\n"
        found = re.search(f"{start}(.*?)<!-- end -->", page, re.DOTALL)
        if found is None:
            raise ValueError(f"{PAGE.name} has no place for the table: {start}")
        page = f"{page[: found.start(1)]}\n{text}\n\n{page[found.end(1) :]}"
    return page


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
