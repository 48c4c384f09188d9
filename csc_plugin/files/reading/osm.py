"""OpenStreetMap XML. GDAL needs nodes before ways, and editors and Overpass keep no such order."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...wording import count
from .encodings import decode
from .request import Request

OPEN_OPTIONS = {"USE_CUSTOM_INDEXING": "NO"}
"""GDAL's own index refuses ids that are negative, as an editor's new ones are, or out of order."""

_KINDS = ("node", "way", "relation")
_ELEMENT = re.compile(r"""<(node|way|relation)\b((?:[^>"'/]|"[^"]*"|'[^']*')*)(?:/>|>.*?</\1>)""", re.S)


@contextmanager
def in_order(path: Path, request: Request) -> Iterator[Path]:
    text = decode(path.read_bytes(), request)
    if "</osm>" not in text:
        raise request.broken("it does not end with </osm>")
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
    body = "\n".join(elements[key] for key in sorted(elements))
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "layer.osm")
        copy.write_text(f'<?xml version="1.0"?>\n<osm version="0.6">\n{body}\n</osm>', encoding="utf-8")
        yield copy


def _attributes(tag: str) -> dict[str, str]:
    return {name: value for name, _, value in re.findall(r"""(\w+)\s*=\s*(["'])(.*?)\2""", tag)}


def _warn_of_missing_nodes(elements: dict[tuple[int, int], str], request: Request) -> None:
    ways = (re.findall(r"<nd\b[^>]*?ref=.(-?\d+)", xml) for (kind, _), xml in elements.items() if kind == 1)
    lacking = sum(not nodes or any((0, int(node)) not in elements for node in nodes) for nodes in ways)
    if lacking:
        request.warn(
            f"lacks nodes of {count(lacking, 'way')}, so they are left out or cut short. "
            "Export the ways with their nodes."
        )


def _warn_of_bare_nodes(elements: dict[tuple[int, int], str], text: str, request: Request) -> None:
    """GDAL takes a node with no tags for a corner of a way, even if no way has it."""
    used = set(map(int, re.findall(r"\bref=.(-?\d+)", text)))
    bare = sum(kind == 0 and id_ not in used and "<tag" not in xml for (kind, id_), xml in elements.items())
    if bare:
        request.warn(
            f"has {count(bare, 'node')} with no tags and in no way, left out. Export them with tags."
        )
