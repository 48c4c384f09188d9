"""The plans on the map, what each was made from, and selected features as sites in a plan's CRS."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsGeometry,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
)

from ...errors import InputError
from ...schema import FIELDS, column_of
from ..compat import nulls_as_none
from ..map.open_layers import Place, layers_at
from ..running.plan_file import open_table, read_settings

_SENSOR_FIELDS = {field.name for field in FIELDS["sensors"][:4]}


class Plan:
    def __init__(self, sensors: QgsVectorLayer, project: QgsProject) -> None:
        place = Place.of(sensors)
        if place is None or not place.file.is_file():
            raise InputError(
                f"{sensors.name()} is a temporary layer, which has no settings to plan again with. "
                "Run it again with a file under “Plan to keep”."
            )
        self.sensors, self.project, self.file = sensors, project, place.file

    @cached_property
    def settings(self) -> dict[str, Any]:
        return read_settings(self.file)

    def input(self, name: str) -> QgsMapLayer | str | None:
        """Returns the layer that was given for a parameter: from the project, or else as a source string."""
        record = self.settings.get("processing")
        if record is None:
            address = self._address_in_command(name.lower())
        else:
            address = record["parameters"].get(name)
            # A scratch layer is recorded by its id. A model adds it to the project only after the run.
            if (same := self.project.mapLayer(record["layer_ids"].get(name, address or ""))) is not None:
                return same
        alike = (layer for layer in self.project.mapLayers().values() if layer.source() == address)
        return next(alike, address or None)

    def use_of(self, name: str) -> dict[str, Any]:
        """Returns the settings' record of an input layer: its name and, for a subset, `filter` and `ids`."""
        return self.settings.get("layers", {}).get(name.lower(), {})

    def unfiltered(self, table: str) -> QgsVectorLayer | str | None:
        """Returns a table of the plan with no filter: as a layer of the project, or else a source string."""
        for layer in (
            [self.sensors] if table == "sensors" else layers_at(Place(self.file, table), self.project)
        ):
            if not layer.subsetString() and (layer is self.sensors or Place.of(layer) == (self.file, table)):
                return layer
        if open_table(self.file, table) is not None:
            return f"{self.file}|layername={table}"
        return str(self.file) if table == "sensors" else None

    def _address_in_command(self, keyword: str) -> str | None:
        """Returns the source of a layer given to `csc`, or None if it was several files or tables."""
        arguments = self.settings.get("arguments", {})
        path, table = arguments.get(keyword), arguments.get(f"{keyword}_layer")
        if isinstance(table, list) and len(table) == 1:
            (table,) = table
        if not isinstance(path, str) or isinstance(table, list):
            return None
        return f"{path}|layername={table}" if table else path


def holds_sensors(layer: QgsMapLayer | None) -> bool:
    if not isinstance(layer, QgsVectorLayer) or not _SENSOR_FIELDS.issubset(layer.fields().names()):
        return False
    return getattr(Place.of(layer), "table", None) != "curve_sensors"


def current_plan(project: QgsProject, active: QgsMapLayer | None) -> Plan:
    """Returns the plan of the active layer, or else the top visible plan, which is the latest."""
    nodes = sorted(project.layerTreeRoot().findLayers(), key=lambda node: not node.isVisible())
    plans = [node.layer() for node in nodes if holds_sensors(node.layer())]
    if not plans:
        raise InputError("There is no plan on the map. Run Minimum cover, or add a plan's GeoPackage.")
    beside = [
        layer for layer in plans if _file_of(active) is not None and _file_of(layer) == _file_of(active)
    ]
    return Plan(active if holds_sensors(active) else (beside or plans)[0], project)


def _file_of(layer: QgsMapLayer | None) -> Path | None:
    place = None if layer is None else Place.of(layer)
    return None if place is None else place.file


class Site(NamedTuple):
    name: str
    point: QgsGeometry
    """The position, in the plan's CRS."""


def selected_sites(layer: QgsVectorLayer, plan: Plan) -> list[Site]:
    names = layer.fields().names()
    columns = [each for each in (column_of("label", names), "site_id", "gateway_id", "site") if each in names]
    sites = []
    for feature, shape in with_shapes(layer, layer.getSelectedFeatures(), plan):
        known = (value for value in nulls_as_none([feature[each] for each in columns]) if value is not None)
        point = QgsGeometry.fromPointXY(shape.pointOnSurface().asPoint())
        sites.append(Site(str(next(known, feature.id())), point))
    return sites


def with_shapes(
    layer: QgsVectorLayer, features: Iterable[QgsFeature], plan: Plan
) -> list[tuple[QgsFeature, QgsGeometry]]:
    """Returns each feature that has a geometry, paired with that geometry in the plan's CRS."""
    transform = QgsCoordinateTransform(layer.crs(), plan.sensors.crs(), plan.project)
    pairs = [(each, QgsGeometry(each.geometry())) for each in features if not each.geometry().isEmpty()]
    try:
        for _, shape in pairs:
            shape.transform(transform)
    except QgsCsException:
        raise InputError(f"{layer.name()} lies outside the plan's CRS. Check the layer's own.") from None
    return pairs
