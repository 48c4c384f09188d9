"""Small random problems, and their true answers by trying every set of sites."""

from fractions import Fraction
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from csc_plugin.core import Problem
from csc_plugin.core.instance.networks import best_networks, instance_of, network_labels

OPTIONS = ("costs", "weights", "required", "gateways", "redundancy")
BACKHAUL = -1


def scattered(seed, sites=10, targets=9, sensing=0.3, comm=0.38, options=()):
    random = np.random.default_rng(seed)
    site_xy, target_xy = random.random((sites, 2)), random.random((targets, 2))
    amounts = (lambda n: random.integers(0, 6, n)) if seed % 2 else (lambda n: 0.1 + 3 * random.random(n))
    choices = {
        "costs": amounts(sites),
        "weights": amounts(targets),
        "required": random.choice(sites, random.integers(1, 3), replace=False),
        "gateways": random.choice(sites, random.integers(1, 3), replace=False),
        "redundancy": int(random.integers(2, 4)),
        "survivable": True,
        "max_hops": int(random.integers(1, 4)),
        "gateway_sites": random.choice(sites, random.integers(2, 4), replace=False),
    }
    links, covers = cdist(site_xy, site_xy) <= comm, cdist(site_xy, target_xy) <= sensing
    return Problem(links, covers, **{name: choices[name] for name in options})


def in_best_network(problem):
    labels = network_labels(problem)
    return instance_of(problem, labels, best_networks(problem, labels)[:1])


def mixed_options(seed):
    return [name for name in OPTIONS if np.random.default_rng([seed, OPTIONS.index(name)]).random() < 0.4]


class BruteForce:
    """Sums are exact fractions, so that no tolerance hides a wrong answer."""

    def __init__(self, problem):
        self.problem, self._covers = problem, problem.covers.toarray()
        self._costs, self._weights = ([Fraction(x) for x in row] for row in (problem.costs, problem.weights))
        graph = nx.from_scipy_sparse_array(problem.links)
        self._gateways = set(np.flatnonzero(problem.any_gateway).tolist())
        graph.add_edges_from((BACKHAUL, gateway) for gateway in self._gateways)
        if problem.max_hops:
            graph = graph.subgraph(
                nx.single_source_shortest_path_length(graph, BACKHAUL, problem.max_hops + 1)
            )
        self._graph = nx.Graph(graph)
        given = set(np.flatnonzero(problem.gateways).tolist()) | ({BACKHAUL} if self._gateways else set())
        required = set(np.flatnonzero(problem.required).tolist())
        networks = [each - given for each in nx.connected_components(graph) if each >= required | given]
        depths = [np.minimum(self._covers[list(each)].sum(axis=0), problem.redundancy) for each in networks]
        needs = np.max(depths, axis=0, initial=1) if depths else None
        self.plans = {}
        """Each valid set of sites: its cost, its coverage, whether it covers all, its network's merit."""
        for network, depth in zip(networks, depths):
            merit = (self._weight(depth >= needs), (depth >= needs).sum(), depth.sum())
            for size in range(len(network) + 1):
                for sites in combinations(sorted(network), size):
                    if required <= set(sites) and self._keeps_rules({*sites, *given}):
                        sensors = self._covers[list(sites)].sum(axis=0)
                        cost, coverage = (
                            sum(self._costs[site] for site in sites),
                            self._weight(sensors >= needs),
                        )
                        self.plans[sites] = (cost, coverage, (sensors >= depth).all(), merit)

    def _keeps_rules(self, members):
        if not members:
            return True
        hops = self._hops(members, BACKHAUL if self._gateways else min(members))
        if len(hops) < len(members) or max(hops.values()) > (self.problem.max_hops or np.inf) + 1:
            return False
        return not self.problem.survivable or all(
            self._survives(members, sensor) for sensor in members - self._gateways - {BACKHAUL}
        )

    def _survives(self, members, sensor):
        """The definition itself: the plan falls apart only where all the sites do."""
        rest, sites = members - {sensor}, set(self._graph) - {sensor}
        return all(
            self._hops(sites, start).keys() & rest == self._hops(rest, start).keys()
            for start in rest.intersection(self._graph[sensor])
        )

    def _hops(self, members, start):
        hops, queue = {start: 0}, [start]
        for site in queue:
            for other in members.intersection(self._graph[site]) - hops.keys():
                hops[other] = hops[site] + 1
                queue.append(other)
        return hops

    def _weight(self, covered):
        return sum(weight for weight, counts in zip(self._weights, covered) if counts)

    def least_cost(self):
        best = max(merit for *_, merit in self.plans.values())
        return _float(min(cost for cost, _, whole, merit in self.plans.values() if whole and merit == best))

    def least_cost_for(self, quota):
        costs = (cost for cost, coverage, *_ in self.plans.values() if coverage >= quota * (1 - 1e-15))
        return _float(min(costs, default=None))

    def most_coverage(self, budget):
        weights = (coverage for cost, coverage, *_ in self.plans.values() if cost <= budget * (1 + 1e-15))
        return _float(max(weights, default=None))


def _float(value):
    return None if value is None else float(value)


def chain(sites):
    return sparse.eye(sites, k=1)


def king_graph(side):
    xy = np.indices((side, side)).reshape(2, -1).T
    near = cdist(xy, xy) <= 1.5
    return Problem(near, near)


@cache
def town():
    """Large enough for windows, and for no proof to end the search."""
    return scattered(0, sites=2000, targets=700, sensing=0.045, comm=0.05)
