"""The cheapest plan that truly covers a share of the targets, searched on a sample."""

from __future__ import annotations

from ....core.arrays import Indices
from ....core.instance.networks import network_coverage, network_labels, usable_networks
from ....core.plan import Plan
from ....errors import CancelledError, NoPlanError
from ....wording import percent
from .minimum import cheapest_cover
from .networks import TIE, contenders
from .run import Run
from .targets import Coverable, Sample, Targets, merged

SHARES = (0.3, 0.7)
"""Of the time that is left, for each round on a sample that is not exact. The bound has the rest."""


def cheapest_share(targets: Targets, share: float, start: Indices | None, run: Run) -> tuple[Plan, Coverable]:
    total = float(targets.worths.sum())
    quota, richest = share * total * (1 - TIE), contenders(targets, targets.worths).coverables[0]
    most = float(richest.shares @ targets.worths)
    if most < quota:
        raise NoPlanError(
            f"No network of these sites covers {percent(share)} of the targets: the most is "
            f"{percent(most / total)}. Lower --coverage, lengthen the ranges or add sites."
        )
    if share == 1 and targets.model.weights.all():
        # A hole can be too small to show in any total.
        return cheapest_cover(targets, start, run)
    sample = merged(targets.sample())
    generous = None if sample.exact else merged(targets.generous_sample())
    found: list[tuple[Indices, Coverable]] = []
    aim, plan = quota, None
    for time_share in (1.0,) if sample.exact else SHARES:
        attempt = run.solve(sample, time_share, start, quota=min(aim, _most_of(sample, run)))
        if attempt is None:
            break
        plan, coverable = attempt, targets.coverable(attempt.network)
        # The next round aims off by as much as the sample was wrong about this plan.
        aim = max(quota + plan.coverage - coverable.coverage(plan.selected), 0.0)
        start = plan.selected
        if coverable.shares @ targets.worths < quota:
            coverable, start = richest, start[:0]
        start = _make_up(coverable, start, quota, run)
        found.append((start, coverable))
    if plan is None:
        raise CancelledError
    selected, coverable = min(found, key=lambda pair: run.cost(pair[0]))
    bound = plan.bound if generous is None else run.cost_bound(generous, quota)
    cost = run.cost(selected)
    return run.conclude(plan, selected, coverable.network, cost, min(bound, cost)), coverable


def _most_of(sample: Sample, run: Run) -> float:
    """The most weight of the sample that one network can cover."""
    problem = run.model.problem.with_targets(sample.covers, sample.weights)
    labels = network_labels(problem)
    coverable = network_coverage(problem, labels).astype(bool) @ sample.weights
    return float(coverable[usable_networks(problem, labels)].max())


def _make_up(coverable: Coverable, selected: Indices, quota: float, run: Run) -> Indices:
    """The sensors, with enough more to reach the quota by the true measure."""
    while (lacking := quota - coverable.coverage(selected)) > 0:
        leftovers = merged(coverable.leftovers(selected))
        more = run.extend(selected, leftovers, quota=min(lacking, leftovers.weights.sum()))
        if len(more) == len(selected):
            raise RuntimeError(
                "The coverage asked for could not be made up. This is a bug: please report it."
            )
        selected = more
    return selected
