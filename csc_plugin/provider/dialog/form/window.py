"""The dialog. Running, the log, cancelling, batches and the history are all Processing's own."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import QgsProcessing, QgsProcessingAlgorithm, QgsProject
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QSplitter, QWidget

from ...compat import dialog_to_extend
from ...map.open_layers import Place, layers_at
from .. import new_files
from ..outputs import PLAN_FILE, SENSORS
from ..parameters import Values
from .help import show_help
from .panel import Panel

_WIDTH, _HEIGHT, _HEIGHT_WITHOUT_SECTIONS = 54, 40, 28
"""The dialog's size in line heights. At the usual 17 pixels, it fits a screen of 1366 by 768."""


class Window(dialog_to_extend()):  # type: ignore[misc]
    def __init__(self, algorithm: QgsProcessingAlgorithm, parent: QWidget | None) -> None:
        self._suggested: Path | None = None
        self._being_written: Path | None = None
        try:
            super().__init__(algorithm, parent=parent)
            self.setObjectName(f"csc_{algorithm.name()}")  # QGIS remembers a window's size by this name.
            self._fit_the_screen()
            self._add_help()
            if PLAN_FILE in self._panel.fields:
                self._suggest_anew()
        except Exception:
            self.deleteLater()  # QGIS 4.2 has already put it on the screen.
            raise

    def getParametersPanel(self, algorithm: QgsProcessingAlgorithm, parent: QWidget) -> Panel:
        self._panel = Panel(parent, algorithm)
        return self._panel

    def setParameters(self, parameters: Values) -> None:
        """Clears the suggested plan file if the values, as from the history, name only other outputs."""
        names_outputs = any(name.startswith("OUTPUT_") for name in parameters)
        super().setParameters({PLAN_FILE: None, **parameters} if names_outputs else parameters)

    def runAlgorithm(self) -> None:
        file = self._plan_file()
        if file is not None and file == self._suggested:
            self._suggest_anew()  # Another dialog may have taken the name since.
        elif file is not None and file.exists() and not self._confirm_overwrite(file):
            return
        self._being_written = self._plan_file()
        super().runAlgorithm()

    def finish(self, successful: bool, result: Values, context: Any, feedback: Any, **more: Any) -> None:
        file, self._being_written = self._being_written, None
        super().finish(successful, result, context, feedback, **more)
        if file is not None and successful and utils.iface is not None:
            # Activate the sensors, so that a click on the map selects one to forbid or keep.
            for layer in layers_at(Place(file.resolve(), SENSORS.layer), QgsProject.instance())[:1]:
                utils.iface.setActiveLayer(layer)
        if file is not None and self._plan_file() == self._suggested:
            self._suggest_anew()

    def _fit_the_screen(self) -> None:
        window = self.window()
        if not isinstance(window, QDialog):  # QGIS 4.2 may have docked it in the main window.
            return
        lines = QSize(_WIDTH, _HEIGHT if self._panel.sections else _HEIGHT_WITHOUT_SECTIONS)
        room = self.screen().availableSize() * 0.95
        window.resize((lines * self.fontMetrics().height()).boundedTo(room))
        for splitter in self.findChildren(QSplitter)[:1]:  # It divides the form from the short help.
            splitter.setSizes([window.width() * 3 // 4, window.width() // 4])

    def _plan_file(self) -> Path | None:
        text = self._panel.fields[PLAN_FILE].value if PLAN_FILE in self._panel.fields else None
        return None if text in (None, QgsProcessing.TEMPORARY_OUTPUT) else _with_ending(Path(text))

    def _suggest_anew(self) -> None:
        self._suggested = new_files.new_plan_file(self.algorithm())
        self._panel.fields[PLAN_FILE].value = str(self._suggested)

    def _confirm_overwrite(self, file: Path) -> bool:
        """Asks whether to replace an existing file or take a new name. Returns False if the user cancels."""
        other, roles = new_files.unused(file), QMessageBox.ButtonRole
        text = f"{file.name} exists. Replace it, or keep it and write {other.name}?"
        box = QMessageBox(QMessageBox.Icon.Question, "Plan to keep", text, parent=self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        keep, replace = box.addButton("Keep both", roles.AcceptRole), box.addButton("Replace", roles.YesRole)
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(keep)
        box.exec()
        if box.clickedButton() is keep:
            self._panel.fields[PLAN_FILE].value = str(other)
        return box.clickedButton() in (keep, replace)

    def _add_help(self) -> None:
        buttons = self.buttonBox()
        if buttons.button(QDialogButtonBox.StandardButton.Help) is None:
            buttons.addButton(QDialogButtonBox.StandardButton.Help)
            self.updateRunButtonVisibility()  # Adding a button makes the hidden ones visible.
        buttons.helpRequested.disconnect()  # Processing would also open a browser.
        buttons.helpRequested.connect(self._show_help)

    def _show_help(self) -> None:
        show_help(self.algorithm(), self)


def _with_ending(file: Path) -> Path:
    """Adds .gpkg to a name that has no extension, as Processing does."""
    return file if file.suffix or not file.name else file.with_suffix(".gpkg")
