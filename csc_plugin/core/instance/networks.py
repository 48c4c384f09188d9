"""The separate networks that the candidate sites fall into, and which of them a plan may use."""

from __future__ import annotations

import math

import numpy as np

from ...errors import RequiredSitesError
from ..arrays import Floats, Indices, Matrix, row_sizes, summed_matrix
from ..graphs import component_labels, least_hops
from ..precision import ROUNDING
from ..problem import Problem


def network_labels(problem: Problem) -> Indices:
    """Per site, the number of its network. All that reach a gateway within the hop limit count as one."""
    labels, gateways = component_labels(problem.links), problem.any_gateway
    if gateways.any():
        served = np.isin(labels, labels[gateways])
        if problem.max_hops:
            served = least_hops(problem.links, gateways, problem.max_hops) <= problem.max_hops
        labels = np.unique(np.where(served, -1, labels), return_inverse=True)[1]
    return labels


def usable_networks(problem: Problem, labels: Indices) -> Indices:
    """The networks that can hold a plan: any not barred, unless gateways or required sites settle it."""
    required = np.flatnonzero(problem.required)
    if problem.any_gateway.any():
        limit = f" within the hop limit of {problem.max_hops}" if problem.max_hops else ""
        home, reason = labels[problem.any_gateway][0], f"reach no gateway{limit}"
    elif len(required):
        home, reason = np.bincount(labels[required]).argmax(), "cannot be joined to the other required sites"
    else:
        return np.unique(labels[~problem.barred])
    astray = required[labels[required] != home]
    if len(astray):
        raise RequiredSitesError(f"{len(astray)} of the required sites {reason}.", astray)
    return np.array([home])


def compared_networks(problem: Problem, labels: Indices) -> Indices:
    """The networks that set each target's need under redundancy: the usable ones and the rivals."""
    return np.union1d(usable_networks(problem, labels), labels[problem.rivals])


def network_members(labels: Indices) -> Matrix:
    """Networks by sites, with a 1 for each site in its network."""
    shape = (int(labels.max(initial=-1)) + 1, len(labels))
    return summed_matrix(np.ones(len(labels), np.int32), labels, np.arange(len(labels)), shape)


def network_coverage(problem: Problem, labels: Indices) -> Matrix:
    """Networks by targets: how many sensors each network can put on each target, up to the redundancy."""
    in_range = network_members(labels) @ problem.covers
    in_range.sort_indices()
    in_range.data = np.minimum(in_range.data, problem.redundancy)
    return in_range


def target_needs(problem: Problem, labels: Indices) -> Indices:
    """Per target, the sensors that cover it: the redundancy, or the most that any compared network has."""
    in_range = network_coverage(problem, labels)[compared_networks(problem, labels)]
    needs = np.zeros(problem.target_count, int)
    np.maximum.at(needs, in_range.indices, in_range.data)
    return needs


def network_targets(problem: Problem, labels: Indices) -> Matrix:
    """Networks by targets: whether the network has all the sites in range that the target needs."""
    in_range = network_coverage(problem, labels)
    in_range.data = in_range.data >= target_needs(problem, labels)[in_range.indices]
    in_range.eliminate_zeros()
    return in_range


def network_weights(problem: Problem, labels: Indices) -> Floats:
    """Per network, the weight that it can cover, summed without loss."""
    targets = network_targets(problem, labels)
    weights, starts = problem.weights[targets.indices].tolist(), targets.indptr.tolist()
    return np.array([math.fsum(weights[start:end]) for start, end in zip(starts, starts[1:])])


def best_networks(problem: Problem, labels: Indices) -> Indices:
    """The usable networks that cover the most weight. Ties go to most targets, then most redundancy."""
    best = usable_networks(problem, labels)
    sensors = np.asarray(network_coverage(problem, labels).sum(axis=1)).ravel()
    for merit in (network_weights(problem, labels), row_sizes(network_targets(problem, labels)), sensors):
        best = best[merit[best] >= merit[best].max() * (1 - ROUNDING)]
    return best


def is_one_network(problem: Problem, sites: Indices) -> bool:
    """Whether the sites are all joined or, where there are gateways, each joined to one."""
    members = np.r_[np.flatnonzero(problem.gateways), sites]
    pieces = component_labels(problem.links_among(members))
    joined = pieces[problem.any_gateway[members]] if problem.any_gateway.any() else pieces[:1]
    return bool(np.isin(pieces, joined).all())
