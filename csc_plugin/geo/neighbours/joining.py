"""What communication range would join the networks that the sites fall into."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ...core.arrays import Floats, Indices, Mask, pairs_matrix
from ...monitor import Monitor
from ..arrays import point_tree
from ..space import Space
from .spanning import shortest_tree, spanning_pairs


def joining_ranges(space: Space, xy: Floats, labels: Indices, home: Mask, monitor: Monitor) -> Floats:
    """Per site, the least range at which its network joins `home`, by way of others if that is shorter."""
    inside, outside = np.flatnonzero(home), np.flatnonzero(~home)
    # Of the home network, which is often nearly everything, only sites that face another can matter.
    facing = point_tree(space.cartesian(xy[inside])).query(space.cartesian(xy[outside]))[1]
    sites = np.concatenate([outside, inside[np.unique(facing)]])
    first, second = (sites[end] for end in spanning_pairs(space, xy[sites], monitor))
    networks = np.where(home, 0, labels + 1)
    apart = networks[first] != networks[second]
    lengths = space.distances(xy[first[apart]], xy[second[apart]])
    return _longest_steps(networks[first[apart]], networks[second[apart]], lengths, networks.max() + 1)[
        networks
    ]


def _longest_steps(first: Indices, second: Indices, lengths: Floats, size: int) -> Floats:
    """Per node, the longest step on its way to node 0 in a shortest spanning tree."""
    tree = shortest_tree(first, second, lengths, size)
    first, second = first[tree], second[tree]
    order, parents = breadth_first_order(pairs_matrix(first, second, (size, size)), 0, directed=False)
    longest = np.zeros(size)
    longest[np.where(parents[first] == second, first, second)] = lengths[tree]
    for node in order[1:]:
        longest[node] = max(longest[node], longest[parents[node]])
    return longest
