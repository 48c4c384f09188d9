"""The actions, for the plugin's menu and for a toolbar that shows while there is a plan on the map."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, pyqtSlot
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QPushButton, QWidget

from ...errors import InputError
from .. import branding
from ..algorithms.export_plan import ExportPlan
from ..dialog.new_files import is_temporary, new_file, unused
from ..dialog.outputs import CREW
from .again import again
from .marking import Done, mark_selection
from .marks import FORBIDDEN, KEPT, Kind
from .plans import Plan, current_plan, holds_sensors

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

OpenDialog = Callable[..., None]
"""Opens an algorithm's dialog, given its name, its values and any warnings to show."""


class Revising(QObject):
    def __init__(self, iface: QgisInterface, open_dialog: OpenDialog) -> None:
        super().__init__()
        self._iface, self._open_dialog = iface, open_dialog
        self._message: QWidget | None = None
        forbid, keep, unmark = (partial(self._mark, kind) for kind in (FORBIDDEN, KEPT, None))
        self._again = self._action("Plan again…", "With this plan's settings", "mActionRefresh", self._revise)
        export = QAction(_icon("mActionSharingExport"), f"{ExportPlan.TITLE}…", self)
        export.setToolTip("The plan for a phone, a GPS or a spreadsheet")
        export.triggered.connect(lambda _checked: self._export())
        self.actions = [
            self._action("Pick sensors", "Click or drag; Shift adds", "mActionSelectRectangle", self._pick),
            self._action("Forbid", "Never a sensor at the selected sites", "mActionRemove", forbid),
            self._action("Keep", "Always a sensor at the selected sites", "locked", keep),
            self._action("Unmark", "Neither forbid nor keep the selected sites", "unlocked", unmark),
            self._again,
            export,
        ]
        self._toolbar = iface.addToolBar(branding.TITLE)
        self._toolbar.setObjectName("CscRevisingToolBar")
        self._toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._toolbar.addActions(self.actions)
        self._has_plan: bool | None = None
        QgsProject.instance().layersAdded.connect(self._follow_project)
        QgsProject.instance().layersRemoved.connect(self._follow_project)
        iface.initializationCompleted.connect(self._show_toolbar)  # QGIS has restored its toolbars by then.
        self._follow_project()

    def remove(self) -> None:
        self._close_message()
        self._toolbar.deleteLater()
        sip.delete(self)

    def _export(self) -> None:
        """Opens File for the crew, filled in for the current plan if the map has one."""
        try:
            file = current_plan(QgsProject.instance(), self._iface.activeLayer()).file
            beside = file.with_name(f"{file.stem}-crew.kmz")
            crew = new_file("crew.kmz") if is_temporary(file) else unused(beside)
            values = {"PLAN": str(file), CREW: str(crew)}
        except InputError:
            values = {}
        self._open_dialog(ExportPlan.NAME, values)

    def _action(self, text: str, tip: str, icon: str, act: Callable[[Plan], None]) -> QAction:
        def on_the_plan() -> None:
            act(current_plan(QgsProject.instance(), self._iface.activeLayer()))

        action = QAction(_icon(icon), text, self)
        action.setToolTip(tip)
        action.triggered.connect(lambda _checked: self._attempt(on_the_plan))
        return action

    def _attempt(self, act: Callable[[], object]) -> None:
        self._close_message()
        try:
            act()
        except InputError as error:
            bar = self._iface.messageBar()
            self._message = bar.createMessage(html.escape(str(error)))
            bar.pushWidget(self._message, Qgis.MessageLevel.Warning)

    def _pick(self, plan: Plan) -> None:
        self._iface.setActiveLayer(plan.sensors)
        self._iface.actionSelect().trigger()

    def _mark(self, kind: Kind | None, plan: Plan) -> None:
        active = self._iface.activeLayer()
        self._announce(mark_selection(plan, active, kind))
        self._iface.setActiveLayer(active)  # Adding a layer of marks may have made that one active.

    def _announce(self, done: Done) -> None:
        bar = self._iface.messageBar()
        self._message = bar.createMessage(html.escape(done.message))
        undo, plan_again = QPushButton("Undo"), QPushButton(self._again.text())
        undo.clicked.connect(lambda _checked: self._attempt(done.undo))
        plan_again.clicked.connect(self._again.trigger, Qt.ConnectionType.QueuedConnection)
        for button in (undo, plan_again):
            self._message.layout().addWidget(button)
        bar.pushWidget(self._message)

    def _close_message(self) -> None:
        """Closes our message in the bar. There is one at a time, so only the last change can be undone."""
        if self._message is not None and not sip.isdeleted(self._message):
            self._iface.messageBar().popWidget(self._message)
        self._message = None

    def _revise(self, plan: Plan) -> None:
        algorithm, values, warnings = again(plan)
        self._open_dialog(algorithm.NAME, values, warnings)

    @pyqtSlot()
    def _follow_project(self) -> None:
        has_plan = any(map(holds_sensors, QgsProject.instance().mapLayers().values()))
        if has_plan != self._has_plan:
            self._has_plan = has_plan
            self._show_toolbar()
        if not has_plan:
            self._close_message()

    @pyqtSlot()
    def _show_toolbar(self) -> None:
        self._toolbar.setVisible(bool(self._has_plan))


def _icon(name: str) -> QIcon:
    return QgsApplication.getThemeIcon(f"/{name}.svg")
