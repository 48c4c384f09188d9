"""Decides which links are listed: all, a sparse skeleton, or only those to the gateways."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....core.arrays import Indices, Matrix
from ....core.problem import LinkFinder
from ....errors import CancelledError, InputError
from ....geo import limits
from ....geo.neighbours.links import Radios, link_matrix
from ....geo.neighbours.trees import Pairs, join_pairs
from ....monitor import Monitor
from ....options import Options
from ...monitors import OnlyCancelling
from .chain import Chain
from .faults import NOTHING_BLOCKED, Blocked, Fault, Faults
from .on_demand import LinkCache, OnDemand, SlowOnDemand
from .skeleton import Skeleton


@dataclass(frozen=True, eq=False)
class Links:
    matrix: Matrix
    finder: LinkFinder | None = None
    """Finds the links that the matrix leaves out. None if the matrix is complete."""
    blocked: Blocked = NOTHING_BLOCKED
    tested: int = 0
    """The number of pairs that were tested. It is 0 where range alone decides."""
    no_elevation: int = 0
    settled: bool = True
    """False if a pair that was not tested could join networks, shorten a route or cure a weak point."""

    def having_tested(self, first: Indices, second: Indices, faults: Faults) -> Links:
        missing = int(np.count_nonzero(faults == Fault.NO_ELEVATION))
        tested = int(np.count_nonzero(faults != Fault.RANGE))
        return replace(
            self, blocked=Blocked.among(first, second, faults), tested=tested, no_elevation=missing
        )


@dataclass(frozen=True, eq=False)
class LinkListing:
    chain: Chain
    options: Options
    sensor_count: int
    """The number of sensor sites. Higher indices are gateways and gateway sites."""
    checked: bool
    """Whether the sites are a plan to check, so that all their links are wanted."""
    star: bool = False
    """No sensor may relay, so only the links to the gateways are listed."""

    @classmethod
    def choose(cls, chain: Chain, options: Options, sensor_count: int, checked: bool) -> LinkListing:
        """List only the links to gateways if no sensor may relay, and otherwise all of them.

        A check lists all if it can, to report how many hops each sensor beyond the limit would need.
        """
        full = cls(chain, options, sensor_count, checked)
        if options.max_hops != 1 or options.survivable or (checked and full.count <= full._most_tested):
            return full
        star = replace(full, star=True)
        return full if star.thin else star

    @cached_property
    def count(self) -> float:
        """Estimate the pairs in range. Pairs of two gateways are never listed, so they do not count."""
        to_gateways = self._radios.estimate_between(self._sensors, self._gateways)
        return to_gateways + (0 if self.star else self._radios.estimate(self._sensors))

    @property
    def thin(self) -> bool:
        """Whether there are too many pairs to list, so that links are found on demand."""
        return self.count > (limits.MAX_LISTED_LINKS if self.checked else self._most_tested)

    def links(self, monitor: Monitor) -> Links:
        size = len(self._radios.xy)
        if self.thin:
            return self._thin_links(monitor)
        if self.chain.is_range_alone:
            return Links(link_matrix(self._pairs_in_range(monitor), size))
        first, second = join_pairs(
            [self._pairs_in_range(monitor.stage(0, 0.2)), self._measured_beyond_range()]
        )
        faults = self.chain.faults((first, second), monitor.stage(0.2, 1))
        works = faults == Fault.NONE
        return Links(link_matrix((first[works], second[works]), size)).having_tested(first, second, faults)

    def with_relays(self, links: Links, monitor: Monitor) -> Matrix:
        """Add enough links between sensors to a star's links to give each its fewest hops to a gateway.

        This only serves the advice on hop limits, so a long search or a cancel may leave routes longer or
        missing.
        """
        most = limits.MAX_LINKS_FOR_ADVICE if self.chain.has_things_in_the_way else limits.MAX_SEARCHED_LINKS
        found = links.matrix
        with suppress(CancelledError):
            skeleton = Skeleton(LinkCache(self.chain), self.sensor_count, OnlyCancelling(monitor), most)
            skeleton.shorten_routes(found + skeleton.links(), known_rings=1)
            found = found + skeleton.links()
        return found

    def refuse_too_many(self) -> None:
        if self.thin and self._is_plain and len(np.unique(self._radios.ranges)) > limits.MAX_RANGE_LEVELS:
            raise InputError(
                f"About {self.count / 1e6:,.0f} million pairs of sites are in communication range. "
                f"With so many, the field {self.options.comm_range_field} (--comm-range-field) "
                f"may hold up to {limits.MAX_RANGE_LEVELS} different ranges. "
                "Round them down to a few classes, or use fewer sites."
            )

    def _thin_links(self, monitor: Monitor) -> Links:
        size, cache = len(self._radios.xy), LinkCache(self.chain)
        if self._is_plain:
            return Links(link_matrix(self._radios.thin_pairs(monitor), size), self._radios)
        # The skeleton's search drops warnings, so an empty test first reports any fault of the raster.
        self.chain.faults(join_pairs([]), monitor)
        skeleton = Skeleton(cache, self.sensor_count, monitor, limits.MAX_SEARCHED_LINKS)
        survivable = self.options.survivable
        skeleton.join(survivable=False)
        if self.options.max_hops:
            skeleton.shorten_routes(skeleton.links())
            skeleton.keep_within(self.options.max_hops)
        if survivable:
            skeleton.join(survivable=True)
        # The solver relies on the skeleton's components and biconnected blocks. If the search was cut short,
        # later links are confined to those groups so that they cannot change them.
        groups = np.zeros(size, int) if skeleton.settled else skeleton.groups(survivable)
        matrix = skeleton.links()
        kind = SlowOnDemand if self.chain.has_things_in_the_way else OnDemand
        finder = kind(cache, self.sensor_count, matrix, groups)
        return Links(matrix, finder, settled=skeleton.settled).having_tested(*cache.entries())

    def _pairs_in_range(self, monitor: Monitor) -> Pairs:
        share = 0 if self.star else self.sensor_count / len(self._radios.xy)
        among = [] if self.star else [self._radios.subset(self._sensors).pairs(monitor.stage(0, share))]
        if not len(self._gateways):
            return among[0]
        return join_pairs(
            [*among, self._radios.pairs_between(self._sensors, self._gateways, monitor.stage(share, 1))]
        )

    def _measured_beyond_range(self) -> Pairs:
        measurements = self.chain.measurements
        if measurements is None:
            return join_pairs([])
        first, second = measurements.first, measurements.second
        wanted = measurements.works & ~self._radios.in_range(first, second) & (first < self.sensor_count)
        if self.star:
            wanted &= second >= self.sensor_count
        return first[wanted], second[wanted]

    @property
    def _is_plain(self) -> bool:
        """Whether range alone decides and there is no rule, so that Delaunay edges keep the connectivity."""
        return self.chain.is_range_alone and not (self.options.survivable or self.options.max_hops)

    @property
    def _most_tested(self) -> int:
        return limits.MAX_TESTED_LINKS if self.chain.has_things_in_the_way else limits.MAX_LISTED_LINKS

    @property
    def _radios(self) -> Radios:
        return self.chain.radios

    @property
    def _sensors(self) -> Indices:
        return np.arange(self.sensor_count)

    @property
    def _gateways(self) -> Indices:
        return np.arange(self.sensor_count, len(self._radios.xy))
