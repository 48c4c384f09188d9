"""Points that another program made from a table's columns: swapped, or without minutes or hemisphere."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from geopandas import GeoDataFrame

from ....errors import InputError
from ..request import Request, listing
from .coordinates import plain_numbers
from .headers import degree_pairs, hemisphere_in, parts_of
from .offers import from_pair

SAME_DEGREES = 1e-9


def put_right(frame: GeoDataFrame, request: Request) -> GeoDataFrame:
    """QGIS, for one, opens a column "Longitude (W)" as degrees east."""
    names, geometry = list(frame.columns), np.asarray(frame.geometry.values)
    for pair in degree_pairs(names) if frame.crs is None or frame.crs.is_geographic else []:
        plain = plain_numbers(frame, pair)
        if _stand_at(geometry, plain[:, ::-1]) and not _stand_at(geometry, plain):
            request.warn(
                f"has points whose x is its column {pair[1]} and whose y is {pair[0]}, so one or the other "
                "is swapped. The points are used: check on a map that they are in the right place."
            )
        if not any(any(parts_of(name, names)) or hemisphere_in(name, "WS") for name in pair):
            continue
        try:
            offer = from_pair(frame, pair, None, replace(request, notes=[], warnings=[]))
        except InputError:
            continue
        if _stand_at(geometry, plain) and not _stand_at(geometry, offer.middles):
            columns = listing([*pair, *offer.further_columns])
            request.warn(
                "has points that ignore the minutes or the hemisphere in its own columns. "
                f"They were moved to where these say: {columns}."
            )
            return GeoDataFrame(
                frame.drop(columns="geometry"), geometry=offer.geometry, crs=frame.crs or offer.crs
            )
    return frame


def _stand_at(geometry: np.ndarray, xy: np.ndarray) -> bool:
    apart = np.hypot(shapely.get_x(geometry) - xy[:, 0], shapely.get_y(geometry) - xy[:, 1])
    return bool(np.isfinite(apart).any() and np.nanmax(apart) < SAME_DEGREES)
