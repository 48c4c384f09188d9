"""Finding the sites that the features of another layer stand for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ....core.arrays import Floats, Indices, Mask
from ....errors import InputError
from ....geo.space import Shapes
from ....geo.space.parts import explode
from ....geo.space.placement import in_metres, pairs_inside, pairs_within
from ....options import Options
from ....options.roles import Role
from ....wording import number
from ..features import Features

TOLERANCE_M = 1.0


@dataclass(frozen=True, eq=False)
class Places:
    """Matches features to sites by position. Sites are numbered across all their layers, as in `Sites`."""

    groups: tuple[Features, ...]
    options: Options

    def __len__(self) -> int:
        return sum(map(len, self.groups))

    @property
    def tolerance(self) -> float:
        """The matching distance: 1 m, or less on a small floor plan or a fine grid."""
        scales = (self.options.sensing_range, self.options.site_spacing)
        return min([TOLERANCE_M, *(scale / 10 for scale in scales if scale)])

    @property
    def nearness(self) -> str:
        return f"within {number(self.tolerance)} m"

    def having_role(self, *roles: Role) -> Mask:
        return np.concatenate([np.full(len(group), group.role in roles) for group in self.groups])

    def by_group(self, values: Mask) -> Sequence[tuple[Features, Mask]]:
        return list(zip(self.groups, np.split(values, np.cumsum([*map(len, self.groups)]))))

    def named(self, sites: Mask) -> str:
        places = [
            f"{group.listed(own)} in {group.mention}" for group, own in self.by_group(sites) if own.any()
        ]
        return " and ".join(places)

    def at_points(self, features: Features) -> tuple[Indices, Indices, Floats]:
        """Return the pairs of a feature and a site that is at one of its points, and their distances."""
        points, owners = _parts(features, dimension=0)
        located = self._in_metres(shapely.get_coordinates(points), features)
        held = np.isfinite(located).all(axis=1)
        point, site, distances = pairs_within(located[held], self._sites, self.tolerance)
        return owners[held][point], site, distances

    def beside(self, sites: Indices, metres: float) -> tuple[Indices, Indices]:
        """Return the pairs of a given site and any site within `metres` of it, including itself."""
        own, other, _ = pairs_within(self._sites[sites], self._sites, min(metres, self.tolerance))
        return sites[own], other

    def in_polygons(self, features: Features) -> tuple[Indices, Indices]:
        """Return the pairs of a feature and a site inside one of its polygons."""
        polygons, owners = _parts(features, dimension=2)
        found, start = [np.empty((2, 0), int)], 0
        for group in self.groups if len(polygons) else ():
            own = self.groups[0].crs
            polygon, site = pairs_inside(polygons, features.crs or own, group.xy, group.crs or own)
            found.append(np.array([owners[polygon], start + site]))
            start += len(group)
        feature, site = np.hstack(found)
        return feature, site

    @cached_property
    def _sites(self) -> Floats:
        return np.vstack([self._in_metres(group.xy, group) for group in self.groups])

    def _in_metres(self, xy: Floats, of: Features) -> Floats:
        return in_metres(xy, of.crs, self.groups[0].crs, self.options.planar)


def refuse_shapes(features: Features, faulty: Mask, kinds: str, advice: str) -> None:
    if faulty.any():
        raise InputError(
            f"{features.name} has {kinds} ({features.listed(faulty)}), "
            f"which {features.role.flag} does not take. {advice}"
        )


def _parts(features: Features, dimension: int) -> tuple[Shapes, Indices]:
    parts, owners = explode(features.shapes)
    wanted = shapely.get_dimensions(parts) == dimension
    return parts[wanted], owners[wanted]
