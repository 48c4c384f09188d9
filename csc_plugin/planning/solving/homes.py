"""Chooses the network for the plan when there are existing sensors.

A plan has all the existing sensors of its network, and no others. If they stand in several networks, or
outside the one that can cover the most, each candidate network (a "home") is solved as a problem of its own.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Indices, Mask
from ...core.instance.networks import best_networks, compared_networks, network_labels, network_weights
from ...core.plan import with_bound
from ...core.precision import precision_of
from ...core.runtime.clock import Clock
from ...errors import CancelledError, NoPlanError, RequiredSitesError
from ...monitor import Monitor
from ...options.roles import EXISTING
from ...wording import count, more_range
from ..inputs import Inputs
from ..model import Home, Model
from ..model.spots import at_spots
from ..review.assessment import Outcome
from . import rounds
from .solver import limits_of

MOST_NAMED = 20
MOST_TIME = 0.9
"""The largest share of the remaining time that one network gets while others wait."""
SLACK = 1e-9
"""The relative tolerance on a home's ceiling, for rounding."""


def with_homes(inputs: Inputs, model: Model, monitor: Monitor) -> Model:
    """Return the model to solve, in which an existing sensor is required only if every plan must have it."""
    existing = inputs.sites.having_role(EXISTING)
    if not existing.any():
        return model
    problem, labels = model.problem, network_labels(model.problem)
    required = problem.required & ~existing
    for anchors in (problem.any_gateway, required):
        if anchors.any():
            at_home = labels == np.bincount(labels[anchors]).argmax()
            return replace(model, problem=problem.changed(required=required | existing & at_home))
    if not labels.any():
        return model
    free, holders = replace(model, problem=problem.changed(required=required)), np.unique(labels[existing])
    best, ceilings = _ranking(free, holders, monitor)
    if len(best):
        # The best network has existing sensors, so no plan may leave them all out.
        if len(holders) == 1:
            return model
        free = replace(free, problem=free.problem.changed(barred=~np.isin(labels, holders)))
        if problem.redundancy > 1:  # The barred networks no longer raise any target's need.
            best, ceilings = _ranking(free, holders, monitor)
    counts = np.bincount(labels[existing])
    favourites = best[counts[best] == counts[best].max(initial=0)]
    homes = [Home(int(label), ceilings[label], label in favourites) for label in holders]
    if not len(best):
        homes.append(Home(None, np.delete(ceilings, holders).max(), covers_most=True))
    homes.sort(key=lambda home: (not home.covers_most, -home.ceiling))
    return replace(free, existing=existing, homes=tuple(homes))


def _ranking(model: Model, among: Indices, monitor: Monitor) -> tuple[Indices, Floats]:
    """Return those of `among` that tie for the most coverage, and a bound on each network's share."""
    model = at_spots(model)
    if model.in_rounds:
        return rounds.ranking(model, among, monitor)
    problem, labels = model.problem, network_labels(model.problem)
    ceilings = network_weights(problem, labels) / (math.fsum(problem.weights) or 1.0)
    return np.intersect1d(best_networks(problem, labels), among), ceilings


def confined(model: Model, *, required: Mask, barred: Mask | bool = False) -> Model:
    """Return the model with further sites required or barred, but with each target's redundancy unchanged."""
    problem, labels = model.problem, network_labels(model.problem)
    rivals = np.isin(labels, compared_networks(problem, labels))
    problem = problem.changed(
        required=problem.required | required, barred=problem.barred | barred, rivals=rivals
    )
    return replace(model, problem=problem, homes=())


def best_in_any_home(
    solve: Callable[[Model, Indices | None, Monitor], Outcome],
    model: Model,
    start: Indices | None,
    monitor: Monitor,
) -> Outcome:
    """Solve each home that could beat the best plan so far. The time is shared by their numbers of sites."""
    options, labels = model.options, network_labels(model.problem)
    budgeted, sizes = options.budget is not None, np.bincount(labels)
    unequipped = ~np.isin(labels, labels[model.existing])
    waiting = list(model.homes if budgeted or options.coverage else (h for h in model.homes if h.covers_most))
    clock, spent = Clock(limits_of(options).seconds, monitor), 0.0
    found: list[Outcome] = []
    failures: list[Exception] = []
    given_up: list[Home] = []

    def size(home: Home) -> int:
        return np.count_nonzero(unequipped) if home.label is None else sizes[home.label]

    while waiting and not (found and clock.expired):
        home, *others = waiting
        others = [each for each in others if each.ceiling >= (options.coverage or 0) * (1 - SLACK)]
        share = min(size(home) / sum(map(size, [home, *others])), MOST_TIME) if others else 1.0
        sites = unequipped if home.label is None else labels == home.label
        own = confined(model, required=model.existing & sites, barred=~sites)
        if math.isfinite(clock.seconds):
            own = replace(own, options=replace(options, time_limit=share * clock.remaining))
        begun, spent = spent, spent + share * (1 - spent)
        try:
            found.append(
                solve(own, None if start is None else start[sites[start]], monitor.stage(begun, spent))
            )
        except (NoPlanError, RequiredSitesError) as failure:
            failures.append(failure)
            if budgeted and isinstance(failure, NoPlanError):
                # The search failed to join its existing sensors within the budget, which proves nothing.
                given_up.append(home)
        except CancelledError:
            if not found:
                raise
            break
        most = max((each.assessment.coverage / (each.assessment.total or 1) for each in found), default=0)
        waiting = [each for each in others if not budgeted or each.ceiling >= most * (1 - SLACK)]
    if not found:
        raise failures[0]
    return _best_of(found, given_up, waiting, model, clock)


def _best_of(
    found: list[Outcome], given_up: list[Home], untried: list[Home], model: Model, clock: Clock
) -> Outcome:
    """Return the best plan, with a bound that holds for every home. Ties go to more existing sensors."""

    def existing(outcome: Outcome) -> int:
        return np.count_nonzero(model.existing[outcome.plan.selected])

    if model.options.budget is None:
        best = min(found, key=lambda each: (each.plan.cost, -existing(each)))
        value, bound = best.plan.cost, 0.0 if untried else min(each.plan.bound for each in found)
        precision = precision_of(model.problem.costs)
    else:
        best = max(found, key=lambda each: (each.assessment.coverage, existing(each)))
        ceilings = [home.ceiling * best.assessment.total for home in given_up + untried]
        value, bound = best.assessment.coverage, max(*(each.plan.bound for each in found), *ceilings, 0.0)
        precision = precision_of(model.weights)
    optimal = (
        best.plan.optimal if bound == best.plan.bound else abs(value - bound) <= precision.tolerance(value)
    )
    reasons = [each.plan.stopped for each in (best, *found) if not each.plan.optimal]
    stopped = "cancelled" if clock.cancelled else "time" if untried else next(iter(reasons), "optimal")
    plan = with_bound(replace(best.plan, stopped=stopped, seconds=clock.elapsed), value, bound, optimal)
    return replace(best, plan=plan)


def warn_of_strays(inputs: Inputs, model: Model, selected: Indices, monitor: Monitor) -> None:
    """Name the existing sensors that the plan could not join."""
    strays = inputs.sites.having_role(EXISTING).copy()
    strays[selected] = False
    if not strays.any():
        return
    group, own = next(pair for pair in inputs.sites.by_group(np.flatnonzero(strays)) if len(pair[1]))
    home = "a gateway" if model.problem.any_gateway.any() else "the plan's network"
    if model.options.max_hops:
        home += f" within {count(model.options.max_hops, 'hop')}"
    bridge = "add a gateway nearer" if model.options.max_hops == 1 else "add sites in between"
    monitor.warn(
        f"{count(len(own), 'existing sensor is', 'existing sensors are')} left out, with no path to {home}: "
        f"{group.listed(own, MOST_NAMED)} in {group.mention}. "
        f"{more_range(model.options).capitalize()} or {bridge}.{model.why_not_joined(strays)}"
    )
