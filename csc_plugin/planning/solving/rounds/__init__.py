"""Plans for targets that cannot all be listed: whole lines and areas, or too many pairs of site and target.

The solver is given some points that stand for the targets, its plan is held against the true targets,
and what it missed joins the points for the next round.
"""

from __future__ import annotations

from ....core.arrays import Indices, Mask
from ....monitor import Monitor
from ...model import Model
from ...review.assessment import Assessment, Outcome
from .budget import most_within_budget
from .minimum import cheapest_cover
from .quota import cheapest_share
from .run import Patience, Run
from .targets import Targets
from .touched import TouchedTargets
from .whole import WholeTargets


def solve(model: Model, start: Indices | None, monitor: Monitor) -> Outcome:
    patience = Patience(monitor)
    monitor.progress(0.0, "Finding the points that decide coverage")
    targets, run = _targets(model, patience), Run(model, monitor, patience)
    budget, share = model.options.budget, model.options.coverage
    if budget is not None:
        plan, coverable = most_within_budget(targets, budget, start, run)
    elif share is not None:
        plan, coverable = cheapest_share(targets, share, start, run)
    else:
        plan, coverable = cheapest_cover(targets, start, run)
    return Outcome(plan, coverable.assess(plan.selected, by_choice=budget is not None or share is not None))


def assess(model: Model, selected: Indices, network: Mask, monitor: Monitor) -> Assessment:
    return _targets(model, monitor).coverable(network).assess(selected, by_choice=False)


def _targets(model: Model, monitor: Monitor) -> Targets:
    if model.wants_whole_shapes:
        return WholeTargets(model, monitor)
    return TouchedTargets(model, monitor)
