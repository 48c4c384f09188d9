"""The plugin object, which QGIS loads and unloads."""

from __future__ import annotations

import html
import sys
from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip

from . import branding
from .map.watching import PlanWatcher
from .menu import Menu
from .setup.compiler import compiler
from .setup.folders import Folders
from .setup.offer import Offer
from .toolbox import Provider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface


class Plugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._offer: Offer | None = None
        self._menu: Menu | None = None
        self._watcher: PlanWatcher | None = None

    def initProcessing(self) -> None:
        """Registers the algorithms. qgis_process has no window, and calls only this."""
        if self._provider is None:
            Folders().activate()
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None:
            bar = self._iface.messageBar()
            self._offer = Offer(bar, self._iface.mainWindow())
            self._menu = Menu(self._iface, self._offer.open_dialog)
            self._watcher = PlanWatcher(
                QgsProject.instance(), lambda text: bar.pushWarning(branding.TITLE, html.escape(text))
            )

    def unload(self) -> None:
        compiler.stop()
        if self._offer is not None:
            self._offer.remove()
            # Packages that were installed by hand meanwhile may need a forwarder at the next start.
            Folders().activate()
        if self._menu is not None:
            self._menu.remove()
        if self._watcher is not None:
            sip.delete(self._watcher)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(Provider.ID)
        self._provider = self._offer = self._menu = self._watcher = None
        _list_modules_for_unloading()


def _list_modules_for_unloading() -> None:
    """Imports each of our modules by name, since QGIS unloads only those, and would miss the subpackages."""
    package = __name__.partition(".")[0]
    for name in [name for name in list(sys.modules) if name.startswith(f"{package}.")]:
        __import__(name)
