"""The obstacles layer: its polygons, and how high each is."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries

from ...core.arrays import Floats, Mask
from ...errors import InputError
from ...files.reading.geometry import with_footprints
from ...files.reading.numbers import LENGTH_UNITS
from ...geo.space import Shapes, cleaning
from ...layer import Layer
from ...monitor import Monitor
from ...options import Options, flag
from ...wording import count, distance
from . import tags
from .features import Features, listing
from .heights import STOREY_METRES, obstacle_heights, plain_length

_HEIGHT_TAGS = ("height", "building:height", "est_height")
_STOREY_TAGS = ("building:levels",)
_ON_POSTS = ("roof", "carport", "canopy", "bridge")
_SIGNS_OF_3D_TAGS = {"building:part", "building:levels", "num_floors", "min_floor"}
"""Fields of OpenStreetMap and Overture, whose min_height is known to be that of the underside."""
MOSTLY = 0.9
"""A building's parts replace its outline if they cover this share of it, and reach this share of its top."""


@dataclass(frozen=True, eq=False)
class Footprints:
    features: Features
    heights: Floats
    """Metres above the ground; infinite where they are not known."""
    from_height_field: Mask
    undersides: Floats
    """The height of each underside in metres: 0 for most, and NaN if it is raised by an unknown amount."""


def as_obstacles(layer: Layer, options: Options) -> Layer:
    """The layer's buildings, with footprints for 3D solids, and with fields for the tags that are named."""
    named = filter(None, (options.obstacle_height_field, options.obstacle_storeys_field))
    layer = tags.with_tags_as_fields(tags.only_structures(layer), named, (*_HEIGHT_TAGS, *_STOREY_TAGS))
    shapes = np.asarray(layer.frame.geometry.values)
    if not cleaning.has_heights(shapes):
        return layer
    warnings = layer.warnings
    if options.obstacle_height_field is None and options.obstacle_storeys_field is None:
        warnings += (
            f"{layer.name} has Z values, which are ignored: give the heights with --obstacle-height-field.",
        )
    flat = GeoSeries(shapely.force_2d(with_footprints(shapes)), layer.frame.index, layer.frame.crs)
    return replace(layer, frame=layer.frame.assign(geometry=flat), warnings=warnings)


def read_footprints(features: Features, options: Options, monitor: Monitor) -> Footprints:
    features = _polygons(features, monitor)
    frame = features.layer.frame.iloc[features.rows]
    stated = obstacle_heights(features, options, "obstacle_height_field", monitor)
    by_storeys = obstacle_heights(features, options, "obstacle_storeys_field", monitor)
    _compare(features, stated, by_storeys, options, monitor)
    own = np.where(np.isnan(stated), by_storeys, stated)
    heights = _shared_with_parts(features.shapes, own, tags.is_part(frame))
    fallback = np.inf if options.obstacle_height is None else options.obstacle_height

    shared = ~np.isnan(heights) & (heights != own)
    sources = {
        f"by the field {options.obstacle_height_field}": ~np.isnan(stated) & ~shared,
        f"by the field {options.obstacle_storeys_field}, at {STOREY_METRES:g} m a storey": (
            np.isnan(stated) & ~np.isnan(by_storeys) & ~shared
        ),
        "by the other parts of their building": shared,
    }
    counts = [
        f"{which.sum():,} {source}, with a median height of {distance(float(np.median(heights[which])))}"
        for source, which in sources.items()
        if which.any()
    ]
    if unknown := np.isnan(heights).sum():
        assumed = "taller than any antenna" if np.isinf(fallback) else f"{distance(fallback)} high"
        counts.append(f"{unknown:,} with no height, taken as {assumed}")
    monitor.info(f"{features.name} has {count(len(features), 'obstacle')}: {'; '.join(counts)}.")
    if unknown:
        _suggest_tags(features, frame, options, monitor)
    heights = np.where(np.isnan(heights), fallback, heights)
    if np.isfinite(heights).any() and not options.has_antenna_heights:
        monitor.warn(
            "The antennas have no height, so they are taken to be on the ground, and nothing passes over "
            "an obstacle. Give --antenna-height, for example 5."
        )
    return Footprints(features, heights, ~np.isnan(stated), _undersides(features.shapes, frame, options))


def _compare(
    features: Features, stated: Floats, by_storeys: Floats, options: Options, monitor: Monitor
) -> None:
    """Warn if the heights are probably feet, which shows as storeys of about ten units each."""
    both = ~np.isnan(stated) & ~np.isnan(by_storeys)
    if both.sum() < 5 or 2 * both.sum() < np.count_nonzero(~np.isnan(stated)):
        return
    storey = STOREY_METRES * float(np.median(stated[both] / by_storeys[both]))
    if storey > 2.5 * STOREY_METRES:
        monitor.warn(
            f"{features.name}: by the fields {options.obstacle_height_field} and "
            f"{options.obstacle_storeys_field}, the median storey is {distance(storey)} high. "
            "If the heights are feet, give --obstacle-height-unit ft."
        )


def _suggest_tags(features: Features, frame: pd.DataFrame, options: Options, monitor: Monitor) -> None:
    for option, keys in (("obstacle_height_field", _HEIGHT_TAGS), ("obstacle_storeys_field", _STOREY_TAGS)):
        if getattr(options, option) is None and (filled := np.count_nonzero(tags.tag(frame, keys[0]) != "")):
            name = next((each for each in frame if each == keys[0].replace(":", "_")), keys[0])
            monitor.info(
                f"{features.name} has a value of {name} for {count(filled, 'obstacle')}. "
                f"To use it, give {flag(option)} {name}."
            )


def _shared_with_parts(shapes: Shapes, own: Floats, is_part: Mask) -> Floats:
    """OpenStreetMap draws a building of several heights as an outline and parts, each with its own height.

    A part with none takes its outline's. An outline that its parts fill is as high as the lowest of them.
    """
    heights, parts, outlines = own.copy(), np.flatnonzero(is_part), np.flatnonzero(~is_part)
    if not len(parts):
        return heights
    part, outline = shapely.STRtree(shapes[outlines]).query(shapely.point_on_surface(shapes[parts]), "within")
    for number, places in pd.Series(part).groupby(outline).indices.items():
        whole, inside = outlines[number], parts[part[places]]
        heights[inside] = np.where(np.isnan(own[inside]), own[whole], own[inside])
        covered = shapely.intersection(shapely.union_all(shapes[inside]), shapes[whole])
        # Parts that all end below the outline's top are not the whole building.
        reach_the_top = not heights[inside].max() < MOSTLY * own[whole]
        if covered.area >= MOSTLY * shapes[whole].area and reach_the_top:
            heights[whole] = heights[inside].min()
    return heights


def _undersides(shapes: Shapes, frame: pd.DataFrame, options: Options) -> Floats:
    def lengths(unit: float, *keys: str) -> Floats:
        texts = [next(filter(None, values), "") for values in zip(*(tags.tag(frame, key) for key in keys))]
        known = {text: plain_length(text, unit) for text in set(texts)}
        return np.array([known[text] for text in texts])

    stated = lengths(LENGTH_UNITS[options.obstacle_height_unit or "m"], "min_height", "building:min_height")
    by_storeys = lengths(STOREY_METRES, "building:min_level", "min_level", "min_floor")
    undersides = np.where(stated > 0, stated, np.where(by_storeys > 0, by_storeys, 0))
    names = {name.casefold() for name in frame.columns}
    if names & {"max_height", "mean_height"}:  # In an aerial survey, min_height is the roof's lowest point.
        undersides[:] = 0
    elif not names & _SIGNS_OF_3D_TAGS:
        undersides[(undersides > 0) & ~tags.is_from_osm(frame)] = np.nan
    for key in ("building", "building:part", "class"):
        undersides[tags.words(frame, key).isin(_ON_POSTS).to_numpy() & (undersides == 0)] = np.nan
    # A tower on its podium, or a roof on its house, has no room underneath.
    raised = np.flatnonzero(undersides != 0)
    if len(raised):
        grounded = shapes[undersides == 0]
        upper, lower = shapely.STRtree(grounded).query(shapely.point_on_surface(shapes[raised]), "within")
        supported = 2 * shapely.area(grounded[lower]) >= shapely.area(shapes[raised[upper]])
        undersides[raised[upper[supported]]] = 0
    return undersides


def _polygons(features: Features, monitor: Monitor) -> Features:
    kept = features.dimensions == 2
    advice = "Give footprints; a wall or a hedge can be buffered into a thin polygon."
    if not kept.any():
        kind = "lines" if features.dimensions.any() else "points"
        raise InputError(f"{features.name} has {kind}, and --obstacles needs polygons. {advice}")
    if not kept.all():
        monitor.warn(
            f"{features.name}: skipped {count((~kept).sum(), 'point or line', 'points or lines')} "
            f"({listing(features.ids[~kept])}), since only polygons are obstacles. {advice}"
        )
    return features.subset(kept)
