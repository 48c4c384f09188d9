"""The Parameters tab. Processing makes and reads the widgets; we place them, and enable or disable them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from processing.gui.ParametersPanel import ParametersPanel
from qgis.core import QgsProcessingAlgorithm, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QPoint, QTimer
from qgis.PyQt.QtWidgets import QGroupBox, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from ....options import Group
from ....options.catalogue import DECLARATIONS
from ....options.relevance import relevance
from ....options.values import STARTS_A_BUDGET
from .. import parameters as kinds
from ..parameters import Values
from ..radio_cap import IGNORE_SUGGESTED_RANGE, asks_for_cap
from ..rewording import with_labels
from .contents import contents_of
from .fields import Field, RadioField, RangeOrCapField
from .section import Note, Rows, Section

_FIELDS: dict[type, type[Field]] = {kinds.RangeOrCap: RangeOrCapField, kinds.NameOrFile: RadioField}
_SHAPES = QgsWkbTypes.GeometryType.LineGeometry, QgsWkbTypes.GeometryType.PolygonGeometry


class Panel(ParametersPanel):
    def __init__(self, dialog: QWidget, algorithm: QgsProcessingAlgorithm) -> None:
        super().__init__(dialog, algorithm)
        self._inputs = algorithm.input_parameters()
        special = {each.name: _FIELDS.get(type(each), Field) for each in self._inputs}
        self.fields = {
            name: special.get(name, Field)(wrapper, self.processing_context)
            for name, wrapper in self.wrappers.items()
        }
        self.sections: dict[str, Section] = {}
        self.note = Note()
        self._contents = contents_of(algorithm)
        self._lay_out()
        if switch := self.fields.get(IGNORE_SUGGESTED_RANGE.name):
            switch.is_on = False  # On this form, the check box under the range replaces the switch.
            switch.widget.hide()
        for field in self.fields.values():
            field.on_change(self._refresh)
        self._refresh()

    def createProcessingParameters(self, *arguments: Any, **keywords: Any) -> Values:
        """Leaves out the disabled fields. The arguments differ between versions of QGIS."""
        values = super().createProcessingParameters(*arguments, **keywords)
        return {name: value for name, value in values.items() if self.fields[name].is_on}

    def setParameters(self, parameters: Values) -> None:
        converted = {e.name: e.for_widget(parameters[e.name]) for e in self._inputs if e.name in parameters}
        super().setParameters(parameters | converted)
        for field in self.fields.values():
            if isinstance(field, RangeOrCapField):
                field.cap.setChecked(self._has_radio() and asks_for_cap(parameters))
        self._refresh()

    def _lay_out(self) -> None:
        form, in_view = QWidget(), Rows()
        layout = QVBoxLayout(form)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(in_view)
        layout.addWidget(self.note)
        self._fill(in_view, self._contents.in_view)
        for title, members in self._contents.folded.items():
            section = self.sections[title] = Section(title)
            section.button.clicked.connect(partial(self._bring_into_view, section))
            self._fill(section.rows, members)
            layout.addWidget(section)
        layout.addStretch()
        self._take_over_the_page(form)

    def _take_over_the_page(self, form: QWidget) -> None:
        """Adds our form to Processing's page, and hides the spacer and the empty group that remain there."""
        self.addExtraWidget(form)
        page = form.parentWidget().layout()
        for item in map(page.itemAt, range(page.count())):
            if item.spacerItem() is not None:
                item.spacerItem().changeSize(0, 0, QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            elif isinstance(item.widget(), QGroupBox):
                item.widget().hide()

    def _fill(self, rows: Rows, definitions: list[Any]) -> None:
        for each in definitions:
            rows.add(self.fields[each.name()].label, self.fields[each.name()].widget)

    def _bring_into_view(self, section: Section, opened: bool) -> None:
        area = self.findChild(QScrollArea)

        def scroll() -> None:
            top, bar = section.mapTo(area.widget(), QPoint()).y(), area.verticalScrollBar()
            bar.setValue(max(bar.value(), min(top, top + section.height() - area.viewport().height())))

        if opened:
            timer = QTimer(section)  # The section has its height only once Qt has laid it out.
            timer.setSingleShot(True)
            timer.timeout.connect(scroll)
            timer.start(50)

    def _refresh(self) -> None:
        offered = [DECLARATIONS[name] for name in self._folded_options()]
        given = {name.lower(): field.value for name, field in self.fields.items() if field.is_set}
        idle, faults = relevance(offered, given)
        for each in offered:
            reason = with_labels(idle[each.name], self._inputs) if each.name in idle else None
            self.fields[each.name.upper()].turn_off_because(reason)
        for field in self.fields.values():
            if isinstance(field, RangeOrCapField):
                field.follow(self._has_radio())
        for title, members in self._contents.folded.items():
            fields = [self.fields[each.name()] for each in members]
            summaries = [field.summary for field in fields if field.is_on and field.is_set]
            self.sections[title].summary.setText("; ".join(summaries))
        notes = [with_labels(fault, self._inputs) for fault in faults.values()]
        self.note.say("\n".join([*hints(self.fields), *notes]))

    def _folded_options(self) -> list[str]:
        names = (each.name.lower() for each in self._inputs if each.advanced)
        return [name for name in names if name in DECLARATIONS]

    def _has_radio(self) -> bool:
        return any(self.fields[name.upper()].is_set for name in STARTS_A_BUDGET)


def hints(fields: Mapping[str, Field]) -> Iterator[str]:
    sites = fields.get("SITES") or fields.get("SENSORS")
    if sites is None or sites.value is None:
        return
    targets, spacing = fields["TARGETS"], fields.get("SITE_SPACING")
    if spacing is not None and spacing.is_set:  # With a spacing, one area may well be sites and target.
        return
    if sites.value == targets.value:  # Processing starts every layer box at the active layer.
        yield (
            f"“{sites.title}” and “{targets.title}” are both {sites.shown}. "
            "Change one, unless the sensors are to cover that layer itself."
        )
    if (
        spacing is not None
        and isinstance(sites.layer, QgsVectorLayer)
        and sites.layer.geometryType() in _SHAPES
    ):
        yield (
            f"Each feature of {sites.shown} is one site. For sites along or inside them, "
            f"set “{spacing.title}” under {Group.DEPLOYMENT.value.capitalize()}."
        )
