"""Reads what the user asked of an algorithm: its parameters, and the features of its input layers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProperty,
    QgsWkbTypes,
)

from ...errors import CancelledError
from ...options.roles import role_called
from ...passwords import without_passwords
from ..compat import holds_text, nulls_as_none
from ..dialog.parameters import Crs, Parameter, Raster, Source, Values
from .plain_data import Column, Table


@dataclass
class Request:
    sources: dict[str, QgsProcessingFeatureSource] = field(default_factory=dict)
    """The features of each input layer, by role. The sites or the sensors come first."""
    options: dict[str, Any] = field(default_factory=dict)
    layers: dict[str, QgsMapLayer] = field(default_factory=dict)
    """The map layer behind each source and the terrain, by keyword."""
    files: dict[str, str] = field(default_factory=dict)
    """The path or URI of each source, by role."""
    given_crs: dict[str, QgsCoordinateReferenceSystem] = field(default_factory=dict)
    fields: dict[str, QgsFields] = field(default_factory=dict)
    own_crs: dict[str, QgsCoordinateReferenceSystem] = field(default_factory=dict)
    """Each source's fields and CRS, by role. They are copies, since a cancelled plan outlives its sources."""

    def crs_of(self, role: str) -> QgsCoordinateReferenceSystem:
        key = f"{role_called(role).name}_crs"
        return self.given_crs[key] if key in self.given_crs else self.own_crs[role]

    @property
    def result_crs(self) -> QgsCoordinateReferenceSystem:
        return self.crs_of(next(iter(self.own_crs)))


def read_request(
    algorithm: QgsProcessingAlgorithm,
    inputs: Iterable[Parameter],
    values: Values,
    context: QgsProcessingContext,
) -> Request:
    request = Request()
    for parameter in inputs:
        if not _is_given(values.get(parameter.name), context):
            continue
        keyword = parameter.name.lower()
        value = parameter.read(algorithm.parameterDefinition(parameter.name), values, context)
        if value is None:
            continue
        if isinstance(parameter, Source):
            request.sources[keyword] = value
            request.fields[keyword], request.own_crs[keyword] = value.fields(), value.sourceCrs()
            for layer in _layers_behind(algorithm, parameter.name, values[parameter.name], context):
                request.layers[keyword] = layer
                request.files[keyword] = layer.source().partition("|")[0]
        elif isinstance(parameter, Raster):
            request.options[keyword] = value.source()
            request.layers[keyword] = value
        elif isinstance(parameter, Crs):
            request.given_crs[keyword] = value
        else:
            request.options[keyword] = value
    return request


def _layers_behind(
    algorithm: QgsProcessingAlgorithm, name: str, value: object, context: QgsProcessingContext
) -> list[QgsMapLayer]:
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    layer = algorithm.parameterAsVectorLayer({name: value}, name, context)
    return [] if layer is None else [layer]


def _is_given(value: object, context: QgsProcessingContext) -> bool:
    if isinstance(value, QgsProperty):
        value, _ = value.value(context.expressionContext())
    return nulls_as_none([value])[0] not in (None, "")


def read_source(
    source: QgsProcessingFeatureSource, crs: QgsCoordinateReferenceSystem, feedback: QgsProcessingFeedback
) -> Table:
    records: list[tuple[Any, ...]] = []
    # The pipeline repairs invalid shapes and counts them, so QGIS must neither drop them nor stop at one.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        if feedback.isCanceled():
            raise CancelledError
        records.append((feature.id(), _values(feature), _simple_wkb(feature.geometry())))
    # A selection comes in a random order, which would give the same seed another plan.
    # Features that are not saved yet count down from -1, and go last, where saving them will put them.
    records.sort(key=lambda record: (record[0] < 0, abs(record[0])))
    ids, rows, shapes = ([record[part] for record in records] for part in range(3))
    columns = {name: Column.of([row[i] for row in rows]) for i, name in enumerate(source.fields().names())}
    has_shapes = source.wkbType() != QgsWkbTypes.Type.NoGeometry
    name = without_passwords(source.sourceName())  # A layer given as a URI has that for its name.
    return Table(name, ids, columns, shapes if has_shapes else None, _crs_text(crs))


def _values(feature: QgsFeature) -> list[object]:
    values = nulls_as_none(feature.attributes())
    if feature.id() >= 0:
        return values
    return [_without_placeholder(value, field) for value, field in zip(values, feature.fields())]


def _without_placeholder(value: object, field: QgsField) -> object:
    """Replaces with None the text, such as "Autogenerate", that an unsaved feature has in a number field."""
    if not isinstance(value, str) or holds_text(field):
        return value
    try:
        return nulls_as_none([field.convertCompatible(value)])[0]
    except ValueError:
        return None


def _simple_wkb(geometry: QgsGeometry) -> bytes | None:
    """Returns WKB with curves segmented and M values dropped, since shapely supports neither."""
    if geometry.isNull():
        return None
    kind = geometry.wkbType()
    is_collection = QgsWkbTypes.flatType(kind) == QgsWkbTypes.Type.GeometryCollection
    if QgsWkbTypes.isCurvedType(kind) or is_collection:
        geometry = QgsGeometry(geometry.constGet().segmentize())
    if QgsWkbTypes.hasM(kind):
        geometry.get().dropMValue()
    return bytes(geometry.asWkb())


def _crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    if not crs.isValid():
        return None
    if crs.authid().startswith("EPSG:"):
        return crs.authid()
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
