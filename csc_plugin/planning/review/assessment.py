"""What a set of sensors achieves, before it is turned into layers."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Indices, Mask, Matrix
from ...core.plan import Plan
from ...geo.space import Shapes

Texts = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Gaps:
    """The uncovered pieces of lines and areas, one entry a piece."""

    shapes: Shapes = field(default_factory=lambda: np.empty(0, object))
    """In the coordinates of the model's space."""
    targets: Indices = field(default_factory=lambda: np.empty(0, int))
    causes: Texts = field(default_factory=lambda: np.empty(0, object))
    sizes: Floats = field(default_factory=lambda: np.empty(0))
    units: Texts = field(default_factory=lambda: np.empty(0, object))


@dataclass(frozen=True, eq=False)
class Assessment:
    status: Texts
    """Per target, one of the four statuses in `schema.py`."""
    share: Floats
    """Per target, from 0 to 1."""
    coverage: float
    total: float
    """All that there is to cover, unreachable targets included."""
    unit: str
    """Of `coverage` and `total`: targets, weight, m or m2."""
    spots: Matrix
    """The sensors, in their order, by spots: a target suffers when one of its spots loses all its sensors.

    A point is one spot. A line or area that is wanted whole has one for each least set of sensors on it.
    """
    spot_targets: Indices
    """Per spot, its target."""
    gaps: Gaps = field(default_factory=Gaps)
    short_of_redundancy: int = 0
    """Coverable targets where the network has fewer sites in range than the redundancy asks for."""
    shallow: Mask | None = None
    """Which those are."""
    left: Mask | None = None
    """The targets of which the network could cover more, and which a budget or a share leaves out."""


@dataclass(frozen=True, eq=False)
class Outcome:
    plan: Plan
    """Its `bound`, `gap` and `optimal` hold for the goal as posed; a budget's bound is in `assessment.unit`.

    Its `covered` and `coverage` are not read: they may be of a sample.
    """
    assessment: Assessment
