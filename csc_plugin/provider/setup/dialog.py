"""The Python packages window: it says what would be installed, shows the progress, and removes packages."""

from __future__ import annotations

import html
import sys
from collections.abc import Sequence
from html import escape

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QLayout,
    QMessageBox,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from .. import branding
from .advice import MENU_ENTRY, RESTART, instructions
from .dependencies import awaiting_restart, missing_numba, missing_packages, name_of
from .folders import Folders
from .installation import InstallThread
from .pip import PipSettings, pip_advice, pip_path

_WIDTH = 600
_SOLVER = f"{__name__.partition('.')[0]}.core.runtime"
# The download size of each package with its dependencies, on Linux. Other systems' wheels are smaller.
_MEGABYTES = {
    "geopandas": 33,
    "networkx": 2,
    "numba": 60,
    "numpy": 17,
    "pandas": 13,
    "pyproj": 10,
    "scipy": 36,
    "shapely": 3,
}
_UNPACKED_PER_PACKED = 3.7


class PackagesDialog(QDialog):
    installed = pyqtSignal()

    def __init__(self, folders: Folders, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{branding.TITLE}: {MENU_ENTRY}")
        self._folders = folders
        self._thread: InstallThread | None = None
        self._outcome, self._offer, self._how = _paragraph(), _paragraph(), _paragraph()
        self._progress = QProgressBar()
        self._log, self._command = _text_box(), _text_box()
        self._elsewhere = QCheckBox("This computer has no network")
        self._elsewhere.toggled.connect(self._show_command)
        copy = QPushButton("Copy")
        copy.clicked.connect(lambda: QApplication.clipboard().setText(self._command.toPlainText()))
        self._by_hand = QgsCollapsibleGroupBoxBasic("Install by hand")
        _fill(self._by_hand, self._elsewhere, self._how, self._command, copy)
        self._by_hand.layout().setAlignment(copy, Qt.AlignmentFlag.AlignRight)
        self._by_hand.setCollapsed(True)

        buttons = QDialogButtonBox()
        self._install = buttons.addButton("Install", QDialogButtonBox.ButtonRole.AcceptRole)
        self._remove = buttons.addButton("Remove…", QDialogButtonBox.ButtonRole.ResetRole)
        self._close = buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        self._install.clicked.connect(self._start)
        self._remove.clicked.connect(self._undo)
        self._close.clicked.connect(self.reject)
        _fill(self, self._outcome, self._offer, self._progress, self._log, self._by_hand, buttons)
        self.layout().setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        buttons.setMinimumWidth(_WIDTH)

    def open_afresh(self) -> None:
        if self._thread is None:
            self._log.clear()
            self._folders.activate()
            self._show_state("")
        self.show()
        self.raise_()

    def reject(self) -> None:
        if self._thread is None:
            super().reject()
        else:
            self._thread.requestInterruption()

    def stop(self) -> None:
        """Cancels a running installation, and waits until it has cleaned up."""
        if self._thread is not None:
            self._thread.finished.disconnect(self._finish)
            self._thread.requestInterruption()
            self._thread.wait()
            self._thread = None

    def _show_state(self, outcome: str, offer: bool = True) -> None:
        needed, numba, busy = missing_packages(), missing_numba(), self._thread is not None
        if awaiting_restart():
            outcome, offer = outcome or RESTART, False
        can_install = offer and bool(needed or numba)
        lacks_pip = can_install and pip_path() is None
        if lacks_pip:
            outcome = pip_advice()
            self._by_hand.setCollapsed(False)
        first, _, details = html.escape(outcome).partition("\n")
        self._outcome.setText(f"<b>{first}</b>" + "".join(f"<br>{line}" for line in details.splitlines()))
        self._outcome.setVisible(bool(outcome))
        self._offer.setText(_consent_text(needed, numba, self._folders))
        self._offer.setVisible(offer)
        self._progress.setVisible(busy)
        self._log.setVisible(busy or (can_install and bool(self._log.toPlainText())))
        self._by_hand.setVisible(can_install and not busy)
        can_start = can_install and not (busy or lacks_pip)
        self._install.setVisible(can_start)
        self._remove.setVisible(bool(self._folders.installed()) and not busy)
        self._close.setText("Cancel" if busy else "Close")
        (self._install if can_start else self._close).setDefault(True)
        self._show_command()

    def _show_command(self) -> None:
        # An installation by hand is not tested, so numba is offered only once the other packages work.
        requirements = missing_packages() or missing_numba()
        how, command = instructions(requirements, self._folders.next_free(), self._elsewhere.isChecked())
        self._how.setText(html.escape(how))
        self._command.setPlainText(command)

    def _start(self) -> None:
        self._log.clear()
        self._thread = InstallThread(missing_packages(), missing_numba(), self._folders, self)
        self._thread.progressed.connect(self._show_progress)
        self._thread.logged.connect(self._log.appendPlainText)
        self._thread.finished.connect(self._finish)
        self._show_state("")
        self._thread.start()

    def _show_progress(self, fraction: float, activity: str) -> None:
        self._progress.setValue(round(100 * fraction))
        self._progress.setFormat(f"{activity}…")

    def _finish(self) -> None:
        thread, self._thread = self._thread, None
        if thread is None:
            return
        self._folders.activate()
        if thread.failure:
            self._show_state(thread.failure)
        else:
            self._show_state(_success(thread.numba_failure), offer=False)
            self.installed.emit()

    def _undo(self) -> None:
        question = f"Delete the packages in {self._folders.home}?\nThose of QGIS itself are not touched."
        if QMessageBox.question(self, branding.TITLE, question) != QMessageBox.StandardButton.Yes:
            return
        try:
            self._folders.remove_all()
            outcome = "The packages are removed.\nAny that QGIS has loaded go when it restarts."
        except OSError as error:
            outcome = f"Could not delete {self._folders.home}: {error.strerror}."
        self._show_state(outcome, offer=False)


def _success(numba_failure: str) -> str:
    if awaiting_restart():
        outcome = f"Installed. {RESTART}"
    elif _SOLVER in sys.modules and not numba_failure:
        outcome = "Installed. Restart QGIS to use the new packages: the search has already run without them."
    else:
        outcome = f"Installed, and ready to use.\nTo try it: Plugins > {branding.TITLE} > Load sample data."
    if numba_failure:
        outcome += f"\n\nnumba was left out, so the search will be slower. {numba_failure}"
    return outcome


def _paragraph() -> QLabel:
    label = QLabel()
    label.setWordWrap(True)
    label.setTextFormat(Qt.TextFormat.RichText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _text_box() -> QPlainTextEdit:
    box = QPlainTextEdit()
    box.setReadOnly(True)
    box.setFixedHeight(6 * box.fontMetrics().lineSpacing())
    return box


def _fill(parent: QWidget, *widgets: QWidget) -> None:
    layout = QVBoxLayout(parent)
    for widget in widgets:
        layout.addWidget(widget)


def _consent_text(needed: Sequence[str], numba: Sequence[str], folders: Folders) -> str:
    """Returns HTML that says what would be installed, from where, how large it is and where it goes."""
    if not (needed or numba):
        ours = f"<p>Those that it installed are in {escape(str(folders.home))}.</p>"
        return (
            f"<p>{branding.TITLE} has all its packages, and numba.</p>{ours if folders.installed() else ''}"
        )
    names = [name_of(requirement) for requirement in [*needed, *numba]]
    download = sum(_MEGABYTES.get(name, 1) for name in names)
    unpacked = round(download * _UNPACKED_PER_PACKED, -1)
    facts = {
        "What": f"{', '.join(names)}, and the packages that these need.",
        "From": PipSettings.read().sources,
        "Size": f"About {download} MB to download, and {unpacked:.0f} MB on disk",
        "Into": str(folders.home),
    }
    rows = "".join(f"<tr><td><b>{name}</b></td><td>{escape(fact)}</td></tr>" for name, fact in facts.items())
    why = f"{branding.TITLE} needs Python packages that this QGIS lacks. " if needed else ""
    if numba:
        why += "With numba, the search finds better plans in the same time."
    return (
        f"<p>{why}</p><table cellspacing='6'>{rows}</table>"
        "<p>They are tried before they are used, and the files of QGIS are not changed. "
        "You can remove them again here.</p>"
    )
