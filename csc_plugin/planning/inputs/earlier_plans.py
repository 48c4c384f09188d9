"""A layer of one of our plans that comes back as an input: which of its fields are ours, and its ids."""

from __future__ import annotations

import re

from ...schema import FIELDS
from .features import Features, Ids
from .fields import field_names
from .names import texts_of

_SIGNS = {
    "sensors": ("site_id", "n_covered", "n_only", "is_relay", "n_links", "critical", "n_lost"),
    "gateways": ("gateway_id", "n_sensors"),
    "targets": ("target_id", "status", "share", "n_sensors", "sensor_id", "distance_m", "reason"),
}
"""The fields by which each layer is known, in every release. The first holds its ids."""


def plan_layer_of(features: Features) -> str | None:
    """Which layer of a plan this is, if any."""
    names, frame = set(field_names(features)), features.layer.frame
    layer = next((layer for layer, signs in _SIGNS.items() if names.issuperset(signs)), None)
    if layer == "gateways":  # Anyone might choose those two names, but not our ids.
        ours = any(str(id_).startswith(("gateway:", "gateway_site:")) for id_ in frame["gateway_id"])
        return layer if ours else None
    return layer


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
    return None if layer is None or layer == "targets" else texts_of(features, _SIGNS[layer][0])


def _giving_way(layer: str, names: list[str]) -> dict[str, str]:
    """Ours stand side by side. In a plan of release 1.0.0, a field of such a name is the user's."""
    wanted = [field.name for field in FIELDS[layer] if field.gives_way]
    stems = [re.sub(r"_\d+$", "", name) for name in names]
    starts = (start for start in range(len(names)) if stems[start : start + len(wanted)] == wanted)
    return dict(zip(wanted, names[next(starts, len(names)) :]))
