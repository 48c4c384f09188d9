"""The plan to revise, and the site at which each of its sensors and chosen gateways stands now."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ....core.arrays import Indices, Mask, mask_of
from ....errors import InputError
from ....files.writing.geopackage import tables_of
from ....layer import Layer
from ....monitor import Monitor
from ....options import ReadSettings
from ....options.roles import EXISTING, GATEWAY_SITES, GATEWAYS, PREVIOUS, PREVIOUS_GATEWAYS, SITES, Role
from ....result import Result
from ....wording import count
from ..earlier_plans import ids_in_plan, our_fields, plan_layer_of
from ..features import Features, Ids
from ..names import texts_of
from .places import Places, refuse_shapes

NOWHERE, EXCLUDED = -1, -2
"""These stand in `Previous.sites` for a feature with no site, or with an excluded one."""
MOST_NAMED = 50


@dataclass(frozen=True, eq=False)
class Previous:
    """The sensors of the previous plan, or its chosen gateways."""

    features: Features
    sites: Indices
    """Per feature, its site; or else NOWHERE or EXCLUDED."""
    ids: Ids
    """Per feature, its id as text; empty while it has none."""

    def without(self, excluded: Mask) -> Previous:
        """Renumber the sites for the removal of the excluded ones."""
        numbers = np.where(excluded, EXCLUDED, np.cumsum(~excluded) - 1)
        return replace(self, sites=np.append(numbers, NOWHERE)[self.sites])


def previous_sites(previous: tuple[Previous, ...], site_count: int) -> Mask:
    sites = np.concatenate([np.empty(0, int), *(each.sites for each in previous)])
    return mask_of(sites[sites >= 0], site_count)


def as_layers(sources: Mapping[str, Any], settings: Mapping[str, ReadSettings]) -> dict[str, Any]:
    """The sources, with a whole plan taken apart into its sensors and its gateways."""
    plan, parts = sources.get(PREVIOUS.name), dict[str, Any]()
    plan = plan[0] if isinstance(plan, (list, tuple)) and len(plan) == 1 else plan
    if isinstance(plan, Result):
        if plan.gateways is not None:
            parts[PREVIOUS_GATEWAYS.name] = Layer(plan.gateways, "The previous plan")
        return {**parts, **sources, PREVIOUS.name: Layer(plan.sensors, "The previous plan")}
    if isinstance(plan, (str, Path)) and settings[PREVIOUS.name].layer in (None, "sensors"):
        path = Path(plan).expanduser()
        if path.suffix.lower() == ".gpkg" and path.is_file() and tables_of(path) >= {"gateways", "summary"}:
            parts[PREVIOUS_GATEWAYS.name] = plan
    return {**parts, **sources}


def find_previous(
    places: Places, layers: Mapping[Role, Features], ids: Ids, monitor: Monitor
) -> tuple[Previous, ...]:
    """`ids` are those of all the sites."""
    if PREVIOUS not in layers:
        return ()
    sensors = layers[PREVIOUS]
    found = [_found(places, sensors, (EXISTING, SITES), ids, monitor)]
    if PREVIOUS_GATEWAYS in layers:
        chosen = _chosen(layers[PREVIOUS_GATEWAYS])
        found.append(_found(places, chosen, (GATEWAYS, GATEWAY_SITES), ids, monitor))
    elif "gateway" in our_fields(sensors) and any(
        "gateway_site:" in id_ for id_ in texts_of(sensors, "gateway")
    ):
        monitor.warn(
            f"{sensors.name} holds only the sensors of a plan that also chose gateways, so any gateway "
            "counts as new. Give that plan's gateways with --previous-gateways."
        )
    return tuple(found)


def _chosen(gateways: Features) -> Features:
    """Keep only the gateways that the plan chose, since a revision cannot change the given ones."""
    ids = ids_in_plan(gateways)
    if ids is None:
        return gateways
    return gateways.subset(np.array([not id_.startswith(GATEWAYS.id_prefix) for id_ in ids], bool))


def _found(
    places: Places, features: Features, roles: tuple[Role, Role], ids: Ids, monitor: Monitor
) -> Previous:
    """Match each feature to a site of its own, in the installed layer `roles[0]` or else in `roles[1]`."""
    refuse_shapes(features, features.dimensions > 0, "lines or polygons", "Give the plan's points.")
    if plan_layer_of(features) not in (None, roles[0].result_layer):
        raise InputError(
            f"{features.name} holds a plan's {plan_layer_of(features)}, "
            f"but {features.role.flag} takes its {roles[0].result_layer}."
        )
    own_ids = ids_in_plan(features)
    own_ids = np.full(len(features), "", object) if own_ids is None else own_ids
    feature, site, distances = places.at_points(features)
    fitting = places.having_role(*roles)[site]
    feature, site, distances = feature[fitting], site[fitting], distances[fitting]
    renamed = np.array([own_ids[one] != str(ids[other]) for one, other in zip(feature, site)], bool)
    sites, taken = np.full(len(features), NOWHERE), set()
    for pair in np.lexsort((site, renamed, distances.round(3), places.having_role(roles[1])[site])):
        if sites[feature[pair]] == NOWHERE and site[pair] not in taken:
            sites[feature[pair]] = site[pair]
            taken.add(site[pair])
    if (lost := sites == NOWHERE).any():
        noun = f"previous {roles[0].result_layer.removesuffix('s')}"
        subject = count(lost.sum(), f"{noun} has", f"{noun}s have")
        named = replace(features, ids=np.where(own_ids == "", features.ids, own_ids))
        monitor.warn(
            f"{features.name}: {subject} no site {places.nearness} "
            f"({named.listed(lost, MOST_NAMED)}). See the layer of what was removed."
        )
    return Previous(features, sites, own_ids)
