"""The sites that the user forbids, and those that the user wants kept."""

from __future__ import annotations

import numpy as np

from ....core.arrays import Indices, Mask, mask_of
from ....errors import InputError
from ....monitor import Monitor
from ....options.roles import EXISTING, GATEWAY_SITES, GATEWAYS, SITES
from ....wording import count
from .. import fields
from ..features import Features
from .places import Places, refuse_shapes

MOST_NAMED = 50


def excluded_sites(places: Places, layer: Features | None, monitor: Monitor) -> Mask:
    """Mark the sites that --exclude or --exclude-field rules out. Installed ones are never excluded."""
    excluded = _marked_in_field(places)
    if layer is not None:
        excluded |= _marked_by_layer(places, layer, monitor)
    if excluded.any():
        monitor.info(f"Excluded {count(excluded.sum(), 'site')}: {places.named(excluded)}.")
    for group, own in places.by_group(excluded):
        spare = group.role is GATEWAY_SITES and places.having_role(GATEWAYS).any()
        if len(own) and own.all() and not spare:
            raise InputError(
                f"Every site of {group.mention} is excluded, so there are no {group.role.noun}. "
                "Exclude fewer, or add sites."
            )
    return excluded


def kept_sites(places: Places, layer: Features | None, previous: Mask, monitor: Monitor) -> Mask:
    """Mark the sites that --keep requires: one a point, or a sensor and a gateway if `previous` had both."""
    if layer is None:
        return np.zeros(len(places), bool)
    refuse_shapes(layer, layer.dimensions > 0, "lines or polygons", "Give a point at each site to keep.")
    feature, site, distances = places.at_points(layer)
    _warn_of_idle(layer, feature, f"no site {places.nearness}, so nothing is kept there", monitor)
    gateway, installed = places.having_role(GATEWAYS, GATEWAY_SITES), places.having_role(EXISTING)
    order = np.lexsort((site, distances.round(3), ~installed[site], gateway[site], ~previous[site], feature))
    feature, site = feature[order], site[order]
    first = np.unique(feature, return_index=True)[1]
    gateways = site[previous[site] & gateway[site]]
    return mask_of(np.r_[site[first], gateways], len(places)) & places.having_role(SITES, GATEWAY_SITES)


def refuse_contradictions(places: Places, excluded: Mask, kept: Mask) -> None:
    by_field = mask_of(
        np.flatnonzero(fields.flags(places.groups[0], places.options, "required_field")), len(places)
    )
    for required, how in ((by_field, "--required-field"), (kept, "--keep")):
        if (both := required & excluded).any():
            raise InputError(
                f"{count(both.sum(), 'site is', 'sites are')} both required, by {how}, and excluded: "
                f"{places.named(both)}. Take back one of the two."
            )


def _marked_in_field(places: Places) -> Mask:
    """Read --exclude-field. It is enough that either the sites or the gateway sites have the field."""
    field = places.options.exclude_field
    choices = [group for group in places.groups if field and group.role in (SITES, GATEWAY_SITES)]
    marked = [group for group in choices if fields.find_field(group, str(field))] or choices[:1]
    return np.concatenate(
        [
            fields.flags(group, places.options, "exclude_field")
            if group in marked
            else np.zeros(len(group), bool)
            for group in places.groups
        ]
    )


def _marked_by_layer(places: Places, layer: Features, monitor: Monitor) -> Mask:
    refuse_shapes(layer, layer.dimensions == 1, "lines", "Buffer them into polygons.")
    choices = places.having_role(SITES, GATEWAY_SITES)
    (point, at, _), (polygon, inside) = places.at_points(layer), places.in_polygons(layer)
    drawn = np.flatnonzero(layer.dimensions > 0)
    fault = f"no site {places.nearness}, so nothing is excluded there"
    _warn_of_idle(layer, np.r_[point, drawn], fault, monitor)
    if len(drawn) and not choices[inside].any():
        monitor.warn(f"No site lies in the polygons of {layer.mention}, so they exclude nothing.")
    elif empty := len(np.setdiff1d(drawn, polygon)):
        monitor.info(f"{layer.name}: no site lies in {empty:,} of the {count(len(drawn), 'polygon')}.")
    if (installed := mask_of(at, len(places)) & ~choices).any():
        monitor.warn(
            f"{layer.name} has points at what is already installed, which stays in the plan: "
            f"{places.named(installed)}. To plan without it, take it out of that layer."
        )
    return mask_of(np.r_[at, inside], len(places)) & choices


def _warn_of_idle(layer: Features, matched: Indices, fault: str, monitor: Monitor) -> None:
    if (idle := ~mask_of(matched, len(layer))).any():
        monitor.warn(
            f"{layer.name}: {count(idle.sum(), 'point has', 'points have')} {fault} "
            f"({layer.listed(idle, MOST_NAMED)}). Snap to the sites, or check the layer's CRS."
        )
