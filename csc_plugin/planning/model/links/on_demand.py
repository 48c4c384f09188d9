"""Testing pairs as they are asked for, where there are too many to test them all."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Indices, Mask, Matrix
from ....geo import limits
from ....geo.neighbours.links import Radios, link_matrix
from ....geo.neighbours.trees import Pairs
from ....monitor import Monitor, Silent
from ...monitors import OnlyCancelling
from .chain import Chain
from .faults import Fault, Faults


class LinkCache:
    """A cache of link tests, so that no pair is tested twice. It stops growing at MAX_SEARCHED_LINKS."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self._size = chain, len(chain.heights)
        # One tuple, so that another thread never sees half of a change.
        self._known: tuple[Indices, Faults] = np.empty(0, np.int64), np.empty(0, np.int8)

    def works(self, pairs: Pairs, monitor: Monitor) -> Mask:
        if self.chain.is_range_alone:
            return self.chain.radios.in_range(*pairs)
        keys, faults = self._known
        asked = np.minimum(*pairs).astype(np.int64) * self._size + np.maximum(*pairs)
        distinct = np.unique(asked)
        places = np.searchsorted(keys, distinct)
        new = np.append(keys, -1)[places] != distinct
        if new.any():
            found = self.chain.faults(np.divmod(distinct[new], self._size), monitor)
            keys, faults = np.insert(keys, places[new], distinct[new]), np.insert(faults, places[new], found)
            if len(self._known[0]) <= limits.MAX_SEARCHED_LINKS:
                self._known = keys, faults
        return faults[np.searchsorted(keys, asked)] == Fault.NONE

    def entries(self) -> tuple[Indices, Indices, Faults]:
        keys, faults = self._known
        return (keys // self._size).astype(np.int32), (keys % self._size).astype(np.int32), faults


@dataclass(frozen=True, eq=False)
class OnDemand:
    """Implements core's `LinkFinder` with all the link tests, and not only the range."""

    cache: LinkCache
    sensor_count: int
    """The number of sensor sites. Higher indices are gateways and gateway sites."""
    skeleton: Matrix
    groups: Indices
    """Each site's group. New links must join two sites of one group, and a site in group -1 gets none."""

    def among(self, sites: Indices) -> Matrix:
        return link_matrix(self._links_among(sites, Silent()), len(sites)) + self.skeleton[sites][:, sites]

    def estimate(self, sites: Indices) -> float:
        return self._radios.estimate(sites)

    def spread(self, sites: Indices, count: int) -> Indices:
        """Pick about `count` sites spread over the map.

        Gateway sites are picked separately, or the sensor sites on the same poles would crowd them out.
        """
        sensors, gateways = sites[sites < self.sensor_count], sites[sites >= self.sensor_count]
        chosen = self._radios.spread(gateways, count // 2 + 1)
        return np.append(self._radios.spread(sensors, max(1, count - len(chosen))), chosen)

    @property
    def _radios(self) -> Radios:
        return self.cache.chain.radios

    def _links_among(self, sites: Indices, monitor: Monitor) -> Pairs:
        """Return the links in range among `sites`, as indices into it. The skeleton has all measured ones."""
        first, second = self._radios.subset(sites).pairs()
        one, other = sites[first], sites[second]
        wanted = (self.groups[one] == self.groups[other]) & (self.groups[one] >= 0)
        wanted &= np.minimum(one, other) < self.sensor_count
        wanted[wanted] = self.cache.works((one[wanted], other[wanted]), monitor)
        return first[wanted], second[wanted]


class SlowOnDemand(OnDemand):
    """Implements core's `SlowLinkFinder`, since tests against terrain and obstacles are slow."""

    def test_among(self, sites: Indices, monitor: Monitor) -> None:
        self._links_among(sites, OnlyCancelling(monitor))
