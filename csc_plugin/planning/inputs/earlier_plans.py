"""Recognises an input that is a layer of an earlier plan, and finds our fields and ids in it."""

from __future__ import annotations

import re

from ...schema import FIELDS, plan_layer_with
from .features import Features, Ids
from .fields import field_names
from .names import texts_of


def plan_layer_of(features: Features) -> str | None:
    """Which layer of a plan this is, if any."""
    return plan_layer_with(field_names(features), features.layer.frame.get("gateway_id", ()))


def our_fields(features: Features) -> dict[str, str]:
    """Map each field that an earlier run added to its column in this layer. Empty for any other layer."""
    layer, names = plan_layer_of(features), field_names(features)
    if layer is None:
        return {}
    # QGIS shows a GeoPackage's key as a field. One of the user's by that name is fid_2 by now.
    fixed = ["fid", *(field.name for field in FIELDS[layer] if not field.gives_way)]
    return {name: name for name in fixed if name in names} | _giving_way(layer, names)


def stale_fields(features: Features, revising: bool) -> list[str]:
    """Return the earlier run's columns to drop, because the result layer writes them again.

    Outside a revision the id stays, as `site_id_2`, and so do all the fields of targets: programs rely on
    them.
    """
    layer = features.role.result_layer
    id_field, *others = (field.name for field in FIELDS[layer])
    made_anew = ["fid", id_field, *others] if revising else [] if layer == "targets" else others
    return [column for name, column in our_fields(features).items() if name in made_anew]


def ids_in_plan(features: Features) -> Ids | None:
    """Return the earlier plan's ids as text, empty for a row added by hand. None for any other layer."""
    layer = plan_layer_of(features)
    return None if layer is None or layer == "targets" else texts_of(features, FIELDS[layer][0].name)


def _giving_way(layer: str, names: list[str]) -> dict[str, str]:
    """Find our fields that get a number when the user has the same name, such as `label_2`.

    They are recognised by being contiguous. Release 1.1.0 lacks the newer ones, and release 1.0.0 has none.
    """
    ours = [field for field in FIELDS[layer] if field.gives_way]
    stems = [re.sub(r"_\d+$", "", name) for name in names]
    for wanted in ([field.name for field in ours], [field.name for field in ours if not field.newer]):
        for start in range(len(names)):
            if stems[start : start + len(wanted)] == wanted:
                return dict(zip(wanted, names[start:]))
    return {}
