"""Our entries in the Plugins menu."""

from __future__ import annotations

import html
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QMenu

from ..bundled import resource_path
from . import branding
from .algorithms.export_plan import ExportPlan
from .algorithms.minimum_cover import MinimumCover
from .dialog.parameters import Values
from .map.sample import offer_sample
from .revising.actions import Revising
from .setup.advice import MENU_ENTRY
from .setup.dependencies import missing_packages
from .toolbox import ALGORITHMS, Provider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface


class Menu:
    def __init__(self, iface: QgisInterface, open_packages: Callable[[], None]) -> None:
        self._iface, self._open_packages = iface, open_packages
        self._menu = QMenu(branding.TITLE, iface.pluginMenu())
        self._menu.setIcon(branding.icon())
        self._revising = Revising(iface, self._open_algorithm)
        for algorithm in ALGORITHMS:
            if algorithm is not ExportPlan:
                _add(self._menu, f"{algorithm.TITLE}…", partial(self._open_algorithm, algorithm.NAME, {}))
        self._menu.addSeparator()
        self._menu.addActions(self._revising.actions)
        self._menu.addSeparator()
        open_cover = partial(self._open_algorithm, MinimumCover.NAME)
        _add(self._menu, "Load sample data", partial(offer_sample, iface, open_cover))
        models = self._menu.addMenu("Example models")
        for path in sorted(resource_path("models").glob("*.model3")):
            _add(models, path.stem.replace("_", " ").capitalize(), partial(_open_model, path))
        _add(self._menu, f"{MENU_ENTRY}…", open_packages)
        iface.pluginMenu().addMenu(self._menu)

    def _open_algorithm(self, name: str, values: Values, warnings: Sequence[str] = ()) -> None:
        if missing_packages():
            self._open_packages()
        else:
            _open_dialog(f"{Provider.ID}:{name}", values, warnings)

    def remove(self) -> None:
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        self._menu.deleteLater()
        self._revising.remove()


def _add(menu: QMenu, text: str, act: Callable[[], None]) -> None:
    menu.addAction(text).triggered.connect(lambda _checked: act())


def _open_dialog(algorithm_id: str, values: Values, warnings: Sequence[str]) -> None:
    # Processing is itself a plugin, which may load after this one.
    from processing import createAlgorithmDialog

    dialog = createAlgorithmDialog(algorithm_id, values)
    if warnings:
        dialog.messageBar().pushMessage(html.escape(" ".join(warnings)), Qgis.MessageLevel.Warning, 0)
    dialog.show()
    dialog.exec()
    if not sip.isdeleted(dialog):
        dialog.close()  # Esc only hides it.


def _open_model(path: Path) -> None:
    from processing.modeler.ModelerDialog import ModelerDialog

    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(path))
    # QGIS 3.22 crashes on running a model that has no provider.
    model.setProvider(QgsApplication.processingRegistry().providerById("model"))
    ModelerDialog.create(model).show()
