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
    """The covered share of each target, from 0 to 1."""
    coverage: float
    total: float
    """All that there is to cover, unreachable targets included."""
    unit: str
    """The unit of `coverage` and `total`: targets, weight, m or m2."""
    spots: Matrix
    """The cover matrix of the plan's sensors against spots. A target is lost if any spot loses them all.

    A point is one spot. A whole line or area has a spot for each minimal set of sensors that covers a part of
    it.
    """
    spot_targets: Indices
    """Per spot, its target."""
    gaps: Gaps = field(default_factory=Gaps)
    short_of_redundancy: int = 0
    """Coverable targets where the network has fewer sites in range than the redundancy asks for."""
    shallow: Mask | None = None
    """Marks the targets that `short_of_redundancy` counts."""
    left: Mask | None = None
    """Marks the targets that the network could cover more of, but that a budget or a share leaves out."""


@dataclass(frozen=True, eq=False)
class Outcome:
    plan: Plan
    """Its `bound`, `gap` and `optimal` are for the real targets. A budget's bound is in `assessment.unit`.

    Do not read its `covered` or `coverage`, which may describe only a sample of points.
    """
    assessment: Assessment
