"""Which sites have which targets in range, and how far away they are."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from ...core.arrays import Floats, Indices, Matrix, entry_rows, pairs_matrix
from ...monitor import Monitor
from ..arrays import point_tree, sample
from ..space import Shapes, Space
from ..space.parts import Parts, first_vertices, is_point
from .trees import BoxIndex, Pairs, boxes_around, close_pairs, estimate_pairs, join_pairs

CHUNK_SIZE = 20_000
SAMPLE_SHAPES = 300
SAMPLE_SITES = 3_000
"""`estimate_covers` tests at most SAMPLE_SHAPES lines and polygons against this many sites."""


def cover_matrix(
    space: Space, xy: Floats, ranges: Floats, shapes: Shapes, monitor: Monitor | None = None
) -> Matrix:
    """Return a sites-by-shapes matrix, true where any part of the shape is in range. NaN covers nothing."""
    if is_point(shapes).all():
        return point_cover_matrix(space, xy, ranges, shapely.get_coordinates(shapes), monitor)
    parts = Parts(space, shapes)
    chunks = [
        (sites, parts.owners[pieces].astype(np.int32))
        for sites, pieces in _parts_in_range(parts, xy, ranges, monitor)
    ]
    return pairs_matrix(*join_pairs(chunks), (len(xy), len(shapes)))


def point_cover_matrix(
    space: Space, xy: Floats, ranges: Floats, points: Floats, monitor: Monitor | None = None
) -> Matrix:
    """Return `cover_matrix` for targets that are given as an array of positions."""
    radii = space.with_tolerance(ranges)
    sensing = np.flatnonzero(~np.isnan(radii)).astype(np.int32)
    chunks = []
    for found, targets in close_pairs(space.flat(xy[sensing]), radii[sensing], space.flat(points), monitor):
        sites = sensing[found]
        near = space.distances(xy[sites], points[targets]) <= radii[sites]
        chunks.append((sites[near], targets[near]))
    return pairs_matrix(*join_pairs(chunks), (len(xy), len(points)))


def estimate_covers(space: Space, xy: Floats, ranges: Floats, shapes: Shapes) -> float:
    """Estimate the number of entries that `cover_matrix` would have."""
    sensing = np.flatnonzero(~np.isnan(ranges))
    points = is_point(shapes)
    anchors = space.cartesian(shapely.get_coordinates(shapes[points]))
    estimate = estimate_pairs(space.cartesian(xy[sensing]), space.with_tolerance(ranges[sensing]), anchors)
    extended = shapes[~points]
    if len(extended) and len(sensing):
        some, sites = (
            extended[sample(len(extended), SAMPLE_SHAPES)],
            sensing[sample(len(sensing), SAMPLE_SITES)],
        )
        found = cover_matrix(space, xy[sites], ranges[sites], some).nnz
        estimate += found * len(extended) / len(some) * len(sensing) / len(sites)
    return estimate


def nearest_covering(space: Space, xy: Floats, ranges: Floats, shapes: Shapes) -> tuple[Indices, Floats]:
    """Return for each shape the nearest site that covers it and the distance, or -1 and NaN if none does."""
    parts = Parts(space, shapes)
    nearest = _Nearest(len(shapes))
    for sites, pieces in _parts_in_range(parts, xy, ranges):
        nearest.offer(parts.owners[pieces], sites, parts.distances(pieces, xy[sites]))
    return nearest.sites, np.where(nearest.sites < 0, np.nan, nearest.distances)


def nearest_among(space: Space, xy: Floats, shapes: Shapes, covers: Matrix) -> tuple[Indices, Floats]:
    """Return the same as `nearest_covering`, where `covers` says which sites cover each shape."""
    parts = Parts(space, shapes)
    nearest, by_part = _Nearest(len(shapes)), covers[:, parts.owners]
    sites, pieces = entry_rows(by_part), by_part.indices
    for chunk in _chunks(np.arange(len(sites))):
        distances = parts.distances(pieces[chunk], xy[sites[chunk]])
        nearest.offer(parts.owners[pieces[chunk]], sites[chunk], distances)
    return nearest.sites, np.where(nearest.sites < 0, np.nan, nearest.distances)


def least_in_range(space: Space, xy: Floats, ranges: Floats, shapes: Shapes, values: Floats) -> Floats:
    """Return for each shape the least of `values` over the sites that cover it, or infinity if none does."""
    parts = Parts(space, shapes)
    least = np.full(len(shapes), np.inf)
    for sites, pieces in _parts_in_range(parts, xy, ranges):
        np.minimum.at(least, parts.owners[pieces], values[sites])
    return least


def nearest_sites(space: Space, xy: Floats, shapes: Shapes) -> tuple[Indices, Floats]:
    """Return for each shape the nearest site, in range or not, and the distance. There must be a site."""
    nearest = _Nearest(len(shapes))
    tree, anchors = point_tree(space.cartesian(xy)), first_vertices(shapes)
    for chunk in _chunks(np.arange(len(shapes))):
        sites = tree.query(space.cartesian(anchors[chunk]))[1]
        nearest.offer(chunk, sites, space.distances(xy[sites], anchors[chunk]))
    extended = np.flatnonzero(~is_point(shapes))
    if len(extended) and space.geodesic:
        parts = Parts(space, shapes[extended])
        # A nearer site must be within the best distance so far, plus the part's span, of its anchor.
        for piece, (anchor, span) in enumerate(zip(space.cartesian(parts.anchors), parts.spans())):
            owner = extended[parts.owners[piece]]
            sites = np.array(
                tree.query_ball_point(anchor, _longest_chord(nearest.distances[owner]) + span), int
            )
            distances = parts.distances(np.full(len(sites), piece), xy[sites])
            nearest.offer(np.full(len(sites), owner), sites, distances)
    elif len(extended):
        points = shapely.STRtree(shapely.points(xy))
        for chunk in _chunks(extended, CHUNK_SIZE // 20):
            (asked, sites), distances = points.query_nearest(
                shapes[chunk], return_distance=True, all_matches=False
            )
            nearest.offer(chunk[asked], sites, distances)
    return nearest.sites, nearest.distances


def _longest_chord(metres: float) -> float:
    """Return an upper bound on the straight line through the earth between two places this far apart."""
    diameter = 2 * 6_400_000.0
    return diameter * np.sin(metres / diameter)


class _Nearest:
    """Keeps the nearest site offered so far for each shape. A tie goes to the site with the lower index."""

    def __init__(self, count: int) -> None:
        self.sites = np.full(count, -1)
        self.distances = np.full(count, np.inf)

    def offer(self, shapes: Indices, sites: Indices, distances: Floats) -> None:
        order = np.lexsort((sites, distances, shapes))
        best = order[np.unique(shapes[order], return_index=True)[1]]
        shapes, sites, distances = shapes[best], sites[best], distances[best]
        held = self.distances[shapes]
        better = (distances < held) | ((distances == held) & (sites < self.sites[shapes]))
        self.sites[shapes[better]], self.distances[shapes[better]] = sites[better], distances[better]


def _chunks(indices: Indices, size: int = CHUNK_SIZE) -> Iterator[Indices]:
    for start in range(0, len(indices), size):
        yield indices[start : start + size]


def _parts_in_range(
    parts: Parts, xy: Floats, ranges: Floats, monitor: Monitor | None = None
) -> Iterator[Pairs]:
    if not len(parts.shapes):
        return
    radii = parts.space.with_tolerance(ranges)
    for sites, pieces in _candidates(parts.space, xy, radii, parts.boxes(), monitor):
        for chunk in _chunks(np.arange(len(sites))):
            (monitor or Monitor()).raise_if_cancelled()
            near = chunk[parts.within(pieces[chunk], xy[sites[chunk]], radii[sites[chunk]])]
            yield sites[near], pieces[near]


def _candidates(
    space: Space, xy: Floats, radii: Floats, boxes: Floats, monitor: Monitor | None
) -> Iterator[Pairs]:
    """Yield the pairs of a site and a box that may be within the site's radius."""
    sensing = np.flatnonzero(~np.isnan(radii)).astype(np.int32)
    around = boxes_around(space.flat(xy[sensing]), radii[sensing])
    # Indexing a box costs far less than querying with one, so the longer list is indexed.
    if len(boxes) > len(around):
        for sites, found in BoxIndex(boxes).query(around, monitor):
            yield sensing[sites], found
    else:
        for asked, sites in BoxIndex(around).query(boxes, monitor):
            yield sensing[sites], asked
