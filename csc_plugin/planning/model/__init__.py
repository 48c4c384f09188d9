"""Who hears whom and who senses what: the solver's problem, and the geometry behind it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Mask, Matrix
from ...core.instance.networks import component_labels, network_labels
from ...core.problem import Problem
from ...geo.neighbours.coverage import cover_matrix
from ...geo.neighbours.links import link_matrix
from ...geo.obstacles import Obstacles
from ...geo.space import Shapes, Space
from ...geo.space.parts import is_point
from ...monitor import Monitor
from ...options import Options
from ...wording import NOT_SETTLED, Blockages, blocked_between_networks, hop_rule
from .links.chain import Chain
from .links.faults import Blocked
from .links.listing import LinkListing, Links
from .sight import Sight

SIZE_UNITS = np.array(["", "m", "m2"], dtype=object)
"""By dimension."""


class Home(NamedTuple):
    """A network of sites that could hold the plan, together with its existing sensors."""

    label: int | None
    """None stands for all the networks that have no existing sensor."""
    ceiling: float
    """No plan there covers a greater share of the targets."""
    covers_most: bool
    """A minimum cover may use it."""


@dataclass(frozen=True, eq=False)
class Model:
    """Holds no attributes and no monitor, so that it can be sent to another process."""

    space: Space
    xy: Floats
    """Per site of `problem`: the candidates, the existing sensors, the gateways and the gateway sites."""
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
    listing: LinkListing
    links: Links
    """How the links of `problem` were found, and what was blocked."""
    obstacles: Obstacles | None = None
    sight: Sight | None = None
    """With it, a site covers only what it also sees."""
    homes: tuple[Home, ...] = ()
    """Given where the choice of a network decides which existing sensors the plan has."""
    existing: Mask = field(default_factory=lambda: np.empty(0, bool))
    """With `homes`, per site: whether it is an existing sensor. `problem` then requires none of them."""

    @property
    def chain(self) -> Chain:
        return self.listing.chain

    def covers(self, sites: Indices, monitor: Monitor | None = None) -> Matrix:
        """The given sites by all targets: whether any part of the target is in range."""
        if self.listed:
            return self.problem.covers[sites]
        return self.measured_covers(sites, np.arange(len(self.shapes)), monitor)

    def measured_covers(self, sites: Indices, targets: Indices, monitor: Monitor | None = None) -> Matrix:
        """The given sites by the given targets, from the geometry."""
        if self.sight is not None:
            return self.sight.of_targets(targets).covers(sites, self.sensing[sites], monitor or Monitor())
        return cover_matrix(self.space, self.xy[sites], self.sensing[sites], self.shapes[targets], monitor)

    def worths(self, sizes: Floats, dimensions: Indices) -> tuple[str, Floats]:
        """The unit of coverage, and what each target adds to it when all of its size is covered.

        Lengths and areas do not add up, so in a layer of mixed kinds each target counts by its share.
        """
        weighed, kinds = self.options.weight_field is not None, np.unique(self.dimensions)
        if len(kinds) != 1 or kinds[0] == 0:
            return "weight" if weighed else "targets", self.weights
        return "weight" if weighed else SIZE_UNITS[kinds[0]], self.weights * sizes * (dimensions == kinds[0])

    def with_budget(self, budget: float) -> Model:
        return replace(self, options=replace(self.options, budget=budget))

    def with_targets(self, kept: Mask) -> Model:
        problem = self.problem
        if self.listed:
            problem = problem.with_targets(problem.covers[:, kept], problem.weights[kept])
        shapes, dimensions, weights = self.shapes[kept], self.dimensions[kept], self.weights[kept]
        sight = self.sight and self.sight.of_targets(np.flatnonzero(kept))
        return replace(
            self, shapes=shapes, dimensions=dimensions, weights=weights, problem=problem, sight=sight
        )

    def sensors_of(self, selected: Indices) -> Indices:
        """A plan's sites without its chosen gateways."""
        return selected[~self.problem.any_gateway[selected]]

    def joined_but_for_blocks(self, sites: Mask) -> Mask:
        """The sites, and all that would be in a network with any of them if no link were blocked."""
        labels, (first, second, _) = network_labels(self.problem), self._severed()
        labels = component_labels(link_matrix((labels[first], labels[second]), labels.max() + 1))[labels]
        return np.isin(labels, labels[sites])

    def blocked_links(self, sites: Mask | None = None) -> Blockages:
        """How many links between separate networks are blocked: of all, or of those at these sites."""
        return (self._severed() if sites is None else self._severed().at(sites)).counts()

    def _severed(self) -> Blocked:
        return self.links.blocked.between(network_labels(self.problem))

    def why_not_joined(self, sites: Mask | None = None) -> str:
        """To end a message about sites that are not joined: the hop limit, and what blocks links."""
        limit, labels = self.options.max_hops, network_labels(self.problem)
        left_out = ~np.isin(labels, labels[self.problem.any_gateway])
        limited = limit and (left_out if sites is None else left_out & sites).any()
        blocked = self.blocked_links(None if sites is None else self.joined_but_for_blocks(sites))
        technology = self.chain.budget.technology if self.chain.budget else None
        notes = (
            f"With --max-hops {limit}, more gateways or a higher limit may help." if limited else "",
            f"That limit is the radio's: {hop_rule(technology)}."
            if limited and technology and technology.most_hops == limit
            else "",
            blocked_between_networks(blocked),
            "" if self.links.settled else NOT_SETTLED,
        )
        return "".join(f" {note}" for note in notes if note)

    @property
    def is_exact(self) -> bool:
        """False where points stand for lines and areas: the best plan for those may not be the best."""
        return self.sight is None or self.sight.spacing is None

    @property
    def wants_whole_shapes(self) -> bool:
        return self.options.rule == "whole" and not is_point(self.shapes).all()

    @property
    def in_rounds(self) -> bool:
        """Whether the solver must be given points that stand for the targets."""
        return self.wants_whole_shapes or not self.listed
