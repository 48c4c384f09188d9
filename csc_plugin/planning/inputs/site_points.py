"""Turns a layer of sites into single points: it splits multipoints, and samples lines and polygons."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...core.arrays import Floats, Mask
from ...errors import InputError
from ...files.reading.request import MAX_FEATURES
from ...geo.arrays import point_tree, runs
from ...geo.space import cleaning
from ...geo.space.placement import in_metres
from ...geo.space.spacing import Spreader
from ...monitor import Monitor
from ...options import Options
from ...options.roles import GATEWAY_SITES, SITES
from ...wording import count, number
from .features import Features

SAME_PLACE_M = 0.01
CROWD = 5


def as_sites(features: Features, options: Options, monitor: Monitor) -> Features:
    if options.site_spacing and features.role in (SITES, GATEWAY_SITES) and features.dimensions.any():
        return _spaced(features, options.site_spacing, options.planar, monitor)
    if options.site_spacing and features.role is SITES:
        monitor.warn(f"{features.name} has no lines or polygons, so --site-spacing makes no sites of it.")
    features = _as_points(features, monitor)
    _warn_of_crowding(features, monitor)
    return features


def _spaced(features: Features, spacing: float, planar: bool, monitor: Monitor) -> Features:
    """Place sites along lines and inside polygons, each with its feature's fields. Points stay as given."""
    wide, dots = np.flatnonzero(features.dimensions), np.flatnonzero(features.dimensions == 0)
    spreader = Spreader(features.shapes[wide], features.crs, planar)
    given, given_by = cleaning.site_points(features.shapes[dots])
    _check_count(features, spreader, spacing, MAX_FEATURES - len(given))
    made, made_by = spreader.points(spacing)
    monitor.raise_if_cancelled()

    xy, owners = np.vstack([given, made]), np.r_[dots[given_by], wide[made_by]]
    repeats = _repeats(in_metres(xy, features.crs, features.crs, planar), min(SAME_PLACE_M, spacing / 100))
    repeats[: len(given)] = False
    # Sites are numbered before duplicates are dropped, so that an id does not depend on other features.
    order, sizes = np.argsort(owners, kind="stable"), np.bincount(owners, minlength=len(features))
    numbers, kept = runs(sizes)[1][~repeats[order]] + 1, order[~repeats[order]]
    owners, numbered = owners[kept], (sizes > 1) | (features.dimensions > 0)
    ids = [
        f"{i}/{n}" if many else str(i) for i, n, many in zip(features.ids[owners], numbers, numbered[owners])
    ]
    monitor.info(
        f"{features.name}: made {count(len(kept) - len(given), 'site')} from "
        f"{count(len(wide), 'line or polygon', 'lines or polygons')}, {number(spacing)} m apart."
    )
    return replace(
        features,
        rows=features.rows[owners],
        ids=np.array(ids, object),
        shapes=shapely.points(xy[kept]),
        dimensions=np.zeros(len(kept), int),
    )


def _repeats(points: Floats, metres: float) -> Mask:
    """Mark the points that duplicate an earlier one, as where two streets meet."""
    repeats = np.zeros(len(points), bool)
    repeats[point_tree(points).query_pairs(metres, output_type="ndarray")[:, 1]] = True
    return repeats


def _check_count(features: Features, spreader: Spreader, spacing: float, room: int) -> None:
    if spreader.estimate(spacing) <= room:
        return
    advice = "Cut the layer to the area to plan."
    if spreader.estimate(math.inf) < room:
        wider = next(each for each in _round_lengths(spacing) if spreader.estimate(each) <= room)
        advice = f"Give --site-spacing {wider:g} or more, or cut the layer to the area to plan."
    raise InputError(
        f"--site-spacing {spacing:g} would make about {spreader.estimate(spacing):,.0f} sites of "
        f"{features.mention}, and the limit is {MAX_FEATURES:,}. {advice}"
    )


def _round_lengths(least: float) -> list[float]:
    powers = range(math.floor(math.log10(least)), 20)
    return [step * 10.0**power for power in powers for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)]


def _warn_of_crowding(sites: Features, monitor: Monitor) -> None:
    places = len(pd.unique(sites.xy @ [1, 1j]))
    if 0 < CROWD * places <= len(sites):
        monitor.warn(
            f"{sites.name}: {len(sites):,} features stand on only {count(places, 'place')}. "
            "Check that these are their own positions, and not those of a district or a postcode."
        )


def _as_points(features: Features, monitor: Monitor) -> Features:
    shapes, name = features.shapes, features.name
    if (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        return features
    wide = np.count_nonzero(features.dimensions)
    if wide:
        monitor.warn(
            f"{name} has {count(wide, 'line or polygon', 'lines or polygons')}: a point on each is used."
            + " For sites along or inside them, give --site-spacing."
            * (features.role in (SITES, GATEWAY_SITES))
        )
    xy, owners = cleaning.site_points(shapes)
    ids = features.ids[owners]
    several = np.bincount(owners)[owners] > 1
    if several.any():
        monitor.info(f"{name} has multipoints: each point counts by itself, with an id such as 7/2.")
        numbers = np.arange(len(owners)) - np.searchsorted(owners, owners) + 1
        ids = np.array([f"{i}/{n}" if many else str(i) for i, n, many in zip(ids, numbers, several)], object)
    rows, dimensions = features.rows[owners], np.zeros(len(xy), int)
    return replace(features, rows=rows, ids=ids, shapes=shapely.points(xy), dimensions=dimensions)
