"""The last word on a plan. It shares no code with the solvers, so that no mistake is made twice."""

from __future__ import annotations

import math
from itertools import chain

import networkx as nx
import numpy as np

from .arrays import Indices, Mask
from .problem import Problem

ROUNDING = 2e-9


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
    covered = (in_range > 0) & (sensors >= np.minimum(in_range, problem.redundancy))
    if budget is not None:
        _demand(math.fsum(problem.costs[selected]) <= budget * (1 + ROUNDING), "exceeds the budget")
    elif quota is not None:
        _demand(math.fsum(problem.weights[covered]) >= quota * (1 - ROUNDING), "falls short of the quota")
    else:
        _demand(bool(covered[in_range > 0].all()), "leaves a target uncovered")
    return covered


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
