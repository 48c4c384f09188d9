"""The layers about sites: sensors, links, coverage and gateways."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...core.arrays import Indices, row_sizes
from ...geo import limits
from ...geo.space.placement import disks
from ...monitor import Monitor
from ...options.roles import EXISTING
from ..inputs import Inputs
from ..inputs.earlier_plans import stale_fields
from ..model import Model
from ..review.failures import Failures
from ..review.network import Network
from .attributes import counts, ids_at, layer_frame, own_fields, stacked, texts
from .canvas import Canvas
from .changes import change_of
from .labels import labels_of
from .views import views


def sensors_layer(inputs: Inputs, model: Model, network: Network, failures: Failures) -> GeoDataFrame:
    return _site_frame(
        inputs, model, "sensors", network.sensors, _sensor_fields(inputs, model, network, failures)
    )


def curve_sensors_layer(
    inputs: Inputs, model: Model, plans: Mapping[float, tuple[Network, Failures]]
) -> GeoDataFrame:
    frames = []
    for budget, (network, failures) in plans.items():
        ours = {"budget": budget, **_sensor_fields(inputs, model, network, failures)}
        frames.append(_site_frame(inputs, model, "sensors", network.sensors, ours))
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def gateways_layer(inputs: Inputs, model: Model, network: Network, failures: Failures) -> GeoDataFrame | None:
    if not network.needs_gateways:
        return None
    sites = network.sites[network.gateways]
    ours = {
        "gateway_id": texts(inputs.sites.ids(sites)),
        "n_sensors": network.loads,
        "stranded": failures.stranded[network.gateways],
        "n_lost": failures.lost[network.gateways],
        "chosen": model.problem.gateway_sites[sites],
        **_shared_fields(inputs, model, network, network.gateways),
    }
    return _site_frame(inputs, model, "gateways", sites, ours)


def links_layer(inputs: Inputs, model: Model, network: Network, monitor: Monitor) -> GeoDataFrame:
    canvas, ids = Canvas(inputs, model), inputs.sites.ids(network.sites)
    backbone, fields = network.backbone, network.link_fields
    drawn = np.ones(len(backbone), bool)
    if len(backbone) > limits.MAX_DRAWN_LINKS:
        drawn = backbone | fields.get("route", False)
        monitor.warn(
            f"The plan has {len(backbone):,} links, too many to draw. The links layer holds the backbone"
            + (" and the routes." if network.needs_gateways else ".")
        )
    first, second = network.first[drawn], network.second[drawn]
    ours = {
        "from_id": ids[first],
        "to_id": ids[second],
        **{name: each[drawn] for name, each in fields.items()},
    }
    xy = canvas.positions(network.sites)
    return layer_frame("links", ours, canvas.lines(xy[first], xy[second]), canvas.crs)


def coverage_layer(inputs: Inputs, model: Model, sensors: Indices) -> GeoDataFrame:
    canvas = Canvas(inputs, model)
    sensors = sensors[model.sensing[sensors] > 0]
    if model.sight is None:
        shapes = disks(model.space, model.xy[sensors], model.sensing[sensors])
    else:
        shapes = views(model.sight.eyes, sensors, model.sensing[sensors])
        sensors, shapes = sensors[~shapely.is_empty(shapes)], shapes[~shapely.is_empty(shapes)]
    ours = {"site_id": inputs.sites.ids(sensors), "range_m": model.sensing[sensors]}
    return layer_frame("coverage", ours, canvas.from_space(shapes), canvas.crs)


def _sensor_fields(inputs: Inputs, model: Model, network: Network, failures: Failures) -> dict[str, Any]:
    sites, sensors, count = inputs.sites, network.sensors, network.sensor_count
    ids = sites.ids(network.sites)
    covered = row_sizes(model.covers(sensors)).astype(np.int64) * network.working
    ours = {
        "site_id": ids[:count],
        "n_covered": covered,
        "n_only": failures.only,
        "is_relay": (covered == 0) & network.working,
        "n_links": row_sizes(network.links)[:count].astype(np.int64),
        "critical": failures.critical,
        "n_lost": failures.lost[:count],
        "network": network.numbers[:count],
        "existing": sites.having_role(EXISTING)[sensors],
        "stranded": failures.stranded[:count],
        "too_far": counts(failures.too_far if network.max_hops else np.full(count, -1)),
        "forced": pd.array([None] * count if failures.forced is None else failures.forced, dtype="boolean"),
        **_shared_fields(inputs, model, network, np.arange(count)),
    }
    if network.needs_gateways:
        gateways, next_hops, hops = network.routes
        ours["gateway"], ours["next_hop"] = ids_at(ids, gateways), ids_at(ids, next_hops)
        ours["hops"] = counts(hops)
    return ours


def _shared_fields(inputs: Inputs, model: Model, network: Network, members: Indices) -> dict[str, Any]:
    # Without a height the model assumes 0, which a crew must not take for an instruction.
    given = model.options.has_antenna_heights
    return {
        "label": texts(labels_of(inputs.sites, network.sites)[members]),
        "antenna": inputs.sites.heights[network.sites[members]] if given else np.full(len(members), np.nan),
        "change": texts(change_of(inputs, network.sites[members])),
    }


def _site_frame(
    inputs: Inputs, model: Model, layer: str, sites: Indices, ours: dict[str, Any]
) -> GeoDataFrame:
    canvas = Canvas(inputs, model)
    theirs = stacked(
        own_fields(group, own, stale_fields(group, revising=bool(inputs.previous)))
        for group, own in inputs.sites.by_group(sites)
        if group.role.result_layer == layer
    )
    return layer_frame(layer, ours, canvas.points(sites), canvas.crs, theirs)
