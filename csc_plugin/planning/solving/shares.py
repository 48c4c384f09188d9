"""The error for a --coverage that no plan can reach, shared by all the ways of solving."""

from __future__ import annotations

import math

from ...errors import NoPlanError
from ...wording import percent
from ..model import Model


def share_out_of_reach(model: Model, most: float) -> NoPlanError:
    """`most` is the share that the best network can cover."""
    share = model.options.coverage or 0.0
    asked, possible = percent(share), percent(min(most, math.nextafter(share, 0)))
    return NoPlanError(
        f"No network of these sites covers {asked} of the targets: the most is "
        f"{'a little less' if possible == asked else possible}. "
        f"Lower --coverage, lengthen the ranges or add sites.{model.why_not_joined()}"
    )
