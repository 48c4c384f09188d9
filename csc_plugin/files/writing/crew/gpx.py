"""GPX 1.1: points as waypoints, and lines and outlines as tracks."""

from __future__ import annotations

import shapely

from .marks import Folders, Mark, simple_parts
from .text import XML_HEADER, printable, xml

_SYMBOLS = {"sensor": "Flag, Blue", "relay": "Flag, Green", "gateway": "Flag, Red"}


def gpx(title: str, folders: Folders) -> bytes:
    waypoints, tracks = [], []
    for mark in (mark for marks in folders.values() for mark in marks):
        parts = simple_parts(mark.shape)
        waypoints += [_waypoint(mark, part) for part in parts if part.geom_type == "Point"]
        lines = [line for part in parts if part.geom_type != "Point" for line in _lines(part)]
        tracks += [_track(mark, lines)] if lines else []
    opening = '<gpx version="1.1" creator="Connected Sensor Cover" xmlns="http://www.topografix.com/GPX/1/1">'
    metadata = f"<metadata><name>{xml(title)}</name></metadata>"
    return (XML_HEADER + "\n".join([opening, metadata, *waypoints, *tracks, "</gpx>\n"])).encode()


def _waypoint(mark: Mark, point: shapely.Point) -> str:
    symbol = f"<sym>{_SYMBOLS[mark.kind]}</sym><type>{mark.kind}</type>" if mark.kind in _SYMBOLS else ""
    return f'<wpt lat="{point.y:.7f}" lon="{point.x:.7f}">{_words(mark)}{symbol}</wpt>'


def _track(mark: Mark, lines: list[shapely.Geometry]) -> str:
    segments = ("".join(f'<trkpt lat="{y:.7f}" lon="{x:.7f}"/>' for x, y in line.coords) for line in lines)
    return f"<trk>{_words(mark)}{''.join(f'<trkseg>{each}</trkseg>' for each in segments)}</trk>"


def _words(mark: Mark) -> str:
    """A GPS shows the short comment, and a phone the description, which has the user's fields too."""
    names = mark.own_fields if mark.note else mark.facts
    facts = [f"{name}: {printable(mark.facts[name])}" for name in names if mark.facts[name] is not None]
    comment = f"<cmt>{xml(mark.note)}</cmt>" if mark.note else ""
    description = ", ".join(filter(None, [mark.note, *facts]))
    return f"<name>{xml(mark.name)}</name>{comment}<desc>{xml(description)}</desc>"


def _lines(part: shapely.Geometry) -> list[shapely.Geometry]:
    return list(shapely.get_rings(part)) if part.geom_type == "Polygon" else [part]
