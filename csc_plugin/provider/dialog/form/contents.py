"""Which parameter goes in which section. The form and the help both follow this."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsProcessingAlgorithm
from qgis.core import QgsProcessingParameterDefinition as Definition

from ....options import Group
from ....options.catalogue import DECLARATIONS
from ..outputs import PLAN_FILE
from ..radio_cap import IGNORE_SUGGESTED_RANGE


class Contents(NamedTuple):
    in_view: list[Definition]
    folded: dict[str, list[Definition]]
    """The parameters of each collapsible section, by its title."""


def contents_of(algorithm: QgsProcessingAlgorithm) -> Contents:
    in_view, outputs = [], []
    groups: dict[Group, list[Definition]] = {group: [] for group in Group}
    makes_a_plan = algorithm.parameterDefinition(PLAN_FILE) is not None
    for each in algorithm.parameterDefinitions():
        if each.isDestination() and makes_a_plan and each.name() != PLAN_FILE:
            outputs.append(each)
        elif each.flags() & Definition.Flag.FlagAdvanced:
            groups[_group_of(each.name())].append(each)
        else:
            in_view.append(each)
    folded = {group.value.capitalize(): members for group, members in groups.items()}
    folded["Other outputs"] = outputs
    return Contents(in_view, {title: members for title, members in folded.items() if members})


def _group_of(name: str) -> Group:
    if name.lower() in DECLARATIONS:
        return DECLARATIONS[name.lower()].group
    return Group.RADIO if name == IGNORE_SUGGESTED_RANGE.name else Group.READING
