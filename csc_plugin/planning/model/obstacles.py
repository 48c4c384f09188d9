"""Places the obstacles on the terrain, and warns of heights and positions that look wrong."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Floats, Mask
from ...geo.arrays import sample
from ...geo.obstacles import Obstacles
from ...geo.space import Shapes, Space
from ...geo.terrain.relief import ground_heights
from ...monitor import Monitor
from ...options import Options
from ...wording import count
from ..inputs import Inputs
from ..inputs.features import listing
from ..inputs.heights import above_the_sea, seem_above_the_sea
from ..inputs.obstacles import Footprints
from ..inputs.positions import Positions

BUILDINGS_TESTED, SITES_TESTED = 300, 1000
OUTSIDE_METRES = 8.0
"""The ground is read this far from a building: beyond a raster's blur, but before hills matter."""
LEAST_RISE_METRES = 2.0


def place_obstacles(
    inputs: Inputs, positions: Positions, options: Options, monitor: Monitor
) -> Obstacles | None:
    _warn_of_altitudes(inputs, positions, options, monitor)
    if inputs.obstacles is None or positions.footprints is None:
        return None
    given, space = inputs.obstacles, positions.space
    # Obstacles of height 0 are dropped, because on a slope their flat top would still stand out.
    standing = (given.heights > 0) & ~shapely.is_empty(positions.footprints)
    standing &= ~_overhead(given, inputs.sites.heights, options, monitor)
    footprints, heights = positions.footprints[standing], given.heights[standing]
    measured = np.isfinite(heights)
    middles = shapely.get_coordinates(shapely.point_on_surface(footprints[measured]))
    ground = ground_at(space, np.vstack([positions.xy, middles]), options)
    at_sites, under_obstacles = np.split(ground, [len(positions.xy)])
    tops = heights.copy()
    tops[measured] += under_obstacles
    if np.isnan(tops).any() and not np.isnan(at_sites).all():
        monitor.warn(
            f"{inputs.obstacles.features.name}: the terrain has no elevation under "
            f"{count(np.isnan(tops).sum(), 'obstacle')}, which will count as taller than any antenna."
        )
    obstacles = Obstacles.of(space, footprints, np.where(np.isnan(tops), np.inf, tops))
    everything = np.vstack([positions.xy, shapely.get_coordinates(positions.shapes)])
    if standing.any() and not len(obstacles.around(everything)):
        monitor.warn(
            f"{inputs.obstacles.features.name} has no obstacle among the sites and targets, so it changes "
            "nothing. Check that it is the right layer, and its CRS (--obstacles-crs)."
        )
    _warn_of_sites_inside(inputs, obstacles, positions.xy, at_sites + inputs.sites.heights, monitor)
    _warn_of_open_ones(given, positions.footprints, standing, everything, monitor)
    if options.dem is not None:
        stated = np.where(given.from_height_field[standing], heights, np.nan)[measured]
        if seem_above_the_sea(stated, under_obstacles):
            median = float(np.nanmedian(stated))
            monitor.warn(above_the_sea(given.features, options, "obstacle_height_field", median))
        if _is_surface_model(obstacles, footprints[measured], heights[measured], under_obstacles, options):
            monitor.warn(
                f"The raster (--dem) seems to hold the buildings of {given.features.mention} already: it "
                "rises under them by about their height, as a surface model does. Each then counts twice. "
                "Give a raster of the bare ground, or leave out --obstacles."
            )
    return obstacles


def ground_at(space: Space, xy: Floats, options: Options) -> Floats:
    """The altitude of the ground: 0 without terrain, and NaN where the terrain has none."""
    if options.dem is None:
        return np.zeros(len(xy))
    return ground_heights(options.dem, xy / space.unit, space.crs, options.dem_crs)


def _overhead(given: Footprints, antennas: Floats, options: Options, monitor: Monitor) -> Mask:
    """Mark raised obstacles whose underside is above every antenna and target. With terrain, none is."""
    highest = np.inf if options.dem is not None else max(antennas.max(), options.target_height or 0)
    overhead = (given.undersides > highest) & (given.undersides < given.heights)
    if overhead.any():
        monitor.info(
            f"{given.features.name}: every link passes under {count(overhead.sum(), 'raised obstacle')} "
            f"({given.features.listed(overhead)})."
        )
    return overhead


def _warn_of_open_ones(
    given: Footprints, footprints: Shapes, standing: Mask, xy: Floats, monitor: Monitor
) -> None:
    """Warn of obstacles that are open underneath but count as solid, if they lie in the hull of `xy`."""
    open_ones = standing & (given.undersides != 0)
    open_ones[open_ones] = shapely.intersects(
        footprints[open_ones], shapely.convex_hull(shapely.multipoints(xy))
    )
    if open_ones.any():
        monitor.warn(
            f"{given.features.name}: {count(open_ones.sum(), 'obstacle is', 'obstacles are')} open "
            f"underneath, like a roof on posts ({given.features.listed(open_ones)}). Each counts as solid "
            "down to the ground. To let links pass under one, remove it from the layer."
        )


def _warn_of_altitudes(inputs: Inputs, positions: Positions, options: Options, monitor: Monitor) -> None:
    """Warn if the antenna heights follow the terrain, and so are probably altitudes above the sea."""
    sites, field = inputs.candidates, options.antenna_height_field
    if options.dem is None or field is None:
        return
    some = np.arange(len(sites))[sample(len(sites), SITES_TESTED)]
    if seem_above_the_sea(
        inputs.sites.heights[some], ground_at(positions.space, positions.xy[some], options)
    ):
        median = float(np.median(inputs.sites.heights[: len(sites)]))
        monitor.warn(above_the_sea(sites, options, "antenna_height_field", median))


def _is_surface_model(
    obstacles: Obstacles, footprints: Shapes, heights: Floats, under: Floats, options: Options
) -> bool:
    """Whether the raster is a surface model that already includes the buildings.

    It is if, under most of a sample of them, it rises above the open ground by half their height.
    """
    space, testable = obstacles.space, np.flatnonzero(np.isfinite(under) & (heights >= LEAST_RISE_METRES))
    chosen = testable[sample(len(testable), BUILDINGS_TESTED)]
    if not len(chosen):
        return False
    around = np.vstack([_points_around(space, footprint) for footprint in footprints[chosen]])
    ground = np.where(obstacles.roofs(around) > -np.inf, np.nan, ground_at(space, around, options))
    # The mean of two opposite sides cancels the slope.
    level = ground.reshape(len(chosen), 2, -1).mean(axis=1)
    known = ~np.isnan(level).all(axis=1)
    rises = under[chosen][known] - np.nanmedian(level[known], axis=1)
    raised = rises >= np.maximum(heights[chosen][known] / 2, LEAST_RISE_METRES)
    return bool(2 * raised.sum() > len(raised))


def _points_around(space: Space, footprint: shapely.Geometry) -> Floats:
    """Return a ring of points outside the footprint. The second half lie opposite the first half."""
    middle = shapely.get_coordinates(shapely.point_on_surface(footprint))[0]
    corners = space.to_local(middle, shapely.get_coordinates(footprint))
    angles = np.linspace(0, np.pi, 6, endpoint=False)
    bearings = np.column_stack([np.cos(angles), np.sin(angles)])
    reach = np.abs((corners[:, None] * bearings).sum(axis=2)).max(axis=0) + OUTSIDE_METRES
    offsets = bearings * reach[:, None]
    return space.from_local(middle, np.vstack([offsets, -offsets]))


def _warn_of_sites_inside(
    inputs: Inputs, obstacles: Obstacles, xy: Floats, antennas: Floats, monitor: Monitor
) -> None:
    inside = obstacles.roofs(xy) > -np.inf
    walled_in = obstacles.walled_in(xy, antennas)
    fates = (
        (inside & ~walled_in, "with the antenna at or above its top: that counts as on the roof."),
        (
            walled_in,
            "with the antenna below its top: that counts as walled in. Move a site that is on a wall to "
            "just outside it. For one on a roof, give the obstacle's height, and the antenna's from the "
            "ground with --antenna-height-field.",
        ),
    )
    for sites, fate in fates:
        if sites.any():
            ids = listing(inputs.sites.ids(np.flatnonzero(sites)))
            stand = "stands" if sites.sum() == 1 else "stand"
            monitor.warn(f"{count(sites.sum(), 'site')} ({ids}) {stand} inside an obstacle, {fate}")
