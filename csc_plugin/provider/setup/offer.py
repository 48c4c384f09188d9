"""Puts the Install button above the map when packages are missing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsSettings
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from .. import branding
from .advice import refusals
from .compiler import compiler
from .dependencies import missing_numba, missing_packages
from .dialog import PackagesDialog
from .folders import Folders

if TYPE_CHECKING:
    from qgis.gui import QgsMessageBar, QgsMessageBarItem

_NUMBA_OFFERED = "csc/numbaOffered"


class Offer(QObject):
    def __init__(self, bar: QgsMessageBar, window: QWidget) -> None:
        super().__init__()
        self._bar = bar
        self._message: QgsMessageBarItem | None = None
        self._dialog = PackagesDialog(Folders(), window)
        self._dialog.installed.connect(compiler.start)
        refusals.happened.connect(self._offer_needed)
        if missing_packages():
            self._offer_needed()
        elif missing_numba() and not QgsSettings().value(_NUMBA_OFFERED, False, bool):
            self._show("numba makes the search faster.", Qgis.MessageLevel.Info)
            QgsSettings().setValue(_NUMBA_OFFERED, True)

    def open_dialog(self) -> None:
        self._withdraw()
        self._dialog.open_afresh()

    def remove(self) -> None:
        refusals.happened.disconnect(self._offer_needed)
        self._withdraw()
        self._dialog.stop()
        self._dialog.deleteLater()

    def _offer_needed(self) -> None:
        self._show("Python packages are missing.", Qgis.MessageLevel.Warning)

    def _show(self, text: str, level: Qgis.MessageLevel) -> None:
        self._withdraw()
        self._message = self._bar.createMessage(branding.TITLE, text)
        button = QPushButton("Install…", self._message)
        button.clicked.connect(self.open_dialog)
        self._message.layout().addWidget(button)
        self._bar.pushWidget(self._message, level, 0)

    def _withdraw(self) -> None:
        if self._message is not None and not sip.isdeleted(self._message):
            self._bar.popWidget(self._message)
        self._message = None
