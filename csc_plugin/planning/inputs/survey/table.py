"""The table of a site survey: which pairs of sites were tried, and whether they work."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....errors import InputError
from ....files.reading import read_tables
from ....files.reading.numbers import is_missing, parse_number, split_unit
from ....files.reading.positions.headers import words
from ....files.reading.request import Columns, listing
from ....layer import Layer
from ....monitor import Monitor
from ....options import ReadSettings
from ....options.roles import MEASURED_LINKS
from ....wording import count
from ..names import as_name
from ..written_numbers import plain_number

ENDS = (
    ("from", "to"),
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("tx", "rx"),
    ("transmitter", "receiver"),
    ("sender", "receiver"),
    ("start", "end"),
    ("first", "second"),
    ("a", "b"),
    ("1", "2"),
    ("node", "neighbor"),
    ("node", "neighbour"),
    ("node", "peer"),
    ("node", "parent"),
    ("node", "gateway"),
    ("device", "gateway"),
)
VERDICTS = ("works", "working", "worked", "ok", "success", "connected", "linked", "heard", "result", "status")
YES = ("yes", "y", "true", "t", "1", "ok", "works", "pass", "passed", "good", "up")
NO = ("no", "n", "false", "f", "0", "fail", "fails", "failed", "bad", "down", "blocked")
_PLACE = re.compile(r"site|node|sensor|pole")
_FILLER = re.compile(rf"{_PLACE.pattern}|link(?!ed)|id|name|[\W_]")
_WHICH = "(rx|last|mean|avg|average|median|min|max)?"
_LEVEL = re.compile(rf"{_WHICH}(snr|rssi|lqi|rsl|signal(strength|level)?){_WHICH}(dbm?)?{_WHICH}")
_RELAYED = ("hopsaway", "viamqtt")
"""Columns that mark relayed packets, which say nothing of the direct link between their ends."""
_NO_SIGNAL = (*(word for word in NO if word != "0"), "lost", "timeout", "no signal", "not heard")


class Row(NamedTuple):
    place: str
    """Where the row is, for messages."""
    one: str
    other: str
    works: bool


def read_survey(source: Any, settings: ReadSettings, monitor: Monitor) -> list[Layer]:
    columns = Columns(
        found_in=lambda names: _columns(names) is not None,
        wanted="the ids of two sites and whether their link works, such as from_id, to_id and works, "
        "or the level that was heard, such as rssi or snr",
        plan_layer="links",
    )
    tables = read_tables(source, MEASURED_LINKS.name, settings, columns)
    for table in tables:
        for warning in table.warnings:
            monitor.warn(warning)
    return tables


def has_names(table: Layer) -> bool:
    """Whether its columns say that they hold names, and not ids."""
    return all("name" in end.casefold() for end in _columns_of(table)[:2])


def has_ids(table: Layer) -> bool:
    return all("id" in words(end) or end.casefold().endswith("id") for end in _columns_of(table)[:2])


def is_log(table: Layer) -> bool:
    """Whether it has no verdict, but the level at which one end heard the other."""
    return _bare(_columns_of(table)[2]) not in VERDICTS


def is_links_layer(table: Layer) -> bool:
    """Whether it is the links layer of a plan, whose labels are certainly ids."""
    return {"from_id", "to_id", "backbone"} <= set(table.frame.columns)


def _bare(name: str) -> str:
    """A column's name without the words that do not count. One such as `node_id` or `site` gives `node`."""
    name = str(name).casefold()
    return _FILLER.sub("", name) or ("node" if _PLACE.search(name) else "")


def _columns(names: Sequence[str]) -> tuple[str, str, str] | None:
    """Find the columns of the two ends, and that of the verdict or else of the signal level."""
    bare: dict[str, str] = {}
    for name in names:
        bare.setdefault(_bare(name), name)
    ends = next((pair for pair in ENDS if bare.keys() >= set(pair)), None)
    verdict = next((word for word in (*VERDICTS, *filter(_LEVEL.fullmatch, bare)) if word in bare), None)
    return None if ends is None or verdict is None else (bare[ends[0]], bare[ends[1]], bare[verdict])


def _columns_of(table: Layer) -> list[str]:
    return list(_columns(list(table.frame.columns)) or ("", "", ""))


def rows_of(table: Layer, monitor: Monitor) -> list[Row]:
    """Return the rows that have a verdict or a level. The other links were not tried."""
    names, rows, from_levels = _columns_of(table), [], is_log(table)
    if from_levels:
        _refuse_another_verdict(table, names)
    frame = _heard_directly(table, monitor) if from_levels else table.frame
    for number, *cells in frame[names].itertuples(name=None):
        one, other, cell = map(_text, cells)
        place = f"row {number} of {table.name.replace('The measured_links layer', 'the measured links')}"
        works = _was_heard(cell, names[-1], place) if from_levels else _works(cell, names[-1], place)
        if works is not None and not (one and other):
            raise InputError(f"In {place}, the id of a site is missing. Give both, or remove the row.")
        # A radio logs its own packets too.
        if works is not None and not (from_levels and one == other):
            rows.append(Row(place, one, other, works))
    untried = len(table.frame) - len(rows)
    rows = _one_row_a_link(rows) if from_levels else rows
    lack = "has no level straight from another site" if from_levels else "is empty"
    report = monitor.info if rows else monitor.warn
    report(
        f"{table.name} has {count(len(rows), 'measured link')}, in the columns {listing(names)}."
        + (f" {names[-1]} {lack} in {count(untried, 'row')}, left to the model." if untried else "")
    )
    if from_levels and rows:
        monitor.warn(
            f"{table.name} has no verdict, so a pair is taken to work both ways if most of its packets have "
            f"a level in {names[-1]}, however weak. To judge for yourself, add a column works with yes or no."
        )
    return rows


def _heard_directly(table: Layer, monitor: Monitor) -> pd.DataFrame:
    frame = table.frame
    for name in (name for name in frame.columns if _bare(name) in _RELAYED):
        frame = frame.loc[[_text(cell).lower() in ("", *NO) for cell in frame[name]]]
    counts = {
        _bare(name): np.array([plain_number(cell) for cell in frame[name]])
        for name in frame.columns
        if _bare(name) in ("hops", "hopcount", "hopstart", "hoplimit")
    }
    relayed = np.zeros(len(frame), bool)
    if counts.keys() >= {"hopstart", "hoplimit"}:
        relayed |= counts["hopstart"] > counts["hoplimit"]
    for hops in (counts[name] for name in ("hops", "hopcount") if name in counts):
        # Some logs count the relays, from 0, and others the links, from 1.
        direct = 0 if (hops == 0).any() else 1
        relayed |= hops > direct
        if direct and (hops == 1).any():
            monitor.warn(
                f"{table.name} has no packet with 0 hops, so 1 hop is taken to mean a direct link. "
                "If it means one relay, call the column hops_away."
            )
    return frame.loc[~relayed]


def _one_row_a_link(packets: list[Row]) -> list[Row]:
    """A link works if most of its packets were heard, in each direction that the log has."""
    lead: Counter[tuple[str, str]] = Counter()
    for row in packets:
        lead[row.one, row.other] += 1 if row.works else -1
    failing = {frozenset(ends) for ends, heard in lead.items() if heard <= 0}
    links = {frozenset((row.one, row.other)): row for row in packets}
    return [row._replace(works=ends not in failing) for ends, row in links.items()]


def _text(cell: Any) -> str:
    return "" if pd.isna(cell) is True else as_name(cell)


def _works(verdict: str, column: str, place: str) -> bool | None:
    if verdict and verdict.lower() not in YES + NO:
        raise InputError(
            f'In {place}, {column} is "{verdict}". Write yes or no, or 1 or 0, '
            "or nothing for a link that was not tried."
        )
    return verdict.lower() in YES if verdict else None


def _was_heard(level: str, column: str, place: str) -> bool | None:
    if is_missing(level):
        return None
    if level.lower() in _NO_SIGNAL:
        return False
    quantity = split_unit(level)
    value = None if quantity is None else parse_number(quantity.digits, "point")
    if value is None:
        raise InputError(
            f'In {place}, {column} is "{level}". Write the level that was heard, no if there was none, '
            "or nothing for a link that was not tried."
        )
    # Radios write 0 or -999 where they have no reading, but 0 is a real signal-to-noise ratio.
    is_reading = abs(value) < 99 if "snr" in column.casefold() else -200 < value != 0
    return True if is_reading else None


def _refuse_another_verdict(table: Layer, names: Sequence[str]) -> None:
    """Refuse a log with an unrecognised yes-or-no column, which may say that a heard link failed."""
    for name in (name for name in table.frame.columns if name not in names and _bare(name) not in _RELAYED):
        values = {_text(cell).lower() for cell in table.frame[name]} - {""}
        is_numeric = all(map(str.isdigit, values))
        if values <= {*YES, *NO} and values & set(NO) and not is_numeric and not is_links_layer(table):
            raise InputError(
                f"{table.name} has no verdict that is known by its name, but the column {name} looks like "
                "one. If it is, call it works. If not, remove it."
            )
