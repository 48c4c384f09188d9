"""One position that a table offers for its rows."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS

from ....errors import InputError
from ..crs import could_be_degrees, is_at_origin
from ..request import Request
from . import headers


@dataclass(frozen=True, eq=False)
class Offer:
    names: tuple[str, ...]
    """The x and y columns, or the one column."""
    geometry: np.ndarray
    crs: CRS | None
    request: Request
    """It has the notes and warnings about this offer, which count only if it is taken."""
    further_columns: tuple[str, ...] = ()
    order_is_guessed: bool = False
    shown_crs: str | None = None
    """The CRS of its columns, where only a comparison with another offer showed it."""
    error: InputError | None = None

    @property
    def label(self) -> str:
        return " / ".join(self.names)

    @property
    def is_bare(self) -> bool:
        return all(map(headers.is_bare, self.names))

    @cached_property
    def filled(self) -> np.ndarray:
        return np.isfinite(self.middles).all(axis=1) & ~is_at_origin(self.geometry)

    @cached_property
    def middles(self) -> np.ndarray:
        bounds = shapely.bounds(self.geometry)
        return bounds[:, :2] / 2 + bounds[:, 2:] / 2

    @cached_property
    def in_degrees(self) -> bool:
        return self.crs.is_geographic if self.crs else could_be_degrees(self.geometry[self.filled])

    @cached_property
    def has_shapes(self) -> bool:
        return bool((shapely.get_num_coordinates(self.geometry) > 1).any())

    def places(self, rows: np.ndarray) -> int:
        """How many different positions those rows have."""
        return len(np.unique(self.middles[rows & self.filled], axis=0))


def points_at(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    geometry = shapely.points(x, y)
    geometry[np.isnan(x) | np.isnan(y)] = None
    return geometry
