"""An offer is one way to read a table's positions. This module also tests whether two offers agree."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS

from ....errors import InputError
from ....geo.space import WGS84
from ....geo.space.crs import reproject, unit_size, utm_code
from ..crs import could_be_degrees, is_at_origin
from ..request import Request
from . import headers

SAME_PLACE_M = 12.0
"""Positions this close count as the same. Rounding to four decimals of a degree moves one by less."""
METRES_IN_A_DEGREE = 111_320.0
EARTH_RADIUS_M = 6.371e6
OUTLIER_SHARE = 0.05
"""Two offers still agree if they differ in up to this share of their rows."""
COARSER_SHARE = 0.8
"""An offer is coarser than another if it has under this share of the other's distinct positions."""
WEB_MERCATOR = 3857


@dataclass(frozen=True, eq=False)
class Offer:
    """The positions that one column, or one pair of columns, gives to the rows of a table."""

    names: tuple[str, ...]
    """The names of the x and y columns, or of the single column."""
    geometry: np.ndarray
    crs: CRS | None
    request: Request
    """It collects this offer's notes and warnings, which are shown only if the offer is chosen."""
    further_columns: tuple[str, ...] = ()
    order_is_guessed: bool = False
    inferred_crs: str | None = None
    """The CRS of the columns, if it was found by comparing them with another offer."""
    error: InputError | None = None

    @property
    def label(self) -> str:
        return " / ".join(self.names)

    @property
    def is_unqualified(self) -> bool:
        return all(map(headers.is_unqualified, self.names))

    @cached_property
    def filled(self) -> np.ndarray:
        """Whether each row has a position. A point at 0, 0 counts as none."""
        return np.isfinite(self.centres).all(axis=1) & ~is_at_origin(self.geometry)

    @cached_property
    def centres(self) -> np.ndarray:
        bounds = shapely.bounds(self.geometry)
        return bounds[:, :2] / 2 + bounds[:, 2:] / 2

    @cached_property
    def in_degrees(self) -> bool:
        return self.crs.is_geographic if self.crs else could_be_degrees(self.geometry[self.filled])

    @cached_property
    def has_shapes(self) -> bool:
        return bool((shapely.get_num_coordinates(self.geometry) > 1).any())

    def places(self, rows: np.ndarray) -> int:
        """Count the distinct positions in the rows that the mask selects."""
        return len(np.unique(self.centres[rows & self.filled], axis=0))


def points_at(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    geometry = shapely.points(x, y)
    geometry[np.isnan(x) | np.isnan(y)] = None
    return geometry


def aligned_with(anchor: Offer, offer: Offer) -> Offer:
    """Convert `offer` to the degrees of `anchor` if possible, so that the two can be compared.

    A guessed axis order is swapped if that fits better. An unknown CRS is tried as the anchor's own, as Web
    Mercator and as the local UTM zone.
    """
    if offer is anchor or not (offer.crs is None or offer.order_is_guessed or offer.crs != anchor.crs):
        return offer
    home, own = (np.median(each.centres[each.filled], axis=0) for each in (anchor, offer))
    if offer.order_is_guessed and np.abs(own[::-1] - home).max() < min(1, np.abs(own - home).max()):
        offer = replace(offer, geometry=shapely.transform(offer.geometry, np.fliplr))
        own = own[::-1]
    if offer.in_degrees and np.abs(own - home).max() < 1:
        request = replace(offer.request, warnings=[]) if offer.order_is_guessed else offer.request
        shown = None if offer.crs else "EPSG:4326"
        return replace(offer, crs=anchor.crs, request=request, order_is_guessed=False, inferred_crs=shown)
    both = anchor.filled & offer.filled
    if offer.in_degrees or not both.any():
        return offer
    for crs in [offer.crs] if offer.crs else [CRS(WEB_MERCATOR), CRS(utm_code(*home))]:
        moved = _in_degrees(offer, crs)
        if offer.crs or np.median(_metres_apart(anchor, moved)[both]) < SAME_PLACE_M:
            return moved if offer.crs else replace(moved, inferred_crs=crs.to_string())
    return offer


def differing_rows(one: Offer, other: Offer) -> np.ndarray:
    """Return a mask of the rows where both offers have a position, and the two positions differ."""
    both = one.filled & other.filled
    places = sorted(each.places(both) for each in (one, other))
    if one.crs == other.crs and one.in_degrees == other.in_degrees:
        apart = _metres_apart(one, other) > SAME_PLACE_M
        # A pole is at no distance from its district's polygon, yet they are different positions.
        coarser = (one.has_shapes or other.has_shapes) and places[0] < COARSER_SHARE * places[1]
        return both & (apart | coarser)
    if places[0] < COARSER_SHARE * places[1]:
        return both
    if one.has_shapes or other.has_shapes or not both.any():
        return np.zeros(len(both), bool)
    known, unknown = (one, other) if one.crs or not other.crs else (other, one)
    differing = both.copy()
    differing[both] = _affine_outliers(_in_metres(known, known.centres[both]), unknown.centres[both])
    return differing


def agree(one: Offer, other: Offer) -> bool:
    return bool(differing_rows(one, other).sum() <= OUTLIER_SHARE * (one.filled & other.filled).sum())


def is_rounded_copy(coarse: Offer, fine: Offer) -> bool:
    """Whether `coarse` is `fine` rounded to between one and four decimals."""
    if coarse.has_shapes or fine.has_shapes or (coarse.filled & ~fine.filled).any():
        return False
    rough, exact = coarse.centres[coarse.filled], fine.centres[coarse.filled]
    for decimals in range(1, 5):
        if (np.abs(np.round(rough, decimals) - rough) < 1e-9).all():
            gap = np.abs(rough - exact).max()
            is_finer = (np.abs(np.round(exact, decimals) - exact) > 1e-9).any()
            return bool(is_finer and gap <= 0.5001 * 10.0**-decimals)
    return False


def _in_degrees(offer: Offer, source: CRS) -> Offer:
    geometry = np.where(offer.filled, offer.geometry, np.array(None))
    return replace(
        offer, geometry=shapely.transform(geometry, lambda xy: reproject(xy, source, WGS84)), crs=WGS84
    )


def _metres_apart(one: Offer, other: Offer) -> np.ndarray:
    """Return the distance in each row. A line or area counts as its bounding box, which holds its centre."""
    boxes = (shapely.envelope(each.geometry) if each.has_shapes else each.geometry for each in (one, other))
    with np.errstate(invalid="ignore"):
        return shapely.distance(*boxes) * _metres_per_unit(one)


def _metres_per_unit(offer: Offer) -> float:
    return METRES_IN_A_DEGREE if offer.in_degrees else unit_size(offer.crs) if offer.crs else 1.0


def _in_metres(offer: Offer, xy: np.ndarray) -> np.ndarray:
    return (xy - np.median(xy, axis=0)) * _metres_per_unit(offer)


def _affine_outliers(metres: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Fit an affine map from `other` to `metres`, and return a mask of the rows that it misses.

    Across a town, any two projections differ by an affine map. The tolerance grows with the square of the
    extent, to allow for the curve of the earth.
    """
    terms = np.column_stack([np.clip(other - np.median(other, axis=0), -1e9, 1e9), np.ones(len(other))])
    metres = np.clip(metres, -1e9, 1e9)
    reach = np.hypot(*metres.T)
    # Far outliers are left out, so that they do not distort the fit.
    core = (reach <= np.quantile(reach, 0.9)) & (
        np.hypot(*terms.T[:2]) <= 10 * np.median(np.hypot(*terms.T[:2]))
    )
    fit = np.linalg.lstsq(terms[core], metres[core], rcond=None)[0]
    allowed = SAME_PLACE_M + 4 * reach[core].max(initial=0) ** 2 / EARTH_RADIUS_M
    return np.hypot(*(terms @ fit - metres).T) > allowed
