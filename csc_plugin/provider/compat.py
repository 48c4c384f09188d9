"""Every difference between the versions of QGIS that we support."""

from __future__ import annotations

import sys
import time
from typing import Any

import qgis.core
from qgis.core import Qgis, QgsApplication, QgsField
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, QMetaType, QTime, QVariant

# Each type's name in QMetaType.Type, which QgsField takes from QGIS 3.38 on, and in QVariant.Type.
_FIELD_TYPES = {
    bool: ("Bool", "Bool"),
    int: ("LongLong", "LongLong"),
    float: ("Double", "Double"),
    str: ("QString", "String"),
    QDate: ("QDate", "Date"),
    QTime: ("QTime", "Time"),
    QDateTime: ("QDateTime", "DateTime"),
    QByteArray: ("QByteArray", "ByteArray"),
}
# Under Qt 5 a NULL is a QVariant, and no other value is. Later versions also mark an unset value.
_NO_VALUE = (QVariant, getattr(qgis.core, "QgsUnsetAttributeValue", QVariant))


def new_field(name: str, value_type: type) -> QgsField:
    """Returns a field for values of this Python type, or a text field if QGIS has no such type."""
    new, old = _FIELD_TYPES.get(value_type, _FIELD_TYPES[str])
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QMetaType.Type, new))
    return QgsField(name, getattr(QVariant.Type, old))


def holds_text(field: QgsField) -> bool:
    return field.type() == new_field("", str).type()


def nulls_as_none(values: list[object]) -> list[object]:
    return [None if isinstance(value, _NO_VALUE) else value for value in values]


def dialog_to_extend() -> type:
    """Processing's Python dialog for an algorithm. Raises ImportError if it cannot take our own panel.

    QGIS 4.2 renames the dialog and makes it a dockable widget. Later versions build its panel in C++.
    """
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog as Dialog
    except ImportError:
        from processing.gui.algorithm_widget import AlgorithmWidget as Dialog
    if not hasattr(Dialog, "getParametersPanel"):
        raise ImportError(f"{Dialog.__name__} has no getParametersPanel")
    return Dialog


def load_results(algorithm: Any, context: Any, results: dict[str, Any], feedback: Any) -> None:
    """Puts the layers of a finished run on the map. After QGIS 4.2, the registry does this."""
    registry = QgsApplication.processingRegistry()
    if hasattr(registry, "handleAlgorithmResults"):
        registry.handleAlgorithmResults(algorithm, context, results, feedback)
    else:
        from processing.gui.Postprocessing import handleAlgorithmResults

        handleAlgorithmResults(algorithm, context, feedback)


def let_batches_list_reports() -> None:
    """Works around QGIS 3.22, whose batch dialog hangs on an HTML output.

    It calls `addResult` without the timestamp that this needs. A default for that harms no other version.
    """
    results = getattr(sys.modules.get("processing.core.ProcessingResults"), "resultsList", None)
    if results is None or "addResult" in vars(results):
        return
    add = results.addResult

    def add_with_time(*arguments: Any, **keywords: Any) -> None:
        add(*arguments, **(keywords if arguments else {"timestamp": time.localtime(), **keywords}))

    results.addResult = add_with_time
