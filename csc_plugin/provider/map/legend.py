"""Puts the result layers in the project: styled, in order, in a group of their own."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qgis import utils
from qgis.core import (
    QgsLayerTree,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtXml import QDomDocument

from ...wording.figures import count, percent
from ..running.plain_data import Table

ON_TOP = "csc/on_top"
"""A custom property of the layers that stay above every run's group in the Layers panel."""
_RUN, _RANK = "csc/run", "csc/rank"
"""Custom properties that mark a run's group, and give each of its layers a position in it."""

# QGIS keeps only the C++ half of a post-processor alive, so this list holds the Python half.
_arrangers: list[_Arranger] = []


@dataclass
class Group:
    """The group in the Layers panel that holds the results of one run."""

    title: str
    answer: list[str]
    name: str | None = None
    """The title, made unique when the first layer arrives."""
    announced: bool = False
    reopened: set[str] = field(default_factory=set)
    """The ids of the layers that were in the project before the run."""


def title_of(algorithm: str, summary: Mapping[str, Any]) -> str:
    """Returns the name of a run's group. The figures come first, since the Layers panel is narrow."""
    figures = count(summary["sensors"], "sensor")
    if summary["added"] is not None:  # A revision often has the same figures as the plan before it.
        figures += f" (+{summary['added']:,} -{summary['removed']:,})"
    if summary["coverage_total"]:
        figures += f", {percent(summary['coverage'] / summary['coverage_total'])} covered"
    return f"{figures}: {algorithm}"


def arrange(tables: dict[str, Table], group: Group, context: QgsProcessingContext) -> None:
    """Has QGIS style and group each layer as it loads. `tables` is by destination, the top layer first."""
    _arrangers[:] = [arranger for arranger in _arrangers if not sip.isdeleted(arranger)]
    for rank, (destination, table) in enumerate(tables.items()):
        if not context.willLoadLayerOnCompletion(destination):
            continue
        if table.name == "gaps" and not table.ids:
            _do_not_load(destination, context)
            continue
        _arrangers.append(_Arranger(_Entry.of(table, rank), group))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_arrangers[-1])


def rearrange(shown: Sequence[tuple[Table, Sequence[QgsMapLayer]]], group: Group) -> None:
    """Moves open layers whose files this run has replaced from an earlier run's group to this run's."""
    for rank, (table, layers) in enumerate(shown):
        for layer in layers:
            node = _root_of(layer).findLayer(layer)
            if node is not None and _is_in_a_run(node):
                _place(layer, _Entry.of(table, rank), group)
            group.reopened.add(layer.id())


def _do_not_load(destination: str, context: QgsProcessingContext) -> None:
    layers = context.layersToLoadOnCompletion()
    del layers[destination]
    context.setLayersToLoadOnCompletion(layers)


class _Entry(NamedTuple):
    style: str | None
    rank: int
    visible: bool
    active: bool

    @classmethod
    def of(cls, table: Table, rank: int) -> _Entry:
        # All the plans of a curve at once would hide the one that the other layers show.
        return cls(table.style, rank, visible=table.name != "curve_sensors", active=table.name == "sensors")


class _Arranger(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, entry: _Entry, group: Group) -> None:
        super().__init__()
        self._entry, self._group = entry, group

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if layer.id() not in self._group.reopened:
            _place(layer, self._entry, self._group)
        if self._entry.active and utils.iface is not None:
            # Forbid and Plan again act on the active plan. Wait until QGIS has loaded all the layers.
            QTimer.singleShot(0, lambda: sip.isdeleted(layer) or utils.iface.setActiveLayer(layer))
        if not self._group.announced:
            self._group.announced = True
            # Repeat the answer, since the dialog's own list of results has scrolled it out of sight.
            feedback.pushInfo("\n".join(["", *self._group.answer, ""]))


def _place(layer: QgsMapLayer, entry: _Entry, group: Group) -> None:
    if entry.style is not None:
        document = QDomDocument()
        document.setContent(entry.style)
        layer.importNamedStyle(document)
        layer.triggerRepaint()
    root = _root_of(layer)
    if group.name is None:
        group.name = _unused_name(group.title, root)
        root.insertGroup(_first_place_for_a_run(root), group.name).setCustomProperty(_RUN, True)
    old, parent = root.findLayer(layer), root.findGroup(group.name)
    position = sum(int(node.customProperty(_RANK, 0)) < entry.rank for node in parent.children())
    placed = parent.insertLayer(position, layer)
    placed.setCustomProperty(_RANK, entry.rank)
    placed.setItemVisibilityChecked(entry.visible)
    if old is not None:
        _remove(old)
    if layer.isSpatial():  # Not earlier: QGIS first puts a new layer in the selected group.
        _hide_other_runs(root, parent)
    if root.findGroup(group.title) is None:  # The earlier group of that name is gone.
        group.name = group.title
        parent.setName(group.title)
    # The panel shows new nodes as closed, and opens one only on a change.
    for node in (parent, *parent.children()):
        node.setExpanded(False)
        node.setExpanded(True)


def _first_place_for_a_run(root: QgsLayerTree) -> int:
    """Returns the position for a new group: just below the layers that stay on top."""
    above_all_runs = itertools.takewhile(lambda node: _RUN not in node.customProperties(), root.children())
    places = [place for place, node in enumerate(above_all_runs, 1) if ON_TOP in node.customProperties()]
    return max(places, default=0)


def _hide_other_runs(root: QgsLayerTree, latest: QgsLayerTreeNode) -> None:
    """Hides the layers of earlier runs, since two plans overlap on the map. The user's own stay visible."""
    for node in root.findLayers():
        parent = node.parent()
        if parent is latest or _RANK not in node.customProperties():
            continue
        if _is_in_a_run(node):
            _hide(parent)
        elif _RUN in parent.customProperties():  # The group also holds a layer of the user's, so it stays.
            _hide(node)


def _hide(node: QgsLayerTreeNode) -> None:
    node.setItemVisibilityChecked(False)
    node.setExpanded(False)


def _remove(node: QgsLayerTreeNode) -> None:
    """Removes the node, and its group too if that is then empty."""
    parent = node.parent()
    parent.removeChildNode(node)
    if not parent.children() and parent.parent() is not None:
        parent.parent().removeChildNode(parent)


def _is_in_a_run(node: QgsLayerTreeNode) -> bool:
    """Whether the node is in a group that holds only result layers."""
    parent = node.parent()
    return parent.parent() is not None and all(_RANK in each.customProperties() for each in parent.children())


def _root_of(layer: QgsMapLayer) -> QgsLayerTree:
    return (layer.project() or QgsProject.instance()).layerTreeRoot()


def _unused_name(title: str, root: QgsLayerTree) -> str:
    names = (title if number == 1 else f"{title} ({number})" for number in itertools.count(1))
    return next(name for name in names if root.findGroup(name) is None)
