"""Offers the best plan of a cancelled run. QGIS itself drops whatever a cancelled task returns."""

from __future__ import annotations

import html
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)

from ...errors import CscError
from .. import branding
from ..compat import load_results
from ..dialog.outputs import REPORT
from ..dialog.parameters import Values

if TYPE_CHECKING:
    from qgis.gui import QgsMessageBar

Deliver = Callable[[QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback], Values]


def has_window() -> bool:
    return utils.iface is not None


def offer(
    bar: QgsMessageBar, algorithm_id: str, headline: str, files: Sequence[Path], deliver: Deliver
) -> None:
    """Shows a button that delivers the plan, and only then writes `files`. For the main thread only."""
    from qgis.PyQt.QtWidgets import QPushButton

    message = bar.createMessage("Cancelled", html.escape(f"The best plan so far: {headline}"))
    button = QPushButton("Keep this plan", message)
    known = {file: _last_change(file) for file in files}

    def keep() -> None:
        # The offer may have waited while a later run wrote a better plan to the same file.
        if newer := [file for file in files if _last_change(file) not in (None, known[file])]:
            known.update({file: _last_change(file) for file in newer})
            names = ", ".join(file.name for file in newer)
            message.setText(html.escape(f"Since that run, something else has been saved as {names}."))
            button.setText("Replace it with this plan")
        elif _try_to_deliver(algorithm_id, deliver, bar):
            bar.popWidget(message)

    button.clicked.connect(keep)
    QgsProject.instance().cleared.connect(button.hide)  # The plan does not belong in another project.
    message.layout().addWidget(button)
    bar.pushWidget(message)


def _last_change(file: Path) -> int | None:
    return file.stat().st_mtime_ns if file.exists() else None


def _try_to_deliver(algorithm_id: str, deliver: Deliver, bar: QgsMessageBar) -> bool:
    from processing.core.ProcessingResults import resultsList
    from processing.tools.dataobjects import createContext

    algorithm = QgsApplication.processingRegistry().createAlgorithmById(algorithm_id)
    if algorithm is None:  # The plugin has been unloaded.
        return True
    feedback = _InTheBar(bar)
    context = createContext(feedback)
    try:
        results = deliver(algorithm, context, feedback)
    except CscError as error:
        feedback.pushWarning(str(error))
        return False
    load_results(algorithm, context, results, feedback)
    if REPORT in results:
        resultsList.addResult(algorithm.icon(), "Report", time.localtime(), results[REPORT])
    return True


class _InTheBar(QgsProcessingFeedback):
    def __init__(self, bar: QgsMessageBar) -> None:
        super().__init__()
        self._bar = bar

    def pushWarning(self, text: str) -> None:
        self._bar.pushWarning(branding.TITLE, html.escape(text))
