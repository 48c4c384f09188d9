"""The form's fields. Each wraps Processing's widget for a parameter; the range and the radio add to it."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterEnum,
    QgsProject,
)
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper as Wrapper
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QVBoxLayout, QWidget

from ....options.radios import PRESETS
from ...compat import nulls_as_none
from ..parameters import words_of


class Field:
    def __init__(self, wrapper: Wrapper, context: QgsProcessingContext) -> None:
        self._wrapper, self._context = wrapper, context
        definition = wrapper.parameterDefinition()
        self.title: str = definition.description()
        self.label, self.widget = wrapper.wrappedLabel(), wrapper.wrappedWidget()
        if self.label is not None:
            self.label.setText(self.title)  # This drops "[optional]", which nearly every label has.
        self.is_on = True
        self._tip: str = definition.toolTip()
        self._words = (
            words_of(definition.options()) if isinstance(definition, QgsProcessingParameterEnum) else []
        )
        self._start = self.value

    @property
    def value(self) -> Any:
        """The value as plain data: None if empty, the id of a layer, or the word of a choice."""
        value = self._wrapper.parameterValue()
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.staticValue()
        elif isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink.staticValue()
        elif isinstance(value, QgsCoordinateReferenceSystem):
            value = value.userFriendlyIdentifier() if value.isValid() else None
        elif self._words and isinstance(value, int):
            value = self._words[value] if value >= 0 else None
        return None if value == "" else nulls_as_none([value])[0]

    @value.setter
    def value(self, value: Any) -> None:
        self._wrapper.setParameterValue(value, self._context)

    @property
    def is_set(self) -> bool:
        """Whether the field holds a value other than its initial one."""
        return self.value is not None and self.value != self._start

    @property
    def layer(self) -> QgsMapLayer | None:
        """The project's layer that is chosen in this field, if any."""
        return QgsProject.instance().mapLayer(self.value) if isinstance(self.value, str) else None

    @property
    def shown(self) -> str:
        """The value as short text, for a section's heading or a hint."""
        value = self.value
        if not isinstance(value, str):
            return f"{value:,.10g}" if isinstance(value, (int, float)) else str(value)
        return Path(value).name if self.layer is None else self.layer.name()

    @property
    def summary(self) -> str:
        if self.value is True:
            return self.title
        name = re.sub(r" \(.*\)$", "", self.title) if isinstance(self.value, str) else self.title
        return f"{name}: {self.shown}"

    def on_change(self, act: Callable[[], None]) -> None:
        self._wrapper.widgetValueHasChanged.connect(act)

    def turn_off_because(self, reason: str | None) -> None:
        """Disables the field, with the reason as its tooltip. None enables it. The value is kept."""
        self.is_on = reason is None
        for part in (self.label, self._wrapper.wrappedWidget()):
            if part is not None:
                part.setEnabled(self.is_on)
                part.setToolTip(self._tip if reason is None else f"<p>{reason}</p>")


class RangeOrCapField(Field):
    """The communication range. With a radio it is disabled, unless the user ticks a box to cap the radio."""

    def __init__(self, wrapper: Wrapper, context: QgsProcessingContext) -> None:
        super().__init__(wrapper, context)
        self.cap = QCheckBox("The radio sets the range. Cap it here too")
        self.widget = _stacked(self.widget, self.cap)

    def on_change(self, act: Callable[[], None]) -> None:
        super().on_change(act)
        self.cap.toggled.connect(act)

    def follow(self, has_radio: bool) -> None:
        self.cap.setVisible(has_radio)
        is_idle = has_radio and not self.cap.isChecked()
        self.turn_off_because("The radio's link budget decides how far a link reaches." if is_idle else None)


class RadioField(Field):
    """A list of the radio presets. The value lives in Processing's file box, shown only for a model file."""

    def __init__(self, wrapper: Wrapper, context: QgsProcessingContext) -> None:
        super().__init__(wrapper, context)
        self.choices, self._file = QComboBox(), self.widget
        self.choices.addItem("None: use the communication range", "")
        for name, radio in PRESETS.items():
            self.choices.addItem(f"{name} ({radio.frequency_mhz:g} MHz)", name)
        self.choices.addItem("A calibrated model, from a file…", None)
        self.choices.setMaxVisibleItems(self.choices.count())
        self.choices.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.choices.activated.connect(self._take_choice)
        self.widget = _stacked(self.choices, self._file)
        self._file.hide()
        self.on_change(self._show_value)

    def _take_choice(self, index: int) -> None:
        name = self.choices.itemData(index)
        if name is not None or self.value in PRESETS:
            self.value = name or ""
        self.choices.setCurrentIndex(index)
        self._file.setVisible(name is None)

    def _show_value(self) -> None:
        index = self.choices.findData(self.value or "")
        if index < 0 or not self._file.isAncestorOf(self._file.window().focusWidget()):
            self.choices.setCurrentIndex(index if index >= 0 else self.choices.count() - 1)
            self._file.setVisible(index < 0)


def _stacked(*widgets: QWidget) -> QWidget:
    stack = QWidget()
    layout = QVBoxLayout(stack)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    for widget in widgets:
        layout.addWidget(widget)
    return stack
