"""What coverage is worth to the search, against the cost of sensors. It adapts as the search goes."""

from __future__ import annotations

import math

from ..runtime.compiling import step
from .state import State, below

PENALTY_RISE = 0.01
"""The share by which a target's penalty rises in each sweep (one move a sensor) that leaves it uncovered."""
STIFFNESS = 0.25
"""The proportional gain of the controller that steers a plan to its budget or quota."""
DRIFT = 0.1
"""Its integral gain, for each sweep."""


@step
def adapt_prices(s: State, sweep: int) -> None:
    """Called before each move. A sweep is one move for each sensor that can move."""
    if not s.now.covers_all:
        _adapt_worth(s)
    elif below(s.now, sweep) == 0:
        _adapt_penalties(s)


@step
def _adapt_penalties(s: State) -> None:
    """For a full cover: targets that stay uncovered grow dearer, and all slowly cheaper."""
    now = s.now
    for target in s.uncovered[: now.uncovered]:
        s.penalty[target] += PENALTY_RISE * (now.unit / now.worth + s.penalty[target])
    now.worth *= 1 - now.forgetting
    if now.worth < 1e-50:
        for target in range(now.targets):
            s.penalty[target] *= now.worth
        now.worth = 1.0


@step
def _adapt_worth(s: State) -> None:
    """For a budget or a quota: steer the worth of coverage by a PI controller, to keep the plan near it."""
    now = s.now
    if now.most_cost < math.inf:
        sensors_short = (now.excess * now.most_cost - now.cost) / now.unit
    else:
        sensors_short = (now.least_weight - now.coverage) * now.base_worth / now.unit
    pull = max(-3.0, min(3.0, STIFFNESS * sensors_short / math.sqrt(now.sensors + 1)))
    # A faster drift would overshoot, and the plan would collapse.
    drift = DRIFT * max(-0.3, min(0.3, pull)) / (now.sensors + 1)
    now.base_worth = max(1e-30, min(1e30, now.base_worth * (1 + drift)))
    now.worth = now.base_worth * math.exp(pull)
