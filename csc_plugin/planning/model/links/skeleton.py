"""A sparse subset of the links that has the connectivity of them all, found by testing few pairs.

It has the same connected components, the same hop counts to the gateways, and the same cut vertices. Each
site tests its nearest neighbours in growing batches, skipping pairs whose link could change none of those.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....core.arrays import Indices, Mask, Matrix, mask_of
from ....core.graphs import block_numbers, component_labels, least_hops
from ....geo.arrays import point_tree
from ....geo.neighbours.links import link_matrix
from ....geo.neighbours.trees import Pairs, join_pairs
from ....monitor import Monitor
from ...monitors import OnlyCancelling
from .on_demand import LinkCache

FIRST_NEIGHBOURS = 8
GROWTH = 4
PAIRS_AT_ONCE = 500_000
LARGE_GROUP = 1000


class Skeleton:
    def __init__(self, cache: LinkCache, sensor_count: int, monitor: Monitor, most_pairs: int) -> None:
        """Sites from index `sensor_count` up are gateways and gateway sites."""
        radios, measurements = cache.chain.radios, cache.chain.measurements
        self.settled = True
        """False once the search has given up on some pair that could matter."""
        self._cache, self._sensor_count, self._monitor = cache, sensor_count, monitor
        self._usable = np.ones(len(radios.xy), bool)
        """The sites that may get further links."""
        self._points, self._reach = (
            radios.space.cartesian(radios.xy),
            radios.space.with_tolerance(radios.ranges),
        )
        self._unlinkable = cache.chain.unlinkable_sites()
        self._found: list[Pairs] = []
        self._tried, self._most_pairs = 0, most_pairs
        if measurements is not None:
            self._test(measurements.first, measurements.second)

    def links(self) -> Matrix:
        return link_matrix(join_pairs(self._found), len(self._usable))

    def groups(self, survivable: bool) -> Indices:
        """Label each site with its component or, if `survivable`, its biconnected block; -1 if unusable."""
        nodes = np.minimum(np.arange(len(self._usable)), self._sensor_count)
        first, second = join_pairs(self._found)
        both_usable = self._usable[first] & self._usable[second]
        links = link_matrix((nodes[first[both_usable]], nodes[second[both_usable]]), nodes[-1] + 1)
        numbers = block_numbers(links) if survivable else component_labels(links)
        return np.where(self._usable, numbers[nodes], -1)

    def keep_within(self, max_hops: int) -> None:
        """Drop the sites beyond the hop limit, since they cannot offer a way round a weak point."""
        gateways = np.arange(len(self._usable)) >= self._sensor_count
        self._usable = self._usable & (least_hops(self.links(), gateways, max_hops) <= max_hops)

    def join(self, survivable: bool) -> None:
        """Add links until every site outside the largest group has tested all its pairs with other groups."""
        done, neighbours = ~self._usable, FIRST_NEIGHBOURS
        while self.settled:
            groups = self.groups(survivable)
            waiting = ~done & (groups != np.bincount(groups[self._usable], minlength=1).argmax())
            if not waiting.any():
                return
            for some, others in self._search_batches(groups, waiting):
                done[some] = self._try_nearest(some, others, neighbours, groups)[1]
            neighbours *= GROWTH

    def shorten_routes(self, links: Matrix, known_rings: int = 0) -> None:
        """Find each site's fewest hops by a breadth-first search from the gateways, testing pairs as it goes.

        A ring is the sites at one hop count. `links` are known to work, and are complete for the first
        `known_rings` rings.
        """
        ring = np.arange(self._sensor_count, len(self._usable))
        further, rings = self._usable & ~mask_of(ring, len(self._usable)), 0
        while len(ring) and further.any():
            joined = further & mask_of(links[ring].indices, len(further))
            waiting, neighbours = np.flatnonzero(further & ~joined), FIRST_NEIGHBOURS
            while len(waiting) and rings >= known_rings:
                joined[waiting], done = self._try_nearest(waiting, ring, neighbours)
                waiting, neighbours = waiting[~joined[waiting] & ~done], neighbours * GROWTH
            ring, further, rings = np.flatnonzero(joined), further & ~joined, rings + 1

    def _search_batches(self, groups: Indices, waiting: Mask) -> Iterator[Pairs]:
        """Yield batches of waiting sites, each with the sites among which to look for neighbours.

        A large group searches only outside itself, or its nearest neighbours would mostly be its own members.
        """
        large = np.bincount(groups + 1)[groups + 1] >= LARGE_GROUP
        yield np.flatnonzero(waiting & ~large), np.flatnonzero(self._usable)
        for group in np.unique(groups[waiting & large]):
            yield (
                np.flatnonzero(waiting & (groups == group)),
                np.flatnonzero(self._usable & (groups != group)),
            )

    def _try_nearest(
        self, some: Indices, others: Indices, neighbours: int, groups: Indices | None = None
    ) -> tuple[Mask, Mask]:
        """Test each of `some` against its nearest `others`.

        Returns two masks over `some`: which found a link, and which have no more neighbours to test.
        """
        linked, done = np.zeros(len(some), bool), np.ones(len(some), bool)
        linkable, others = np.flatnonzero(~self._unlinkable[some]), others[~self._unlinkable[others]]
        if not len(others):
            return linked, done
        tree, count = point_tree(self._points[others]), min(neighbours, len(others))
        step = max(1, PAIRS_AT_ONCE // count)
        for start in range(0, len(linkable), step):
            self._monitor.raise_if_cancelled()
            self._monitor.progress(min(1, self._tried / self._most_pairs), "Searching for links")
            if neighbours > FIRST_NEIGHBOURS and self._tried > self._most_pairs:
                self.settled = False
                break
            places = linkable[start : start + step]
            sites = some[places]
            reach = self._reach[sites, None]
            gaps, nearest = tree.query(self._points[sites], count, distance_upper_bound=1.001 * reach.max())
            within = gaps.reshape(-1, count) <= reach
            done[places] = ~within[:, -1] | (count == len(others))
            row, partners = np.nonzero(within)[0], others[nearest.reshape(-1, count)[within]]
            self._tried += len(row)
            if groups is not None:
                apart = groups[sites[row]] != groups[partners]
                row, partners = row[apart], partners[apart]
            works = self._test(sites[row], partners)
            linked[places[row[works]]] = True
        return linked, done

    def _test(self, first: Indices, second: Indices) -> Mask:
        works = self._usable[first] & self._usable[second] & (np.minimum(first, second) < self._sensor_count)
        works[works] = self._cache.works((first[works], second[works]), OnlyCancelling(self._monitor))
        self._found.append((first[works].astype(np.int32), second[works].astype(np.int32)))
        return works
