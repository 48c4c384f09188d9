"""The kinds of input parameter: how each is shown, and how it becomes a keyword of the pipeline."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDistance,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameters,
    QgsProcessingParameterString,
    QgsRasterLayer,
    QgsUnitTypes,
)
from qgis.core import QgsProcessingParameterDefinition as Definition

from ...errors import InputError

Values = dict[str, Any]

_TWO_DECIMALS = {"widget_wrapper": {"decimals": 2}}


@dataclass(frozen=True)
class Parameter:
    """An input parameter. `SOME_NAME` becomes the keyword `some_name`, unless it is left out.

    A parameter with a default is flagged as optional too. QGIS 3.22 otherwise calls a saved model invalid if
    the model is older than the parameter.
    """

    name: str
    label: str
    help: str
    advanced: bool = True

    def define(self) -> Definition:
        definition = self._create()
        definition.setHelp(self.help)
        if self.advanced:
            definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
        return definition

    def read(self, definition: Definition, values: Values, context: QgsProcessingContext) -> Any:
        raise NotImplementedError

    def for_widget(self, value: Any) -> Any:
        """Converts a value that a script may give into one that Processing's widget understands."""
        return value

    def _create(self) -> Definition:
        raise NotImplementedError


@dataclass(frozen=True)
class Source(Parameter):
    optional: bool = False

    def _create(self) -> Definition:
        types = [QgsProcessing.SourceType.TypeVectorAnyGeometry]
        return QgsProcessingParameterFeatureSource(self.name, self.label, types, optional=self.optional)

    def read(self, definition: Definition, values: Values, context: QgsProcessingContext) -> Any:
        source = QgsProcessingParameters.parameterAsSource(definition, values, context)
        if source is None:
            raise InputError(f"“{self.label}” could not be opened as a vector layer: {values[self.name]}")
        return source


@dataclass(frozen=True)
class TableSource(Source):
    """A layer or table that needs no geometry."""

    def _create(self) -> Definition:
        types = [QgsProcessing.SourceType.TypeVector]
        return QgsProcessingParameterFeatureSource(self.name, self.label, types, optional=self.optional)


@dataclass(frozen=True)
class Crs(Parameter):
    def _create(self) -> Definition:
        return QgsProcessingParameterCrs(self.name, self.label, optional=True)

    def read(self, definition: Definition, values: Values, context: QgsProcessingContext) -> Any:
        crs = QgsProcessingParameters.parameterAsCrs(definition, values, context)
        if not crs.isValid() and isinstance(values[self.name], str):
            raise InputError(
                f"“{self.label}” is not a coordinate system that QGIS knows: {values[self.name]}"
            )
        return crs if crs.isValid() else None


@dataclass(frozen=True)
class Number(Parameter):
    default: float | None = None
    suggestion: float | None = None
    """The value that a dialog starts with. Unlike a default, it does not apply to a script."""
    least: float = 0
    most: float = 1e15
    optional: bool = False
    whole: bool = False
    percent: bool = False

    def _create(self) -> Definition:
        types = QgsProcessingParameterNumber.Type
        kind = types.Integer if self.whole else types.Double
        most = min(self.most, 2**31 - 1) if self.whole else self.most
        definition = QgsProcessingParameterNumber(
            self.name, self.label, kind, self.default, self.optional, self.least, most
        )
        definition.setGuiDefaultValueOverride(self.suggestion)
        definition.setMetadata(_TWO_DECIMALS)
        return definition

    def read(self, definition: Definition, values: Values, context: QgsProcessingContext) -> Any:
        number = QgsProcessingParameters.parameterAsDouble(definition, values, context)
        return round(number) if self.whole else number / 100 if self.percent else number


@dataclass(frozen=True)
class Range(Number):
    """A distance in metres, with a unit picker. It is tied to no layer, so it is never in degrees."""

    def define(self) -> Definition:
        definition = super().define()
        definition.setHelp(f"{self.help} In metres where no unit is offered.")
        return definition

    def _create(self) -> Definition:
        definition = _RangeDefinition(self.name, self.label, minValue=0)
        definition.setDefaultUnit(QgsUnitTypes.DistanceUnit.DistanceMeters)
        definition.setGuiDefaultValueOverride(self.suggestion)
        definition.setMetadata(_TWO_DECIMALS)
        return definition


@dataclass(frozen=True)
class RangeOrCap(Range):
    """The communication range, which with a radio is a cap. Its box cannot be empty, so 0 means none."""

    def define(self) -> Definition:
        definition = super().define()
        definition.setHelp(f"{definition.help()} Give 0 for no cap.")
        return definition

    def read(self, definition: Definition, values: Values, context: QgsProcessingContext) -> Any:
        return super().read(definition, values, context) or None


class _RangeDefinition(QgsProcessingParameterDistance):
    """A distance that dialogs show as required, but that a script may omit if it gives a range field."""

    def checkValueIsAcceptable(self, value: Any, context: QgsProcessingContext | None = None) -> bool:
        return value is None or super().checkValueIsAcceptable(value, context)


@dataclass(frozen=True)
class Switch(Parameter):
    suggestion: bool | None = None
    """What a dialog starts with. A script or a saved model that gives nothing gets False."""

    def _create(self) -> Definition:
        definition = QgsProcessingParameterBoolean(self.name, self.label, False, optional=True)
        definition.setGuiDefaultValueOverride(self.suggestion)
        return definition

    def read(self, definition: Definition, values: Values, context: QgsProcessingContext) -> Any:
        return QgsProcessingParameters.parameterAsBoolean(definition, values, context)


@dataclass(frozen=True)
class Choice(Parameter):
    choices: tuple[str, ...] = ()
    """Each is `word: what it means`. Scripts give the index or the word."""
    default: int | None = None

    def _create(self) -> Definition:
        return _ChoiceDefinition(
            self.name, self.label, list(self.choices), defaultValue=self.default, optional=True
        )

    def for_widget(self, value: Any) -> Any:
        """Converts a choice's word to its index, since Processing's list ignores a word."""
        words = words_of(self.choices)
        return words.index(value) if value in words else value

    def read(self, definition: Definition, values: Values, context: QgsProcessingContext) -> Any:
        words = words_of(self.choices)
        if values[self.name] in words:
            return values[self.name]
        return words[QgsProcessingParameters.parameterAsEnum(definition, values, context)]


class _ChoiceDefinition(QgsProcessingParameterEnum):
    def checkValueIsAcceptable(self, value: Any, context: QgsProcessingContext | None = None) -> bool:
        return value in words_of(self.options()) or super().checkValueIsAcceptable(value, context)


def words_of(choices: Iterable[str]) -> list[str]:
    return [choice.partition(":")[0] for choice in choices]


@dataclass(frozen=True)
class Text(Parameter):
    def _create(self) -> Definition:
        return QgsProcessingParameterString(self.name, self.label, optional=True)

    def read(self, definition: Definition, values: Values, context: QgsProcessingContext) -> Any:
        return QgsProcessingParameters.parameterAsString(definition, values, context) or None


@dataclass(frozen=True)
class TextList(Text):
    def _create(self) -> Definition:
        label = f"{self.label} (one a line)"
        return QgsProcessingParameterString(self.name, label, multiLine=True, optional=True)

    def read(self, definition: Definition, values: Values, context: QgsProcessingContext) -> Any:
        lines = (super().read(definition, values, context) or "").splitlines()
        return [line.strip() for line in lines if line.strip()]


@dataclass(frozen=True)
class NameOrFile(Text):
    """The name of a preset or the path of a file, in a text box with a button to browse."""

    def _create(self) -> Definition:
        return _NameOrFileDefinition(self.name, self.label, optional=True)


class _NameOrFileDefinition(QgsProcessingParameterFile):
    def checkValueIsAcceptable(self, value: Any, context: QgsProcessingContext | None = None) -> bool:
        return isinstance(value, str) or super().checkValueIsAcceptable(value, context)


@dataclass(frozen=True)
class GeoPackage(Text):
    def _create(self) -> Definition:
        return QgsProcessingParameterFile(self.name, self.label, fileFilter="GeoPackage (*.gpkg)")


@dataclass(frozen=True)
class Field(Text):
    source: str = ""
    """The name of the parameter whose layer has the field."""

    def _create(self) -> Definition:
        return QgsProcessingParameterField(self.name, self.label, None, self.source, optional=True)


@dataclass(frozen=True)
class Raster(Parameter):
    def _create(self) -> Definition:
        return QgsProcessingParameterRasterLayer(self.name, self.label, optional=True)

    def read(self, definition: Definition, values: Values, context: QgsProcessingContext) -> Any:
        layer = QgsProcessingParameters.parameterAsRasterLayer(definition, values, context)
        if layer is None or layer.providerType() != "gdal":
            raise InputError(f"“{self.label}” must be a raster file. Export a web layer to a GeoTIFF first.")
        file = layer.dataProvider()
        if file.userNoDataValues(1) or layer.crs() != file.crs():
            raise InputError(
                f"{layer.name()} has a CRS or a no-data value that is set only in this project, but terrain "
                "is read from the file. Save a copy with Export > Save As, give it both there, and use that."
            )
        return _without_open_options(layer)


def _without_open_options(layer: QgsRasterLayer) -> QgsRasterLayer:
    """Returns the layer without the options that QGIS appends to its path, which GDAL cannot parse."""
    path = re.split(r"\|(?:option|credential):| authcfg='", layer.source())[0]
    if path == layer.source():
        return layer
    plain = QgsRasterLayer(path, layer.name())
    if any(
        ask(plain) != ask(layer) for ask in (QgsRasterLayer.crs, QgsRasterLayer.extent, QgsRasterLayer.width)
    ):
        raise InputError(
            f"{layer.name()} depends on the options that it was opened with, but terrain is read from the "
            "file alone. Save a copy with Export > Save As, and use that."
        )
    return plain
