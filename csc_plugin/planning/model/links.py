"""Which links a model lists: all of them, a few that join the same sites, or only those to the gateways."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Indices
from ...errors import InputError
from ...geo import limits
from ...geo.neighbours.links import Radios
from ...geo.neighbours.trees import Pairs, join_pairs
from ...monitor import Monitor
from ...options import Options


@dataclass(frozen=True, eq=False)
class LinkListing:
    radios: Radios
    sensor_count: int
    """The sites that follow these are gateways, or could be."""
    star: bool
    """No sensor may relay, so only links to the gateways matter."""

    @classmethod
    def choose(cls, radios: Radios, sensor_count: int, options: Options, checked: bool) -> LinkListing:
        """A check keeps the links between its sensors if it can, to show how far over the limit each is."""
        full = cls(radios, sensor_count, star=False)
        if options.max_hops != 1 or options.survivable or (checked and full.count <= most_links(options)):
            return full
        return cls(radios, sensor_count, star=True)

    @property
    def _sensors(self) -> Indices:
        return np.arange(self.sensor_count)

    @property
    def _gateways(self) -> Indices:
        return np.arange(self.sensor_count, len(self.radios.xy))

    @cached_property
    def count(self) -> float:
        """An estimate. Links between two gateways are of no use, and are never listed."""
        to_gateways = self.radios.estimate_between(self._sensors, self._gateways)
        return to_gateways + (0 if self.star else self.radios.estimate(self._sensors))

    @property
    def thin(self) -> bool:
        return self.count > limits.MAX_LISTED_LINKS

    def pairs(self, monitor: Monitor) -> Pairs:
        if self.thin:
            return self.radios.thin_pairs(monitor)
        share = 0 if self.star else self.sensor_count / len(self.radios.xy)
        among = [] if self.star else [self.radios.subset(self._sensors).pairs(monitor.stage(0, share))]
        if not len(self._gateways):
            return among[0]
        return join_pairs(
            [*among, self.radios.pairs_between(self._sensors, self._gateways, monitor.stage(share, 1))]
        )

    def refuse_too_many(self, options: Options) -> None:
        ends = "a site and a gateway" if self.star else "sites"
        opening = f"About {self.count / 1e6:,.0f} million pairs of {ends} are in communication range"
        fewer = f"Use fewer {'gateway sites' if self.star else 'sites'} or a shorter --comm-range."
        if options.dem is not None and self.count > limits.MAX_TERRAIN_LINKS:
            raise InputError(
                f"{opening}, and --dem can test up to {limits.MAX_TERRAIN_LINKS:,} for line of sight. {fewer}"
            )
        if self.thin and (options.survivable or options.max_hops):
            rule = "--survivable" if options.survivable else "--max-hops"
            raise InputError(f"{opening}, and {rule} can take up to {limits.MAX_LISTED_LINKS:,}. {fewer}")
        if self.thin and len(np.unique(self.radios.ranges)) > limits.MAX_RANGE_LEVELS:
            raise InputError(
                f"{opening}. With so many, the field {options.comm_range_field} (--comm-range-field) "
                f"may hold up to {limits.MAX_RANGE_LEVELS} different ranges. "
                "Round them down to a few classes, or use fewer sites."
            )


def most_links(options: Options) -> int:
    """How many links can be listed, and tested against the terrain if there is any."""
    return limits.MAX_LISTED_LINKS if options.dem is None else limits.MAX_TERRAIN_LINKS
