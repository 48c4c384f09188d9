"""What a revision kept, added and removed: as a field, as a layer and in figures."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame

from ...core.arrays import Indices, mask_of
from ...options.roles import GATEWAYS, PREVIOUS
from ...schema import ADDED, KEPT, NOT_NEEDED, REMOVED, SITE_EXCLUDED, SITE_GONE
from ..inputs import Inputs
from ..inputs.earlier_plans import our_fields
from ..inputs.features import Features, Ids
from ..inputs.fields import find_field
from ..inputs.names import texts_of
from ..inputs.revision.ids import typed_like
from ..inputs.revision.previous import EXCLUDED, NOWHERE, previous_sites
from ..model import Model
from ..solving.revising import Revised
from .attributes import layer_frame, own_fields, stacked, texts
from .canvas import Canvas


def change_of(inputs: Inputs, sites: Indices) -> Ids:
    """Label each of a plan's sites as kept or added. None with no previous plan, and for a given gateway."""
    if not inputs.previous:
        return np.full(len(sites), None)
    before = previous_sites(inputs.previous, len(inputs.sites))[sites]
    given = inputs.sites.having_role(GATEWAYS)[sites]
    return np.where(given & ~before, np.array(None), np.where(before, KEPT, ADDED).astype(object))


def removed_layer(inputs: Inputs, model: Model, members: Indices) -> GeoDataFrame | None:
    """`members` are the plan's sensors and gateways."""
    if not inputs.previous:
        return None
    canvas = Canvas(inputs, model)
    gone = [(each, np.flatnonzero(~np.isin(each.sites, members))) for each in inputs.previous]
    layers = [each.features.subset(own) for each, own in gone]
    sites = np.concatenate([each.sites[own] for each, own in gone])
    ids = [id_ for each, own in gone for id_ in each.ids[own]]
    ours = {
        "site_id": typed_like(inputs.sites.ids(members), ids),
        "label": texts(np.concatenate([_labels(layer, model.options.name_field) for layer in layers])),
        "change": texts([REMOVED] * len(sites)),
        "was": texts(
            ["sensor" if layer.role is PREVIOUS else "gateway" for layer in layers for _ in layer.rows]
        ),
        "why": texts(
            np.select([sites == EXCLUDED, sites == NOWHERE], [SITE_EXCLUDED, SITE_GONE], NOT_NEEDED)
        ),
    }
    points = shapely.centroid(np.concatenate([canvas.from_layer(layer) for layer in layers]))
    theirs = stacked(own_fields(layer, np.arange(len(layer)), our_fields(layer).values()) for layer in layers)
    return layer_frame("removed", ours, points, canvas.crs, theirs)


def change_figures(inputs: Inputs, members: Indices, revised: Revised) -> dict[str, Any]:
    """Return the summary's figures about the revision."""
    sensors, *gateways = inputs.previous
    senses, changes = ~inputs.sites.any_gateway[members], change_of(inputs, members)
    figures = {
        "kept": int((changes[senses] == KEPT).sum()),
        "added": int((changes[senses] == ADDED).sum()),
        "removed": int((~np.isin(sensors.sites, members)).sum()),
        "change_price": revised.price,
        "revision_optimal": None if revised.settled is None else bool(revised.settled),
    }
    if gateways or inputs.sites.any_gateway.any():
        figures["gateways_added"] = int((changes[~senses] == ADDED).sum())
        figures["gateways_removed"] = sum(int((~np.isin(each.sites, members)).sum()) for each in gateways)
    if revised.afresh is not None:
        plan, before = revised.afresh.plan, previous_sites(inputs.previous, len(inputs.sites))
        figures["afresh_cost"], figures["afresh_coverage"] = plan.cost, revised.afresh.assessment.coverage
        figures["afresh_added"] = int((mask_of(plan.selected, len(before)) & ~before).sum())
    return figures


def _labels(features: Features, name_field: str | None) -> Ids:
    field = (name_field and find_field(features, name_field)) or our_fields(features).get("label")
    names = texts_of(features, field) if field else [""] * len(features)
    return np.array([name or None for name in names], object)
