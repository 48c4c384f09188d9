"""From the model to a plan: in one step where the targets can be listed as they are, or else in rounds."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...core.arrays import Indices, Mask
from ...core.plan import with_bound
from ...errors import InputError
from ...geo.limits import MAX_LISTED_COVERS
from ...monitor import Monitor
from ..model import Model
from ..model.spots import at_spots
from ..review.assessment import Assessment, Outcome
from . import direct, rounds
from .by_sight import of_whole_targets
from .homes import best_in_any_home
from .solver import on_one_clock


def solve(model: Model, start: Indices | None = None, monitor: Monitor | None = None) -> Outcome:
    """The best plan for the budget or the coverage in the model's options, or else a minimum cover."""
    if model.options.require_all and model.options.coverage:
        # Solve a plain minimum cover, since a share of 100% would leave out the targets of weight 0.
        model = replace(model, options=replace(model.options, coverage=None))
    if model.sight and model.sight.whole:
        found = solve(at_spots(model), start, monitor)
        by_choice = model.options.budget is not None or model.options.coverage is not None
        return Outcome(found.plan, of_whole_targets(model, model.sight.whole, found.assessment, by_choice))
    monitor = monitor or Monitor()
    if model.homes or model.in_rounds:
        steps = partial(best_in_any_home, solve) if model.homes else rounds.solve
        outcome = on_one_clock(
            model, monitor, lambda timed, told: steps(timed, start, told), lambda found: found.plan.optimal
        )
    else:
        outcome = direct.solve(model, start, monitor)
    return outcome if model.links.settled else _unproved(model, outcome)


def _unproved(model: Model, outcome: Outcome) -> Outcome:
    """Fall back on the trivial bound, since an untested link could allow a better plan."""
    plan, assessment = outcome.plan, outcome.assessment
    value, bound = (
        (plan.cost, 0.0) if model.options.budget is None else (assessment.coverage, assessment.total)
    )
    return replace(outcome, plan=with_bound(plan, value, bound, optimal=False))


def assess(model: Model, sensors: Indices, working: Mask, monitor: Monitor) -> Assessment:
    """What the `working` sensors of a given plan cover. Each target needs the full redundancy."""
    if not model.listed:
        raise InputError(
            f"The sensors have more than {MAX_LISTED_COVERS:,} targets in range between them, "
            "which is the limit. Use a shorter --sensing-range, or check the targets a part at a time."
        )
    if model.sight and model.sight.whole:
        found = assess(at_spots(model), sensors, working, monitor)
        return of_whole_targets(model, model.sight.whole, found, by_choice=False)
    if model.wants_whole_shapes:
        return rounds.assess(model, sensors, working, monitor)
    return direct.assess(model, sensors, working, model.options.redundancy)
