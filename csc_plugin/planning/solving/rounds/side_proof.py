"""A bound for minimum cover, proved on another core while the shortlists are searched."""

from __future__ import annotations

from contextvars import copy_context
from functools import partial

import numpy as np
from scipy import sparse

from ....background import in_background
from ....core.arrays import Indices, Matrix, pairs_matrix
from ....core.bounds.fresh_ground import cost_bounds
from ....core.instance import Goal, Instance
from ....core.instance.incumbent import Incumbent
from ....core.instance.networks import instance_of, network_labels
from ....core.plan import Plan
from ....core.problem import Problem
from ....geo.neighbours.links import Radios
from ...model import Model
from .neighbourhoods import middlemost, neighbourhoods
from .run import Run
from .targets import Coverable

PROOF_SHARE = 0.9
"""The share of the time left that the proof gets. Its last round may run over."""
MOST_CLUSTERS, MOST_CLUSTER_LINKS = 6_000, 1_500_000


class SideProof:
    """A context that computes `bound` in the background. It is valid, as every plan must cover the points."""

    def __init__(self, coverable: Coverable, demand: Matrix, plan: Plan, run: Run) -> None:
        self.bound = 0.0
        self._coverable, self._model, self._clock = coverable, run.model, run.clock.part(PROOF_SHARE)
        # Add points on the targets' edges, where the fewest sites reach: the corners of what one sensor
        # leaves.
        self._demand = sparse.hstack([demand, coverable.unmet_demand(plan.selected[:1])], format="csr")

    def __enter__(self) -> SideProof:
        self._outcome = in_background(partial(copy_context().run, self._prove))
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure:
            self._clock.halt()
        self.bound = self._outcome.result()

    def _prove(self) -> float:
        instance = _relaxed(self._model, self._demand, np.flatnonzero(self._coverable.network))
        proved = Incumbent(instance, Goal(), np.arange(instance.site_count), self._clock)
        for bound in cost_bounds(instance, self._clock):
            proved.raise_bound(bound)
        return proved.bound


def _relaxed(model: Model, demand: Matrix, network: Indices) -> Instance:
    """An instance with all its links listed, whose best plan costs no more than the true one."""
    problem = model.problem.with_targets(demand)
    if problem.link_finder and model.chain.measurements is None:  # a measured link may pass any range
        problem = clustered(problem, model.chain.radios, network)
        network = np.arange(problem.site_count)
    labels = network_labels(problem)
    instance = instance_of(problem, labels, np.unique(labels[network]))
    return instance.without_links() if problem.link_finder else instance


def clustered(problem: Problem, radios: Radios, sites: Indices) -> Problem:
    """A relaxation with neighbouring sites merged. A cluster has all their covers and links, at the least
    cost."""
    special = (problem.required | problem.any_gateway)[sites]
    plain, most = sites[~special], MOST_CLUSTERS
    sites = np.r_[plain, sites[special]]
    positions = radios.space.cartesian(radios.xy[sites])
    while True:
        groups = neighbourhoods(positions[: len(plain)], most)
        groups = np.r_[groups, groups.max(initial=-1) + 1 + np.arange(special.sum())]
        heads = sites[middlemost(groups, positions)]
        spreads, ranges = np.zeros((2, len(heads)))
        np.maximum.at(spreads, groups, radios.space.distances(radios.xy[sites], radios.xy[heads[groups]]))
        np.maximum.at(ranges, groups, radios.space.with_tolerance(radios.ranges[sites]))
        wider, everyone = (
            Radios(radios.space, radios.xy[heads], ranges + spreads + spreads.max()),
            np.arange(len(heads)),
        )
        if most == 1 or wider.estimate(everyone) <= MOST_CLUSTER_LINKS:
            break
        most = max(most * 2 // 3, 1)
    costs = np.full(len(heads), np.inf)
    np.minimum.at(costs, groups, problem.costs[sites])
    return Problem(
        links=wider.among(everyone),
        covers=pairs_matrix(groups, sites, (len(heads), problem.site_count)) @ problem.covers,
        costs=costs,
        required=problem.required[heads],
        gateways=problem.gateways[heads],
        gateway_sites=problem.gateway_sites[heads],
    )
