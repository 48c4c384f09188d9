"""The crew's roster: one table of a plan's sensors and gateways, with their names and positions."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from .... import schema
from ....errors import InputError
from ....geo.space.crs import horizontal, reproject
from ....monitor import Monitor
from ....options.roles import shown_in
from ....result import Result
from ....wording import count
from ...endings import require_place_on_earth
from ...names import distinct_names
from ..layer import attributes

DECIMALS = 7
"""Seven decimals of a degree are about a centimetre."""


class CrewPlan(NamedTuple):
    """The parts of a plan that a crew's file needs. They come from a result, or from a saved GeoPackage."""

    sensors: GeoDataFrame
    gateways: GeoDataFrame | None
    links: GeoDataFrame
    settings: dict[str, Any]

    @classmethod
    def of(cls, result: Result) -> CrewPlan:
        return cls(result.sensors, result.gateways, result.links, result.settings)

    @property
    def layers(self) -> dict[str, GeoDataFrame]:
        return {"sensors": self.sensors} | ({} if self.gateways is None else {"gateways": self.gateways})


class Roster(NamedTuple):
    ours: pd.DataFrame
    """The columns that the plan gives: name, position, role, next hop and so on."""
    theirs: pd.DataFrame
    """The user's own fields, for the same rows."""
    names: dict[str, str]
    """Maps each site's id to its name."""

    def table(self, monitor: Monitor) -> pd.DataFrame:
        """Join our columns and the user's. If a name clashes, ours is renamed, unless the two are equal."""
        same = [
            name for name in self.ours if name in self.theirs and _agree(self.ours[name], self.theirs[name])
        ]
        theirs = self.theirs.drop(columns=same)
        names = distinct_names(list(self.ours), reserved=theirs.columns)
        if changes := [f"{old} is {new}" for old, new in zip(self.ours, names) if old != new]:
            monitor.info(f"The sites' own fields keep their names, so the plan's {', '.join(changes)}.")
        return pd.concat([self.ours.set_axis(names, axis=1), theirs], axis=1)


def is_on_earth(result: Result) -> bool:
    crs = horizontal(result.sensors.crs)
    if crs is None or result.options.planar:
        return False
    try:
        Transformer.from_crs(crs, 4326)
    except ProjError:  # The CRS is on another planet.
        return False
    return True


def in_degrees(frame: GeoDataFrame) -> np.ndarray:
    """Return the shapes in 2D WGS 84, with longitudes from -180 to 180. One with no position is None."""
    require_place_on_earth(horizontal(frame.crs) is None, "This format")
    move = partial(reproject, source=horizontal(frame.crs), target=CRS(4326))
    try:
        shapes = shapely.transform(np.array(frame.geometry.values), move)
    except ProjError:
        raise InputError(f"{frame.crs.name} cannot be converted to WGS 84. Write a .gpkg file.") from None
    bounds = shapely.bounds(shapes)
    shapes[~np.isfinite(bounds).all(axis=1)] = None

    def wrapped(xy: np.ndarray) -> np.ndarray:
        xy[:, 0] -= 360 * np.sign(xy[:, 0]) * (np.abs(xy[:, 0]) > 180)
        return xy.round(DECIMALS)

    return shapely.transform(shapes, wrapped)


def roster(plan: CrewPlan, monitor: Monitor) -> Roster:
    ours = site_table(plan)
    theirs = pd.concat([_their_part(*each, plan) for each in plan.layers.items()], ignore_index=True)
    if lost := ours["latitude"].isna().sum():
        monitor.warn(f"There is no position for {count(lost, 'site')} of the plan.")
    return Roster(ours, theirs, dict(zip(ours["site_id"], ours["name"])))


def site_table(plan: CrewPlan, in_wgs84: bool = True) -> pd.DataFrame:
    """Return the plan's columns for each sensor and gateway. Without `in_wgs84`, positions are x and y."""
    ours = pd.concat([_our_part(*each, plan, in_wgs84) for each in plan.layers.items()], ignore_index=True)
    names = dict(zip(ours["site_id"], ours["name"]))
    ours["next_hop"] = [names.get(id_, id_) if id_ else None for id_ in ours["next_hop"]]
    if plan.gateways is None:
        ours["links_to"] = _neighbours(plan.links, ours["site_id"], names)
    return ours


def id_texts(ids: pd.Series) -> list[str]:
    """Return the ids as text, without the ".0" that integers get when nulls make their column floats."""
    plain = (int(id_) if isinstance(id_, float) and id_.is_integer() else id_ for id_ in ids)
    return ["" if pd.isna(id_) else str(id_) for id_ in plain]


def _our_part(layer: str, frame: GeoDataFrame, plan: CrewPlan, in_wgs84: bool) -> pd.DataFrame:
    columns = {field.name: name for name, field in _our_columns(layer, frame, plan).items()}

    def field(name: str) -> pd.Series:
        return frame[columns[name]] if name in columns else pd.Series(None, frame.index, object)

    def flag(name: str) -> np.ndarray:
        return field(name).isin([True]).to_numpy(bool)

    is_sensor = layer == "sensors"
    points = shapely.centroid(in_degrees(frame) if in_wgs84 else np.array(frame.geometry.values))
    ids = id_texts(field("site_id" if is_sensor else "gateway_id"))
    part = {
        "name": [label or id_ or "unnamed" for label, id_ in zip(id_texts(field("label")), ids)],
        "latitude" if in_wgs84 else "y": shapely.get_y(points),
        "longitude" if in_wgs84 else "x": shapely.get_x(points),
        "role": np.where(flag("is_relay"), "relay", "sensor") if is_sensor else "gateway",
        "antenna_height_m": field("antenna").to_numpy(),
        "next_hop": id_texts(field("next_hop")),
        "installed": flag("existing") if is_sensor else ~flag("chosen"),
        "site_id": ids,
    }
    return pd.DataFrame(part).astype(object)


def _our_columns(layer: str, frame: GeoDataFrame, plan: CrewPlan) -> dict[str, schema.Field]:
    """Return the columns that the run added. In a plan of 1.0.0, a name such as `label` is the user's."""
    ours = schema.our_columns(layer, frame.columns)
    return {name: field for name, field in ours.items() if plan.settings or not field.gives_way}


def _their_part(layer: str, frame: GeoDataFrame, plan: CrewPlan) -> pd.DataFrame:
    """Return the user's fields, undoing any renaming (`role_2`) that made room for a field of the result."""
    theirs = attributes(frame).drop(columns=list(_our_columns(layer, frame, plan)))
    inputs = [
        each["fields"] for role, each in plan.settings.get("layers", {}).items() if role in shown_in(layer)
    ]
    # An earlier plan's fields keep their suffix, so that its routes are not mistaken for this plan's.
    ids = theirs.get(schema.column_of("gateway_id", theirs.columns), ())
    own = [fields for fields in inputs if schema.plan_layer_with(fields, ids) not in ("sensors", "gateways")]
    lost = {name for fields in own for name in fields} - set(theirs)
    kept = {name for fields in inputs for name in fields}
    names = []
    for name in map(str, theirs):
        first = re.sub(r"_\d+$", "", name)
        names.append(first if first in lost and name not in kept else name)
    return theirs.set_axis(distinct_names(names), axis=1).astype(object)


def _neighbours(links: GeoDataFrame, ids: pd.Series, names: dict[str, str]) -> list[str]:
    """Name each site's neighbours on the backbone, which a crew tests when there is no next hop."""
    backbone = links[links["backbone"].isin([True])]
    neighbours: dict[str, list[str]] = defaultdict(list)
    for ends in zip(id_texts(backbone["from_id"]), id_texts(backbone["to_id"])):
        for one, other in (ends, ends[::-1]):
            neighbours[one] += [names[other]] if other in names else []
    return ["; ".join(neighbours[id_]) for id_ in ids]


def _agree(ours: pd.Series, theirs: pd.Series) -> bool:
    def alike(one: Any, other: Any) -> bool:
        if isinstance(one, float) and isinstance(other, float):
            return abs(one - other) <= 10**-DECIMALS
        return str(one) == str(other)

    return all(map(alike, ours, theirs))
