"""The cheapest plan that truly covers a share of the targets, searched on a sample."""

from __future__ import annotations

import math
from dataclasses import replace

from ....core.arrays import Indices
from ....core.instance.networks import network_labels, network_weights, usable_networks
from ....core.plan import Plan
from ....core.precision import ROUNDING, precision_of
from ....errors import CancelledError
from ..shares import share_out_of_reach
from .networks import TIE, Contenders, contenders
from .run import Run
from .targets import Coverable, Sample, Targets, merged, solvable_sample, worth_of

SHARES = (0.4, 0.9)
"""The share of the time left for each round on a sample that is not exact."""
SIZE_ROUNDING = 1e-12
"""The share by which two equal lines or areas can differ, through the rounding of their coordinates."""


def require_everything(targets: Targets) -> Contenders:
    """The networks that can cover all of every target."""
    best = contenders(targets, targets.model.weights)
    shares = best.coverables[0].shares
    if (shares < 1).any():
        raise share_out_of_reach(targets.model, worth_of(shares, targets.worths) / math.fsum(targets.worths))
    return best._replace(coverables=[each for each in best.coverables if (each.shares == 1).all()])


def cheapest_share(targets: Targets, share: float, start: Indices | None, run: Run) -> tuple[Plan, Coverable]:
    quota, richest = _quota(targets, share), contenders(targets, targets.worths).coverables[0]
    most = worth_of(richest.shares, targets.worths)
    if most < quota:
        raise share_out_of_reach(targets.model, most / math.fsum(targets.worths))
    sample, understated = solvable_sample(targets)
    # Even an exact sample has rounding in it, so a bound must be proved for a slightly lower quota.
    low = max(quota * (1 - TIE) - understated, 0.0)
    if sample.exact:
        plan, coverable = _search(targets, sample, richest, quota, low, start, run)
        bound = plan.bound
    else:
        with run.proving_cost(targets.generous_sample(), low) as proof:
            plan, coverable = _search(targets, sample, richest, quota, low, start, run)
            bound = proof.result()
    return run.conclude_cost(plan, plan.selected, coverable.network, bound), coverable


def _search(
    targets: Targets,
    sample: Sample,
    richest: Coverable,
    quota: float,
    aim: float,
    start: Indices | None,
    run: Run,
) -> tuple[Plan, Coverable]:
    """The cheapest plan found that truly reaches the quota. Its bound is for `aim` on the sample."""
    found: list[tuple[Indices, Coverable]] = []
    plan, bound, given = None, 0.0, start
    for time_share in (1.0, 1.0) if sample.exact else SHARES:
        attempt = run.solve(
            sample, time_share, start, prove=sample.exact, quota=min(aim, _most_of(sample, run))
        )
        if attempt is None:
            break
        plan, coverable = attempt, targets.coverable(attempt.network)
        bound = bound if found else plan.bound
        # The next round corrects its quota by the sample's error on this plan.
        aim = max(quota + plan.coverage - coverable.coverage(plan.selected), 0.0)
        start = plan.selected
        if worth_of(coverable.shares, targets.worths) < quota:
            coverable, start = richest, start[:0]
        start = _make_up(coverable, start, quota, run)
        found.append((start, coverable))
        if sample.exact and (run.cost(start) <= plan.cost or run.clock.expired):
            break
    if plan is None:
        raise CancelledError
    # On a sample, a plan can seem cheaper than the one that it started from, and be dearer once made up.
    if given is not None and (network := run.network_holding(given)) is not None:
        earlier = targets.coverable(network)
        if earlier.coverage(given) >= quota:
            found.insert(0, (given, earlier))
    selected, coverable = min(found, key=lambda pair: run.cost(pair[0]))
    return replace(plan, selected=selected, bound=bound), coverable


def _quota(targets: Targets, share: float) -> float:
    """The least coverage that counts as reaching the share, with room for rounding."""
    quota = share * math.fsum(targets.worths)
    rounding = SIZE_ROUNDING * quota if targets.model.wants_whole_shapes else 0.0
    return quota - max(ROUNDING * quota, min(rounding, precision_of(targets.worths).tolerance(quota)))


def _most_of(sample: Sample, run: Run) -> float:
    """The most weight of the sample that one network can cover."""
    problem = run.model.problem.with_targets(sample.covers, sample.weights)
    labels = network_labels(problem)
    return float(network_weights(problem, labels)[usable_networks(problem, labels)].max())


def _make_up(coverable: Coverable, selected: Indices, quota: float, run: Run) -> Indices:
    """The sensors, with enough more to reach the quota by the true measure."""
    while (lacking := quota - coverable.coverage(selected)) > 0:
        leftovers = merged(coverable.leftovers(selected))
        more = run.extend(selected, leftovers, quota=min(lacking, math.fsum(leftovers.weights)))
        if len(more) == len(selected):
            raise RuntimeError(
                "The coverage asked for could not be made up. This is a bug: please report it."
            )
        selected = more
    return selected
