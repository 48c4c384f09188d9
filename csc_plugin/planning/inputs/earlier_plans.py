"""A layer of one of our plans that comes back as an input: which of its fields are ours, and its ids."""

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
    """What the layer calls each field that a run added to it. They say nothing true of another plan."""
    layer, names = plan_layer_of(features), field_names(features)
    if layer is None:
        return {}
    # QGIS shows a GeoPackage's key as a field. One of the user's by that name is fid_2 by now.
    fixed = ["fid", *(field.name for field in FIELDS[layer] if not field.gives_way)]
    return {name: name for name in fixed if name in names} | _giving_way(layer, names)


def stale_fields(features: Features, revising: bool) -> list[str]:
    """Those of `our_fields` that the result layer makes anew.

    Outside a revision, programs count on `site_id_2` for the earlier id, and on all the fields of targets.
    """
    layer = features.role.result_layer
    id_field, *others = (field.name for field in FIELDS[layer])
    made_anew = ["fid", id_field, *others] if revising else [] if layer == "targets" else others
    return [column for name, column in our_fields(features).items() if name in made_anew]


def ids_in_plan(features: Features) -> Ids | None:
    """As text; empty for a row that was added by hand. None unless they are the sites of a plan."""
    layer = plan_layer_of(features)
    return None if layer is None or layer == "targets" else texts_of(features, FIELDS[layer][0].name)


def _giving_way(layer: str, names: list[str]) -> dict[str, str]:
    """Our columns are contiguous. Release 1.1.0 lacks the newer ones, and release 1.0.0 has none."""
    ours = [field for field in FIELDS[layer] if field.gives_way]
    stems = [re.sub(r"_\d+$", "", name) for name in names]
    for wanted in ([field.name for field in ours], [field.name for field in ours if not field.newer]):
        for start in range(len(names)):
            if stems[start : start + len(wanted)] == wanted:
                return dict(zip(wanted, names[start:]))
    return {}
