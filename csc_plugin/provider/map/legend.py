"""Puts the result layers in the project: styled, in order, in a group of their own."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

from qgis.core import (
    QgsLayerTree,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from ..running.table import Table

_RANK = "csc/rank"

# QGIS keeps only the C++ half of a post-processor alive, until it deletes the run's context.
_arrangers: list[_Arranger] = []


@dataclass
class Group:
    """The results of one run."""

    title: str
    answer: list[str]
    name: str | None = None
    """The title, made unique when the first layer arrives."""


def arrange(tables: dict[str, Table], group: Group, context: QgsProcessingContext) -> None:
    """`tables` holds what was written to each destination, from the top of the map down."""
    _arrangers[:] = [arranger for arranger in _arrangers if not sip.isdeleted(arranger)]
    for rank, (destination, table) in enumerate(tables.items()):
        if not context.willLoadLayerOnCompletion(destination):
            continue
        if table.name == "gaps" and not table.ids:
            _do_not_load(destination, context)
            continue
        # All the plans of a curve at once would hide the one that the other layers show.
        _arrangers.append(_Arranger(table.style, group, rank, visible=table.name != "curve_sensors"))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_arrangers[-1])


def _do_not_load(destination: str, context: QgsProcessingContext) -> None:
    layers = context.layersToLoadOnCompletion()
    del layers[destination]
    context.setLayersToLoadOnCompletion(layers)


class _Arranger(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str | None, group: Group, rank: int, visible: bool) -> None:
        super().__init__()
        self._style, self._group, self._rank, self._visible = style, group, rank, visible

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if self._style is not None:
            document = QDomDocument()
            document.setContent(self._style)
            layer.importNamedStyle(document)
            layer.triggerRepaint()
        root = (layer.project() or QgsProject.instance()).layerTreeRoot()
        if self._group.name is None:
            self._group.name = root.insertGroup(0, _unused_name(self._group.title, root)).name()
            # Again, since the dialog has by now pushed it out of sight with its own list of results.
            feedback.pushInfo("\n".join(["", *self._group.answer, ""]))
        self._move_to_group(layer, root)

    def _move_to_group(self, layer: QgsMapLayer, root: QgsLayerTree) -> None:
        loose, group = root.findLayer(layer), root.findGroup(self._group.name)
        position = sum(node.customProperty(_RANK, 0) < self._rank for node in group.children())
        placed = group.insertLayer(position, layer)
        placed.setCustomProperty(_RANK, self._rank)
        placed.setItemVisibilityChecked(self._visible)
        if loose is not None:
            loose.parent().removeChildNode(loose)
        # The panel shows new nodes as closed, and opens one only on a change.
        for node in (group, *group.children()):
            node.setExpanded(False)
            node.setExpanded(True)


def _unused_name(title: str, root: QgsLayerTree) -> str:
    names = (title if number == 1 else f"{title} ({number})" for number in count(1))
    return next(name for name in names if root.findGroup(name) is None)
