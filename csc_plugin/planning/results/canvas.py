"""Geometry for the result layers, in the sites' own CRS."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...core.arrays import Floats, Indices
from ...geo.space import Shapes
from ...geo.space.cleaning import has_numbers, without_measures
from ...geo.space.crs import reproject, unit_size
from ...geo.space.parts import is_point
from ...geo.space.placement import draw_short_way, restore_shapes
from ..inputs import Inputs
from ..inputs.features import Features
from ..model import Model


class Canvas:
    def __init__(self, inputs: Inputs, model: Model) -> None:
        candidates = inputs.candidates
        self._sites, self._space, self._map = inputs.sites, model.space, candidates.crs
        stated = candidates.layer.frame.crs
        self.crs: Any = None if self._map is None and stated is not None and stated.is_geographic else stated
        """The CRS of the result layers. None for a floor plan whose file claimed to be in degrees."""
        self._middle = 0.0
        if self._map is not None and self._map.is_geographic:
            # Sites that count their longitudes on past 180 are drawn on a map around the Pacific.
            half_turn, lon = 180 / unit_size(self._map), candidates.xy[:, 0]
            self._middle = (
                half_turn if lon.max() > half_turn else -half_turn if lon.min() < -half_turn else 0.0
            )

    def positions(self, sites: Indices) -> Floats:
        groups = self._sites.by_group(sites)
        return np.vstack(
            [self._moved(shapely.get_coordinates(group.shapes[own]), group) for group, own in groups]
        )

    def points(self, sites: Indices) -> Shapes:
        """Return the sites as points, with their Z values if all of them have one."""
        originals = np.concatenate([group.originals()[own] for group, own in self._sites.by_group(sites)])
        xy, heights = self.positions(sites), shapely.get_z(originals)
        return _drawable(shapely.points(np.column_stack([xy, heights]) if np.isfinite(heights).all() else xy))

    def lines(self, starts: Floats, ends: Floats) -> Shapes:
        return self._short_way(_drawable(shapely.linestrings(np.stack([starts, ends], axis=1))))

    def from_space(self, shapes: Shapes) -> Shapes:
        return _drawable(restore_shapes(self._space, shapes, self._map, self._middle))

    def from_layer(self, features: Features) -> Shapes:
        """Return the features' original geometry in the result's CRS, unrepaired and with any Z values."""
        shapes = without_measures(features.originals())
        if features.crs is None or self._map is None or features.crs == self._map:
            return shapes
        shapes = shapely.transform(shapes, lambda xyz: self._moved(xyz, features), include_z=True)
        shapes = _drawable(shapes)
        shapes[~is_point(shapes)] = self._short_way(shapes[~is_point(shapes)])
        return shapes

    def _moved(self, coordinates: Floats, features: Features) -> Floats:
        return np.hstack([reproject(coordinates[:, :2], features.crs, self._map), coordinates[:, 2:]])

    def _short_way(self, shapes: Shapes) -> Shapes:
        return draw_short_way(self._space, shapes, self._map, self._middle)


def _drawable(shapes: Shapes) -> Shapes:
    """Replace shapes that cannot be projected, such as a point on the far side of the earth, with None."""
    return np.where(has_numbers(shapes), shapes, None)  # type: ignore[call-overload]
