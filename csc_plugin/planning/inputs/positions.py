"""Bringing all the layers into one metric space, and noticing when they do not belong together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...core.arrays import Floats
from ...errors import InputError
from ...geo.arrays import point_tree, sample
from ...geo.neighbours.coverage import cover_matrix
from ...geo.space import WGS84, Plane, Shapes, Space
from ...geo.space.crs import GLOBE, choose_space, find_strays, label, middle, own_plane, reproject
from ...geo.space.parts import first_vertices, is_point
from ...geo.space.placement import place_points, place_shapes, place_strays
from ...monitor import Monitor
from ...wording import distance
from . import Inputs
from .features import Features

OUTLINE_VERTICES = 100_000
STRAY_DISTORTION = 0.01
FAR_METRES = 50_000.0
FAR_RANGES = 10


@dataclass(frozen=True, eq=False)
class Positions:
    space: Space
    xy: Floats
    """The sites' positions."""
    shapes: Shapes
    """The targets' geometry."""
    footprints: Shapes | None = None
    """The obstacles' geometry, empty for any that cannot be projected. They have no effect on `space`."""


def place_layers(inputs: Inputs, planar: bool, monitor: Monitor) -> Positions:
    sites, targets = inputs.sites, inputs.targets
    longest_range = float(max(np.nanmax(sites.sensing), sites.comm.max()))
    points = is_point(targets.shapes)
    layers = [(group.xy, group.crs) for group in sites.groups]
    layers.append((shapely.get_coordinates(targets.shapes[points]), targets.crs))
    own = inputs.candidates.crs
    if planar or own is None:
        space: Space = _floor(inputs)
        xy = np.vstack([place_points(space, *each) for each in layers])
    else:
        lonlat = np.vstack([reproject(xy, crs, WGS84) for xy, crs in layers])
        strays = find_strays(lonlat, longest_range)
        outlines = reproject(_outlines(targets.shapes[~points]), targets.crs, WGS84)
        space = choose_space(own, np.vstack([lonlat[~strays], outlines]))
        monitor.raise_if_cancelled()
        xy = np.vstack([place_points(space, *each) for each in layers])
        if strays.any() and not space.geodesic:
            xy[strays] = _stray_positions(space, xy[strays], lonlat[strays], middle(lonlat[~strays]))
    monitor.raise_if_cancelled()

    shapes = np.empty(len(targets), object)
    shapes[points] = shapely.points(xy[len(sites) :])
    shapes[~points] = place_shapes(space, targets.shapes[~points], targets.crs)
    footprints = None if inputs.obstacles is None else _place_footprints(space, inputs.obstacles.features)
    positions = Positions(space, xy[: len(sites)], shapes, footprints)
    _check_together(inputs, positions, max(FAR_METRES, FAR_RANGES * longest_range))
    return positions


def _place_footprints(space: Space, obstacles: Features) -> Shapes:
    held = np.isfinite(place_points(space, first_vertices(obstacles.shapes), obstacles.crs)).all(axis=1)
    if not held.any():
        raise InputError(
            f"{obstacles.name} lies in another part of the world than the sites. The likely cause is "
            f"a wrong CRS or swapped axes. Give the right one with {obstacles.role.flag}-crs."
        )
    footprints = np.full(len(obstacles), shapely.Polygon())
    footprints[held] = place_shapes(space, obstacles.shapes[held], obstacles.crs)
    return footprints


def _floor(inputs: Inputs) -> Plane:
    """With --planar, a layer with no CRS is taken to be in that of the sites."""
    own = inputs.candidates.crs
    return Plane() if own is None else own_plane(own)


def _outlines(shapes: Shapes) -> Floats:
    vertices = shapely.get_coordinates(shapes)
    return np.vstack([first_vertices(shapes), vertices[sample(len(vertices), OUTLINE_VERTICES)]])


def _stray_positions(space: Space, xy: Floats, lonlat: Floats, centre: Floats) -> Floats:
    """Return the positions of far outliers, correcting those that the projection distorts or cannot place."""
    with np.errstate(invalid="ignore"):
        on_map = space.distances(xy, place_points(space, centre[None], WGS84))
    holds = np.abs(on_map / GLOBE.distances(lonlat, centre) - 1) <= STRAY_DISTORTION
    return np.where(holds[:, None], xy, place_strays(space, lonlat, centre))


def _check_together(inputs: Inputs, positions: Positions, far: float) -> None:
    sites, space = inputs.sites, positions.space
    candidates = positions.xy[: len(inputs.candidates)]
    others = [(inputs.targets, positions.shapes)]
    others += [
        (group, shapely.points(positions.xy[sites.having_role(group.role)])) for group in sites.groups[1:]
    ]
    if inputs.obstacles is not None and positions.footprints is not None:
        others.append(
            (inputs.obstacles.features, positions.footprints[~shapely.is_empty(positions.footprints)])
        )
    tree = point_tree(space.cartesian(candidates))
    for layer, shapes in others:
        if not len(shapes):
            continue
        some = first_vertices(shapes[sample(len(shapes), 200)])
        apart = tree.query(space.cartesian(some))[0].min()
        if apart > far and not cover_matrix(space, candidates, np.full(len(candidates), far), shapes).nnz:
            gap = _gap(space, candidates, some)
            raise InputError(
                f"{layer.name} lies about {distance(round(gap, -3))} from {inputs.candidates.mention}. "
                + _likely_cause(inputs.candidates, layer, far)
            )


def _gap(space: Space, first: Floats, second: Floats) -> float:
    return float(space.distances(first[sample(len(first), 200)], second[0]).min())


def _likely_cause(sites: Features, other: Features, far: float) -> str:
    ours, theirs = (np.median(first_vertices(layer.shapes), axis=0)[None] for layer in (sites, other))

    def meet(first: Floats, second: Floats) -> bool:
        if sites.crs is None or other.crs is None:
            return bool(np.hypot(*(first - second)[0]) < far)
        return bool(
            GLOBE.distances(reproject(first, sites.crs, WGS84), reproject(second, other.crs, WGS84))[0] < far
        )

    suspects = [
        layer.mention
        for layer, positions in ((other, (ours, theirs[:, ::-1])), (sites, (ours[:, ::-1], theirs)))
        if meet(*positions)
    ]
    if suspects:
        return (
            f"The axes of {' or '.join(suspects)} look swapped: with x and y exchanged, the layers meet. "
            "Longitude or easting must come first."
        )
    stated = [label(layer.crs) if layer.crs else "none" for layer in (sites, other)]
    return (
        f"The likely cause is a wrong CRS (the sites state {stated[0]}, and this layer {stated[1]}) "
        f"or swapped axes. Give the right one with --sites-crs or {other.role.flag}-crs."
    )
