"""The separate networks that the candidate sites fall into, and which of them a plan may use."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...errors import RequiredSitesError
from ..arrays import Indices, Matrix, entry_rows
from ..problem import Problem


def component_labels(links: Matrix) -> Indices:
    # The matrix is symmetric, so its strong components are its components, found without a transpose.
    return connected_components(links, directed=True, connection="strong")[1]


def network_labels(problem: Problem) -> Indices:
    """Per site, the number of its network. All sites that reach a gateway count as one network."""
    labels = component_labels(problem.links)
    if problem.gateways.any():
        served = np.isin(labels, labels[problem.gateways])
        labels = np.unique(np.where(served, -1, labels), return_inverse=True)[1]
    return labels


def usable_networks(problem: Problem, labels: Indices) -> Indices:
    """The networks that can hold a plan: any, unless gateways or required sites settle it."""
    required = np.flatnonzero(problem.required)
    if problem.gateways.any():
        home, reason = labels[problem.gateways][0], "reach no gateway"
    elif len(required):
        home, reason = np.bincount(labels[required]).argmax(), "cannot be joined to the other required sites"
    else:
        return np.unique(labels)
    astray = required[labels[required] != home]
    if len(astray):
        raise RequiredSitesError(f"{len(astray)} of the required sites {reason}.", astray)
    return np.array([home])


def network_coverage(problem: Problem, labels: Indices) -> Matrix:
    """Networks by targets: how many sensors each network can put on each target, up to the redundancy."""
    covers = problem.covers
    shape = (int(labels.max(initial=-1)) + 1, problem.target_count)
    in_range = Matrix(
        (np.ones(covers.nnz, np.int32), (labels[entry_rows(covers)], covers.indices)), shape=shape
    )
    in_range.data = np.minimum(in_range.data, problem.redundancy)
    return in_range


def best_networks(problem: Problem, labels: Indices) -> Indices:
    """The usable networks that can cover the most weight; then the most targets; then the most redundancy."""
    best = usable_networks(problem, labels)
    in_range = network_coverage(problem, labels)
    coverable = in_range.astype(bool)
    for merit in (
        coverable @ problem.weights,
        coverable.getnnz(axis=1),
        np.asarray(in_range.sum(axis=1)).ravel(),
    ):
        best = best[merit[best] >= merit[best].max() * (1 - 1e-12)]
    return best


def is_one_network(problem: Problem, sites: Indices) -> bool:
    """Whether the sites are all joined or, where there are gateways, each joined to one."""
    gateways = np.flatnonzero(problem.gateways)
    pieces = component_labels(problem.links_among(np.r_[gateways, sites]))
    return bool(np.isin(pieces, pieces[: max(1, len(gateways))]).all())
