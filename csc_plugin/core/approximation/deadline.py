"""The paper's algorithms have no plan until they end, so the clock stops them with an error."""

from __future__ import annotations

from ...errors import CancelledError, NoPlanError
from ..runtime.clock import Clock


def keep_to(clock: Clock) -> None:
    if clock.expired:
        raise stop_error(clock)


def stop_error(clock: Clock) -> Exception:
    if clock.cancelled:
        return CancelledError()
    return NoPlanError(
        "The time limit ran out before the approximation method had finished, and it has no plan until then. "
        "Raise --time-limit, or use --method auto, which always has one."
    )
