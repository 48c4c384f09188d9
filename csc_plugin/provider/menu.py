"""Our entries in the Plugins menu."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMenu, QMessageBox

from ..bundled import resource_path
from . import branding
from .map.sample import offer_sample
from .setup.dependencies import numba_advice
from .toolbox import ALGORITHMS, Provider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface


class Menu:
    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._menu = QMenu(branding.TITLE, iface.pluginMenu())
        self._menu.setIcon(branding.icon())
        for algorithm in ALGORITHMS:
            _add(self._menu, f"{algorithm.TITLE}…", partial(_open_dialog, f"{Provider.ID}:{algorithm.NAME}"))
        self._menu.addSeparator()
        _add(self._menu, "Load sample data", partial(offer_sample, iface))
        models = self._menu.addMenu("Example models")
        for path in sorted(resource_path("models").glob("*.model3")):
            _add(models, path.stem.replace("_", " ").capitalize(), partial(_open_model, path))
        _add(self._menu, "Faster search…", self._explain_numba)
        iface.pluginMenu().addMenu(self._menu)

    def _explain_numba(self) -> None:
        box = QMessageBox(QMessageBox.Icon.Information, branding.TITLE, numba_advice())
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        box.exec()

    def remove(self) -> None:
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        self._menu.deleteLater()


def _add(menu: QMenu, text: str, act: Callable[[], None]) -> None:
    menu.addAction(text).triggered.connect(lambda _checked: act())


def _open_dialog(algorithm_id: str) -> None:
    # Processing is itself a plugin, which may load after this one.
    from processing import execAlgorithmDialog

    execAlgorithmDialog(algorithm_id)


def _open_model(path: Path) -> None:
    from processing.modeler.ModelerDialog import ModelerDialog

    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(path))
    # QGIS 3.22 crashes on running a model that has no provider.
    model.setProvider(QgsApplication.processingRegistry().providerById("model"))
    ModelerDialog.create(model).show()
