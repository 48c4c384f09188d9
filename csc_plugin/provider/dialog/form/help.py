"""What the Help button shows. It is made from the parameters, so it needs no network."""

from __future__ import annotations

from contextlib import suppress
from html import escape
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterDefinition, QgsProcessingUtils
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QVBoxLayout, QWidget

from ... import branding
from ..outputs import PLAN_FILE
from .contents import contents_of

_AFTERWARDS = (
    "<h2>After the run</h2>"
    "<p>To revise the plan, use <b>Pick sensors</b> and then <b>Forbid</b> or <b>Keep</b>, on the "
    f"toolbar or under Plugins &gt; {branding.TITLE}. <b>Unmark</b> takes that back. <b>Plan again</b> then "
    "opens this dialog with the plan's settings, to change as little as it can.</p>"
    "<p><b>File for the crew</b>, beside them, writes the plan for a phone, a GPS or a spreadsheet.</p>"
)


def help_page(algorithm: QgsProcessingAlgorithm) -> str:
    in_view, folded = contents_of(algorithm)
    links = " · ".join(f'<a href="#{number}">{escape(title)}</a>' for number, title in enumerate(folded))
    parts = [
        f"<h1>{escape(algorithm.displayName())}</h1><p>{links}</p>",
        *(f"<p>{paragraph}</p>" for paragraph in algorithm.shortHelpString().splitlines()),
        "<p>A grey field does not apply yet, and is not used. Hover over it to see why.</p>"
        if folded
        else "",
        _glossary(in_view),
        _AFTERWARDS if algorithm.parameterDefinition(PLAN_FILE) else "",
    ]
    for number, (title, members) in enumerate(folded.items()):
        parts += [f'<h2><a name="{number}">{escape(title)}</a></h2>', _glossary(members)]
    return "".join(parts)


def help_address(algorithm: QgsProcessingAlgorithm) -> str:
    """Writes the help to a temporary file and returns its URL, for QGIS's own dialogs to open."""
    file = Path(QgsProcessingUtils.tempFolder(), f"csc_{algorithm.name()}.html")
    head = f'<!doctype html><meta charset="utf-8"><title>{branding.TITLE}</title>'
    with suppress(OSError):  # A dialog must open even if the file cannot be written.
        file.write_text(head + help_page(algorithm), encoding="utf-8")
    return file.as_uri()


def show_help(algorithm: QgsProcessingAlgorithm, parent: QWidget) -> None:
    window = QDialog(parent)
    window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    window.setWindowTitle(f"Help: {algorithm.displayName()}")
    page, buttons = QTextBrowser(), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    page.setHtml(help_page(algorithm))
    buttons.rejected.connect(window.close)
    layout = QVBoxLayout(window)
    layout.addWidget(page)
    layout.addWidget(buttons)
    window.resize(640, parent.height())
    window.show()


def _glossary(definitions: list[QgsProcessingParameterDefinition]) -> str:
    entries = (
        f"<dt><b>{escape(each.description())}</b> <small><code>{each.name()}</code></small></dt>"
        f'<dd style="margin-bottom: 6px">{escape(each.help())}</dd>'
        for each in definitions
    )
    return f"<dl>{''.join(entries)}</dl>"
