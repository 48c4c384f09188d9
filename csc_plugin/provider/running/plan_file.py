"""The settings in a plan's GeoPackage: what a run in QGIS records there, and reading them back.

The file is read with QGIS's own provider, since pyogrio may be absent.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...files.stored_settings import decoded
from ...options.roles import role_called
from ...passwords import without_passwords
from ...wording import count
from ..compat import nulls_as_none
from ..dialog.parameters import Values
from .plain_data import Table
from .request import Request


def processing_record(
    algorithm: QgsProcessingAlgorithm, values: Values, request: Request, context: QgsProcessingContext
) -> dict[str, Any]:
    layers = {keyword.upper(): layer for keyword, layer in request.layers.items()}
    names = [each.name() for each in algorithm.parameterDefinitions() if each.name() in values]
    return {
        "algorithm": algorithm.id(),
        "parameters": {name: _plain(layers.get(name, values[name]), context) for name in names},
        "layer_ids": {name: layer.id() for name, layer in layers.items() if layer.project() is not None},
    }


def subset_records(tables: dict[str, Table], values: Values, request: Request) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {}
    for keyword, table in tables.items():
        layer = request.layers.get(keyword)
        choices = _choices(values[keyword.upper()], len(table.ids))
        subset = [f"filtered by {layer.subsetString()}"] if layer is not None and layer.subsetString() else []
        if subset or choices:
            words = f"{count(len(table.ids), 'feature')}: {', '.join([*subset, *choices])}"
            # A layer's filter is part of its source, but a selection can be restored only from its ids.
            found[role_called(keyword).name] = {"filter": words} | ({"ids": table.ids} if choices else {})
    return found


def _choices(value: object, size: int) -> list[str]:
    if not isinstance(value, QgsProcessingFeatureSourceDefinition):
        return []
    expression = getattr(value, "filterExpression", "")  # QGIS has this from 3.32 on.
    choices = {
        "selected in QGIS": value.selectedFeaturesOnly,
        f"filtered by {expression}": expression,
        f"limited to the first {value.featureLimit:,}": 0 <= value.featureLimit <= size,
    }
    return [words for words, holds in choices.items() if holds]


def _plain(value: Any, context: QgsProcessingContext) -> Any:
    """Converts a parameter's value to one that JSON can hold and `processing.run` accepts."""
    if isinstance(value, QgsMapLayer):
        return _address(value)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        return _plain(value.sink, context)
    if isinstance(value, QgsProperty):
        return _plain(value.value(context.expressionContext())[0], context)
    if isinstance(value, QgsCoordinateReferenceSystem):
        return value.authid() if value.authid().startswith("EPSG:") else value.toWkt() or None
    if isinstance(value, (list, tuple)):
        return [_plain(each, context) for each in value]
    (value,) = nulls_as_none([value])
    return value if value is None or isinstance(value, (bool, int, float)) else without_passwords(str(value))


def _address(layer: QgsMapLayer) -> str:
    """Returns a string that reopens the layer, without passwords. For a scratch layer it is the id."""
    provider, source = layer.providerType(), without_passwords(layer.source())
    if provider == "memory":
        return layer.id()
    return (
        source
        if provider in ("ogr", "gdal")
        else QgsProcessingUtils.encodeProviderKeyAndUri(provider, source)
    )


def open_table(file: Path, table: str) -> QgsVectorLayer | None:
    """Opens a table of the file as a new layer, free of the project's filters, or returns None."""
    if not file.is_file() or table not in {each.name() for each in _ogr().querySublayers(str(file))}:
        return None
    layer = QgsVectorLayer(f"{file}|layername={table}", table, "ogr")
    return layer if layer.isValid() else None


def read_settings(file: Path) -> dict[str, Any]:
    """Returns the plan's settings. They are empty for a plan of release 1.0.0, which stored none."""
    table = open_table(file, "settings")
    return {} if table is None else decoded(table.getFeatures(), file)


def _ogr() -> Any:
    return QgsProviderRegistry.instance().providerMetadata("ogr")
