"""The search for a plan that stays close to the previous one. docs/rules.md has the method."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Mask, mask_of
from ...core.plan import Plan, with_bound
from ...core.precision import ROUNDING, precision_of
from ...core.runtime.clock import Clock
from ...errors import CancelledError, NoPlanError, RequiredSitesOverBudgetError
from ...monitor import Monitor
from ...options.values import DEFAULT_CHANGE_PRICE
from .. import solving
from ..inputs import Inputs
from ..inputs.revision.previous import previous_sites
from ..model import Model
from ..monitors import Forwarder
from ..review.assessment import Outcome
from .homes import confined
from .solver import limits_of, on_one_clock

REVISING, TOPPING_UP = 0.6, 0.4
"""The share of the time left that each step gets. The rest is for the plan afresh."""


class Revised(NamedTuple):
    outcome: Outcome
    """The revised plan. Its cost, bound and gap leave out the charges, and compare it with all plans."""
    afresh: Outcome | None
    """The best plan that was found with changes free. None after a cancel."""
    price: float
    settled: bool | None = None
    """For a cover, whether it is proved that no plan has a lower cost plus charges."""


def revise(inputs: Inputs, model: Model, monitor: Monitor) -> Revised:
    return on_one_clock(model, monitor, partial(_revise, inputs), _is_proved)


def _is_proved(revised: Revised) -> bool:
    return revised.settled is not False and revised.afresh is not None and revised.afresh.plan.optimal


def _revise(inputs: Inputs, model: Model, monitor: Monitor) -> Revised:
    previous = previous_sites(inputs.previous, len(inputs.sites)) & ~model.problem.gateways
    price = DEFAULT_CHANGE_PRICE if model.options.change_price is None else model.options.change_price
    steps, start = _Steps(model, monitor), np.flatnonzero(previous)
    charges = _charges(model, previous, price)
    if not (charges.any() and previous.any()):
        outcome = solving.solve(model, start, monitor)
        return Revised(outcome, outcome, price)
    if model.options.budget is not None:
        return _within_budget(steps, start, charges, price)
    costs = model.problem.costs
    found = steps.solve("Revising the plan", REVISING, start, costs=costs + charges)
    afresh = steps.afresh(found.plan.selected)
    # Every plan's real cost is at least this fraction of its charged cost, which gives a second bound.
    floor = found.plan.bound * np.divide(costs, costs + charges, np.ones(len(costs)), where=charges > 0).min()
    settled = found.plan.optimal and model.is_exact
    if afresh is not None and math.fsum((costs + charges)[afresh.plan.selected]) < found.plan.cost:
        found = afresh
    cost = math.fsum(costs[found.plan.selected])
    bound = min(cost, max(floor, afresh.plan.bound if afresh else 0))
    plan = steps.concluded(found.plan, cost, bound, precision_of(costs).tolerance(cost))
    return Revised(replace(found, plan=plan), afresh, price, settled)


def _charges(model: Model, previous: Mask, price: float) -> Floats:
    """Return the extra cost of adding each site to the previous plan. A free site counts as a median one."""
    problem = model.problem
    paid = np.sort(problem.costs[problem.costs > 0])
    typical = paid[(len(paid) - 1) // 2] if len(paid) else 1.0
    charges = price * np.where(problem.costs > 0, problem.costs, typical)
    given = problem.required | problem.gateways | (model.existing if model.homes else False)
    return np.where(previous | given, 0.0, charges)


def _within_budget(steps: _Steps, start: Indices, charges: Floats, price: float) -> Revised:
    model = steps.model
    problem, budget = model.problem, float(model.options.budget or 0)
    # Raise the budget by the charges on the unspent money, so that only swapping sites is penalised.
    unspent = max(budget - math.fsum(problem.costs[charges == 0]), 0.0)
    try:
        allowed = model.with_budget(budget + price * unspent)
        found = steps.solve("Revising the plan", REVISING, start, allowed, costs=problem.costs + charges)
    except (NoPlanError, RequiredSitesOverBudgetError):
        # Joining the required sites may be within the budget only at real costs.
        outcome = steps.solve("Planning afresh", 1, start)
        return Revised(outcome, outcome, price)
    found = _topped_up(steps, found, budget)
    if math.fsum(problem.costs[found.plan.selected]) > budget * (1 + 4 * ROUNDING):
        raise RuntimeError("The revised plan is over the budget. This is a bug: please report it.")
    afresh, coverage = steps.afresh(found.plan.selected), found.assessment.coverage
    bound = max(coverage, afresh.plan.bound if afresh else found.assessment.total)
    plan = steps.concluded(found.plan, coverage, bound, precision_of(model.weights).tolerance(coverage))
    return Revised(replace(found, plan=plan), afresh, price)


def _topped_up(steps: _Steps, found: Outcome, budget: float) -> Outcome:
    """Spend the rest of the budget with the chosen sites held, since the charges are never really paid."""
    problem, selected = steps.model.problem, found.plan.selected
    held = mask_of(selected, problem.site_count)
    left = budget * (1 + ROUNDING) - math.fsum(problem.costs[held])
    if not (problem.costs[~held & ~problem.gateways] <= left).any():
        return found
    model = confined(steps.model, required=held) if held.any() else steps.model
    more = steps.attempt("Spending the rest", TOPPING_UP, selected, model)
    if more is None or more.assessment.coverage <= found.assessment.coverage:
        return found
    return _without_spares(steps, more, budget)


def _without_spares(steps: _Steps, found: Outcome, budget: float) -> Outcome:
    """Drop the held sites that the new ones have made needless, by a solve that can afford no other site."""
    model, selected = steps.model, found.plan.selected
    problem = model.problem
    own = mask_of(selected, problem.site_count) | problem.gateways
    costs = np.where(own, problem.costs, 2 * budget + 1)
    model = replace(model, problem=problem.changed(costs=costs))
    fewer = steps.attempt("Spending the rest", 0, selected, model)
    if fewer is None or fewer.assessment.coverage < found.assessment.coverage:
        return found
    plan = replace(found.plan, selected=fewer.plan.selected, next_hops=fewer.plan.next_hops)
    return Outcome(plan, fewer.assessment)


class _Steps:
    """Several calls of the solver that share one time limit."""

    def __init__(self, model: Model, monitor: Monitor) -> None:
        self.model, self._monitor, self._spent = model, monitor, 0.0
        self._clock = Clock(limits_of(model.options).seconds, monitor)

    def solve(
        self, activity: str, share: float, start: Indices, model: Model | None = None, **changes: object
    ) -> Outcome:
        """Solve within `share` of the remaining time. `changes` replace fields of the problem."""
        model, clock, begun = model or self.model, self._clock, self._spent
        self._spent += share * (1 - begun)
        # A step keeps its share even if an earlier one was slow to set up, or the bound would get no time.
        seconds = max(share * clock.remaining, (self._spent - begun) * clock.seconds)
        options = replace(model.options, time_limit=seconds if math.isfinite(clock.seconds) else None)
        monitor = _FixedActivity(activity, self._monitor.stage(begun, self._spent))
        monitor.progress(0, activity)
        return solving.solve(
            replace(model, options=options, problem=model.problem.changed(**changes)), start, monitor
        )

    def attempt(
        self, activity: str, share: float, start: Indices, model: Model | None = None
    ) -> Outcome | None:
        """Solve an optional later step. Returns None if it is cancelled or finds no plan."""
        try:
            self._monitor.raise_if_cancelled()
            return self.solve(activity, share, start, model)
        except (CancelledError, NoPlanError):
            return None

    def afresh(self, start: Indices) -> Outcome | None:
        return self.attempt("Comparing with a plan afresh", 1, start)

    def concluded(self, plan: Plan, value: float, bound: float, tolerance: float) -> Plan:
        plan = with_bound(plan, value, bound, abs(value - bound) <= tolerance)
        return replace(
            plan,
            cost=math.fsum(self.model.problem.costs[plan.selected]),
            stopped="cancelled" if self._monitor.cancelled() else plan.stopped,
            seconds=self._clock.elapsed,
        )


class _FixedActivity(Forwarder):
    """Shows one fixed activity, since the solver's own would quote charged costs, or another plan's."""

    def __init__(self, activity: str, monitor: Monitor) -> None:
        super().__init__(monitor)
        self._activity = activity

    def progress(self, fraction: float, activity: str) -> None:
        super().progress(fraction, self._activity)
