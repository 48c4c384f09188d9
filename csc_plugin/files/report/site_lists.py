"""The lists for the crew: what a revision adds and removes, and every sensor and gateway to tick off."""

from __future__ import annotations

import re
from typing import Any

from ... import schema, wording
from ...result import Result
from ...wording import number
from ..writing.crew import CrewPlan
from ..writing.crew.roster import is_on_earth, site_table
from ..writing.crew.text import printable, rows_of
from .findings import MOST_LETTERS
from .markup import Markup, paragraph, section, table, tag

MOST_CHANGES = 500

MOST_LISTED = 10_000
LONG_LIST_ROWS = 50
"""A longer list starts a new page, so that it can be printed or left out by itself."""
_HEADS = {
    "name": "Name",
    "role": "Role",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "x": "x",
    "y": "y",
    "antenna_height_m": "Antenna (m)",
    "next_hop": "Next hop",
    "links_to": "Links to",
}


def changes_section(result: Result) -> Markup | None:
    removed = result.removed
    if removed is None:
        return None
    was, why = (removed[schema.column_of(name, removed.columns)] for name in ("was", "why"))
    rows = [
        (name, kind, f"removed: {cause}") for name, kind, cause in zip(schema.site_names(removed), was, why)
    ]
    for kind, sites, ids in (
        ("sensor", result.sensors, "site_id"),
        ("gateway", result.gateways, "gateway_id"),
    ):
        if sites is not None:
            names = schema.site_names(sites, ids)[schema.is_added(sites)]
            rows += [(name, kind, schema.ADDED) for name in names]
    shown = [(printable(name)[:MOST_LETTERS], *rest) for name, *rest in rows[:MOST_CHANGES]]
    more = f"The first {MOST_CHANGES:,} of {len(rows):,}: the layers hold all." * (len(rows) > len(shown))
    return section(
        "Changes to the previous plan",
        paragraph(wording.changes(result), wording.trade_off(result)),
        table(["Name", "Role", "Change"], shown, ["Role", "Change"]) if rows else None,
        paragraph(more, class_="note"),
    )


def sensor_list(result: Result) -> Markup | None:
    if not len(result.sensors):
        return None
    on_earth = is_on_earth(result)
    frame = site_table(CrewPlan.of(result), in_wgs84=on_earth)
    columns = [name for name in _HEADS if name in frame and frame[name].notna().any()]
    sites = [dict(zip(frame, row)) for row in rows_of(frame)]
    sites.sort(key=lambda site: (site["role"] != "gateway", _in_natural_order(site["name"])))
    rows = [[*(_cell(site, name) for name in columns), "☐"] for site in sites[:MOST_LISTED]]
    listed = table([*map(_HEADS.__getitem__, columns), "Done"], rows, ["Role", "Next hop", "Links to"])
    note = paragraph(
        "Positions are in WGS 84." if on_earth else "",
        f"The first {MOST_LISTED:,} of {len(sites):,}: an .xlsx file holds all." * (len(sites) > len(rows)),
        class_="note",
    )
    title = "List of sensors" if result.gateways is None else "List of sensors and gateways"
    kind = "list long" if len(rows) > LONG_LIST_ROWS else "list"
    return tag("section", tag("h2", title), note, listed, class_=kind)


def _cell(site: dict[str, Any], column: str) -> str:
    value = site[column]
    if column == "role" and site["installed"]:
        return f"{value}, installed"
    if isinstance(value, float):
        return f"{value:.6f}" if column in ("latitude", "longitude") else number(value)
    text = printable(value)
    return text if len(text) <= MOST_LETTERS else f"{text[:MOST_LETTERS]}…"


def _in_natural_order(name: str) -> list[Any]:
    """A sort key that compares runs of digits as numbers, so that pole 9 comes before pole 10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
