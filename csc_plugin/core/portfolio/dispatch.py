"""Choose the networks of sites to try for each kind of goal, and build their instances."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...errors import NoPlanError, RequiredSitesOverBudgetError
from ..arrays import Indices, Matrix, entry_rows, pairs_matrix
from ..bounds.quick import quick_bound
from ..graphs import least_hops
from ..instance import Goal, Instance
from ..instance.incumbent import Incumbent
from ..instance.networks import (
    best_networks,
    instance_of,
    is_one_network,
    network_labels,
    network_targets,
    network_weights,
    usable_networks,
)
from ..precision import ROUNDING
from ..problem import Problem
from ..runtime.clock import Clock
from ..settings import Settings
from .proving import Prover
from .thinned import solve_thinned
from .threads import Answer, run_portfolio

NO_SITES = np.array([], np.int64)


def solve_goal(
    problem: Problem, labels: Indices, goal: Goal, start: Indices, settings: Settings, clock: Clock
) -> Answer:
    if goal.budget is not None:
        return _most_coverage(problem, labels, goal, start, settings, clock)
    if goal.quota is not None:
        return _least_cost_for_quota(problem, labels, goal, start, settings, clock)
    return _least_cost_for_all(problem, labels, start, settings, clock)


def upper_bound(problem: Problem, labels: Indices, goal: Goal, clock: Clock) -> float:
    """An upper bound on the weight that a budget can cover, found without a search."""
    instance = _affordable_instance(problem, labels, goal)
    if not instance.weights[instance.covers.indices].any():
        return 0.0
    return abs(min(_bound_alone(problem, instance, goal, clock), 0.0))


def quota_bound(problem: Problem, quota: float, clock: Clock) -> float:
    """A lower bound on the cost of a quota that can be reached, found without a search."""
    if quota <= 0:
        return 0.0
    labels = network_labels(problem)
    instance = _partial_instance(problem, labels, usable_networks(problem, labels))
    return _bound_alone(problem, instance, Goal(quota=quota), clock)


def _bound_alone(problem: Problem, instance: Instance, goal: Goal, clock: Clock) -> float:
    if problem.link_finder:
        instance = instance.without_links()
    worst = np.arange(instance.site_count) if goal.budget is None else NO_SITES
    proofs = Incumbent(instance, goal, worst, clock.part())
    proofs.raise_bound(quick_bound(instance, goal))
    Prover(proofs).relax(proofs.clock)
    return proofs.bound


def _solve_instance(
    problem: Problem, instance: Instance, goal: Goal, start: Indices, settings: Settings, clock: Clock
) -> Answer:
    if problem.link_finder:
        return solve_thinned(problem, instance, goal, start, settings, clock)
    return run_portfolio(instance, goal, start, settings, clock)


def _least_cost_for_all(
    problem: Problem, labels: Indices, start: Indices, settings: Settings, clock: Clock
) -> Answer:
    """Solve a minimum cover in each network that ties for the most coverage, and keep the cheapest."""
    if not problem.site_count:
        return Answer(NO_SITES, 0.0, 0.0, "optimal")
    networks = best_networks(problem, labels)
    if not problem.required.any() and not problem.covers[np.isin(labels, networks)].nnz:
        return Answer(NO_SITES, 0.0, 0.0, "optimal")
    floors = np.full(labels.max() + 1, math.inf)
    useful = problem.required | (problem.covers.getnnz(axis=1) > 0)
    np.minimum.at(floors, labels[useful], problem.costs[useful])
    turns = networks[np.lexsort((floors[networks], ~np.isin(networks, labels[start])))]
    best, bound = Answer(NO_SITES, math.inf, math.inf, "time"), math.inf
    for done, network in enumerate(turns):
        if floors[network] >= best.score or (done and clock.expired):
            bound = min(bound, floors[network])
            continue
        instance = instance_of(problem, labels, np.array([network]))
        share = clock.part(1 / min(len(turns) - done, 4))
        answer = _solve_instance(problem, instance, Goal(), start[labels[start] == network], settings, share)
        best, bound = min(best, answer, key=lambda tried: tried.score), min(bound, answer.bound)
    stopped = "cancelled" if clock.cancelled else "time" if best.stopped == "optimal" else best.stopped
    return replace(best, bound=bound, stopped=stopped)


def _least_cost_for_quota(
    problem: Problem, labels: Indices, goal: Goal, start: Indices, settings: Settings, clock: Clock
) -> Answer:
    networks = usable_networks(problem, labels)
    if goal.least_weight == 0:
        return _join_required(problem, labels, start, settings, clock)
    reachable = network_weights(problem, labels)[networks]
    if not (reachable >= goal.least_weight).any():
        most = reachable.max(initial=0)
        raise NoPlanError(f"No plan covers {goal.quota:,.6g}: the best network of sites reaches {most:,.6g}.")
    instance = _partial_instance(problem, labels, networks[reachable >= goal.least_weight])
    return _solve_instance(problem, instance, goal, start, settings, clock)


def _most_coverage(
    problem: Problem, labels: Indices, goal: Goal, start: Indices, settings: Settings, clock: Clock
) -> Answer:
    instance = _affordable_instance(problem, labels, goal)
    if not _is_valid_start(problem, instance, goal, start):
        start = _required_within_budget(problem, labels, goal, settings, clock)
    if not instance.weights[instance.covers.indices].any():
        return Answer(_required_within_budget(problem, labels, goal, settings, clock), 0.0, 0.0, "optimal")
    return _solve_instance(problem, instance, goal, start, settings, clock)


def _partial_instance(problem: Problem, labels: Indices, networks: Indices) -> Instance:
    """The instance for a budget or a quota. A network loses the targets that it has too few sites for."""
    if problem.redundancy > 1:
        sites, targets = entry_rows(problem.covers), problem.covers.indices
        counts = (
            np.asarray(network_targets(problem, labels)[labels[sites], targets]).ravel()
            if len(sites)
            else sites > 0
        )
        problem = problem.changed(covers=pairs_matrix(sites[counts], targets[counts], problem.covers.shape))
    return instance_of(problem, labels, networks).with_equal_targets_merged()


def _affordable_instance(problem: Problem, labels: Indices, goal: Goal) -> Instance:
    """The instance without unaffordable sites, and without those that reach only unaffordable gateways."""
    instance = _partial_instance(problem, labels, usable_networks(problem, labels))
    spare = goal.most_cost - instance.cost(np.flatnonzero(instance.fixed)) * (1 - ROUNDING)
    kept = instance.fixed | (instance.costs <= spare)
    if (instance.gateways & ~kept).any() and not problem.link_finder:  # an unlisted link may serve them
        limit = instance.rules.reach or instance.site_count
        kept &= least_hops(instance.links, instance.gateways & kept, limit, barred=~kept) <= limit
    return instance.with_sites(np.flatnonzero(instance.fixed | kept))


def _is_valid_start(problem: Problem, instance: Instance, goal: Goal, start: Indices) -> bool:
    return (
        math.fsum(problem.costs[start]) <= goal.most_cost
        and problem.required[start].sum() == problem.required.sum()
        and is_one_network(problem, start)
        and (not instance.rules or _keeps_rules(instance, start))
    )


def _keeps_rules(instance: Instance, start: Indices) -> bool:
    return bool(np.isin(start, instance.origin).all()) and instance.is_network(instance.from_problem(start))


def _join_required(
    problem: Problem, labels: Indices, start: Indices, settings: Settings, clock: Clock
) -> Answer:
    no_targets = problem.with_targets(Matrix((problem.site_count, 0), dtype=bool))
    return _least_cost_for_all(no_targets, labels, start, settings, clock)


def _required_within_budget(
    problem: Problem, labels: Indices, goal: Goal, settings: Settings, clock: Clock
) -> Indices:
    """The required sites, joined by relays within the budget. More time is spent only if that fails."""
    required = np.flatnonzero(problem.required)
    if not len(required):
        return NO_SITES
    for share in (0.0, 0.1, 1.0):
        joined = _join_required(
            problem, labels, NO_SITES, settings, clock.part(share) if share else Clock(0, clock.monitor)
        )
        if joined.score <= goal.most_cost:
            return joined.sites
        if joined.bound > goal.most_cost:
            joiners = "relays and gateways" if problem.gateway_sites.any() else "relays"
            raise RequiredSitesOverBudgetError(
                f"The required sites, with the {joiners} that join them, cost at least {joined.bound:,.6g}, "
                f"which is over the budget of {goal.budget:,.6g}.",
                required,
            )
    clock.monitor.raise_if_cancelled()
    raise NoPlanError(
        f"The cheapest way found to join the required sites costs {joined.score:,.6g}, which is over the "
        f"budget of {goal.budget:,.6g}. Raise --budget, or --time-limit."
    )
