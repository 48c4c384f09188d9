"""Geometry from WKT and WKB, including the curves and 3D solids that shapely cannot read."""

from __future__ import annotations

import re
import struct
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...geo.space.parts import explode
from .request import Request, listing

_SRID = re.compile(r"SRID=(\d+);\s*", re.IGNORECASE)
_KINDS = "[A-Z]*(POINT|STRING|RING|POLYGON|COLLECTION|CURVE|SURFACE|TRIANGLE|TIN)"
_TYPE = re.compile(r"(SRID=\d+;\s*)?" + _KINDS + r"[ ZM]*(\(\s*[-+(\d.A-Z]|EMPTY)", re.IGNORECASE)
_POINT_WITH_COMMA = re.compile(r"^(POINT\s*\(\s*[-+\d.]+)\s*,", re.IGNORECASE)
_CURVED = re.compile(r"CIRCULARSTRING|CURVE|SURFACE", re.IGNORECASE)

_POLYGON, _MULTIPOLYGON, _COLLECTION, _POLYHEDRON, _TIN, _TRIANGLE = 3, 6, 7, 15, 16, 17
_PLAIN_TYPES = {_POLYHEDRON: _MULTIPOLYGON, _TIN: _MULTIPOLYGON, _TRIANGLE: _POLYGON}
_Z_FLAG = 0x80000000


def looks_like_wkt(text: str) -> bool:
    return _TYPE.match(text) is not None


def parse_wkt(texts: Sequence[str], request: Request) -> tuple[np.ndarray, CRS | None]:
    """Return the geometries, with None for text that is not WKT, and the CRS of any `SRID=4326;` prefix."""
    codes = {int(match[1]) for match in map(_SRID.match, texts) if match}
    bare = np.array([_POINT_WITH_COMMA.sub(r"\1 ", _SRID.sub("", text)) for text in texts], dtype=object)
    curved = np.array([_CURVED.search(text) is not None for text in bare], dtype=bool)
    with np.errstate(invalid="ignore"):
        geometry = shapely.from_wkt(np.where(curved, "", bare), on_invalid="ignore")
    if curved.any():
        geometry[curved] = _straightened(bare[curved])
    return geometry, crs_of_srids(codes, request)


def crs_of_srids(codes: set[int], request: Request) -> CRS | None:
    codes = codes - {0}
    if len(codes) > 1:
        raise request.error(f"mixes the SRIDs {listing(sorted(codes))}. Export it in one coordinate system.")
    if not codes or request.settings.crs is not None:
        return None
    try:
        return CRS.from_epsg(min(codes))
    except CRSError:
        raise request.error(
            f"has the unknown SRID {min(codes)}. Give its coordinate system with {request.flag('crs')}."
        ) from None


def geometry_from_wkb(wkb: np.ndarray) -> np.ndarray:
    """Parse WKB, with None for what is unreadable. From shapely 2.1 on, open rings are closed."""
    can_fix = tuple(map(int, shapely.__version__.split(".")[:2])) >= (2, 1)
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(wkb, on_invalid="fix" if can_fix else "ignore")
    for place in np.flatnonzero(shapely.is_missing(shapes)):
        if isinstance(wkb[place], bytes):
            shapes[place] = shapely.from_wkb(_as_plain_wkb(wkb[place]), on_invalid="ignore")
    return shapes


def _straightened(texts: np.ndarray) -> np.ndarray:
    """Parse WKT that has arcs, which shapely lacks, through GDAL, which turns them into short segments."""
    from pyogrio import raw

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "curves.csv")
        rows = "".join('"{}",\n'.format(text.replace('"', "")) for text in texts)
        path.write_text("WKT,unused\n" + rows, encoding="utf-8")
        return geometry_from_wkb(raw.read(str(path))[2])


def footprint(faces: np.ndarray) -> shapely.Geometry | None:
    """Return the union of the faces, seen from above. Repaired as one shape, roof and floor would cancel."""
    flat = shapely.force_2d(faces)
    flat = explode(shapely.make_valid(flat[shapely.area(flat) > 0]))[0]
    flat = flat[shapely.area(flat) > 0]
    return shapely.union_all(flat) if len(flat) else None


def with_footprints(shapes: np.ndarray) -> np.ndarray:
    """Replace each 3D multipolygon or collection with its footprint."""
    shapes = shapes.copy()
    several = shapely.has_z(shapes) & (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOLYGON)
    for place in np.flatnonzero(several):
        faces = explode(shapes[[place]])[0]
        if np.isfinite(shapely.get_coordinates(faces)).all():
            shapes[place] = footprint(faces) or shapes[place]
    return shapes


def _as_plain_wkb(wkb: bytes) -> bytes | None:
    """Relabel polyhedral surfaces and TINs as multipolygons, and triangles as polygons, for shapely."""
    data = bytearray(wkb)

    def relabel(at: int) -> int:
        """Relabel the geometry that starts at this offset, and return the offset of its end."""
        order = "<" if data[at] else ">"
        code, size = struct.unpack_from(f"{order}II", data, at + 1)
        extras, kind = divmod(code & ~_Z_FLAG, 1000)
        plain = _PLAIN_TYPES.get(kind, kind)
        if plain not in (_POLYGON, _MULTIPOLYGON, _COLLECTION):
            raise ValueError("not a surface")
        struct.pack_into(f"{order}I", data, at + 1, code - kind + plain)
        point_bytes = 8 * (2 + bool(code & _Z_FLAG) + (extras + 1) // 2)
        at += 9
        for _ in range(size):
            if plain == _POLYGON:
                at += 4 + point_bytes * struct.unpack_from(f"{order}I", data, at)[0]
            else:
                at = relabel(at)
        return at

    try:
        relabel(0)
    except (ValueError, IndexError, struct.error):
        return None
    return bytes(data)
