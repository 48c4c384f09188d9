"""Path profiles of the weakest links that a plan relies on, for the report."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats
from ...geo.terrain.crests import Courses
from ...monitor import Silent
from ...result import Profile
from ..inputs import Inputs
from ..model import Model
from ..model.links.losses import Paths
from ..review.network import Network

MOST_PROFILES = 3
EVEN_POINTS = 200
BESIDE_WALL_M = 0.05


def weakest_profiles(inputs: Inputs, model: Model, network: Network) -> tuple[Profile, ...]:
    chain, margins, weakest = model.chain, network.figures.margins, network.weakest[:MOST_PROFILES]
    if margins is None or not (chain.has_things_in_the_way and len(weakest)):
        return ()
    ids, profiles = inputs.sites.ids(network.sites).tolist(), []
    with chain.opened(Silent()) as relief:
        for link in weakest:
            one, other = network.first[link], network.second[link]
            path = chain.paths(relief, network.sites[[one]], network.sites[[other]])
            walls, (start, end, length) = _walls(path), (float(each[0]) for each in path.beams[:3])
            shares = _shares(path, walls[0])
            profiles.append(
                Profile(
                    from_id=ids[one],
                    to_id=ids[other],
                    margin_db=float(margins[link]),
                    start_altitude_m=start,
                    end_altitude_m=end,
                    distances_m=shares * length,
                    ground_m=_ground(path, shares),
                    obstacles_m=_tops(path, shares, *walls),
                    frequency_mhz=path.budget.frequency_mhz,
                    earth_radius_m=chain.earth_radius,
                )
            )
    return tuple(profiles)


def _walls(path: Paths) -> tuple[Floats, Floats]:
    """Return the fraction of the way along, and the top's altitude, of each wall that the link crosses."""
    found = (
        [] if path.obstacles is None else path.obstacles.crossings(path.radios.xy, path.first, path.second)
    )
    walls = next(iter(found), None)
    return (np.empty(0), np.empty(0)) if walls is None else (walls.share, walls.top)


def _shares(path: Paths, walls: Floats) -> Floats:
    """Choose where to sample the profile: at even steps, at the crests, and at and beside each wall."""
    beside = BESIDE_WALL_M / max(path.beams.length[0], 1)
    even, crests = np.linspace(0, 1, EVEN_POINTS + 1), path.crests(Silent()).shares[0]
    return np.unique(np.clip(np.concatenate([even, crests, walls - beside, walls, walls + beside]), 0, 1))


def _ground(path: Paths, shares: Floats) -> Floats:
    if path.relief is None:
        return np.zeros(len(shares))
    only = np.zeros(1, int)
    return Courses.of(path.relief, path.first, path.second, path.beams).ground(only, shares[None])[0]


def _tops(path: Paths, shares: Floats, walls: Floats, wall_tops: Floats) -> Floats:
    obstacles = path.obstacles
    if obstacles is None:
        return np.full(len(shares), np.nan)
    space, start, end = path.radios.space, path.radios.xy[path.first], path.radios.xy[path.second]
    tops = obstacles.roofs(space.from_local(start, shares[:, None] * space.to_local(start, end)))
    np.maximum.at(tops, np.searchsorted(shares, walls), wall_tops)
    return np.where(np.isfinite(tops), tops, np.nan)
