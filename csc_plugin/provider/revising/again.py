"""The parameters for Plan again: a plan's settings, with its marks and itself as the previous plan."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ...options.reading import READ_SETTINGS
from ...wording import count
from ..algorithms.base import Algorithm
from ..algorithms.minimum_cover import MinimumCover
from ..dialog.inputs import parameters_of
from ..dialog.parameters import Number, Parameter, Raster, Source, Values
from ..dialog.radio_cap import IGNORE_SUGGESTED_RANGE, range_parameters
from ..toolbox import ALGORITHMS
from .marks import KINDS, Marks
from .plans import Plan

_SET_ANEW = ("PREVIOUS", "PREVIOUS_GATEWAYS", IGNORE_SUGGESTED_RANGE.name)
_READ_SETTINGS_IN_QGIS = {"sites_crs", "targets_crs", "dem_crs"}


class Again(NamedTuple):
    algorithm: type[Algorithm]
    values: Values
    warnings: list[str]
    """What could not be restored, for the dialog to show."""


def again(plan: Plan) -> Again:
    job = plan.settings.get("job")
    planners = {getattr(each, "FUNCTION", ""): each for each in ALGORITHMS}
    run = Again(MinimumCover if job in (None, "check") else planners[job], {}, [])
    if job is None:
        run.warnings.append(f"{plan.file.name} holds no settings. Give its layers and ranges again.")
    elif job == "check":
        run.warnings.append(f"{plan.file.name} is a check, which had no candidate sites. Choose them.")
    inputs = parameters_of(run.algorithm.FUNCTION)
    marked = [marks for marks in (Marks(plan, kind) for kind in KINDS) if marks.exists]
    superseded = {*_SET_ANEW, *(marks.kind.parameter for marks in marked)}
    for parameter in inputs:
        if parameter.name in superseded:
            continue
        if isinstance(parameter, (Source, Raster)):
            _add_layer(run, plan, parameter)
        else:
            run.values.update(_option(plan, parameter))
    if job is not None:
        run.values.update(range_parameters(plan.settings.get("arguments", {})))
    if any(parameter.name == "PREVIOUS" for parameter in inputs):
        run.values["PREVIOUS"] = plan.unfiltered("sensors")
        if "GATEWAY_SITES" in run.values:
            run.values["PREVIOUS_GATEWAYS"] = plan.unfiltered("gateways")
    for marks in marked:
        layer = run.values[marks.kind.parameter] = marks.layer()
        if marks.users_layer is not None:
            run.warnings.append(f"{layer.name()} began as a copy of your own layer, and now takes its place.")
    return run


def _option(plan: Plan, parameter: Parameter) -> Values:
    name = parameter.name
    if "processing" in plan.settings:
        value = plan.settings["processing"]["parameters"].get(name)
    else:
        value = plan.settings.get("arguments", {}).get(name.lower())
        if value is not None and isinstance(parameter, Number) and parameter.percent:
            value *= 100
    # A time limit that was left unset must not get the one that the dialog suggests.
    was_cleared = (
        isinstance(parameter, Number) and parameter.optional and parameter.suggestion and plan.settings
    )
    return {name: parameter.for_widget(value)} if value is not None or was_cleared else {}


def _add_layer(run: Again, plan: Plan, parameter: Parameter) -> None:
    keyword, arguments = parameter.name.lower(), plan.settings.get("arguments", {})
    layer, used = plan.input(parameter.name), plan.use_of(parameter.name)
    if layer is None and keyword not in arguments:
        return
    if layer is not None:  # Pass even a missing layer, so that the run fails instead of ignoring it.
        run.values[parameter.name] = layer
    if isinstance(layer, str) and "ids" in used:
        layer = _add_to_project(layer, used["name"], plan)
    read_settings = {f"{keyword}_{setting}" for setting in READ_SETTINGS if setting != "layer"}
    if layer is None or not _opens(layer):
        run.warnings.append(f"“{parameter.label}” cannot be opened as it was. Choose that layer again.")
    elif (read_settings - _READ_SETTINGS_IN_QGIS) & arguments.keys():
        run.warnings.append(f"The command was told how to read “{parameter.label}”. Check that layer here.")
    elif isinstance(layer, QgsVectorLayer):
        _restore_subset(run, parameter, layer, used)


def _restore_subset(run: Again, parameter: Parameter, layer: QgsVectorLayer, used: dict[str, Any]) -> None:
    if "ids" in used:
        layer.selectByIds(used["ids"])
        run.values[parameter.name] = QgsProcessingFeatureSourceDefinition(layer.id(), True)
        features = count(layer.selectedFeatureCount(), "feature")
        run.warnings.append(f"The plan used part of {layer.name()}, so that is selected again: {features}.")
        return
    now = f"filtered by {layer.subsetString()}" if layer.subsetString() else ""
    if now != used.get("filter", "").partition(": ")[2]:
        run.warnings.append(f"{layer.name()} has another filter than when the plan was made.")


def _opens(layer: Any) -> bool:
    if isinstance(layer, str):
        return QgsProcessingUtils.mapLayerFromString(layer, QgsProcessingContext()) is not None
    return layer.isValid()


def _add_to_project(address: str, name: str, plan: Plan) -> QgsVectorLayer | None:
    """Opens a layer and adds it to the project, since only there can it have a selection."""
    context = QgsProcessingContext()
    layer = QgsProcessingUtils.mapLayerFromString(address, context)
    if layer is None:
        return None
    layer.setName(name)
    return plan.project.addMapLayer(context.takeResultLayer(layer.id()))
