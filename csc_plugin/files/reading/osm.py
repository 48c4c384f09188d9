"""Prepares OpenStreetMap XML for GDAL, which needs an order that editors and Overpass do not keep."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...options.roles import OBSTACLES
from ...wording import count
from .encodings import decode
from .request import Request

AREAS = "multipolygons"
"""GDAL's layer of closed ways and multipolygon relations."""

# By default GDAL takes a closed way for a line if it is only a building:part or man_made.
_OBSTACLE_CONFIG = (
    "closed_ways_are_polygons=building,building:part,man_made,"
    "aeroway,amenity,boundary,craft,geological,historic,landuse,leisure,military,natural,office,place,shop,"
    "sport,tourism\n"
) + "".join(
    f"[{layer}]\nosm_id=yes\nattributes=name\nignore=area,created_by,source\n"
    for layer in ("points", "lines", AREAS, "multilinestrings", "other_relations")
)
_MEMBER = re.compile(r"<member\b([^>]*[^>/])>(.*?)</member>", re.S)
_FIRST_SYNTHETIC_ID = 2**50

_KINDS = ("node", "way", "relation")
_ELEMENT = re.compile(r"""<(node|way|relation)\b((?:[^>"'/]|"[^"]*"|'[^']*')*)(?:/>|>.*?</\1>)""", re.S)


@contextmanager
def opening(path: Path, request: Request) -> Iterator[dict[str, str]]:
    """Yield GDAL's open options for an OpenStreetMap file. For any other format they are empty."""
    if path.suffix.lower() not in (".osm", ".pbf"):
        yield {}
        return
    # GDAL's custom index rejects ids that are out of order or negative, as an editor's new ids are.
    options = {"USE_CUSTOM_INDEXING": "NO"}
    with tempfile.TemporaryDirectory() as folder:
        if request.role == OBSTACLES.name:
            options["CONFIG_FILE"] = str(Path(folder, "osmconf.ini"))
            Path(options["CONFIG_FILE"]).write_text(_OBSTACLE_CONFIG, encoding="utf-8")
        yield options


@contextmanager
def in_order(path: Path, request: Request) -> Iterator[Path]:
    """Yield a copy with nodes, then ways, then relations, each sorted by id. Warn of missing parts."""
    text = decode(path.read_bytes(), request)
    if "</osm>" not in text:
        raise request.broken("it does not end with </osm>")
    try:
        elements = _elements(text, request)
    except ValueError as error:
        raise request.broken("it has an id that is not a whole number") from error
    body = "\n".join(elements[key] for key in sorted(elements))
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "layer.osm")
        copy.write_text(f'<?xml version="1.0"?>\n<osm version="0.6">\n{body}\n</osm>', encoding="utf-8")
        yield copy


def _elements(text: str, request: Request) -> dict[tuple[int, int], str]:
    """Return the XML of each element, keyed by its kind's index in `_KINDS` and its id."""
    elements: dict[tuple[int, int], str] = {}

    def keep(kind: str, id_: str, xml: str) -> None:
        # Overpass may list an element twice, once without its tags.
        key = _KINDS.index(kind), int(id_)
        elements[key] = max(elements.get(key, ""), xml, key=len)

    for element in _ELEMENT.finditer(text):
        attributes = _attributes(element[2])
        if attributes.get("action") != "delete" and attributes.get("visible") != "false":
            keep(element[1], attributes.get("id", "0"), element[0])
    # With `out geom`, a way holds the positions of its nodes itself.
    for node in map(_attributes, re.findall(r"<nd\b[^>]*\blat=[^>]*>", text)):
        if {"ref", "lon"} <= node.keys():
            keep("node", node["ref"], f'<node id="{node["ref"]}" lat="{node["lat"]}" lon="{node["lon"]}"/>')
    _warn_of_missing_nodes(elements, request)
    _warn_of_bare_nodes(elements, text, request)
    _add_member_ways(elements, text)
    _warn_of_missing_ways(elements, request)
    return elements


def _attributes(tag: str) -> dict[str, str]:
    return {name: value for name, _, value in re.findall(r"""(\w+)\s*=\s*(["'])(.*?)\2""", tag)}


def _add_member_ways(elements: dict[tuple[int, int], str], text: str) -> None:
    """Add the ways that Overpass's `out geom` writes inside relations, making up ids for their nodes."""
    ids: dict[tuple[str, str], int] = {}
    for attributes, body in _MEMBER.findall(text):
        member, nodes = _attributes(attributes), map(_attributes, re.findall(r"<nd\b[^>]*>", body))
        places = [(node["lat"], node["lon"]) for node in nodes if {"lat", "lon"} <= node.keys()]
        if places and "ref" in member and (1, int(member["ref"])) not in elements:
            refs = "".join(
                f'<nd ref="{ids.setdefault(each, _FIRST_SYNTHETIC_ID + len(ids))}"/>' for each in places
            )
            elements[1, int(member["ref"])] = f'<way id="{member["ref"]}">{refs}</way>'
    for (lat, lon), id_ in ids.items():
        elements[0, id_] = f'<node id="{id_}" lat="{lat}" lon="{lon}"/>'


def _warn_of_missing_ways(elements: dict[tuple[int, int], str], request: Request) -> None:
    """Warn of building relations that lack ways. Other relations often reach beyond an extract."""
    lacking = 0
    for (kind, _), xml in elements.items():
        if kind == 2 and re.search(r"k=.building(:part)?['\"]", xml):
            members = map(_attributes, re.findall(r"<member\b[^>]*>", xml))
            ways = [int(each.get("ref", 0)) for each in members if each.get("type") == "way"]
            lacking += not ways or any((1, way) not in elements for way in ways)
    if lacking:
        request.warn(
            f"lacks ways of {count(lacking, 'building relation')}, so they are left out or cut short. "
            "Export the relations with their members."
        )


def _warn_of_missing_nodes(elements: dict[tuple[int, int], str], request: Request) -> None:
    ways = (re.findall(r"<nd\b[^>]*?ref=.(-?\d+)", xml) for (kind, _), xml in elements.items() if kind == 1)
    lacking = sum(not nodes or any((0, int(node)) not in elements for node in nodes) for nodes in ways)
    if lacking:
        request.warn(
            f"lacks nodes of {count(lacking, 'way')}, so they are left out or cut short. "
            "Export the ways with their nodes."
        )


def _warn_of_bare_nodes(elements: dict[tuple[int, int], str], text: str, request: Request) -> None:
    """Warn of nodes that have no tags and are in no way, since GDAL drops them."""
    used = set(map(int, re.findall(r"\bref=.(-?\d+)", text)))
    bare = sum(kind == 0 and id_ not in used and "<tag" not in xml for (kind, id_), xml in elements.items())
    if bare:
        request.warn(
            f"has {count(bare, 'node')} with no tags and in no way, left out. Export them with tags."
        )
