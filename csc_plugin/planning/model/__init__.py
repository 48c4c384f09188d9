"""The model of a run: the solver's problem (links and covers), and the geometry behind it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Mask, Matrix
from ...core.graphs import component_labels
from ...core.instance.networks import network_labels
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
"""The unit of a target's size, indexed by its dimension: point, line or area."""


class Home(NamedTuple):
    """A network of sites that could hold the plan, together with its existing sensors."""

    label: int | None
    """The network's number in `network_labels`. None stands for all those with no existing sensor."""
    ceiling: float
    """An upper bound on the share of the targets that a plan in this network can cover."""
    covers_most: bool
    """Whether it is among the networks that can cover the most, so that a minimum cover may use it."""


@dataclass(frozen=True, eq=False)
class Model:
    """A problem and its geometry. It has no user's fields and no monitor, so that it can be pickled."""

    space: Space
    xy: Floats
    """Each site's position. Candidates come first, then existing sensors, gateways and gateway sites."""
    sensing: Floats
    """Per site, its sensing range; NaN for a gateway. Compare distances through `space.with_tolerance`."""
    shapes: Shapes
    """The targets: valid, not empty, two-dimensional, in the coordinates of `space`."""
    dimensions: Indices
    """Each target's dimension (0, 1 or 2) before repair, which may collapse a polygon to a line."""
    weights: Floats
    """Each target's weight, which is 1 without a weight field."""
    problem: Problem
    """The solver's input. In its covers, a site covers a target if any part of the target is in range."""
    listed: bool
    """False when there are too many site-target pairs to list. `problem` then has no targets."""
    options: Options
    listing: LinkListing
    links: Links
    """How the links of `problem` were found, and what was blocked."""
    obstacles: Obstacles | None = None
    sight: Sight | None = None
    """Set with --sensing-sight: a site then covers only what it can also see."""
    homes: tuple[Home, ...] = ()
    """The networks to solve one by one, if the choice decides which existing sensors the plan has."""
    existing: Mask = field(default_factory=lambda: np.empty(0, bool))
    """Marks the existing sensors when there are `homes`, since `problem` then does not require them."""

    @property
    def chain(self) -> Chain:
        return self.listing.chain

    def covers(self, sites: Indices, monitor: Monitor | None = None) -> Matrix:
        """Return the cover matrix of these sites against all targets, measuring it if it is not listed."""
        if self.listed:
            return self.problem.covers[sites]
        return self.measured_covers(sites, np.arange(len(self.shapes)), monitor)

    def measured_covers(self, sites: Indices, targets: Indices, monitor: Monitor | None = None) -> Matrix:
        """Compute the cover matrix of these sites and targets from the geometry, ignoring `problem`."""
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
        """Return these sites and all that would share a network with them if no link were blocked."""
        labels, (first, second, _) = network_labels(self.problem), self._severed()
        labels = component_labels(link_matrix((labels[first], labels[second]), labels.max() + 1))[labels]
        return np.isin(labels, labels[sites])

    def blocked_links(self, sites: Mask | None = None) -> Blockages:
        """Count the blocked links between separate networks, or only those with an end at `sites`."""
        return (self._severed() if sites is None else self._severed().at(sites)).counts()

    def _severed(self) -> Blocked:
        return self.links.blocked.between(network_labels(self.problem))

    def why_not_joined(self, sites: Mask | None = None) -> str:
        """Return sentences to append to a message about unjoined sites: the hop limit, and blocked links."""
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
        """Whether coverage is exact. It is not if sight of lines or areas is tested only at sample points."""
        return self.sight is None or self.sight.spacing is None

    @property
    def wants_whole_shapes(self) -> bool:
        return self.options.rule == "whole" and not is_point(self.shapes).all()

    @property
    def in_rounds(self) -> bool:
        """Whether it is solved in rounds, each on a sample of points, because the covers cannot be listed."""
        return self.wants_whole_shapes or not self.listed
