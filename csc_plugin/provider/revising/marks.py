"""Marks are the sites that the user has forbidden or kept. They are two layers in a file beside the plan.

They become the next run's `EXCLUDE` and `KEEP`. That plan's settings name them, and so they pass down
from revision to revision.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsCentroidFillSymbolLayer,
    QgsFeature,
    QgsFields,
    QgsFillSymbol,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsSimpleMarkerSymbolLayer,
    QgsSingleSymbolRenderer,
    QgsUnitTypes,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...errors import InputError
from ..compat import new_field, nulls_as_none
from ..map.legend import ON_TOP
from ..map.open_layers import Place
from ..running.plan_file import open_table
from .plans import Plan, Site, with_shapes

_ENDING = "_marks.gpkg"
_SAME_PLACE_M = 0.05
_POLYGONS = QgsWkbTypes.GeometryType.PolygonGeometry
_RED, _GREEN = "#c1121f", "#007a3d"


def forbidden_symbol() -> QgsMarkerSymbol:
    """A "no entry" sign."""
    sign = QgsMarkerSymbol.createSimple({"color": _RED, "outline_color": "white", "size": "5"})
    bar = {"name": "line", "angle": "90", "size": "2.6", "outline_color": "white", "outline_width": "0.8"}
    sign.appendSymbolLayer(QgsSimpleMarkerSymbolLayer.create(bar))
    return sign


def kept_symbol() -> QgsMarkerSymbol:
    frame = {"name": "square", "color": "transparent", "outline_color": _GREEN, "outline_width": "0.7"}
    return QgsMarkerSymbol.createSimple({**frame, "size": "5.5"})


class Kind(NamedTuple):
    table: str
    parameter: str
    symbol: Callable

    @property
    def title(self) -> str:
        return f"{self.table.capitalize()} sites"


FORBIDDEN, KEPT = KINDS = Kind("forbidden", "EXCLUDE", forbidden_symbol), Kind("kept", "KEEP", kept_symbol)


class Marks:
    """The forbidden or the kept sites of one plan. Each change is saved at once."""

    def __init__(self, plan: Plan, kind: Kind) -> None:
        self._plan, self.kind = plan, kind
        given = plan.input(kind.parameter)
        inherited = self._file_of_marks(given)
        self.file = inherited or plan.file.with_name(plan.file.stem + _ENDING)
        self.users_layer = None if inherited else given
        """The user's own layer of such sites, if the plan was given one. The marks start as a copy."""

    @property
    def exists(self) -> bool:
        return open_table(self.file, self.kind.table) is not None

    def layer(self) -> QgsVectorLayer:
        """Returns the layer of marks, after creating it and adding it to the map if necessary."""
        for layer in self._plan.project.mapLayers().values():
            if layer.isValid() and Place.of(layer) == (self.file, self.kind.table):
                return layer
        if not self.exists:
            self._create()
        layer = QgsVectorLayer(f"{self.file}|layername={self.kind.table}", self.kind.title, "ogr")
        if self._plan.project.mapLayersByName(layer.name()):
            layer.setName(f"{layer.name()} ({self.file.name.removesuffix(_ENDING)})")
        add_to_map(layer, self.kind.symbol, self._plan.project)
        return layer

    def at(self, sites: Sequence[Site]) -> list[QgsFeature]:
        """Returns the marks at these sites. A zone copied from the user's layer does not count."""
        if not self.exists:
            return []
        marks = [each for each in self.layer().getFeatures() if _is_a_site(each)]
        near = self._radius()
        return [mark for mark in marks if any(mark.geometry().distance(each.point) <= near for each in sites)]

    def new_marks(self, sites: Sequence[Site]) -> list[QgsFeature]:
        """Returns a feature for each site not yet marked. In a polygon layer it is a tiny polygon."""
        layer, marks = self.layer(), []
        taken = [mark.geometry() for mark in self.at(sites)]
        for name, point in sites:
            if all(shape.distance(point) > self._radius() for shape in taken):
                taken.append(point.buffer(self._radius(), 2) if layer.geometryType() == _POLYGONS else point)
                marks.append(_feature(layer.fields(), taken[-1], name))
        return marks

    def change(self, add: Sequence[QgsFeature], remove: Sequence[QgsFeature]) -> Callable[[], object]:
        """Adds and removes marks, and returns a function that undoes the change."""
        if not (add or remove):
            return lambda: None
        layer = self.layer()
        provider = layer.dataProvider()
        copies = [_feature(layer.fields(), each.geometry(), each["site"]) for each in add]
        saved, added = provider.addFeatures(copies) if copies else (True, [])
        if not saved or (remove and not provider.deleteFeatures([each.id() for each in remove])):
            raise InputError(f"{self.file} cannot be written. Close it in other programs, and try again.")
        layer.updateExtents()
        layer.triggerRepaint()
        if added:
            bring_to_front(layer)
        return lambda: self.change(
            remove, [each for each in added if self.layer().getFeature(each.id()).isValid()]
        )

    def _radius(self) -> float:
        metres = QgsUnitTypes.DistanceUnit.DistanceMeters
        return _SAME_PLACE_M * QgsUnitTypes.fromUnitToUnitFactor(metres, self._plan.sensors.crs().mapUnits())

    def _file_of_marks(self, given: QgsVectorLayer | str | None) -> Path | None:
        source = given.source() if isinstance(given, QgsVectorLayer) else given or ""
        parts = QgsProviderRegistry.instance().decodeUri("ogr", source)
        if parts.get("layerName") != self.kind.table or not parts["path"].endswith(_ENDING):
            return None
        file = Path(parts["path"])
        # The folder may have been moved, or sent to someone.
        return (file if file.exists() else self._plan.file.with_name(file.name)).resolve()

    def _create(self) -> None:
        shapes = self._users_shapes()
        has_zones = any(shape.type() == _POLYGONS for shape in shapes)
        fields, options = QgsFields(), QgsVectorFileWriter.SaveVectorOptions()
        fields.append(new_field("site", str))
        options.driverName, options.layerName = "GPKG", self.kind.table
        if self.file.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        kind = QgsWkbTypes.Type.MultiPolygon if has_zones else QgsWkbTypes.Type.MultiPoint
        crs, context = self._plan.sensors.crs(), self._plan.project.transformContext()
        writer = QgsVectorFileWriter.create(str(self.file), fields, kind, crs, context, options)
        if writer.hasError() or not writer.addFeatures([_feature(fields, each, None) for each in shapes]):
            raise InputError(
                f"{self.file} cannot be written: {writer.errorMessage()} "
                "Keep the plan in a folder that you can write to."
            )

    def _users_shapes(self) -> list[QgsGeometry]:
        layer, context = self.users_layer, QgsProcessingContext()
        if isinstance(layer, str):
            layer = QgsProcessingUtils.mapLayerFromString(layer, context)
        if self.users_layer is not None and not (isinstance(layer, QgsVectorLayer) and layer.isSpatial()):
            name = self.users_layer if isinstance(self.users_layer, str) else self.users_layer.name()
            raise InputError(
                f"The plan already had {self.kind.title.lower()} in {name}, which QGIS cannot open as a map "
                "layer. Choose Plan again and give them anew, or add these sites to that file yourself."
            )
        if layer is None:
            return []
        ids = self._plan.use_of(self.kind.parameter).get("ids")
        features = layer.getFeatures() if ids is None else layer.getFeatures(ids)
        return [shape for _, shape in with_shapes(layer, features, self._plan)]


def _is_a_site(mark: QgsFeature) -> bool:
    return mark.geometry().type() != _POLYGONS or nulls_as_none([mark["site"]]) != [None]


def _feature(fields: QgsFields, shape: QgsGeometry, name: object) -> QgsFeature:
    feature, shape = QgsFeature(fields), QgsGeometry(shape)
    shape.convertToStraightSegment()
    shape.convertToMultiType()
    shape.get().dropZValue()
    shape.get().dropMValue()
    feature.setGeometry(shape)
    feature["site"] = name
    return feature


def add_to_map(layer: QgsVectorLayer, marker: Callable[[], QgsMarkerSymbol], project: QgsProject) -> None:
    symbol = marker()
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        centre = QgsCentroidFillSymbolLayer()
        centre.setSubSymbol(symbol)
        centre.setPointOnSurface(True)
        symbol = QgsFillSymbol.createSimple({"color": _RED, "style": "b_diagonal", "outline_color": _RED})
        symbol.appendSymbolLayer(centre)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer).setCustomProperty(ON_TOP, True)


def bring_to_front(layer: QgsVectorLayer) -> None:
    """Shows the layer and moves it to the top of the map, unless the user has put it in a group."""
    root = layer.project().layerTreeRoot()
    node = root.findLayer(layer)
    if node is None:
        return
    node.setItemVisibilityChecked(True)
    if node.parent() is root and root.children()[0] is not node:
        root.insertChildNode(0, node.clone())
        root.removeChildNode(node)
