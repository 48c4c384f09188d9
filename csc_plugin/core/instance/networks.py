"""The separate networks that the candidate sites fall into, and which of them a plan may use."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...errors import RequiredSitesError
from ..arrays import Floats, Indices, Matrix, column_counts, entry_rows, pairs_matrix, row_sizes
from ..graphs import component_labels, least_hops, network_members
from ..precision import ROUNDING
from ..problem import Problem
from ..rules import rules_of
from . import Instance


def network_labels(problem: Problem) -> Indices:
    """Per site, the number of its network. All that reach a gateway within the hop limit count as one."""
    labels, gateways = component_labels(problem.links), problem.any_gateway
    if gateways.any():
        served = np.isin(labels, labels[gateways])
        if reach := rules_of(problem).reach:
            served = least_hops(problem.links, gateways, reach) <= reach
        labels = np.unique(np.where(served, -1, labels), return_inverse=True)[1]
    return labels


def usable_networks(problem: Problem, labels: Indices) -> Indices:
    """The networks that can hold a plan: any not barred, unless gateways or required sites settle it."""
    required = np.flatnonzero(problem.required)
    if problem.any_gateway.any():
        reach = rules_of(problem).reach
        limit = f" within the hop limit of {reach}" if reach else ""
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


def instance_of(problem: Problem, labels: Indices, networks: Indices) -> Instance:
    """The instance over the given networks. A target that several of them cover appears once for each."""
    sites = np.flatnonzero(np.isin(labels, networks) & ~problem.gateways)
    covers = problem.covers[sites]
    pair = labels[sites][entry_rows(covers)].astype(np.int64) * problem.target_count + covers.indices
    pairs, columns, in_range = np.unique(pair, return_inverse=True, return_counts=True)
    everything = len(sites) == problem.site_count
    instance = Instance(
        links=problem.links if everything else problem.links[sites][:, sites],
        covers=Matrix((covers.data, columns, covers.indptr), shape=(len(sites), len(pairs))),
        costs=problem.costs[sites],
        weights=problem.weights[pairs % max(problem.target_count, 1)],
        needs=np.minimum(in_range, problem.redundancy),
        fixed=problem.required[sites],
        origin=sites,
        gateways=problem.gateway_sites[sites],
    )
    if problem.any_gateway.any():
        instance = with_root(instance, problem.links[problem.gateways][:, sites])
    return replace(instance, rules=rules_of(problem).among(instance.links))


def with_root(instance: Instance, gateway_links: Matrix) -> Instance:
    """Add the root: one site with the links of all given gateways, and a link to every gateway site.

    Each sensor then reaches a gateway exactly if the plan, with the root, is connected.
    """
    served = np.flatnonzero(instance.gateways | (column_counts(gateway_links) > 0))
    rooted = instance.with_merged_sites(
        pairs_matrix(np.zeros(len(served), int), served, (1, instance.site_count))
    )
    return replace(rooted, gateways=np.r_[instance.gateways, True])
