"""The most length, area or weight for a budget, searched on a sample and then measured truly."""

from __future__ import annotations

from dataclasses import replace

from ....core.arrays import Indices
from ....core.plan import Plan
from ....core.precision import precision_of
from ....errors import CancelledError
from .networks import contenders
from .run import BOUND_SHARE, Run
from .targets import Coverable, Targets, merged, solvable_sample, worth_of

MOST_TOP_UPS = 20
MEASURED = 1e-7
"""Lengths and areas that differ by less than this share are equal."""


def most_within_budget(
    targets: Targets, budget: float, start: Indices | None, run: Run
) -> tuple[Plan, Coverable]:
    sample, understated = solvable_sample(targets)
    generous = None if sample.exact else merged(targets.generous_sample())
    most_coverable = worth_of(contenders(targets, targets.worths).coverables[0].shares, targets.worths)
    share = 1.0 if sample.exact or run.paper_only else 1 - BOUND_SHARE
    plan = run.solve(sample, share, start, prove=sample.exact, budget=budget)
    if plan is None:
        raise CancelledError
    bound = plan.bound + understated
    if generous is not None or targets.model.wants_whole_shapes:
        # The factor holds for the weighted points that the solver was given, not for the true targets.
        plan = replace(plan, guarantee=None)
    if generous is not None:
        bound = most_coverable if run.clock.cancelled else run.coverage_bound(generous, budget)

    coverable, selected = targets.coverable(plan.network), plan.selected
    if not run.paper_only:
        selected = _spend_the_rest(coverable, selected, budget, run)
    coverage = coverable.coverage(selected)

    # On a sample, a plan can seem better than the one that it started from and be worse.
    if start is not None and (network := run.network_holding(start)) is not None:
        earlier = targets.coverable(network)
        if earlier.coverage(start) > coverage:
            coverable, selected, coverage = earlier, start, earlier.coverage(start)

    bound = max(min(bound, most_coverable), coverage)
    tolerance = _tolerance(targets, coverage)
    return run.conclude(plan, selected, coverable.network, coverage, bound, tolerance), coverable


def _tolerance(targets: Targets, coverage: float) -> float:
    """The gap within which a coverage counts as optimal. It is less than the lightest target's worth."""
    if not targets.model.wants_whole_shapes:
        return precision_of(targets.worths).tolerance(coverage)
    return min(MEASURED * coverage, 1e-3 * targets.worths[targets.worths > 0].min(initial=coverage))


def _spend_the_rest(coverable: Coverable, selected: Indices, budget: float, run: Run) -> Indices:
    """Add sensors for what lies between the sample's points, while the budget lasts."""
    costs = run.model.problem.costs
    for _ in range(MOST_TOP_UPS):
        spare = coverable.network.copy()
        spare[selected] = False
        if run.clock.cancelled or not (costs[spare] <= budget - run.cost(selected)).any():
            break
        leftovers = merged(coverable.leftovers(selected))
        if not leftovers.weights.any():
            break
        more = run.extend(selected, leftovers)
        if run.cost(more) > budget:
            return run.extend_within(selected, leftovers, budget)
        selected = more
    return selected
