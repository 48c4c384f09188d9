"""Solving in one step, for targets that count as soon as any part of them is in range."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Indices, Mask, column_counts
from ...core.instance.networks import best_networks, network_labels
from ...errors import NoPlanError
from ...monitor import Monitor
from ...schema import COVERED, NOT_COVERED, PARTLY_COVERED, UNREACHABLE
from ...wording import percent
from ..model import Model
from ..review.assessment import Assessment, Outcome
from .solver import solve_problem


def solve(model: Model, start: Indices | None, monitor: Monitor) -> Outcome:
    budget, share = model.options.budget, model.options.coverage
    quota = None if share is None else _quota(model, share)
    plan = solve_problem(
        model.problem, model.options, budget=budget, quota=quota, start=start, monitor=monitor
    )
    return Outcome(plan, assess(model, plan.selected, plan.network))


def assess(model: Model, selected: Indices, network: Mask) -> Assessment:
    covers, redundancy = model.problem.covers, model.options.redundancy
    needed = np.minimum(column_counts(covers, network), redundancy)
    share = np.minimum(column_counts(covers, selected) / np.maximum(needed, 1), 1.0)
    status = np.select(
        [needed == 0, share == 1, share > 0], [UNREACHABLE, COVERED, PARTLY_COVERED], NOT_COVERED
    )
    return Assessment(
        status=status.astype(object),
        share=share,
        coverage=float(model.weights[share == 1].sum()),
        total=float(model.weights.sum()),
        unit="weight" if model.options.weight_field else "targets",
        spots=covers[selected],
        spot_targets=np.arange(len(model.shapes)),
        short_of_redundancy=int(((needed > 0) & (needed < redundancy)).sum()),
    )


def coverable_targets(model: Model) -> Mask:
    """The targets that the best network of sites has in range."""
    labels = network_labels(model.problem)
    return column_counts(model.problem.covers, labels == best_networks(model.problem, labels)[0]) > 0


def _quota(model: Model, share: float) -> float:
    total, most = float(model.weights.sum()), float(model.weights[coverable_targets(model)].sum())
    if share * total > most * (1 + 1e-9):
        raise NoPlanError(
            f"No network of these sites covers {percent(share)} of the targets: the most is "
            f"{percent(most / total)}. Lower --coverage, lengthen the ranges or add sites."
        )
    return min(share * total, most)
