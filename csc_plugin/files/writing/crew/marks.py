"""What a map for the field shows: named shapes in WGS 84, in folders."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from .... import schema
from ....monitor import Monitor
from ..layer import attributes
from .roster import Roster, id_texts, in_degrees
from .text import printable, rows_of

MOST_LINKS = 20_000
"""More would stall a phone."""


class Mark(NamedTuple):
    name: str
    kind: str
    """sensor, relay, gateway, link, spare or other."""
    shape: shapely.Geometry | None
    facts: dict[str, Any]
    note: str = ""
    """One line, for the small screen of a GPS."""
    own_fields: tuple[str, ...] = ()
    """The names of those facts that are the user's, and so are not in the note."""


Folders = dict[str, list[Mark]]


def site_marks(crew: Roster, table: pd.DataFrame) -> Folders:
    folders: Folders = {"Sensors": []}
    own_fields = tuple(map(str, crew.theirs))
    for values, facts in zip(rows_of(crew.ours), _facts(table)):
        site = dict(zip(crew.ours, values))
        point = None if site["latitude"] is None else shapely.Point(site["longitude"], site["latitude"])
        mark = Mark(site["name"], site["role"], point, facts, _note(site), own_fields)
        folders.setdefault("Gateways" if mark.kind == "gateway" else "Sensors", []).append(mark)
    return folders


def link_marks(links: GeoDataFrame, names: dict[str, str], monitor: Monitor) -> list[Mark]:
    if len(links) > MOST_LINKS:
        monitor.warn(f"{len(links):,} links are too many for a map in the field. It has only the main ones.")
        links = links[_link_kinds(links) == "link"]
    return _marks(links, _link_names(links, names), _link_kinds(links))


def layer_marks(layer: str, frame: GeoDataFrame, names: dict[str, str]) -> list[Mark]:
    """Any one layer of a result. `names` has those of its sites, by id."""
    if layer == "links":
        return _marks(frame, _link_names(frame, names), _link_kinds(frame))
    id_field = schema.FIELDS[layer.removeprefix("curve_")][0].name
    ids = id_texts(frame[id_field])
    titles = ids if id_field == "target_id" else [names.get(id_, id_) for id_ in ids]
    # A field called name is the usual title, unless the run was told of another.
    own = next((name for name in frame if str(name).lower() == "name"), None)
    if own is not None:
        titles = [
            (title == id_ and name) or title for title, id_, name in zip(titles, ids, id_texts(frame[own]))
        ]
    kinds = np.full(len(frame), "gateway" if layer == "gateways" else "other")
    if layer.endswith("sensors"):
        kinds = np.where(frame["is_relay"], "relay", "sensor")
    return _marks(frame, titles, kinds)


def simple_parts(shape: shapely.Geometry | None) -> list[shapely.Geometry]:
    if shape is None or shape.is_empty:
        return []
    return (
        [part for each in shape.geoms for part in simple_parts(each)] if hasattr(shape, "geoms") else [shape]
    )


def _marks(frame: GeoDataFrame, names: list[str], kinds: np.ndarray) -> list[Mark]:
    return [Mark(*each) for each in zip(names, kinds, in_degrees(frame), _facts(attributes(frame)))]


def _facts(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [dict(zip(map(str, table), row)) for row in rows_of(table)]


def _link_kinds(links: GeoDataFrame) -> np.ndarray:
    return np.where(links["route" if "route" in links else "backbone"].isin([True]), "link", "spare")


def _link_names(links: GeoDataFrame, names: dict[str, str]) -> list[str]:
    ends = zip(id_texts(links["from_id"]), id_texts(links["to_id"]))
    return [" to ".join(names.get(id_, id_) for id_ in pair) for pair in ends]


def _note(site: dict[str, Any]) -> str:
    height = site["antenna_height_m"]
    parts = [
        site["role"],
        site["installed"] and "installed",
        height is not None and f"antenna {height:g} m",
        site["next_hop"] and f"next hop {site['next_hop']}",
        site.get("links_to") and f"links to {site['links_to']}",
    ]
    return printable(", ".join(str(part) for part in parts if part))
