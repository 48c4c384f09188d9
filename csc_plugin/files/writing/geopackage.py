"""A plan's GeoPackage: writing it with the styles that QGIS applies, and reading it back."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame

from ...errors import InputError
from ...monitor import Monitor
from ...result import Result
from ..atomic import replacing
from ..names import distinct_names
from ..plain_path import plain_path
from ..reading import ReadSettings, read_layer
from ..reading.vector import leaving_no_side_file
from ..stored_settings import decoded
from ..styles import style_xml
from .crew import CrewPlan
from .layer import named_fields, write_layer

FORMAT_VERSION = "1"
"""Increase it when a layer or a field is removed or changes its meaning."""

Writer = Callable[..., None]
"""A function like `write_layer`. The provider passes its own, since QGIS may lack pyogrio."""

_NEEDED = {"sensors": {"site_id"}, "links": {"from_id", "to_id", "backbone"}}


def write_geopackage(
    result: Result, path: Path, monitor: Monitor, writer: Writer = write_layer
) -> list[Path]:
    with replacing(path) as temporary:
        add = partial(_add_table, writer, temporary, monitor)
        # Only numbers can be None in a summary, and writing NaN keeps their fields numeric.
        summary = pd.DataFrame({k: [math.nan if v is None else v] for k, v in result.summary.items()})
        styles = []
        for name, frame in {**result.layers(), "summary": summary}.items():
            geometry_column = add(name, frame)
            if style := style_xml(name, frame):
                styles.append(_style_row(name, geometry_column, style))
        values = [json.dumps(value, default=str) for value in result.settings.values()]
        add("settings", pd.DataFrame({"name": list(result.settings), "value": values}, dtype=object))
        if styles:
            add("layer_styles", pd.DataFrame(styles), key="id")
    return [path]


def _add_table(
    writer: Writer, path: Path, monitor: Monitor, name: str, frame: pd.DataFrame, key: str = "fid"
) -> str:
    """Write one layer or table. Return the name of its geometry column, which is empty for a table."""
    fields = named_fields(name, frame, monitor)
    # GDAL would use a user's field `fid` as the primary key, and fail if a value repeats.
    key, geometry_column = distinct_names([key, "geom"], reserved=fields)
    options: dict[str, Any] = {"layer_options": {"FID": key, "GEOMETRY_NAME": geometry_column}}
    if not path.exists():
        # The GDAL in older QGIS releases warns when it opens a later version of GeoPackage.
        options["dataset_options"] = {"VERSION": "1.2"}
        options["dataset_metadata"] = {"CSC_FORMAT_VERSION": FORMAT_VERSION}
    writer(path, name, frame, fields, driver="GPKG", **options)
    return geometry_column if isinstance(frame, GeoDataFrame) else ""


def _style_row(layer: str, geometry_column: str, style: str) -> dict[str, object]:
    return {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": layer,
        "f_geometry_column": geometry_column,
        "styleName": layer,
        "styleQML": style,
        "styleSLD": "",
        "useAsDefault": True,
        "description": "Connected Sensor Cover",
        "owner": "",
        "ui": "",
        "update_time": pd.Timestamp.now("UTC").floor("s"),
    }


def read_settings(plan: str | Path) -> dict[str, Any]:
    """The settings that a plan's GeoPackage was made with. A plan of release 1.0.0 has none."""
    plan = Path(plan).expanduser()
    if "settings" not in tables_of(plan):
        return {}
    return decoded(_call_pyogrio(plan, "read_dataframe", layer="settings").to_dict("records"), plan)


def read_crew_plan(plan: Path) -> CrewPlan:
    present = tables_of(plan) & {*_NEEDED, "gateways"}
    layers = {name: read_layer(plan, "sites", ReadSettings(layer=name)).frame for name in present}
    return crew_plan_of(plan, layers, read_settings(plan))


def crew_plan_of(plan: Path, layers: dict[str, Any], settings: dict[str, Any]) -> CrewPlan:
    """Build a `CrewPlan` from the `layers` that were read from the file `plan`, or say that it is no plan."""
    for name, fields in _NEEDED.items():
        if name not in layers or not fields <= set(layers[name]):
            raise InputError(
                f"{plan} is not a plan: it has no layer {name} with our fields. "
                "Give the GeoPackage that a run wrote."
            )
    return CrewPlan(layers["sensors"], layers.get("gateways"), layers["links"], settings)


def tables_of(plan: Path) -> set[str]:
    return set(_call_pyogrio(plan, "list_layers")[:, 0])


def _call_pyogrio(plan: Path, function: str, **keywords: str) -> Any:
    """Call the named pyogrio function on the GeoPackage, and turn a failure into an InputError."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    if plan.suffix.lower() != ".gpkg" or not plan.is_file():
        raise InputError(f"There is no GeoPackage {plan}. Give the one that -o wrote.")
    try:
        with plain_path(plan) as plain, leaving_no_side_file():
            return getattr(pyogrio, function)(plain, **keywords)
    except (DataLayerError, DataSourceError) as error:
        raise InputError(f"{plan} cannot be read: {error}") from None
