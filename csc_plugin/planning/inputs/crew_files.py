"""A crew's file that comes back as an input. It has a plan's sensors and gateways in one layer."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.arrays import Mask
from ...layer import Layer
from ...options.roles import EXISTING, GATEWAYS, PREVIOUS, PREVIOUS_GATEWAYS, SITES, Role
from ...schema import column_of
from ...wording import count

_ROLES = ("sensor", "relay", "gateway")
_SIGNS = (("site_id", "next_hop"), ("installed", "next_hop"), ("site_id", "installed", "antenna_height_m"))
"""A table with a `role` column and any one of these sets of columns is a crew's file."""
_OF_THE_OLD_PLAN = ("role", "next_hop", "links_to")


def split_by_role(layer: Layer, role: Role, given: Collection[str], checked: bool) -> dict[Role, Layer]:
    """Return `{role: layer}`, but split a crew's file into its sensors and its gateways.

    Its gateways are used in a check or as the previous plan's, unless the user gave that layer too. `given`
    names the layers that the user gave, and `checked` means that the job is a check.
    """
    if role not in (SITES, EXISTING, PREVIOUS, GATEWAYS, PREVIOUS_GATEWAYS):
        return {role: layer}
    is_gateway = _gateway_rows(layer.frame)
    if is_gateway is None:
        return {role: layer}
    if role in (GATEWAYS, PREVIOUS_GATEWAYS):
        return {role: _gateways(layer, is_gateway, role) if is_gateway.any() else layer}
    sensors = _rows(layer, ~is_gateway)
    if not is_gateway.any():
        return {role: sensors}
    has = f"{layer.name} is a crew's file with {count(is_gateway.sum(), 'gateway')}"
    partner = PREVIOUS_GATEWAYS if role is PREVIOUS else GATEWAYS if checked and role is SITES else None
    if partner is not None and partner.name not in given:
        gateways = replace(_gateways(layer, is_gateway, partner), notes=(), warnings=())
        return {role: replace(sensors, notes=(*sensors.notes, f"{has}, read as such.")), partner: gateways}
    if (partner or GATEWAYS).name in given:
        note = (
            f"{has}. Only its sensors are read here, and the gateways come from {(partner or GATEWAYS).flag}."
        )
        return {role: replace(sensors, notes=(*sensors.notes, note))}
    warning = f"{has}, left out of the {role.noun}. To use its gateways, also give it as --gateways."
    return {role: replace(sensors, warnings=(*layer.warnings, warning))}


def _gateway_rows(frame: pd.DataFrame) -> Mask | None:
    """Mark the rows that are gateways. Returns None if the table is not a crew's file."""
    names, column = list(frame.columns), _our_column(frame, "role")
    if column is None or not any(all(_our_column(frame, sign) for sign in signs) for signs in _SIGNS):
        # GPX has no fields of ours, and some receivers drop a waypoint's type.
        column = next((name for name in ("type", "cmt", "desc") if name in names and "sym" in names), None)
    # A plan's layer has our fields first. A `role` after them came from that plan's input, and is stale.
    if column is None or {"n_links", "n_sensors"} & set(names[: names.index(column)]):
        return None
    texts = (value if isinstance(value, str) else "" for value in frame[column])
    roles = np.array([text.partition(",")[0].strip().lower() for text in texts], object)
    known = np.isin(roles, _ROLES).sum()
    return roles == "gateway" if known and 2 * known >= np.count_nonzero(roles != "") else None


def _our_column(frame: pd.DataFrame, name: str) -> str | None:
    """Find our column of this name, even if someone has retyped `site_id` as `Site ID`."""
    plain = ["_".join(str(each).lower().split()) for each in frame.columns]
    found = column_of(name, plain)
    return None if found is None else frame.columns[plain.index(found)]


def _gateways(layer: Layer, is_gateway: Mask, role: Role) -> Layer:
    frame = layer.frame
    if role is PREVIOUS_GATEWAYS:  # A revision can change only the chosen gateways.
        is_gateway = is_gateway & ~_installed(frame)
    gateways, ids = _rows(layer, is_gateway), _our_column(frame, "site_id")
    if ids is None or "gateway_id" in frame:
        return gateways
    return replace(gateways, frame=gateways.frame.rename(columns={ids: "gateway_id"}))


def _installed(frame: pd.DataFrame) -> Mask:
    values = frame.get(_our_column(frame, "installed") or "desc", [""] * len(frame))
    pattern = re.compile(r"(?i)(true|yes|1|1\.0)$|gateway, installed")
    return np.array([bool(pattern.match(str(value))) for value in values], bool)


def _rows(layer: Layer, which: Mask) -> Layer:
    """Select rows, and drop the old plan's roles and routes, which would be taken for the new plan's."""
    stale = [column for name in _OF_THE_OLD_PLAN if (column := _our_column(layer.frame, name))]
    note = f"{layer.name} is a crew's file, so its columns {', '.join(stale)} are not carried into this plan."
    notes = (*layer.notes, note) if stale else layer.notes
    return replace(layer, frame=layer.frame[which].drop(columns=stale), notes=notes)
