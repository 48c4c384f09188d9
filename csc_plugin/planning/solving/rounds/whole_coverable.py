"""What one network of sites can cover of whole lines and areas, and what a plan in it leaves uncovered.

Three sets of circles are a hair apart, so that rounding never decides between them. What is coverable
is judged by the smallest, which sites cover a point by the middle one, and holes by the largest.
A point of a hole is then always beyond the plan's sensors, and always in range of some other site.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .... import schema
from ....core.arrays import Floats, Indices, Mask, Matrix
from ....geo.areas.chart import POINT
from ....geo.areas.curves import Curves
from ....geo.areas.disks import HAIR
from ....geo.areas.pieces import pieces_of
from ....geo.areas.region import Cover, Region
from ....geo.areas.samples import corners, hardest_points
from ...model import SIZE_UNITS
from ...review.assessment import Assessment, Gaps
from .rivals import rival_networks, split_by_rivals
from .targets import MOST_ENTRIES, Sample, among_all, merged, sensing_sites, worth_of
from .whole_shapes import WholeShapes

NEARLY_ALL = np.nextafter(1.0, 0.0)
DUST = 1e-12


class WholeCoverable:
    def __init__(self, targets: WholeShapes, network: Mask, checked: bool = False) -> None:
        """`checked`: the sites are a given plan, in which every point needs the full redundancy."""
        self._checked = checked
        self.network, self._targets, self._charted = network, targets, targets.charted
        self.sites = sensing_sites(targets.model, network)
        self._depth = targets.model.problem.redundancy
        self._cover = Cover(targets.disks[self.sites].grown(-2 * HAIR))
        self._all = Region.of(self._charted)

    @cached_property
    def _within(self) -> Region:
        return self._all.inside(self._cover)

    @cached_property
    def _beyond(self) -> Region:
        return self._all.outside(self._cover)

    @cached_property
    def _split(self) -> tuple[list[Region], list[Region]]:
        """What is in range, as two lists of regions: with enough of the network's sites, and with too few."""
        if self._checked:
            return ([self._within], []) if self._depth == 1 else ([], [self._shallow])
        disks = self._targets.disks
        rivals = [disks[sites] for sites in rival_networks(self._targets.model, self.network)]
        return split_by_rivals(self._within, disks[self.sites], rivals, self._depth)

    @cached_property
    def shares(self) -> Floats:
        return self._shares([self._beyond, *self._split[1]] if self._depth > 1 else [self._beyond])

    @cached_property
    def _shallow(self) -> Region:
        """Where the network has some sites in range, but fewer than the redundancy asks for."""
        return self._within.outside(Cover(self._targets.disks[self.sites], self._depth))

    @cached_property
    def deep_shares(self) -> Floats:
        return self._shares([self._beyond, self._shallow]) if self._depth > 1 else self.shares

    @cached_property
    def _demanded(self) -> list[Region]:
        """All of each target that the network can cover wholly; of the others, what is well within range."""
        charted = self._charted
        partial = self._any_part(self._beyond)[charted.targets]
        points = charted.dimensions == POINT
        inner = Cover(self._targets.inner_disks[self.sites].grown(-2 * HAIR))
        lone_points = self._all.only(partial & points & ~self._beyond.parts)
        return [self._all.only(~partial | lone_points.parts), self._all.only(partial & ~points).inside(inner)]

    def demand(self, sites: Indices) -> Sample:
        points, exact = hardest_points(self._demanded, self._targets.disks[sites], self._depth, MOST_ENTRIES)
        return merged(Sample(self._targets.covers(sites, points.origins), np.ones(len(points)), exact))

    def unmet_demand(self, selected: Indices) -> Matrix:
        holes = [corners(region).origins for region in self._lacking(self._demanded, selected)]
        return self._targets.covers(self.sites, np.vstack(holes))

    def leftovers(self, selected: Indices) -> Sample:
        left = self._lacking(self._split[0], selected)
        points = Curves.join(*map(corners, left))
        worths = (sum(region.sizes for region in left) + DUST * self._charted.sizes) * self._targets.densities
        weights = worths[points.owners] / np.bincount(points.owners)[points.owners]
        return Sample(self._targets.covers(self.sites, points.origins), weights)

    def _lacking(self, regions: list[Region], selected: Indices) -> list[Region]:
        """The parts of the regions that have too few sensors, and an unused site in range."""
        disks = self._targets.disks
        sensors = Cover(disks[np.intersect1d(selected, self.sites)].grown(2 * HAIR), self._depth)
        lacking = [region.outside(sensors) for region in regions]
        if self._depth == 1:
            return lacking
        spare = Cover(disks[np.setdiff1d(self.sites, selected)].grown(-HAIR))
        return [region.inside(spare) for region in lacking]

    def coverage(self, selected: Indices) -> float:
        unreachable, left = self._uncovered(selected, by_choice=False)
        return worth_of(self._shares(unreachable + left), self._targets.worths)

    def _uncovered(self, selected: Indices, by_choice: bool) -> tuple[list[Region], list[Region]]:
        """The unreachable regions, and the other uncovered ones. If the cause does not matter, all are in
        the first."""
        if self._depth == 1 and not by_choice:
            return self._lacking([self._all], selected), []
        coverable, too_shallow = self._split
        return [self._beyond, *too_shallow], self._lacking(coverable, selected)

    def _any_part(self, *regions: Region) -> Mask:
        """Per target, whether any of the regions holds any of it."""
        return self._charted.per_target(np.any([region.parts for region in regions], axis=0)) > 0

    def _shares(self, uncovered: list[Region]) -> Floats:
        targets = self._targets
        lost = self._charted.per_target(sum(region.sizes for region in uncovered) * targets.measured)
        shares = np.minimum(1 - lost / np.where(targets.sizes > 0, targets.sizes, 1), NEARLY_ALL)
        return np.where(self._any_part(*uncovered), np.where(shares > DUST, shares, 0.0), 1.0)

    def assess(self, selected: Indices, by_choice: bool) -> Assessment:
        targets, charted = self._targets, self._charted
        unreachable, left = self._uncovered(selected, by_choice)
        uncovered = unreachable + left
        shares = self._shares(uncovered)
        kept = charted.sizes - sum(region.sizes for region in uncovered)
        partly = charted.per_target(kept > DUST * charted.sizes) > 0
        statuses = [schema.COVERED, schema.PARTLY_COVERED, schema.NOT_COVERED]
        status = np.select([shares == 1, partly, self._any_part(self._within)], statuses, schema.UNREACHABLE)
        causes = [schema.OUT_OF_REACH] * len(unreachable)
        causes += [schema.LEFT_BY_BUDGET if by_choice else schema.OUT_OF_REACH] * len(left)
        spots, spot_targets = self._spots(selected)
        return Assessment(
            status=status.astype(object),
            share=shares,
            coverage=worth_of(shares, targets.worths),
            total=math.fsum(targets.worths),
            unit=targets.unit,
            spots=spots,
            spot_targets=spot_targets,
            gaps=self._gaps(uncovered, causes),
            short_of_redundancy=int(self._any_part(self._shallow).sum()) if self._depth > 1 else 0,
            shallow=self._any_part(self._shallow) if self._depth > 1 else None,
            left=self._any_part(*left) if by_choice else None,
        )

    def _spots(self, selected: Indices) -> tuple[Matrix, Indices]:
        sensing = np.flatnonzero(np.isin(selected, self.sites))
        disks = self._targets.disks[selected[sensing]].grown(2 * HAIR)
        points, _ = hardest_points([self._all], disks, 1, MOST_ENTRIES, per_part=True)
        spots = among_all(disks.covers(points.origins), sensing, len(selected))
        return spots, self._charted.targets[points.owners]

    def _gaps(self, regions: list[Region], causes: list[str]) -> Gaps:
        charted, found = self._charted, [pieces_of(region) for region in regions]
        shapes, parts, sizes = (np.concatenate(column) for column in zip(*found))
        reasons = np.repeat(np.array(causes, dtype=object), [len(pieces.parts) for pieces in found])
        # A point has no length or area: its target's status says all.
        order = np.argsort(parts, kind="stable")
        order = order[charted.dimensions[parts[order]] != POINT]
        parts = parts[order]
        units = SIZE_UNITS[charted.dimensions[parts]]
        return Gaps(
            charted.chart.restore(shapes[order]),
            charted.targets[parts],
            reasons[order],
            sizes[order],
            units,
        )
