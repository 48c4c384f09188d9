"""3D solids and surfaces, which shapely lacks, and the ground that they cover."""

from __future__ import annotations

import struct

import numpy as np
import shapely

from ...geo.space.parts import explode

_POLYGON, _MULTIPOLYGON, _COLLECTION, _POLYHEDRON, _TIN, _TRIANGLE = 3, 6, 7, 15, 16, 17
_PLAIN_TYPES = {_POLYHEDRON: _MULTIPOLYGON, _TIN: _MULTIPOLYGON, _TRIANGLE: _POLYGON}
_Z_FLAG = 0x80000000


def footprint(faces: np.ndarray) -> shapely.Geometry | None:
    """The union of the faces, seen from above. Repairing them as one shape would cancel roof and floor."""
    flat = shapely.force_2d(faces)
    flat = explode(shapely.make_valid(flat[shapely.area(flat) > 0]))[0]
    flat = flat[shapely.area(flat) > 0]
    return shapely.union_all(flat) if len(flat) else None


def with_footprints(shapes: np.ndarray) -> np.ndarray:
    """Replace each shape that is made of overlapping 3D faces with its footprint."""
    shapes = shapes.copy()
    several = shapely.has_z(shapes) & (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOLYGON)
    for place in np.flatnonzero(several):
        faces = explode(shapes[[place]])[0]
        if np.isfinite(shapely.get_coordinates(faces)).all():
            shapes[place] = footprint(faces) or shapes[place]
    return shapes


def as_plain_wkb(wkb: bytes) -> bytes | None:
    """Relabel polyhedral surfaces, TINs and triangles as the polygons that have the same layout."""
    data = bytearray(wkb)

    def relabel(at: int) -> int:
        """Returns where the geometry ends."""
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
