"""From cleaned layers to the model: which sites can talk, and which targets each covers."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...core.approximation import scope
from ...core.arrays import Floats, Indices, Matrix
from ...core.problem import Problem
from ...errors import InputError
from ...geo import limits
from ...geo.neighbours.coverage import cover_matrix, estimate_covers
from ...geo.neighbours.links import Radios
from ...geo.obstacles import Obstacles
from ...geo.space import Space
from ...geo.terrain import Terrain
from ...monitor import Monitor
from ...options import Options
from ...options.roles import GATEWAY_SITES, GATEWAYS
from ...wording import count
from ..inputs import Inputs
from ..inputs.positions import Positions, place_layers
from . import Model
from .links.chain import Chain
from .links.listing import LinkListing
from .links.notes import describe_chain, describe_links
from .obstacles import place_obstacles
from .sight.building import listed_sight, sight_of


def build_model(inputs: Inputs, options: Options, monitor: Monitor, checked: bool = False) -> Model:
    """Build the model. `checked` means that the sites are the sensors of a plan to check."""
    sites = inputs.sites
    approximation = options.method == "approximation"
    if approximation and len(sites) > scope.MAX_SITES:
        raise InputError(
            f"--method approximation takes at most {scope.MAX_SITES:,} sites, and there are {len(sites):,}. "
            "Use --method auto."
        )
    monitor.progress(0.01, "Choosing where to measure")
    positions = place_layers(inputs, options.planar, monitor)
    obstacles = place_obstacles(inputs, positions, options, monitor)
    sight = sight_of(inputs, positions, obstacles, options, monitor)
    columns = sight.of_spots().shapes if sight and sight.whole else positions.shapes
    chain = _chain(inputs, positions, obstacles, options)
    listing = LinkListing.choose(chain, options, np.count_nonzero(~sites.any_gateway), checked)
    listed = (
        estimate_covers(positions.space, positions.xy, sites.sensing, columns) <= limits.MAX_LISTED_COVERS
    )
    listing.refuse_too_many()
    if approximation:
        _check_positions_for_approximation(
            positions, complete=listed and listing.count <= 2 * scope.MAX_LINKS
        )
    monitor.info(f"{_sizes(inputs)}, in {positions.space.name}.")

    describe_chain(chain, inputs.obstacles, options, monitor)
    links = listing.links(monitor.stage(0.1, 0.8))
    describe_links(listing, links, monitor)
    monitor.raise_if_cancelled()

    covers = Matrix((len(sites), 0), dtype=bool)
    if listed and sight:
        sight, covers = listed_sight(sight, sites.sensing, monitor.stage(0.8, 1))
    elif listed:
        covers = cover_matrix(
            positions.space, positions.xy, sites.sensing, positions.shapes, monitor.stage(0.8, 1)
        )
    problem = Problem(
        links=links.matrix,
        covers=covers,
        costs=sites.costs,
        weights=inputs.weights[: covers.shape[1]],
        required=sites.required,
        gateways=sites.having_role(GATEWAYS),
        redundancy=options.redundancy,
        coordinates=positions.xy if approximation else None,
        sensing_range=options.sensing_range if approximation else None,
        comm_range=float(sites.comm.max()) if approximation else None,
        link_finder=links.finder,
        survivable=options.survivable,
        max_hops=options.max_hops,
        gateway_sites=sites.having_role(GATEWAY_SITES),
        link_lengths=partial(_link_lengths, positions.space, positions.xy),
    )
    return Model(
        space=positions.space,
        xy=positions.xy,
        sensing=sites.sensing,
        shapes=positions.shapes,
        dimensions=inputs.targets.dimensions,
        weights=inputs.weights,
        problem=problem,
        listed=listed,
        options=options,
        listing=listing,
        links=links,
        obstacles=obstacles,
        sight=sight,
    )


def _sizes(inputs: Inputs) -> str:
    sites = inputs.sites
    kinds = {
        "site": ~sites.any_gateway,
        "gateway": sites.having_role(GATEWAYS),
        "gateway site": sites.having_role(GATEWAY_SITES),
    }
    sizes = [count(members.sum(), noun) for noun, members in kinds.items() if members.any()]
    return f"{', '.join(sizes)} and {count(len(inputs.targets), 'target')}"


def _chain(inputs: Inputs, positions: Positions, obstacles: Obstacles | None, options: Options) -> Chain:
    space, xy, budget = positions.space, positions.xy, inputs.link_budget
    return Chain(
        radios=Radios(space, xy, inputs.sites.comm),
        heights=inputs.sites.heights,
        budget=budget,
        terrain=None
        if options.dem is None
        else Terrain(options.dem, xy / space.unit, space.crs, options.dem_crs),
        fresnel_mhz=options.frequency_mhz if budget is None else None,
        obstacles=obstacles,
        measurements=inputs.measurements,
    )


def _check_positions_for_approximation(positions: Positions, complete: bool) -> None:
    if positions.space.geodesic:
        raise InputError(
            "--method approximation lays a grid on a plane, and these layers span too much of the earth "
            "for any projection. Use --method auto."
        )
    if not complete:
        raise InputError("These ranges give too many pairs for --method approximation. Use --method auto.")


def _link_lengths(space: Space, xy: Floats, first: Indices, second: Indices) -> Floats:
    return space.distances(xy[first], xy[second])
