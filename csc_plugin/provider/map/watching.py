"""Reopens the layers of a plan that another program, such as the `csc` command, has replaced."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, QTimer, pyqtSlot

from ... import schema
from .open_layers import Place, closed

_SETTLE_MILLISECONDS = 500
"""How long to wait after a change on disk, since the files of a shapefile arrive one by one."""


class PlanWatcher(QObject):
    def __init__(self, project: QgsProject, tell: Callable[[str], None]) -> None:
        super().__init__()
        self._project, self._tell = project, tell
        self._opened: dict[str, int | None] = {}
        """The inode of the file that each layer opened, by the layer's id."""
        self._warned: set[str] = set()
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(_SETTLE_MILLISECONDS)
        self._timer.timeout.connect(self._check)
        # Folders are watched, since a watch on a file does not pass to the file that replaces it.
        self._folders = QFileSystemWatcher(self)
        self._folders.directoryChanged.connect(self._check_soon)
        project.layersAdded.connect(self._watch)
        project.layerWillBeRemoved[str].connect(self._forget)
        self._watch(project.mapLayers().values())

    def _watch(self, layers: Iterable[QgsMapLayer]) -> None:
        for layer in filter(_is_part_of_a_plan, layers):
            self._note(layer)
            layer.dataSourceChanged.connect(self._note_sender)
            layer.afterCommitChanges.connect(self._note_sender)  # Saving rewrites some formats.
            layer.editingStopped.connect(self._check_soon)

    def _forget(self, layer_id: str) -> None:
        self._opened.pop(layer_id, None)
        self._check_soon()

    @pyqtSlot()
    def _note_sender(self) -> None:
        if self.sender().id() not in self._warned:
            self._note(self.sender())

    def _note(self, layer: QgsVectorLayer) -> None:
        self._opened[layer.id()] = _identity(layer)
        if (file := _file(layer)) and str(file.parent) not in self._folders.directories():
            self._folders.addPath(str(file.parent))

    @pyqtSlot()
    def _check_soon(self) -> None:
        self._timer.start()

    def _check(self) -> None:
        layers = list(filter(None, map(self._project.mapLayer, self._opened)))
        needed = {str(file.parent) for file in map(_file, layers) if file}
        for folder in set(self._folders.directories()) - needed:
            self._folders.removePath(folder)
        replaced = [layer for layer in layers if _identity(layer) not in (None, self._opened[layer.id()])]
        for layer in replaced:
            if layer.isModified() and layer.id() not in self._warned:
                self._warned.add(layer.id())
                self._tell(
                    f"The file of {layer.name()} was replaced, and its unsaved edits belong to the old plan. "
                    "Do not save them there: keep them with Export > Save Features As, and then discard them."
                )
        if unedited := [layer for layer in replaced if not layer.isModified()]:
            self._warned -= {layer.id() for layer in unedited}
            with closed(unedited):
                names = ", ".join(layer.name() for layer in unedited)
            self._tell(f"The plan was replaced on the disk. These layers now show the new one: {names}.")


def _is_part_of_a_plan(layer: QgsMapLayer) -> bool:
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr":
        return False
    names = set(layer.fields().names())
    return any(names >= {field.name for field in fields[:2]} for fields in schema.FIELDS.values())


def _file(layer: QgsVectorLayer) -> Path | None:
    place = Place.of(layer)
    return place.file if place and place.file.is_file() else None


def _identity(layer: QgsVectorLayer) -> int | None:
    """Returns the file's inode, which changes when the file is replaced but not when it is edited."""
    file = _file(layer)
    return file.stat().st_ino if file else None
