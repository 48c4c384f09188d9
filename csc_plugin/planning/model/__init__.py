"""Who hears whom and who senses what: the solver's problem, and the geometry behind it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...core.arrays import Floats, Indices, Matrix
from ...core.problem import Problem
from ...geo.neighbours.coverage import cover_matrix
from ...geo.neighbours.links import Radios
from ...geo.space import Shapes, Space
from ...geo.space.parts import is_point
from ...monitor import Monitor
from ...options import Options


@dataclass(frozen=True, eq=False)
class Model:
    """Holds no attributes and no monitor, so that it can be sent to another process."""

    space: Space
    xy: Floats
    """Per site of `problem`: the candidates, then the existing sensors, then the gateways."""
    sensing: Floats
    """Per site, its sensing range; NaN for a gateway. Compare distances through `space.with_tolerance`."""
    shapes: Shapes
    """The targets: valid, not empty, two-dimensional, in the coordinates of `space`."""
    dimensions: Indices
    """Per target, 0, 1 or 2, as it was drawn: repair may have left a line of a polygon."""
    weights: Floats
    """Per target; all 1 without a weight field."""
    problem: Problem
    """Links and all the options. A site covers a target here when any part of it is in range."""
    listed: bool
    """False when there are too many site-target pairs to list. `problem` then has no targets."""
    options: Options
    radios: Radios
    heights: Floats
    """Per site, of its antenna."""
    links_blocked: int | None = None
    links_no_elevation: int | None = None

    def covers(self, sites: Indices, monitor: Monitor | None = None) -> Matrix:
        """The given sites by all targets: whether any part of the target is in range."""
        if self.listed:
            return self.problem.covers[sites]
        return cover_matrix(self.space, self.xy[sites], self.sensing[sites], self.shapes, monitor)

    def with_budget(self, budget: float) -> Model:
        return replace(self, options=replace(self.options, budget=budget))

    @property
    def wants_whole_shapes(self) -> bool:
        return self.options.rule == "whole" and not is_point(self.shapes).all()
