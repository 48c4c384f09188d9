"""Check every plan before it is returned. This shares no code with the solvers, so it cannot share a bug."""

from __future__ import annotations

import math

import networkx as nx
import numpy as np
from scipy.sparse import bmat, coo_matrix, csr_matrix, triu
from scipy.sparse.csgraph import breadth_first_order, connected_components

from .arrays import Indices, Mask, pairs_matrix
from .problem import Problem

ROUNDING = 1.5e-15
"""Enough for 0.1 + 0.2 to fit a budget of 0.3, and no more."""
GATEWAYS = -1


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
    _demand(_is_held(problem) or not problem.barred[selected].any(), "lies in a barred network")
    _demand(chosen.issuperset(np.flatnonzero(problem.required).tolist()), "lacks a required site")
    plan = _plan_graph(problem, selected)
    _demand(not plan or nx.is_connected(plan), "is not one network")
    if problem.max_hops:
        hops = nx.single_source_shortest_path_length(plan, GATEWAYS)
        _demand(max(hops.values()) <= problem.max_hops, "is over the hop limit")
    if problem.survivable:
        _demand(_is_survivable(problem, plan, network), "has a weak point that the sites do not force")

    in_range = problem.covers[network].getnnz(axis=0)
    needs = np.minimum(_most_in_range(problem, in_range), problem.redundancy)
    sensors = problem.covers[selected].getnnz(axis=0)
    covered = (sensors > 0) & (sensors >= needs)
    if budget is not None:
        _demand(math.fsum(problem.costs[selected]) <= budget * (1 + ROUNDING), "exceeds the budget")
    elif quota is not None:
        _demand(math.fsum(problem.weights[covered]) >= quota * (1 - ROUNDING), "falls short of the quota")
    else:
        _demand(
            bool((sensors >= np.minimum(in_range, problem.redundancy)).all()), "leaves a target uncovered"
        )
    return covered


def verify_routes(problem: Problem, selected: Indices, next_hops: Indices) -> None:
    """Raise unless each sensor's next hops lead to a gateway, by the plan's links and within the limit."""
    members, is_sensor = (
        np.union1d(selected, np.flatnonzero(problem.gateways)),
        ~problem.any_gateway[selected],
    )
    sensors, onward = selected[is_sensor], next_hops[is_sensor]
    _demand(bool(np.isin(onward, members).all()), "has a route that leaves it")
    links = problem.links_among(members)
    used = pairs_matrix(np.searchsorted(members, sensors), np.searchsorted(members, onward), links.shape)
    _demand(not (used > links).nnz, "has a route over a link that does not exist")
    routes = nx.empty_graph([GATEWAYS], nx.DiGraph)
    routes.add_edges_from(
        zip(np.where(problem.any_gateway[onward], GATEWAYS, onward).tolist(), sensors.tolist())
    )
    hops = nx.single_source_shortest_path_length(routes, GATEWAYS, problem.max_hops)
    _demand(len(hops) > len(sensors), "has a route that reaches no gateway, or is over the hop limit")


def _is_held(problem: Problem) -> bool:
    """Whether required sites or gateways settle the plan's network."""
    return bool((problem.required | problem.any_gateway).any())


def _most_in_range(problem: Problem, in_own_network: Indices) -> Indices:
    """Per target, the most sites in range that any one network has, of the usable ones and the rivals."""
    others = problem.rivals if _is_held(problem) else problem.rivals | ~problem.barred
    if problem.redundancy == 1 or not problem.covers[others].nnz:
        return in_own_network
    labels, pairs = connected_components(problem.links)[1][others], problem.covers[others].tocoo()
    counts = coo_matrix((np.ones(pairs.nnz, int), (labels[pairs.row], pairs.col)), problem.covers.shape)
    return np.maximum(counts.tocsc().max(axis=0).toarray()[0], in_own_network)


def _plan_graph(problem: Problem, selected: Indices) -> nx.Graph:
    """The plan's sensors by their site numbers, and all its gateways as one node."""
    members = np.concatenate([np.flatnonzero(problem.gateways), selected])
    nodes = np.where(problem.any_gateway[members], GATEWAYS, members)
    links = triu(problem.links_among(members), 1, format="coo")
    graph = nx.empty_graph([GATEWAYS] if problem.any_gateway.any() else [])
    graph.add_nodes_from(nodes.tolist())
    graph.add_edges_from(zip(nodes[links.row].tolist(), nodes[links.col].tolist()))
    return graph


def _is_survivable(problem: Problem, plan: nx.Graph, network: Mask) -> bool:
    """Whether each sensor lies in as many blocks of the plan as its links use of the candidates' blocks."""
    weak = set(nx.articulation_points(plan)) - {GATEWAYS}
    if not weak:
        return True
    candidates = _skeleton(problem, network)
    candidates.add_edges_from(plan.edges)
    own, forced = _blocks_of_links(plan, weak), _blocks_of_links(candidates, weak)
    return all(
        len({own[sensor, other] for other in plan[sensor]})
        == len({forced[sensor, other] for other in plan[sensor]})
        for sensor in weak
    )


def _blocks_of_links(graph: nx.Graph, ends: set[int]) -> dict[tuple[int, int], int]:
    return {
        link: number
        for number, links in enumerate(nx.biconnected_component_edges(graph))
        for first, second in links
        if first in ends or second in ends
        for link in ((first, second), (second, first))
    }


def _skeleton(problem: Problem, network: Mask) -> nx.Graph:
    """A sparse graph with the same blocks: two breadth-first forests (Cheriyan, Kao and Thurimella, 1993)."""
    sensors = np.flatnonzero(network & ~problem.any_gateway)
    heard = csr_matrix(problem.links[problem.any_gateway][:, sensors].getnnz(axis=0) > 0)
    links = bmat([[problem.links[sensors][:, sensors], heard.T], [heard, None]], format="csr")
    nodes, graph = np.append(sensors, GATEWAYS), nx.Graph()
    for _ in range(2):
        firsts = np.unique(connected_components(links, connection="strong")[1], return_index=True)[1]
        parents = _breadth_first_parents(links, firsts)
        children = np.flatnonzero(parents < len(nodes))
        graph.add_edges_from(zip(nodes[children].tolist(), nodes[parents[children]].tolist()))
        forest = pairs_matrix(children, parents[children], links.shape)
        links = links > forest + forest.T
    return graph


def _breadth_first_parents(links: csr_matrix, firsts: Indices) -> Indices:
    """Each node's parent in a breadth-first search from an added node that links to the `firsts`."""
    size = links.shape[0]
    starts, ends = np.append(links.indptr, links.nnz + len(firsts)), np.append(links.indices, firsts)
    graph = csr_matrix((np.ones(len(ends)), ends, starts), (size + 1, size + 1))
    return breadth_first_order(graph, size)[1][:size]


def _demand(holds: bool, fault: str) -> None:
    if not holds:
        raise InvalidPlanError(f"The solver's plan {fault}. This is a bug: please report it.")
