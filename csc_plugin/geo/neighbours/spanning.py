"""A few pairs of sites for each site, among which is a shortest spanning tree of them all."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, QhullError

from ...core.arrays import Floats, Indices, summed_matrix
from ...core.runtime.clock import Clock
from ...errors import CancelledError
from ...monitor import Monitor
from ..space import ELLIPSOID, Space
from .trees import Pairs, join_pairs

FEW = 50
THIN = 1e-7


def spanning_pairs(space: Space, xy: Floats, monitor: Monitor | None = None) -> Pairs:
    """The Delaunay edges. Cut off at any length, they join the same sites as all pairs up to that length."""
    if len(xy) <= FEW:
        first, second = np.triu_indices(len(xy), 1)
        return first, second
    pairs = Clock(monitor=monitor).wait_for(lambda: [_delaunay_pairs(chart) for chart in _charts(space, xy)])
    if pairs is None:
        raise CancelledError
    return join_pairs(pairs)


def shortest_tree(first: Indices, second: Indices, lengths: Floats, size: int) -> Indices:
    """Which of the pairs form a shortest spanning forest of `size` sites."""
    order = np.argsort(lengths, kind="stable")
    low, high = np.minimum(first, second)[order], np.maximum(first, second)[order]
    # Ranks stand in for lengths: none is zero, which would read as no pair, and each names its pair.
    ranks = np.unique(low.astype(np.int64) * size + high, return_index=True)[1]
    graph = summed_matrix(ranks + 1.0, low[ranks], high[ranks], (size, size))
    return order[minimum_spanning_tree(graph).data.astype(np.int64) - 1]


def _charts(space: Space, xy: Floats) -> list[Floats]:
    """Plane positions in which circles are still circles, about an origin that keeps the numbers small."""
    if not space.geodesic:
        return [xy - np.median(xy, axis=0)]
    # A chart loses the edges about the point opposite its centre, so the far side gets a second one.
    lon, lat = xy[0]
    wide = space.distances(xy[0], xy).max() > np.pi / 2 * ELLIPSOID.a
    centres = [(lon, lat), (lon + 180, -lat)] if wide else [(lon, lat)]
    return [_stereographic(space.to_local(np.array(centre), xy)) for centre in centres]


def _stereographic(offsets: Floats) -> Floats:
    half_angles = np.clip(np.hypot(*offsets.T) / (2 * ELLIPSOID.a), 1e-12, np.pi / 2 - 0.01)
    return offsets * (np.tan(half_angles) / half_angles)[:, None]


def _delaunay_pairs(points: Floats) -> Pairs:
    _, distinct, twins = np.unique(points[:, 0] + 1j * points[:, 1], return_index=True, return_inverse=True)
    first, second = _distinct_pairs(points[distinct])
    repeats = np.flatnonzero(distinct[twins] != np.arange(len(points)))
    return join_pairs([(distinct[first], distinct[second]), (repeats, distinct[twins[repeats]])])


def _distinct_pairs(points: Floats) -> Pairs:
    centred = points - points.mean(axis=0)
    across, along = (centred @ np.linalg.eigh(centred.T @ centred)[1]).T
    if np.ptp(across) <= THIN * np.ptp(along):
        in_line = np.argsort(along)
        return in_line[:-1], in_line[1:]
    try:
        mesh = Delaunay(points)
    except QhullError:
        mesh = Delaunay(points, qhull_options="QJ")
    starts, neighbours = mesh.vertex_neighbor_vertices
    first = np.repeat(np.arange(len(points)), np.diff(starts))
    once = first < neighbours
    # Points too near another to be told apart are left out of the mesh, and named with their nearest vertex.
    return join_pairs([(first[once], neighbours[once]), (mesh.coplanar[:, 0], mesh.coplanar[:, 2])])
