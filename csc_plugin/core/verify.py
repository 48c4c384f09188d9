"""The last word on a plan. It shares no code with the solvers, so that no mistake is made twice."""

from __future__ import annotations

import math
from itertools import chain

import networkx as nx
import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from .arrays import Indices, Mask
from .problem import Problem

ROUNDING = 1.5e-15
"""Enough for 0.1 + 0.2 to fit a budget of 0.3, and no more."""


class InvalidPlanError(RuntimeError):
    """A solver returned a plan that breaks the rules. This is a bug, never the user's doing."""


def verify(
    problem: Problem, selected: Indices, network: Mask, budget: float | None, quota: float | None
) -> Mask:
    """Raise unless the plan is valid in its network of sites, and return the targets that it covers."""
    chosen = set(selected.tolist())
    _demand(len(chosen) == len(selected), "holds a site twice")
    _demand(not problem.gateways[selected].any(), "holds a gateway")
    _demand(bool(network[selected].all()), "leaves its network")
    _demand(chosen.issuperset(np.flatnonzero(problem.required).tolist()), "lacks a required site")
    _demand(_is_one_network(problem, selected), "is not one network")

    in_range = problem.covers[network].getnnz(axis=0)
    sensors = problem.covers[selected].getnnz(axis=0)
    covered = (sensors > 0) & (sensors >= np.minimum(_most_in_range(problem, in_range), problem.redundancy))
    if budget is not None:
        _demand(math.fsum(problem.costs[selected]) <= budget * (1 + ROUNDING), "exceeds the budget")
    elif quota is not None:
        _demand(math.fsum(problem.weights[covered]) >= quota * (1 - ROUNDING), "falls short of the quota")
    else:
        _demand(
            bool((sensors >= np.minimum(in_range, problem.redundancy)).all()), "leaves a target uncovered"
        )
    return covered


def _most_in_range(problem: Problem, in_own_network: Indices) -> Indices:
    """Per target, the most sites in range that any one network has, of those that the plan could be in."""
    if problem.redundancy == 1 or problem.required.any() or problem.gateways.any() or not problem.covers.nnz:
        return in_own_network
    labels, pairs = connected_components(problem.links)[1], problem.covers.tocoo()
    return (
        coo_matrix((np.ones(pairs.nnz, int), (labels[pairs.row], pairs.col)), pairs.shape)
        .tocsc()
        .max(axis=0)
        .toarray()[0]
    )


def _is_one_network(problem: Problem, selected: Indices) -> bool:
    gateways = np.flatnonzero(problem.gateways)
    members = np.concatenate([gateways, selected])
    links = problem.links_among(members).tocoo()
    upper = links.row < links.col
    backhaul = ((0, other) for other in range(1, len(gateways)))
    graph = nx.empty_graph(len(members))
    graph.add_edges_from(chain(zip(links.row[upper].tolist(), links.col[upper].tolist()), backhaul))
    return len(members) == 0 or nx.is_connected(graph)


def _demand(holds: bool, fault: str) -> None:
    if not holds:
        raise InvalidPlanError(f"The solver's plan {fault}. This is a bug: please report it.")
