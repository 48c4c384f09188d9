"""Minimum spanning trees of sites, and the communication range that would join separate networks."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.spatial import Delaunay, QhullError

from ...core.arrays import Floats, Indices, Mask, pairs_matrix, summed_matrix
from ...core.runtime.clock import Clock
from ...errors import CancelledError
from ...monitor import Monitor
from ..arrays import point_tree
from ..space import ELLIPSOID, Space
from .trees import Pairs, join_pairs

MOST_FOR_ALL_PAIRS = 50
"""With no more sites than this, all pairs are returned in place of a triangulation."""
COLLINEAR_RATIO = 1e-7
"""Points are taken as collinear if their width is at most this share of their length."""


def spanning_pairs(space: Space, xy: Floats, monitor: Monitor | None = None) -> Pairs:
    """Return the Delaunay edges. Those up to any length connect the same sites as all pairs up to it."""
    if len(xy) <= MOST_FOR_ALL_PAIRS:
        first, second = np.triu_indices(len(xy), 1)
        return first, second
    pairs = Clock(monitor=monitor).wait_for(
        lambda: [_delaunay_pairs(plane) for plane in _conformal_planes(space, xy)]
    )
    if pairs is None:
        raise CancelledError
    return join_pairs(pairs)


def shortest_tree(first: Indices, second: Indices, lengths: Floats, size: int) -> Indices:
    """Return the indices of the pairs that form a minimum spanning forest of `size` sites."""
    order = np.argsort(lengths, kind="stable")
    low, high = np.minimum(first, second)[order], np.maximum(first, second)[order]
    # The weights are ranks from 1, because scipy reads 0 as no edge, and a rank identifies its pair.
    ranks = np.unique(low.astype(np.int64) * size + high, return_index=True)[1]
    graph = summed_matrix(ranks + 1.0, low[ranks], high[ranks], (size, size))
    return order[minimum_spanning_tree(graph).data.astype(np.int64) - 1]


def _conformal_planes(space: Space, xy: Floats) -> list[Floats]:
    """Project the sites so that circles stay circles, as a Delaunay triangulation needs: once or twice."""
    if not space.geodesic:
        return [xy - np.median(xy, axis=0)]
    # A stereographic projection loses edges near its antipode, so wide data gets a second one there.
    lon, lat = xy[0]
    wide = space.distances(xy[0], xy).max() > np.pi / 2 * ELLIPSOID.a
    centres = [(lon, lat), (lon + 180, -lat)] if wide else [(lon, lat)]
    return [_stereographic(space.to_local(np.array(centre), xy)) for centre in centres]


def _stereographic(offsets: Floats) -> Floats:
    half_angles = np.clip(np.hypot(*offsets.T) / (2 * ELLIPSOID.a), 1e-12, np.pi / 2 - 0.01)
    return offsets * (np.tan(half_angles) / half_angles)[:, None]


def _delaunay_pairs(points: Floats) -> Pairs:
    _, distinct, inverse = np.unique(points[:, 0] + 1j * points[:, 1], return_index=True, return_inverse=True)
    first, second = _distinct_pairs(points[distinct])
    repeats = np.flatnonzero(distinct[inverse] != np.arange(len(points)))
    return join_pairs([(distinct[first], distinct[second]), (repeats, distinct[inverse[repeats]])])


def _distinct_pairs(points: Floats) -> Pairs:
    centred = points - points.mean(axis=0)
    across, along = (centred @ np.linalg.eigh(centred.T @ centred)[1]).T
    if np.ptp(across) <= COLLINEAR_RATIO * np.ptp(along):
        in_line = np.argsort(along)
        return in_line[:-1], in_line[1:]
    try:
        mesh = Delaunay(points)
    except QhullError:
        mesh = Delaunay(points, qhull_options="QJ")
    starts, neighbours = mesh.vertex_neighbor_vertices
    first = np.repeat(np.arange(len(points)), np.diff(starts))
    once = first < neighbours
    # Qhull leaves out a point that almost coincides with another, so it is paired with its nearest vertex.
    return join_pairs([(first[once], neighbours[once]), (mesh.coplanar[:, 0], mesh.coplanar[:, 2])])


def joining_ranges(space: Space, xy: Floats, labels: Indices, home: Mask, monitor: Monitor) -> Floats:
    """Return for each site the least range that joins its network to `home`, perhaps through others."""
    inside, outside = np.flatnonzero(home), np.flatnonzero(~home)
    # The home network is often huge, and only its sites that are nearest to an outside site matter.
    facing = point_tree(space.cartesian(xy[inside])).query(space.cartesian(xy[outside]))[1]
    sites = np.concatenate([outside, inside[np.unique(facing)]])
    first, second = (sites[end] for end in spanning_pairs(space, xy[sites], monitor))
    networks = np.where(home, 0, labels + 1)
    apart = networks[first] != networks[second]
    lengths = space.distances(xy[first[apart]], xy[second[apart]])
    longest = _bottleneck_lengths(
        networks[first[apart]], networks[second[apart]], lengths, networks.max() + 1
    )
    return longest[networks]


def _bottleneck_lengths(first: Indices, second: Indices, lengths: Floats, size: int) -> Floats:
    """Return for each node the longest edge on its path to node 0 in a minimum spanning tree."""
    tree = shortest_tree(first, second, lengths, size)
    first, second = first[tree], second[tree]
    order, parents = breadth_first_order(pairs_matrix(first, second, (size, size)), 0, directed=False)
    longest = np.zeros(size)
    longest[np.where(parents[first] == second, first, second)] = lengths[tree]
    for node in order[1:]:
        longest[node] = max(longest[node], longest[parents[node]])
    return longest
