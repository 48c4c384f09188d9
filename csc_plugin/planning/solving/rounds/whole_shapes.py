"""Lines and areas beside the sites' disks, on one chart, and what each part of them is worth."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ....core.arrays import Floats, Indices, Matrix
from ....geo.areas.chart import AREA, ChartedTargets, chart_of
from ....geo.areas.disks import Disks
from ....monitor import Monitor
from ...model import Model
from .targets import among_all, sensing_sites


class WholeShapes:
    def __init__(self, model: Model, monitor: Monitor) -> None:
        self.model, self._monitor = model, monitor
        self._sites = sensing_sites(model)
        ranges = np.nan_to_num(model.sensing)
        self._chart = chart_of(model.space, model.xy, ranges, model.shapes)
        self.disks = self._chart.disks(model.xy, ranges, monitor)
        self.charted = charted = ChartedTargets(model.shapes, self._chart, monitor)

        # A collection is measured by its areas if it has any, else by its lines.
        dimensions = np.zeros(len(model.shapes), int)
        np.maximum.at(dimensions, charted.targets, charted.dimensions)
        self.measured = charted.dimensions == dimensions[charted.targets]
        self.sizes = charted.per_target(charted.sizes * self.measured)
        self.areas = np.where(dimensions == AREA, self.sizes, 0.0)
        self.unit, self.worths = model.worths(self.sizes, dimensions)
        self.densities = (
            self.measured * (self.worths / np.where(self.sizes > 0, self.sizes, 1))[charted.targets]
        )

    @cached_property
    def inner_disks(self) -> Disks:
        """Every site's disk, less the margin at its edge."""
        ranges = np.nan_to_num(self.model.sensing) * (1 - self.model.options.edge_margin)
        return self._chart.disks(self.model.xy, ranges, self._monitor)

    def covers(self, sites: Indices, points: Floats, pads: float = 0.0) -> Matrix:
        """All sites by the points, with entries for the given sites only."""
        return among_all(self.disks[sites].covers(points, pads), sites, len(self.disks))
