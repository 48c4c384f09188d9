"""Under redundancy, ground counts as covered only if no rival network could put more sensors on it."""

from __future__ import annotations

from collections.abc import Iterator

import networkx as nx
import numpy as np
import shapely

from ....core.arrays import Indices, Mask
from ....core.instance.networks import compared_networks, network_labels
from ....geo.areas.disks import HAIR, Disks
from ....geo.areas.region import Cover, Region
from ...model import Model
from .targets import sensing_sites


def rival_networks(model: Model, network: Mask) -> list[Indices]:
    """The sensing sites of each other network that could hold a plan and put two sensors on a target."""
    if model.problem.redundancy == 1:
        return []
    labels = network_labels(model.problem)
    sites = sensing_sites(model, ~network & np.isin(labels, compared_networks(model.problem, labels)))
    sites = sites[np.argsort(labels[sites], kind="stable")]
    return [own for own in np.split(sites, np.flatnonzero(np.diff(labels[sites])) + 1) if len(own) > 1]


def split_by_rivals(
    region: Region, own: Disks, rivals: list[Disks], depth: int
) -> tuple[list[Region], list[Region]]:
    """The region in pieces: those where no rival has more disks, up to `depth`, and those where one has."""
    near = (rival[own.crowd(rival.centres, rival.radii, 1)] for rival in rivals if len(own))
    teams = list(_teams([rival for rival in near if len(rival) > 1]))
    held, outdone, rest = [], [], region
    for step, level in enumerate(range(min(depth, max(map(len, teams), default=0)), 1, -1), 1):
        enough = Cover(own, level)
        for team in teams:
            cover = Cover(team.grown(-step * HAIR), level)
            contested = rest.inside(cover)
            if len((lost := contested.outside(enough)).boundary):
                outdone.append(lost)
                held.append(contested.inside(enough))
                rest = rest.outside(cover)
    return [*(piece for piece in held if len(piece.boundary)), rest], outdone


def _teams(rivals: list[Disks]) -> Iterator[Disks]:
    """Merge rivals that do not overlap, by greedy graph colouring, so that few sets of disks are measured."""
    if not rivals:
        return
    boxes = [
        shapely.box(
            *(rival.centres.min(axis=0) - rival.largest), *(rival.centres.max(axis=0) + rival.largest)
        )
        for rival in rivals
    ]
    overlaps = nx.empty_graph(len(rivals))
    overlaps.add_edges_from((a, b) for a, b in shapely.STRtree(boxes).query(boxes).T.tolist() if a < b)
    colours = nx.greedy_color(overlaps)
    for colour in sorted(set(colours.values())):
        team = [rival for place, rival in enumerate(rivals) if colours[place] == colour]
        centres, radii = np.vstack([each.centres for each in team]), np.hstack([each.radii for each in team])
        yield Disks(centres, radii, team[0].monitor)
