"""The network rules for the benchmarks: the cases' gateways, a judge, and a CP-SAT model as the peer."""

from __future__ import annotations

import time
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from .cases import Case
from .instances import Instance, covered_share, instances, layers, measure, read


class Network(NamedTuple):
    """Sites, and then gateways, which are all joined to each other and sense nothing."""

    links: sparse.csr_matrix
    covers: sparse.csr_matrix
    is_gateway: np.ndarray

    def among(self, members: np.ndarray) -> Network:
        return Network(self.links[members][:, members], self.covers[members], self.is_gateway[members])

    def hops(self) -> np.ndarray:
        return dijkstra(self.links, indices=np.flatnonzero(self.is_gateway), unweighted=True, min_only=True)

    def pieces(self, without: np.ndarray) -> np.ndarray:
        """A label for each member; those that are left out have -1."""
        labels, rest = (
            np.full(len(self.is_gateway), -1),
            np.setdiff1d(np.arange(len(self.is_gateway)), without),
        )
        labels[rest] = connected_components(self.links[rest][:, rest], connection="strong")[1]
        served = np.isin(labels, labels[self.is_gateway]) & (labels >= 0)
        return np.where(served, len(labels), labels)

    def avoidable_failures(self, plan: Network, members: np.ndarray) -> list[int]:
        """The places in the plan of the sensors whose loss parts more than these sites force."""

        def count(labels: np.ndarray) -> int:
            return len(set(labels) - {-1})

        splits = {each: count(plan.pieces([each])) for each in np.flatnonzero(~plan.is_gateway)}
        return [
            each
            for each, pieces in splits.items()
            if pieces > 1 and pieces > count(self.pieces([members[each]])[members])
        ]

    def keeps_rules(self, case: Case, members: np.ndarray, plan: Network | None = None) -> bool:
        plan = plan or self.among(members)
        return (
            len(set(plan.pieces([]))) == 1
            and (not case.max_hops or plan.hops().max() <= case.max_hops)
            and not (case.survivable and self.avoidable_failures(plan, members))
        )


def measured(
    sites: gpd.GeoSeries, gateways: gpd.GeoSeries | None, targets: gpd.GeoSeries, case: Case, stretch: float
) -> Network:
    points = sites if gateways is None else pd.concat([sites, gateways.to_crs(sites.crs)], ignore_index=True)
    links, covers = measure(points, targets, case.sensing * stretch, case.comm * stretch)
    is_gateway = np.arange(len(points)) >= len(sites)
    return Network(links, covers.multiply(~is_gateway[:, None]).tocsr() > 0, is_gateway)


def networks(case: Case, data: Path) -> list[Network]:
    """The problems of a case, each cut down to the sites that a plan can use."""
    if not case.gateways:
        return [Network(*each, np.zeros(each.links.shape[0], bool)) for each in instances(case, data)]
    sites, targets = layers(case, data)
    whole = measured(sites, read(data / case.gateways), targets, case, 1)
    usable = whole.among(np.flatnonzero(whole.hops() <= case.max_hops))
    return [usable._replace(covers=usable.covers[:, usable.covers.getnnz(axis=0) > 0])]


def layers_keep_rules(case: Case, data: Path, result, error: float) -> bool:
    """The product's plan, measured generously, against the sites, measured strictly."""
    sites, targets = layers(case, data)
    gateways = None if result.gateways is None else result.gateways.geometry
    plan = measured(result.sensors.geometry, gateways, targets, case, 1 + error)
    if Instance(plan.links, plan.covers).covered(slice(None)) < result.summary["targets_covered"]:
        return False
    share = case.coverage and covered_share(result.sensors.geometry, targets, case.sensing * (1 + error))
    if case.coverage and share < case.coverage:
        return False
    if not case.survivable:
        return plan.keeps_rules(case, np.arange(len(plan.is_gateway)))
    members = sites.sindex.nearest(result.sensors.geometry, return_all=False)[1]
    return measured(sites, None, targets[:0], case, 1 - error).keeps_rules(case, members, plan)


def cp_sat_rules(network: Network, case: Case, seed: int) -> tuple[np.ndarray | None, float]:
    """A variable for each site and hop count. Survivability by cuts, solving again until none is broken."""
    from ortools.sat.python import cp_model

    model, total = cp_model.CpModel(), cp_model.LinearExpr.sum
    chosen, neighbours = [model.new_bool_var("") for _ in network.is_gateway], network.links.tolil().rows
    for sites in network.covers.T.tolil().rows:
        model.add_bool_or(chosen[site] for site in sites)
    costs = np.where(network.is_gateway, case.gateway_cost, 1).astype(int)
    model.minimize(cp_model.LinearExpr.weighted_sum(chosen, costs.tolist()))
    if case.max_hops:
        within = {site: chosen[site] for site in np.flatnonzero(network.is_gateway)}
        for _ in range(case.max_hops):
            nearer, within = within, dict(within)
            for site in np.flatnonzero(~network.is_gateway):
                within[site] = model.new_bool_var("")
                model.add_implication(within[site], chosen[site])
                model.add_bool_or(
                    [~within[site], *(nearer[each] for each in neighbours[site] if each in nearer)]
                )
        for site, is_within in within.items():
            model.add_implication(chosen[site], is_within)

    solver, ends, bound = cp_model.CpSolver(), time.monotonic() + case.seconds, 0.0
    solver.parameters.random_seed, solver.parameters.num_workers = seed, 8
    while (left := ends - time.monotonic()) > 0:
        solver.parameters.max_time_in_seconds = left
        if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        bound = max(bound, solver.best_objective_bound)
        plan = np.flatnonzero([solver.value(site) for site in chosen])
        if network.keeps_rules(case, plan):
            return plan, bound
        for near, separator, far, least in _broken_cuts(network, plan):
            model.add(total([chosen[site] for site in separator]) >= least * (chosen[near] + chosen[far] - 1))
    return None, bound


def _broken_cuts(network: Network, plan: np.ndarray):
    """Two sensors, the sites that part them, and how many of those a plan with both must hold."""
    own = network.among(plan)
    in_pieces = len(set(own.pieces([]))) > 1
    for lost in [[]] if in_pieces else [[each] for each in network.avoidable_failures(own, plan)]:
        pieces, parts = own.pieces(lost), network.pieces(plan[lost])
        for piece in set(pieces) - {-1}:
            near = plan[pieces == piece]
            closed = np.union1d(near, network.links[near].indices)
            regions = network.pieces(closed)
            others = plan[(regions[plan] >= 0) & (parts[plan] == parts[near[0]])]
            for far in others[np.unique(regions[others], return_index=True)[1]]:
                separator = np.intersect1d(closed, network.links[regions == regions[far]].indices)
                yield near[0], separator, far, 1 if in_pieces else 2
