"""The form's layout widgets: rows of fields, a collapsible section, and a note."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPainter, QPaintEvent
from qgis.PyQt.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

_LABEL_WIDTH = 27
"""The width of a label in characters. It is the same in every section, so that their fields line up."""


class Rows(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(1, 1)

    def add(self, label: QLabel | None, widget: QWidget) -> None:
        row = self._grid.rowCount()
        if label is None:
            self._grid.addWidget(widget, row, 0, 1, 2)
            return
        label.setWordWrap(True)
        label.setFixedWidth(_LABEL_WIDTH * label.fontMetrics().horizontalAdvance("0"))
        label.setMinimumHeight(round(1.5 * label.fontMetrics().height()))
        self._grid.addWidget(label, row, 0, Qt.AlignmentFlag.AlignTop)
        self._grid.addWidget(widget, row, 1, Qt.AlignmentFlag.AlignTop)


class Section(QWidget):
    """A collapsible group of fields. Its heading lists the values that are set, so none is overlooked."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.rows, self.summary, self.button = Rows(), _OneLine(), QToolButton()
        self.button.setText(title)
        self.button.setCheckable(True)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setStyleSheet("QToolButton { border: none; font-weight: bold; icon-size: 12px }")
        self.button.toggled.connect(self._show_rows)
        heading, layout = QHBoxLayout(), QVBoxLayout(self)
        heading.addWidget(self.button)
        heading.addWidget(self.summary, 1)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(heading)
        layout.addWidget(self.rows)
        self.rows.setContentsMargins(0, 0, 0, 8)
        self._show_rows(False)

    def _show_rows(self, shown: bool) -> None:
        self.button.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        self.rows.setVisible(shown)


class Note(QLabel):
    """A highlighted hint above the sections. It is hidden while it is empty."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setStyleSheet("QLabel { color: #3d2e00; background: #fff1c2; padding: 3px }")
        self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


class _OneLine(QLabel):
    """A label that shortens long text with an ellipsis, instead of widening the dialog."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        painter = QPainter(self)
        painter.setPen(self.palette().link().color())
        painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)
