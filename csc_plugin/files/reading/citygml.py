"""Reads the buildings of a CityGML file as footprints.

GDAL is not used: it keeps one geometry of each building, which may be a single wall, and merges its parts.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS
from pyproj.exceptions import CRSError

from .columns import column_from_text, table_of
from .geometry import footprint
from .request import Request, listing

_BUILDINGS = ("Building", "BuildingPart")
_FACES = ("Polygon", "PolygonPatch", "Triangle", "Rectangle")
_COORDINATES = ("posList", "pos", "coordinates")
_GERMAN_GRIDS = {"ETRS89_UTM": 25800, "DE_DHDN_3GK": 31464}
"""German survey offices name the CRS by a grid and a zone. This number plus the zone is its EPSG code."""


@dataclass
class _Building:
    depth: int
    """How deeply the building's element is nested in the XML."""
    fields: dict[str, str]
    faces: list[shapely.Polygon] = field(default_factory=list)


def is_citygml(start: bytes) -> bool:
    return re.search(rb"<(\w+:)?CityModel[\s>]", start) is not None


def read_citygml(path: Path, request: Request) -> GeoDataFrame:
    """Return one feature for each building, or part of one, that has faces. The ids start at 1."""
    city, parser = _City(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = city.start, city.end
    parser.CharacterDataHandler = city.text.append
    try:
        with path.open("rb") as stream:
            parser.ParseFile(stream)
    except (expat.ExpatError, ValueError) as error:
        raise request.broken(error) from error
    if not city.rows:
        raise request.error("is CityGML with no building that has surfaces or a 3D solid. Give footprints.")
    request.check_size(len(city.rows))
    request.note("is CityGML: each building or part is read as the footprint of its 3D solid.")
    if city.others:
        kinds = listing([f"{times:,} {kind}" for kind, times in city.others.most_common()])
        request.warn(f"has objects that are not buildings, which are left out: {kinds}.")
    names = list(dict.fromkeys(name for row in city.rows for name in row))
    columns = (column_from_text([row.get(name, "") for row in city.rows], "point") for name in names)
    table = table_of(names, columns, range(1, len(city.rows) + 1))
    crs, north_first = _crs_of(city.crs_names, request)
    shapes = np.array(city.footprints, object)
    shapes = shapely.transform(shapes, lambda xy: xy[:, ::-1]) if north_first else shapes
    return GeoDataFrame(table, geometry=shapes, crs=crs)


class _City:
    """Collects the buildings as the XML parser goes through the file."""

    def __init__(self) -> None:
        self.rows: list[dict[str, str]] = []
        self.footprints: list[shapely.Geometry | None] = []
        self.others: Counter[str] = Counter()
        self.crs_names: dict[str, None] = {}
        self.text: list[str] = []
        self._tags: list[str] = []
        self._attributes: list[dict[str, str]] = []
        self._open: list[_Building] = []
        self._rings: list[list[np.ndarray]] = []
        self._generic_name = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if "srsName" in attributes:
            self.crs_names[attributes["srsName"]] = None
        if tag in _BUILDINGS:
            id_ = next((value for key, value in attributes.items() if key.endswith(":id")), "")
            self._open.append(_Building(len(self._tags), {"gml_id": id_}))
        elif self._tags[-1:] == ["cityObjectMember"] and tag != "CityObjectGroup":
            self.others[tag] += 1
        elif tag in _FACES:
            self._rings = []
        elif tag == "LinearRing":
            self._rings.append([])
        self._tags.append(tag)
        self._attributes.append(attributes)
        self.text.clear()

    def end(self, _: str) -> None:
        text, tag = "".join(self.text).strip(), self._tags[-1]
        # An ImplicitGeometry is a reusable template, whose coordinates are not positions on the map.
        if self._open and "ImplicitGeometry" not in self._tags:
            if tag in _BUILDINGS:
                self._finish(self._open.pop())
            elif tag in _COORDINATES and self._tags[-2] == "LinearRing":
                self._rings[-1].append(self._points(text))
            elif tag in _FACES and self._rings and self._rings[0]:
                outer, *holes = (np.vstack(ring) for ring in self._rings if ring)
                self._open[-1].faces.append(shapely.Polygon(outer, holes))
            elif text:
                self._keep_field(text)
        self._tags.pop()
        self._attributes.pop()
        self.text.clear()

    def _points(self, text: str) -> np.ndarray:
        stated = (each["srsDimension"] for each in reversed(self._attributes) if "srsDimension" in each)
        return np.array(text.replace(",", " ").split(), float).reshape(-1, int(next(stated, 3)))

    def _keep_field(self, text: str) -> None:
        building = self._open[-1]
        path, unit = self._tags[building.depth + 1 :], self._attributes[-1].get("uom", "")
        if re.search(r"(?i)\b(ft|feet|foot|ftUS)\b", unit):
            text += " ft"
        if len(path) == 1 or path == ["height", "Height", "value"]:
            building.fields.setdefault(path[0], text)
        elif path[0].endswith("Attribute") and path[-1] == "name":
            self._generic_name = text
        elif path[0].endswith("Attribute") and path[-1] == "value":
            building.fields.setdefault(self._attributes[-2].get("name", self._generic_name), text)

    def _finish(self, building: _Building) -> None:
        if not building.faces:
            return
        faces = np.array(building.faces, object)
        extent = np.ptp(shapely.get_coordinates(faces, include_z=True)[:, 2])
        inherited = {name: value for parent in self._open for name, value in parent.fields.items()}
        own = {"solid_height": f"{extent:.3f}" if extent > 0 else "", **building.fields}
        self.rows.append(inherited | own)
        self.footprints.append(footprint(faces))


def _horizontal(crs: CRS) -> CRS:
    # pyproj has `to_2d` only from 3.6 on.
    return crs.to_2d() if hasattr(crs, "to_2d") else (crs.sub_crs_list or [crs])[0]


def _crs_of(names: dict[str, None], request: Request) -> tuple[CRS | None, bool]:
    """Return the horizontal CRS, and whether the file gives the northing or latitude first."""
    codes = {}
    for name in names:
        if german := re.search(rf"({'|'.join(_GERMAN_GRIDS)})(\d+)", name):
            codes[_GERMAN_GRIDS[german[1]] + int(german[2])] = False
        elif epsg := re.search(r"(?i)EPSG\D[^,]*?(?<![\d.])(\d{4,5})(?![\d.])", name):
            # GML follows the official order of the axes only where the CRS is named by a URN or a URI.
            codes[int(epsg[1])] = name.startswith("urn:") or "/def/crs" in name
    try:
        systems = {_horizontal(CRS.from_epsg(code)): official for code, official in codes.items()}
    except CRSError:
        systems = {}
    if len(systems) > 1:
        raise request.error(f"mixes coordinate systems: {listing(list(names))}. Export it in one.")
    if not systems:
        if names:
            request.warn("states a coordinate system that cannot be understood.")
        return None, False
    ((crs, official),) = systems.items()
    return crs, official and crs.axis_info[0].direction == "north"
