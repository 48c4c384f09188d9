"""The input parameters of each job, derived from the declarations in `options/`."""

from __future__ import annotations

from typing import Any

from ...options import Declaration, Group, kinds, offered_by
from ...options.reading import READ_SETTINGS
from ...options.roles import SITES, TARGETS, Role, role_called
from .parameters import (
    Choice,
    Crs,
    Field,
    NameOrFile,
    Number,
    Parameter,
    Range,
    RangeOrCap,
    Raster,
    Source,
    Switch,
    TableSource,
    Text,
    TextList,
)
from .radio_cap import IGNORE_SUGGESTED_RANGE


def parameters_of(job: str) -> list[Parameter]:
    offered = offered_by(job)
    sources = {role_called(each.name).name: each.name.upper() for each in offered if isinstance(each, Role)}
    parameters = [
        *(parameter_for(each, sources) for each in offered if each.group is not Group.READING),
        # QGIS has read the layers already, so the CRS is the only reading setting left to give.
        *map(_crs_parameter, (SITES, TARGETS)),
        *(parameter_for(each, sources) for each in offered if each.group is Group.READING),
    ]
    parameters.insert([each.name for each in parameters].index("RADIO") + 1, IGNORE_SUGGESTED_RANGE)
    return parameters


def parameter_for(declaration: Declaration, sources: dict[str, str]) -> Parameter:
    """Returns the parameter for an option or a layer. `sources` maps each role to its layer's parameter."""
    kind = declaration.kind
    shown = declaration.name.upper(), declaration.label, declaration.help, declaration.group is not Group.JOB
    if isinstance(kind, kinds.PlainTable):
        return TableSource(*shown, optional=not declaration.mandatory)
    if isinstance(kind, kinds.VectorLayer):
        return Source(*shown, optional=not declaration.mandatory)
    if isinstance(kind, kinds.Range) and declaration.group is Group.JOB:
        box = RangeOrCap if declaration.name == "comm_range" else Range
        return box(*shown, suggestion=declaration.suggestion)
    if isinstance(kind, kinds.Number):
        return Number(*shown, **_spin_box(declaration, kind))
    if isinstance(kind, kinds.Choice):
        choices = tuple(f"{word}: {meaning}" for word, meaning in kind.meanings.items())
        default = None if declaration.default is None else kind.words.index(declaration.default)
        return Choice(*shown, choices=choices, default=default)
    if isinstance(kind, kinds.FieldName):
        return Field(*shown, source=sources[kind.of])
    if isinstance(kind, kinds.RadioName):
        return NameOrFile(*shown)
    plain = {kinds.Switch: Switch, kinds.Raster: Raster, kinds.Text: Text, kinds.Several: TextList}
    return plain[type(kind)](*shown)


def _spin_box(declaration: Declaration, kind: kinds.Number) -> dict[str, Any]:
    default = declaration.default
    box = {
        "default": default,
        "suggestion": declaration.suggestion,
        "optional": not declaration.mandatory,
        "least": kind.least,
        "whole": isinstance(kind, kinds.WholeNumber),
    }
    if isinstance(kind, kinds.Share):
        box.update(
            percent=True,
            default=None if default is None else 100 * default,
            least=max(100 * kind.least, 100 * kind.above + 1),
            most=min(100 * kind.most, 100 * kind.below - 1),
        )
    return box


def _crs_parameter(role: Role) -> Crs:
    setting = READ_SETTINGS["crs"]
    return Crs(f"{role.name}_{setting.name}".upper(), f"{setting.label} of the {role.noun}", setting.help)
