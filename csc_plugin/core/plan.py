"""A verified answer, with the proof of how good it is."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .arrays import Indices, Mask


@dataclass(frozen=True, eq=False)
class Plan:
    selected: Indices
    """The chosen sites, ascending. Required sites and chosen gateway sites count; given gateways do not."""
    cost: float
    covered: Mask
    """Per target: whether it has all the sensors that it needs."""
    coverage: float
    """The weight of the covered targets."""
    bound: float
    """Proved: no plan costs less or, with a budget, covers more."""
    gap: float
    """The distance from plan to bound, as a share of the larger of the two."""
    optimal: bool
    network: Mask
    """Per site: whether it lies in the same network of candidates as the plan."""
    method: str
    stopped: str
    """Why the solver stopped: optimal, finished, stalled, time, iterations or cancelled."""
    seconds: float
    guarantee: float | None = None
    """For the approximation method: its analysis puts the plan within this factor of the best."""
    idle_share: float = 0.0
    """The share of a timed search that passed after it last found a better plan. 0 if that is not known."""


def with_bound(plan: Plan, value: float, bound: float, optimal: bool) -> Plan:
    """The plan with a new bound and gap, for when its solver saw only a part or a sample of the problem."""
    bound = value if optimal else bound
    stopped = "optimal" if optimal else "finished" if plan.stopped == "optimal" else plan.stopped
    return replace(plan, bound=bound, gap=relative_gap(value, bound), optimal=optimal, stopped=stopped)


def relative_gap(value: float, bound: float) -> float:
    larger = max(value, bound)
    return abs(value - bound) / larger if larger > 0 else 0.0
