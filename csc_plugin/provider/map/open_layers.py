"""Finds the project's layers that show a file, and reopens them when the file is replaced."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from qgis.core import (
    QgsDataProvider,
    QgsField,
    QgsFields,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QSignalBlocker


class Place(NamedTuple):
    file: Path
    table: str | None
    """The name of a table in the file, or None for the whole file."""

    @classmethod
    def of(cls, layer: QgsMapLayer) -> Place | None:
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        return (
            cls(Path(parts["path"]).resolve(), parts.get("layerName") or None) if parts.get("path") else None
        )

    def overlaps(self, other: Place | None) -> bool:
        if other is None or self.file != other.file:
            return False
        return not self.table or not other.table or self.table.lower() == other.table.lower()


def layers_at(place: Place, project: QgsProject) -> list[QgsVectorLayer]:
    layers = [layer for layer in project.mapLayers().values() if isinstance(layer, QgsVectorLayer)]
    return [layer for layer in layers if place.overlaps(Place.of(layer))]


@contextmanager
def closed(layers: Sequence[QgsVectorLayer]) -> Iterator[None]:
    """Makes the layers release their files during the block, and reopen them after it. Main thread only.

    A layer that is merely reloaded keeps its old fields, and shows the new values under them. The layer
    objects stay the same, so layouts, joins and map themes keep them. None may have unsaved edits.
    """
    sources = [(layer, layer.source(), layer.providerType(), _virtual_fields(layer)) for layer in layers]
    try:
        # Release all before reopening any, since the layers of one file share a connection to it.
        for layer in layers:
            layer.rollBack()
            layer.reload()
            # Without blocking the signals, an open attribute table in QGIS 3.40 would stay empty.
            with QSignalBlocker(layer):
                _set_source(layer, _stand_in(layer), "memory")
        yield
    finally:
        for layer, source, provider, virtual_fields in sources:
            _set_source(layer, source, provider)
            for expression, field in virtual_fields:
                if field.name() not in layer.fields().names():
                    layer.addExpressionField(expression, field)
            layer.reload()
            layer.triggerRepaint()


def _virtual_fields(layer: QgsVectorLayer) -> list[tuple[str, QgsField]]:
    """Returns each virtual field with its expression, since QGIS drops them when the source is set."""
    fields = layer.fields()
    virtual = [
        i for i in range(len(fields)) if fields.fieldOrigin(i) == QgsFields.FieldOrigin.OriginExpression
    ]
    return [(layer.expressionField(i), fields.at(i)) for i in virtual]


def _stand_in(layer: QgsVectorLayer) -> str:
    """Returns an empty memory source with the layer's geometry type and fields, so that its style is kept."""
    fields = [f"field={quote(name)}:string" for name in layer.fields().names()]
    return f"{QgsWkbTypes.displayString(layer.wkbType())}?{'&'.join(fields)}"


def _set_source(layer: QgsVectorLayer, source: str, provider: str) -> None:
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
