"""Samples the targets into spots for the tests of sight, and warns of those that cannot be seen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.arrays import Floats, Matrix, mask_of
from ....errors import InputError
from ....geo import limits
from ....geo.areas.spots import Outlines, Spots
from ....geo.obstacles import Obstacles
from ....geo.space.parts import is_point
from ....monitor import Monitor
from ....options import Options
from ....wording import count, distance, on_a_spacing
from ...inputs import Inputs
from ...inputs.features import listing
from ...inputs.positions import Positions
from ..obstacles import ground_at
from . import Sight
from .eyes import Eyes

SPOTS_PER_RANGE = 10
USUAL_MOST_SPOTS = 300_000


def sight_of(
    inputs: Inputs, positions: Positions, obstacles: Obstacles | None, options: Options, monitor: Monitor
) -> Sight | None:
    if not options.sensing_sight:
        return None
    eyes = Eyes(positions.space, positions.xy, inputs.sites.heights, obstacles, options)
    outlines = Outlines.of(positions.space, positions.shapes)
    spacing = _spacing(inputs, outlines, options) if outlines.dimensions.any() else None
    spots = _without_insides_of_obstacles(Spots.of(outlines, spacing or 1.0), eyes)
    whole = options.rule == "whole" and not is_point(positions.shapes).all()
    sight = Sight(eyes, positions.shapes, spots.xy, spots.targets, spacing, spots if whole else None)
    if spacing is not None:
        monitor.info(f"{on_a_spacing(spacing)} That makes {count(len(spots.parts), 'point')}.")
    if whole and "edge_margin" in options.given():
        monitor.warn("--edge-margin has no effect with --sensing-sight: every point in sight is wanted.")
    _warn_of_unseeable_targets(inputs, sight, monitor)
    return sight


def listed_sight(sight: Sight, ranges: Floats, monitor: Monitor) -> tuple[Sight, Matrix]:
    """Test every site against every spot. Returns the sight with its results, and the cover matrix."""
    sites = np.arange(len(ranges))
    if sight.whole is None:
        return sight, sight.covers(sites, ranges, monitor)
    covers = sight.of_spots().covers(sites, ranges, monitor)
    return replace(sight, spot_covers=covers), sight.by_target(covers)


def _spacing(inputs: Inputs, outlines: Outlines, options: Options) -> float:
    """Choose the spacing of spots.

    The default follows --sensing-range if it is given, so that a plan and its check test the same spots.
    """
    if options.sight_spacing is None:
        usual_range = options.sensing_range or float(np.nanmedian(inputs.sites.sensing))
        return outlines.spacing_for(usual_range / SPOTS_PER_RANGE, USUAL_MOST_SPOTS)
    if outlines.spot_count(options.sight_spacing) > limits.MAX_SPOTS:
        least = outlines.spacing_for(options.sight_spacing, limits.MAX_SPOTS)
        raise InputError(
            f"At a --sight-spacing of {distance(options.sight_spacing)}, {inputs.targets.mention} has more "
            f"than {limits.MAX_SPOTS:,} points, which is the limit. Give {distance(least)} or more."
        )
    return options.sight_spacing


def _without_insides_of_obstacles(spots: Spots, eyes: Eyes) -> Spots:
    """Drop the inner spots of an area that lies wholly inside obstacles, so only its outline is tested."""
    in_the_open = spots.parts[spots.inner][~eyes.walled_in(spots.xy[spots.inner])]
    return spots.take(~spots.inner | np.isin(spots.parts, in_the_open))


def _warn_of_unseeable_targets(inputs: Inputs, sight: Sight, monitor: Monitor) -> None:
    targets, eyes, owners = inputs.targets, sight.eyes, sight.spot_targets
    if not len(owners):
        return
    off_the_map = np.isnan(ground_at(eyes.space, sight.spot_xy, eyes.options))
    faults = {
        "The terrain has no elevation at some or all of {}, and nothing is seen there. "
        "Give a larger raster, or fill its holes.": mask_of(owners[off_the_map], len(targets)),
        "No sensor can see {}, inside an obstacle and below its top. Move what is on a wall to just "
        "outside it; for what is on a roof, give --target-height.": ~mask_of(
            owners[~eyes.walled_in(sight.spot_xy)], len(targets)
        ),
    }
    for message, faulty in faults.items():
        if faulty.any():
            monitor.warn(message.format(f"{count(faulty.sum(), 'target')} ({listing(targets.ids[faulty])})"))
