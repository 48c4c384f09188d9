"""Solving in one step, for targets that count as soon as any part of them is in range."""

from __future__ import annotations

import math

import numpy as np

from ...core.arrays import Indices, Mask, column_counts, with_rows
from ...core.instance.networks import best_networks, network_labels, target_needs
from ...core.precision import ROUNDING
from ...core.problem import Problem
from ...monitor import Monitor
from ...schema import COVERED, NOT_COVERED, PARTLY_COVERED, UNREACHABLE
from ..model import Model
from ..review.assessment import Assessment, Outcome
from .shares import share_out_of_reach
from .solver import solve_problem


def solve(model: Model, start: Indices | None, monitor: Monitor) -> Outcome:
    problem, budget, share = model.problem, model.options.budget, model.options.coverage
    if share == 1:
        # For 100%, count the targets instead, since a tiny weight could be lost in the rounding of a sum.
        problem = problem.changed(weights=problem.weights > 0)
    quota = None if share is None else _quota(model, problem, share)
    plan = solve_problem(problem, model.options, budget=budget, quota=quota, start=start, monitor=monitor)
    needs = target_needs(problem, network_labels(problem))
    return Outcome(plan, assess(model, plan.selected, plan.network, needs))


def assess(model: Model, selected: Indices, network: Mask, needs: Indices | int) -> Assessment:
    """`needs` is how many sensors it takes to cover each target. Only sensors in `network` count."""
    covers = model.problem.covers
    in_range, spots = column_counts(covers, network), with_rows(covers[selected], network[selected])
    share = np.minimum(column_counts(spots) / np.maximum(needs, 1), 1.0)
    status = np.select(
        [in_range == 0, share == 1, share > 0], [UNREACHABLE, COVERED, PARTLY_COVERED], NOT_COVERED
    )
    shallow = (in_range > 0) & (in_range < model.options.redundancy)
    return Assessment(
        status=status.astype(object),
        share=share,
        coverage=math.fsum(model.weights[share == 1]),
        total=math.fsum(model.weights),
        unit="weight" if model.options.weight_field else "targets",
        spots=spots,
        spot_targets=np.arange(len(model.shapes)),
        short_of_redundancy=int(shallow.sum()),
        shallow=shallow,
        left=(in_range >= np.maximum(needs, 1)) & (share < 1),
    )


def coverable_targets(problem: Problem) -> Mask:
    """The targets that the best network of sites can cover."""
    labels = network_labels(problem)
    in_range = column_counts(problem.covers, labels == best_networks(problem, labels)[0])
    return in_range >= np.maximum(target_needs(problem, labels), 1)


def _quota(model: Model, problem: Problem, share: float) -> float:
    coverable = coverable_targets(problem)
    quota, most = share * math.fsum(problem.weights), math.fsum(problem.weights[coverable])
    if most < quota * (1 - ROUNDING):
        raise share_out_of_reach(model, math.fsum(model.weights[coverable]) / math.fsum(model.weights))
    return quota
