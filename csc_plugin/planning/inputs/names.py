"""What people call the sites: the city's own pole ids, in place of the numbers of the features."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import Mask
from ...errors import InputError
from ...options import Options
from ...options.roles import EXISTING
from .features import Features, Ids
from .fields import field_names, find_field

_PLAN_IDS = {"sensors": "site_id", "gateways": "gateway_id"}


def with_names(groups: tuple[Features, ...], options: Options, checked: bool) -> tuple[Features, ...]:
    """Each layer of sites that has the name field gets names. A checked plan falls back on its own ids."""
    wanted = options.name_field
    fields = [find_field(group, wanted) if wanted else None for group in groups]
    if wanted and not any(fields):
        names = ", ".join(field_names(groups[0]))
        choices = f"Its fields are: {names}." if names else "It has no fields."
        raise InputError(f"{groups[0].name} has no field {wanted} for --name-field. {choices}")
    if checked:
        fields = [f or find_field(g, _PLAN_IDS[g.role.result_layer]) for g, f in zip(groups, fields)]
    return tuple(_named(group, field) if field else group for group, field in zip(groups, fields))


def plan_ids(groups: tuple[Features, ...], ids: Ids) -> Ids | None:
    """Return every site's id as an earlier plan has it. None if no layer comes from a plan."""
    fields = [find_field(group, _PLAN_IDS[group.role.result_layer]) for group in groups]
    if not any(fields):
        return None
    by_group = zip(groups, fields, np.split(ids, np.cumsum([*map(len, groups)])))
    return np.concatenate([texts_of(group, field) if field else own for group, field, own in by_group])


def were_existing(group: Features) -> Mask:
    """Mark the sensors of a plan's layer or a crew's file that already existed, and so cost nothing."""
    field = find_field(group, _PLAN_IDS["sensors"])
    ids = texts_of(group, field) if field else [""] * len(group)
    return np.array([id_.startswith(EXISTING.id_prefix) for id_ in ids], bool)


def _named(group: Features, field: str) -> Features:
    return replace(group, names=texts_of(group, field), name_field=field)


def texts_of(group: Features, field: str) -> Ids:
    values = group.layer.frame[field].iloc[group.rows]
    return np.array(["" if blank else as_name(value) for value, blank in zip(values, values.isna())], object)


def as_name(value: object) -> str:
    # One null turns a column of integers into floats, but pole 12 must not become "12.0".
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()
