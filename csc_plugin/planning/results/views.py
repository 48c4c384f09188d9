"""Each sensor's viewshed, for the coverage layer. These are only drawings, and decide no plan."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from ...core.arrays import Floats, Indices, Mask
from ...geo.areas.spots import union_of_squares
from ...geo.obstacles.shadows import shadows_around
from ...geo.space import Plane, Shapes
from ...geo.space.cleaning import repair
from ...geo.space.parts import explode, moved
from ...geo.space.placement import disks
from ..model.obstacles import ground_at
from ..model.sight.eyes import Eyes

MOST_RINGS, FEWEST_RINGS, RAYS_PER_RING = 90, 16, 2
CELLS_IN_ALL, CELLS_AT_ONCE = 3_000_000, 300_000
SPECK = 1e-9
"""A piece smaller than this share of the squared range is a rounding sliver between two shadows."""


def views(eyes: Eyes, sites: Indices, ranges: Floats) -> Shapes:
    """Return what each site sees, as a multipolygon in the model's space. It may be empty."""
    drawn = _over_terrain if eyes.options.dem is not None else _on_flat_ground
    parts, owners = explode(np.array(list(drawn(eyes, sites, ranges)), object))
    large = shapely.area(parts) > SPECK * ranges[owners] ** 2
    parts, owners = parts[large], owners[large]
    parts, mended = explode(repair(moved(parts, eyes.xy[sites][owners], eyes.space.from_local))[0])
    solid, shapes = shapely.get_dimensions(parts) == 2, np.full(len(sites), shapely.MultiPolygon())
    if solid.any():
        shapely.multipolygons(parts[solid], indices=owners[mended[solid]], out=shapes)
    return shapes


def _on_flat_ground(eyes: Eyes, sites: Indices, ranges: Floats) -> Iterator[shapely.Geometry]:
    circles, obstacles = disks(Plane(), np.zeros((len(sites), 2)), ranges), eyes.obstacles
    if obstacles is None:
        yield from circles
        return
    xy, heights = obstacles.stands(eyes.xy[sites]).xy, eyes.heights[sites]
    for eye, height, reach, disk, blind in zip(
        xy, heights, ranges, circles, obstacles.walled_in(xy, heights)
    ):
        shadows = [disk] if blind else shadows_around(obstacles, eye, height, eyes.target_height, reach)
        yield shapely.difference(disk, shapely.union_all(shapely.make_valid(shadows)))


def _over_terrain(eyes: Eyes, sites: Indices, ranges: Floats) -> Iterator[shapely.Geometry]:
    """Yield each viewshed, computed on a polar grid that gets coarser as the sensors get more numerous."""
    rings = int(np.clip(np.sqrt(CELLS_IN_ALL / RAYS_PER_RING / max(len(sites), 1)), FEWEST_RINGS, MOST_RINGS))
    rays = RAYS_PER_RING * rings
    step = CELLS_AT_ONCE // (rays * rings)
    for start in range(0, len(sites), step):
        some = slice(start, start + step)
        for seen, reach in zip(_cells_seen(eyes, sites[some], ranges[some], rays, rings), ranges[some]):
            # In two halves, since a shape that goes all the way round would touch itself.
            cells = np.argwhere(seen)[:, ::-1]
            halves = [union_of_squares(cells[(cells[:, 1] < rays // 2) == half]) for half in (True, False)]
            grid = shapely.transform(shapely.segmentize(halves, 1.001), lambda xy: _polar(xy.round(), rays))
            view = shapely.union_all(shapely.buffer(shapely.simplify(grid, 1e-6), 0))
            yield shapely.transform(view, lambda xy, scale=reach / rings: xy * scale)


def _cells_seen(eyes: Eyes, sites: Indices, ranges: Floats, rays: int, rings: int) -> Mask:
    """Return whether each cell's centre is visible, as an array of shape (sites, rays, rings)."""
    middles = np.argwhere(np.ones((rays, rings)))[:, ::-1] + 0.5
    offsets = (ranges[:, None, None] / rings * _polar(middles, rays)).reshape(-1, 2)
    origins = np.repeat(np.arange(len(sites)), rays * rings)
    xy = np.vstack([eyes.xy[sites], eyes.space.from_local(eyes.xy[sites][origins], offsets)])
    at_sites, ground = np.split(ground_at(eyes.space, xy, eyes.options), [len(sites)])
    antennas, distances = at_sites + eyes.heights[sites], np.hypot(*offsets.T)
    slopes = (ground - antennas[origins]) / distances - distances / (2 * eyes.earth_radius)
    horizons = np.maximum.accumulate(slopes.reshape(-1, rings), axis=1).ravel()
    seen = slopes + eyes.target_height / distances >= horizons - 1e-9
    if eyes.obstacles is not None:
        altitudes, cells = np.append(antennas, ground + eyes.target_height), np.flatnonzero(seen)
        lines = xy, altitudes, origins[cells], cells + len(sites)
        seen[cells] = ~eyes.obstacles.blocked(*lines, earth_radius=eyes.earth_radius)
    return seen.reshape(-1, rays, rings)


def _polar(places: Floats, rays: int) -> Floats:
    ring, ray = places.T
    angles = 2 * np.pi * (ray % rays) / rays
    return np.column_stack([ring * np.cos(angles), ring * np.sin(angles)])
