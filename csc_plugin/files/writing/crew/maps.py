"""Maps for the field: named shapes in WGS 84, grouped in folders, and written as GPX, KML or KMZ."""

from __future__ import annotations

import struct
import zlib
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from .... import schema
from ....monitor import Monitor
from ... import styles
from ..layer import attributes
from .roster import Roster, id_texts, in_degrees
from .text import XML_HEADER, printable, rows_of, xml, zipped

MOST_LINKS = 20_000
"""With more links than this, only the main ones are written, so that a phone does not stall."""

_SYMBOLS = {"sensor": "Flag, Blue", "relay": "Flag, Green", "gateway": "Flag, Red"}

# Each is a colour, and an icon's scale or a line's width. The colours differ even on a yellow pin.
_STYLES = {
    "sensor": (styles.BLUE, 1.0),
    "relay": (styles.ORANGE, 0.9),
    "gateway": (styles.PURPLE, 1.5),
    "link": (styles.SKY, 3),
    "spare": (styles.WHITE, 1),
    "other": (styles.GREEN, 1),
}
# Each icon is the unit ball of a p-norm with this p: a disk, a diamond and nearly a square.
_ICONS = {"sensor": 2, "relay": 1, "gateway": 12}
_TYPES = {bool: "bool", int: "int", float: "double"}


class Mark(NamedTuple):
    """One feature of a map: a KML placemark, or a GPX waypoint or track."""

    name: str
    kind: str
    """One of sensor, relay, gateway, link, spare and other."""
    shape: shapely.Geometry | None
    facts: dict[str, Any]
    note: str = ""
    """A one-line summary, for the small screen of a GPS."""
    own_fields: tuple[str, ...] = ()
    """The keys of `facts` that are the user's own fields, which the note leaves out."""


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
    """Return the marks for any one layer of a result. `names` maps each site's id to its name."""
    if layer == "links":
        return _marks(frame, _link_names(frame, names), _link_kinds(frame))
    id_field = schema.FIELDS[layer.removeprefix("curve_")][0].name
    ids = id_texts(frame[id_field])
    titles = ids if id_field == "target_id" else [names.get(id_, id_) for id_ in ids]
    # A field called name gives the title, unless the site already has a label.
    own = next((name for name in frame if str(name).lower() == "name"), None)
    if own is not None:
        titles = [
            (title == id_ and name) or title for title, id_, name in zip(titles, ids, id_texts(frame[own]))
        ]
    kinds = np.full(len(frame), "gateway" if layer == "gateways" else "other")
    if layer.endswith("sensors"):
        kinds = np.where(frame["is_relay"], "relay", "sensor")
    return _marks(frame, titles, kinds)


def _simple_parts(shape: shapely.Geometry | None) -> list[shapely.Geometry]:
    if shape is None or shape.is_empty:
        return []
    return (
        [part for each in shape.geoms for part in _simple_parts(each)] if hasattr(shape, "geoms") else [shape]
    )


def _marks(frame: GeoDataFrame, names: list[str], kinds: np.ndarray) -> list[Mark]:
    return [Mark(*each) for each in zip(names, kinds, in_degrees(frame), _facts(attributes(frame)))]


def _facts(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [dict(zip(map(str, table), row)) for row in rows_of(table)]


def _link_kinds(links: GeoDataFrame) -> np.ndarray:
    return np.where(links[styles.main_link_field(links)].isin([True]), "link", "spare")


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


def gpx(title: str, folders: Folders) -> bytes:
    """GPX 1.1: points as waypoints, and lines and outlines as tracks."""
    waypoints, tracks = [], []
    for mark in (mark for marks in folders.values() for mark in marks):
        parts = _simple_parts(mark.shape)
        waypoints += [_waypoint(mark, part) for part in parts if part.geom_type == "Point"]
        lines = [line for part in parts if part.geom_type != "Point" for line in _lines(part)]
        tracks += [_track(mark, lines)] if lines else []
    opening = '<gpx version="1.1" creator="Connected Sensor Cover" xmlns="http://www.topografix.com/GPX/1/1">'
    metadata = f"<metadata><name>{xml(title)}</name></metadata>"
    return (XML_HEADER + "\n".join([opening, metadata, *waypoints, *tracks, "</gpx>\n"])).encode()


def _waypoint(mark: Mark, point: shapely.Point) -> str:
    symbol = f"<sym>{_SYMBOLS[mark.kind]}</sym><type>{mark.kind}</type>" if mark.kind in _SYMBOLS else ""
    return f'<wpt lat="{point.y:.7f}" lon="{point.x:.7f}">{_gpx_texts(mark)}{symbol}</wpt>'


def _track(mark: Mark, lines: list[shapely.Geometry]) -> str:
    segments = ("".join(f'<trkpt lat="{y:.7f}" lon="{x:.7f}"/>' for x, y in line.coords) for line in lines)
    return f"<trk>{_gpx_texts(mark)}{''.join(f'<trkseg>{each}</trkseg>' for each in segments)}</trk>"


def _gpx_texts(mark: Mark) -> str:
    """Return the name, a short comment for a GPS, and a description with the user's fields for a phone."""
    names = mark.own_fields if mark.note else mark.facts
    facts = [f"{name}: {printable(mark.facts[name])}" for name in names if mark.facts[name] is not None]
    comment = f"<cmt>{xml(mark.note)}</cmt>" if mark.note else ""
    description = ", ".join(filter(None, [mark.note, *facts]))
    return f"<name>{xml(mark.name)}</name>{comment}<desc>{xml(description)}</desc>"


def _lines(part: shapely.Geometry) -> list[shapely.Geometry]:
    return list(shapely.get_rings(part)) if part.geom_type == "Polygon" else [part]


def kml(title: str, folders: Folders, for_kmz: bool = False) -> bytes:
    """Return KML 2.2 that loads nothing from the network.

    Google Earth renders a description as HTML, so its text is escaped twice: for HTML, then for XML.
    """
    # GDAL finds no schema in a KMZ file, so there the fields go without one, as text.
    schemas = {} if for_kmz else {name: f"fields{number}" for number, name in enumerate(folders)}
    lines = ['<kml xmlns="http://www.opengis.net/kml/2.2"><Document>', f"<name>{xml(title)}</name>"]
    lines += [_style(kind, icons=for_kmz) for kind in _STYLES]
    lines += [_schema(id_, folders[name]) for name, id_ in schemas.items()]
    for name, marks in folders.items():
        placemarks = (_placemark(mark, schemas.get(name)) for mark in marks)
        lines += [f"<Folder><name>{xml(name)}</name>", *placemarks, "</Folder>"]
    return (XML_HEADER + "\n".join([*lines, "</Document></kml>\n"])).encode()


def kmz(title: str, folders: Folders) -> bytes:
    icons = {f"icons/{kind}.png": _icon(norm) for kind, norm in _ICONS.items()}
    return zipped({"doc.kml": kml(title, folders, for_kmz=True), **icons})


def _style(kind: str, icons: bool) -> str:
    colour, size = _STYLES[kind]
    bgr = colour[5:7] + colour[3:5] + colour[1:3]
    icon = f"<Icon><href>icons/{kind}.png</href></Icon>" if icons and kind in _ICONS else ""
    return (
        f'<Style id="{kind}"><IconStyle><color>ff{bgr}</color><scale>{size}</scale>{icon}</IconStyle>'
        f"<LineStyle><color>ff{bgr}</color><width>{size}</width></LineStyle>"
        f"<PolyStyle><color>40{bgr}</color></PolyStyle>"
        "<BalloonStyle><text>$[description]</text></BalloonStyle></Style>"
    )


def _kml_fields(mark: Mark) -> dict[str, object]:
    """Return the facts except `name` and `description`, which GDAL would take for the placemark's own."""
    return {name: value for name, value in mark.facts.items() if name.lower() not in ("name", "description")}


def _schema(id_: str, marks: list[Mark]) -> str:
    fields = []
    for name in _kml_fields(marks[0]) if marks else ():
        values = [mark.facts[name] for mark in marks if mark.facts[name] is not None]
        kinds = {str if type(each) is int and abs(each) >= 2**31 else type(each) for each in values}
        kind = _TYPES.get(kinds.pop(), "string") if len(kinds) == 1 else "string"
        fields.append(f'<SimpleField name="{xml(name)}" type="{kind}"/>')
    return f'<Schema name="{id_}" id="{id_}">{"".join(fields)}</Schema>'


def _extended_data(mark: Mark, schema: str | None) -> str:
    values = {
        xml(name): xml(int(value) if isinstance(value, bool) else value)
        for name, value in _kml_fields(mark).items()
        if value is not None
    }
    if schema is None:
        return "".join(f'<Data name="{name}"><value>{value}</value></Data>' for name, value in values.items())
    data = "".join(f'<SimpleData name="{name}">{value}</SimpleData>' for name, value in values.items())
    return f'<SchemaData schemaUrl="#{schema}">{data}</SchemaData>'


def _placemark(mark: Mark, schema: str | None) -> str:
    facts = (f"{name}: {printable(value)}" for name, value in mark.facts.items() if printable(value))
    # Google Earth would replace a "$[name]" in the text with the unescaped name.
    balloon = "<br/>".join(escape(fact).replace("$", "&#36;") for fact in facts)
    parts = [_geometry(part) for part in _simple_parts(mark.shape)]
    shape = f"<MultiGeometry>{''.join(parts)}</MultiGeometry>" if len(parts) > 1 else "".join(parts)
    return (
        f'<Placemark><name>{xml(mark.name)}</name><Snippet maxLines="0"/>'
        f"<description>{xml(balloon)}</description><styleUrl>#{mark.kind}</styleUrl>"
        f"<ExtendedData>{_extended_data(mark, schema)}</ExtendedData>{shape}</Placemark>"
    )


def _geometry(part: shapely.Geometry) -> str:
    kind = part.geom_type
    if kind == "Polygon":
        outer, *holes = map(_geometry, shapely.get_rings(part))
        inner = "".join(f"<innerBoundaryIs>{hole}</innerBoundaryIs>" for hole in holes)
        return f"<Polygon><outerBoundaryIs>{outer}</outerBoundaryIs>{inner}</Polygon>"
    on_the_ground = "<tessellate>1</tessellate>" if kind == "LineString" else ""
    coordinates = " ".join(f"{x:.7f},{y:.7f}" for x, y in part.coords)
    return f"<{kind}>{on_the_ground}<coordinates>{coordinates}</coordinates></{kind}>"


def _icon(norm: float, size: int = 48) -> bytes:
    """Return a PNG of a white shape with a dark rim, which the KML style tints."""
    x, y = np.abs(np.mgrid[-1 : 1 : size * 1j, -1 : 1 : size * 1j])
    radius = (x**norm + y**norm) ** (1 / norm)
    grey, alpha = (255 * np.clip((edge - radius) * size / 2, 0, 1) for edge in (0.7, 0.85))
    pixels = np.dstack([grey, alpha]).astype(np.uint8)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", size, size, 8, 4, 0, 0, 0),
        b"IDAT": zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels)),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
