"""Writes a result table to a Processing output.

Each output is first written under a temporary name, so that no old one is replaced until all are complete.
"""

from __future__ import annotations

import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsField,
    QgsFieldConstraints,
    QgsFields,
    QgsGeometry,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsSqliteUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ... import schema
from ...errors import CancelledError, InputError
from ...files.atomic import staging
from ..compat import new_field
from ..dialog.outputs import Sink
from ..dialog.parameters import Values
from .destinations import Destination
from .plain_data import MIXED, Table
from .request import Request

_KEEP_EVERY_FEATURE = (".gpkg", ".sqlite", ".shp", ".geojson", ".csv")
# Sidecar files to delete, since an old one would be taken for the new file's index, CRS or fields.
_COMPANIONS = {".shp": (".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx", ".idm", ".ind"), ".gml": (".gfs",)}


class Draft(NamedTuple):
    """An output layer that has been converted to QGIS features, and is ready to write."""

    sink: Sink
    table: Table
    crs: QgsCoordinateReferenceSystem
    fields: QgsFields
    features: list[QgsFeature]

    @classmethod
    def of(cls, sink: Sink, table: Table, request: Request, feedback: QgsProcessingFeedback) -> Draft:
        inputs = [fields for role, fields in request.fields.items() if role in sink.attributes_from]
        fields = _fields(table, inputs)
        crs = request.result_crs
        if not crs.isValid() and table.crs is not None:
            crs = QgsCoordinateReferenceSystem.fromWkt(table.crs)
        if table.shape_type.startswith(MIXED):
            feedback.pushWarning(
                f"“{sink.label}” mixes points, lines and areas, which QGIS cannot draw as one layer. "
                "The report's map shows them."
            )
        return cls(sink, table, crs, fields, _features(table, fields, feedback))

    def write(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: Values,
        context: QgsProcessingContext,
        destination: Destination,
    ) -> str:
        """Writes to the sink that `values` name, and returns the layer's id. Errors name `destination`."""
        shape_type = QgsWkbTypes.parseType(self.table.shape_type)
        try:
            writer, layer_id = algorithm.parameterAsSink(
                values, self.sink.name, context, self.fields, shape_type, self.crs
            )
        except QgsProcessingException as error:
            raise _unwritten(destination, str(error)) from None
        added = writer.addFeatures(self.features, QgsFeatureSink.Flag.FastInsert) and writer.flushBuffer()
        cause = writer.lastError()
        del writer  # This closes the file.
        if not added:
            raise _unwritten(destination, cause)
        # QGIS does not report a failure on closing, which is when a GeoPackage is written, so count.
        if _can_be_counted(destination) and _count(layer_id) != len(self.features):
            raise _unwritten(destination, "the file was cut short")
        return layer_id


def _can_be_counted(destination: Destination) -> bool:
    place = destination.place
    # QGIS reads what follows a "|" in a path as options, and so cannot open such a file again.
    return (
        place is not None and place.file.suffix.lower() in _KEEP_EVERY_FEATURE and "|" not in str(place.file)
    )


def _count(source: str) -> int:
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(source, "", "ogr", options)
    # The count that a GeoPackage records can include features that were never written.
    return sum(1 for _ in layer.getFeatures(QgsFeatureRequest().setNoAttributes()))


def _unwritten(destination: Destination, cause: str) -> InputError:
    return InputError(
        f"“{destination.label}” could not be written to {destination.text}: {cause.strip().rstrip('.')}. "
        "Check that the disk has room, or save it as a GeoPackage."
    )


def _fields(table: Table, inputs: Sequence[QgsFields]) -> QgsFields:
    """Returns the table's fields. One that came from `inputs` keeps its type, length and alias."""
    ours = schema.our_columns(table.name, table.columns)
    fields = QgsFields()
    for name, column in table.columns.items():
        original = None if name in ours else _original_field(name, inputs)
        fields.append(new_field(name, column.value_type) if original is None else original)
    return fields


def _original_field(name: str, inputs: Sequence[QgsFields]) -> QgsField | None:
    def named(wanted: str) -> list[QgsField]:
        return [field for fields in inputs for field in fields if field.name() == wanted]

    # The pipeline puts a number after a name that clashes with one of its own.
    found = named(name) or named(re.sub(r"_\d+$", "", name))
    if len({(field.type(), field.length(), field.precision()) for field in found}) != 1:
        return None
    field = QgsField(found[0])
    field.setName(name)
    # A key need not stay unique: a site can be in several plans of a curve.
    field.setConstraints(QgsFieldConstraints())
    return field


def _features(table: Table, fields: QgsFields, feedback: QgsProcessingFeedback) -> list[QgsFeature]:
    features = []
    for row, values in enumerate(zip(*(column.values for column in table.columns.values()))):
        if feedback.isCanceled():
            raise CancelledError
        feature = QgsFeature(fields)
        feature.setAttributes(list(values))
        if table.shapes is not None and table.shapes[row] is not None:
            geometry = QgsGeometry()
            geometry.fromWkb(table.shapes[row])
            feature.setGeometry(geometry)
        features.append(feature)
    return features


class StagedOutput(NamedTuple):
    """The temporary destination of an output. `stand_in` is the part of it that later becomes `real`."""

    text: str
    stand_in: str = ""
    real: str = ""

    def final(self, layer_id: str) -> str:
        """Returns the id that a layer written here will have once it is moved into place."""
        return layer_id.replace(self.stand_in, self.real)


@contextmanager
def staged_output(destination: Destination) -> Iterator[StagedOutput]:
    """Yields a temporary destination. It replaces the real one if the block succeeds, or else is removed."""
    text, place = destination.text, destination.place
    if place is not None and place.table is None:
        with _staged_file(place.file) as file:
            yield StagedOutput(file.as_posix(), file.as_posix(), text)
    elif place is not None and place.table is not None and place.file.suffix.lower() == ".gpkg":
        with _staged_table(place.file, place.table) as table:
            yield StagedOutput(text.replace(f'table="{place.table}"', f'table="{table}"'), table, place.table)
    else:
        yield StagedOutput(text)


@contextmanager
def _staged_file(path: Path) -> Iterator[Path]:
    with staging(path) as folder:
        yield folder / path.name
        written = {file.suffix for file in folder.iterdir()}
    for suffix in set(_COMPANIONS.get(path.suffix.lower(), ())) - written:
        path.with_suffix(suffix).unlink(missing_ok=True)


@contextmanager
def _staged_table(path: Path, name: str) -> Iterator[str]:
    """Yields a temporary table in the same GeoPackage, whose other layers may stay open meanwhile."""
    stand_in, existed = f"csc_{secrets.token_hex(4)}", path.exists()
    package = QgsProviderRegistry.instance().providerMetadata("ogr").createConnection(str(path), {})
    try:
        yield stand_in
    except BaseException:
        with suppress(QgsProviderConnectionException):
            package.dropVectorTable("", stand_in)
        if not existed:
            path.unlink(missing_ok=True)
        raise
    try:
        for table in package.tables():
            if table.tableName().lower() == name.lower():
                package.dropVectorTable("", table.tableName())
        # renameVectorTable would log an error for a file that holds no styles.
        package.executeSql(f"ALTER TABLE {stand_in} RENAME TO {QgsSqliteUtils.quotedIdentifier(name)}")
    except QgsProviderConnectionException as error:
        raise InputError(
            f"Cannot replace the layer {name} in {path}: {error} The new layer is there as {stand_in}. "
            "Close the file in other programs."
        ) from None
