"""Plans for targets that cannot all be listed: whole lines and areas, or too many pairs of site and target.

The solver is given some points that stand for the targets, its plan is held against the true targets,
and what it missed joins the points for the next round.
"""

from __future__ import annotations

from ....core.arrays import Floats, Indices, Mask
from ....monitor import Monitor
from ...model import Model
from ...review.assessment import Assessment, Outcome
from .budget import most_within_budget
from .minimum import cheapest_cover
from .networks import contenders, share_ceilings, tied_networks
from .quota import cheapest_share, require_everything
from .run import Patience, Run
from .targets import Targets
from .touched import TouchedTargets
from .whole import WholeTargets
from .whole_coverable import WholeCoverable


def solve(model: Model, start: Indices | None, monitor: Monitor) -> Outcome:
    patience = Patience(monitor)
    monitor.progress(0.0, "Finding the points that decide coverage")
    targets, run = _targets(model, patience), Run(model, monitor, patience)
    budget, share = model.options.budget, model.options.coverage
    if budget is not None:
        plan, coverable = most_within_budget(targets, budget, start, run)
    elif share == 1:
        # A hole can be too small to show in any total, so this is a minimum cover of all that has weight.
        weighty = model.weights > 0
        wanted = targets if weighty.all() else _targets(model.with_targets(weighty), patience)
        plan, coverable = cheapest_cover(require_everything(wanted), start, run)
        if wanted is not targets:
            coverable = targets.coverable(coverable.network)
    elif share is not None:
        plan, coverable = cheapest_share(targets, share, start, run)
    else:
        plan, coverable = cheapest_cover(contenders(targets, model.weights), start, run)
    return Outcome(plan, coverable.assess(plan.selected, by_choice=budget is not None or share is not None))


def assess(model: Model, selected: Indices, working: Mask, monitor: Monitor) -> Assessment:
    """Of a given plan, for whole lines and areas."""
    return WholeCoverable(WholeTargets(model, monitor), working, checked=True).assess(
        selected, by_choice=False
    )


def ranking(model: Model, among: Indices, monitor: Monitor) -> tuple[Indices, Floats]:
    """Those of the given networks that can cover the most and, per network, a ceiling on its share."""
    targets = _targets(model, monitor)
    covers_all = model.options.budget is None and model.options.coverage is None
    values = model.weights if covers_all else targets.worths
    return tied_networks(targets, values, among), share_ceilings(targets)


def _targets(model: Model, monitor: Monitor) -> Targets:
    if model.wants_whole_shapes:
        return WholeTargets(model, monitor)
    return TouchedTargets(model, monitor)
