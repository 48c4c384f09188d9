"""A plan as a graph: its links, backbone, separate networks and routes to the gateways."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from pandas import DataFrame
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...core.arrays import Floats, Indices, Mask, Matrix, pairs_matrix
from ...core.graphs import component_labels
from ...core.plan import shortest_routes
from ...errors import InputError
from ...files.styles import weakest_links
from ...geo import limits
from ...geo.neighbours.links import link_matrix
from ...geo.neighbours.spanning import shortest_tree
from ...monitor import Monitor
from ..model import Model
from ..model.links.chain import Figures
from ..monitors import OnlyCancelling


class Routes(NamedTuple):
    """Each sensor's gateway, next hop and hop count. They are negative if it reaches no gateway."""

    gateways: Indices
    next_hops: Indices
    hops: Indices


@dataclass(frozen=True, eq=False)
class Network:
    """A plan's graph. Its members are the sensors and then the gateways.

    `sites` gives each member's index in the model. All other indices refer to members.
    """

    sites: Indices
    sensor_count: int
    links: Matrix
    first: Indices
    second: Indices
    """With `first`, the ends of each link."""
    lengths: Floats
    figures: Figures
    """Each link's figures, from a fresh run of the link tests."""
    numbers: Indices
    """Per member, the number of its network, from 1 for the one with the most sensors."""
    routes: Routes
    needs_gateways: bool
    """Whether the job has gateways or gateway sites, even if an empty plan chose none of them."""
    max_hops: int | None

    @property
    def sensors(self) -> Indices:
        return self.sites[: self.sensor_count]

    @property
    def gateways(self) -> Indices:
        return np.arange(self.sensor_count, len(self.sites))

    @property
    def count(self) -> int:
        return int(self.numbers[: self.sensor_count].max(initial=0))

    @property
    def working(self) -> Mask:
        """Per sensor, whether what it senses counts: with gateways, if it reaches one within the limit."""
        if not self.needs_gateways:
            return np.ones(self.sensor_count, bool)
        return (self.routes.hops > 0) & (self.routes.hops <= (self.max_hops or np.inf))

    @property
    def loads(self) -> Indices:
        """Per gateway, the working sensors whose route ends there."""
        return np.bincount(self.routes.gateways[self.working], minlength=len(self.sites))[self.gateways]

    @property
    def working_sensors(self) -> Indices:
        return self.sensors[self.working]

    @property
    def connected(self) -> bool:
        return bool((self.routes.hops > 0).all()) if self.needs_gateways else self.count <= 1

    @cached_property
    def backbone(self) -> Mask:
        """Per link, whether it is in a shortest spanning tree. The gateways count as one member."""
        second = np.minimum(self.second, self.sensor_count)
        backbone = np.zeros(len(self.first), bool)
        backbone[shortest_tree(self.first, second, self.lengths, self.sensor_count + 1)] = True
        return backbone

    @cached_property
    def link_fields(self) -> dict[str, Any]:
        """The fields of the links layer, apart from the ids of the ends."""
        next_hops = np.append(self.routes.next_hops, np.full(len(self.gateways), -1))
        on_route = (next_hops[self.first] == self.second) | (next_hops[self.second] == self.first)
        fields = {
            "length_m": self.lengths,
            "backbone": self.backbone,
            "route": on_route if self.needs_gateways else None,
            "clearance": self.figures.clearances,
            "margin_db": self.figures.margins,
            "measured": self.figures.measured,
        }
        return {name: values for name, values in fields.items() if values is not None}

    @cached_property
    def weakest(self) -> Indices:
        """The links that the map marks as weakest, in order."""
        return weakest_links(DataFrame(self.link_fields))


def plan_network(
    model: Model, selected: Indices, next_hops: Indices | None = None, monitor: Monitor | None = None
) -> Network:
    """Build the graph of the `selected` sensors and gateway sites. Only a monitor can cancel it.

    `next_hops` are the solver's, as in `Plan`. A checked plan has none, and gets the shortest routes.
    """
    sensors = model.sensors_of(selected)
    sites = np.union1d(selected, np.flatnonzero(model.problem.gateways)).astype(int)
    if model.problem.link_finder and model.chain.radios.estimate(sites) > limits.MAX_LISTED_LINKS:
        raise InputError(
            f"The plan's {len(sensors):,} sensors have more than {limits.MAX_LISTED_LINKS:,} links between "
            "them, which is the limit. Use a shorter --comm-range."
        )
    upper = sparse.triu(model.problem.links_among(sites), 1, format="coo")
    from_sensor = upper.row < len(sensors)
    first, second = upper.row[from_sensor], upper.col[from_sensor]
    links = link_matrix((first, second), len(sites))
    lengths = model.space.distances(model.xy[sites][first], model.xy[sites][second])
    figures = model.chain.figures((sites[first], sites[second]), OnlyCancelling(monitor or Monitor()))
    numbers = _numbers_by_size(links, len(sensors))
    if next_hops is None:
        next_hops = shortest_routes(model.problem, selected)
    routes = _followed(next_hops[: len(sensors)], sites)
    rules = bool(model.problem.any_gateway.any()), model.options.max_hops
    return Network(sites, len(sensors), links, first, second, lengths, figures, numbers, routes, *rules)


def _followed(next_sites: Indices, sites: Indices) -> Routes:
    """Follow each sensor's next hops, which are indices in the model, to the gateway where they end."""
    count, size = len(next_sites), len(sites)
    if count == size:
        return Routes(*np.full((3, count), -1))
    next_hops, routed = np.searchsorted(sites, next_sites), next_sites >= 0
    tree = pairs_matrix(next_hops[routed], np.flatnonzero(routed), (size, size))
    hops, _, gateways = dijkstra(
        tree, indices=np.arange(count, size), min_only=True, return_predecessors=True
    )
    return Routes(*(np.where(routed, each[:count], -1).astype(int) for each in (gateways, next_hops, hops)))


def _numbers_by_size(links: Matrix, sensor_count: int) -> Indices:
    if not links.shape[0]:
        return np.empty(0, int)
    labels = component_labels(links)
    sizes = np.bincount(labels[:sensor_count], minlength=labels.max() + 1)
    first_members = np.unique(labels, return_index=True)[1]
    return np.argsort(np.lexsort((first_members, -sizes)))[labels] + 1
