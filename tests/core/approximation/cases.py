"""Small geometric problems, and their answers by brute force."""

from __future__ import annotations

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from csc_plugin.core import Problem

each_ratio = pytest.mark.parametrize("ratio", [0.3, 0.6, 1.0, 1.7])
"""The paper's C. The communication range is always 1."""


def geometric(sites, targets, ratio, **extras) -> Problem:
    return Problem(
        cdist(sites, sites) <= 1,
        cdist(sites, targets) <= ratio,
        coordinates=sites,
        sensing_range=ratio,
        comm_range=1.0,
        **extras,
    )


def wandering_sites(rng, count):
    """One network: each site is in range of one of the last few."""
    sites = np.zeros((count, 2))
    for index in range(1, count):
        angle, step = rng.uniform(-2, 2), rng.uniform(0.35, 0.99)
        sites[index] = sites[rng.integers(max(0, index - 3), index)] + step * np.array(
            [np.cos(angle), np.sin(angle)]
        )
    return sites


def random_problem(seed, ratio, sites=12, targets=14, weighted=False) -> Problem:
    """One network of sites, which reaches every target."""
    rng = np.random.default_rng(seed)
    positions = wandering_sites(rng, sites)
    angles, radii = rng.uniform(0, 2 * np.pi, targets), ratio * rng.uniform(0.2, 0.99, targets)
    spots = positions[rng.integers(sites, size=targets)] + (radii * [np.cos(angles), np.sin(angles)]).T
    return geometric(positions, spots, ratio, weights=rng.lognormal(0, 1.5, targets) if weighted else None)


def scattered_problem(seed, ratio, sites=12, targets=14, side=3.5) -> Problem:
    """Usually several networks, and targets that none reaches."""
    rng = np.random.default_rng(seed)
    return geometric(rng.uniform(0, side, (sites, 2)), rng.uniform(0, side, (targets, 2)), ratio)


def lattice(side, spacing, ratio) -> Problem:
    """The sites are the targets. Its symmetry makes Lp-flow fractional and slow to settle."""
    sites = spacing * np.indices((side, side)).reshape(2, -1).T
    return geometric(sites, sites, ratio)


def all_subsets(count):
    """Every subset of range(count) but the empty one, as boolean rows."""
    return (np.arange(1, 2**count)[:, None] >> np.arange(count) & 1).astype(bool)


def connected_subsets(links):
    subsets, adjacent = all_subsets(links.shape[0]), links.toarray().astype(np.float32)
    reached = subsets & (subsets.cumsum(axis=1) == 1)
    for _ in range(len(adjacent)):
        reached |= subsets & (reached @ adjacent > 0)
    return subsets[(reached == subsets).all(axis=1)]


def covered_by(subsets, covers):
    return subsets @ covers.toarray().astype(np.float32) > 0


def fewest_sensors(problem, root=None):
    """The size of the least plan that covers as many targets as any plan does."""
    plans = connected_subsets(problem.links)
    counts = covered_by(plans, problem.covers).sum(axis=1)
    full = plans[counts == counts.max()]
    return (full if root is None else full[full[:, root]]).sum(axis=1).min()


def most_coverage(problem, budget):
    plans = connected_subsets(problem.links)
    return (covered_by(plans[plans.sum(axis=1) <= budget], problem.covers) @ problem.weights).max()


def coverage(problem, sites):
    return problem.weights[problem.covers[sites].getnnz(axis=0) > 0].sum()


def is_connected(links, sites):
    return connected_components(links[sites][:, sites])[0] == 1
