"""Our dialog, driven through its widgets."""

from pathlib import Path

import pytest
from qgis.core import QgsProcessingFeatureSourceDefinition
from qgis.PyQt.QtCore import QEvent, QUrl
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QScrollArea, QTextBrowser

from csc_plugin.provider.dialog.form.help import help_address
from csc_plugin.provider.dialog.new_files import unused
from tests.provider.harness import Log, algorithm, at, layer, press_run, run, street


@pytest.fixture
def opened(project, tmp_path):
    """Opens a dialog on the street, in a project called town."""
    project.setFileName(str(tmp_path / "town.qgz"))
    job = {name: value for name, value in street().items() if not name.startswith("OUTPUT_")}
    project.addMapLayers([job["SITES"], job["TARGETS"]])
    dialogs = []

    def open_dialog(name="minimumcover", **changes):
        dialogs.append(algorithm(name).createCustomParametersWidget(None))
        dialogs[-1].setParameters(job | changes)
        dialogs[-1].show()
        QApplication.processEvents()
        return dialogs[-1], dialogs[-1].mainWidget()

    yield open_dialog
    for dialog in dialogs:
        dialog.close()
    # As QGIS's event loop would. Until then, their widgets still follow the project's layers.
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def choose(box, text):
    box.setCurrentIndex(next(index for index in range(box.count()) if text in box.itemText(index)))
    box.activated.emit(box.currentIndex())


@pytest.mark.parametrize("name", ["budgetedcover", "checkplan", "calibrateradio", "exportplan"])
def test_it_is_one_screen_and_holds_every_parameter_with_its_help(opened, name):
    dialog, panel = opened(name)
    dialog.setStyleSheet("* { font-size: 13px }")
    dialog.resize(920, 680)
    for _ in range(3):
        QApplication.processEvents()
    assert (dialog.width(), dialog.height()) == (920, 680)
    assert panel.findChild(QScrollArea).verticalScrollBar().maximum() == 0
    for section in panel.sections.values():
        section.button.click()
    dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help).click()
    pages = "".join(page.toPlainText() for page in dialog.findChildren(QTextBrowser))
    for definition in dialog.algorithm().parameterDefinitions():
        is_for_other_dialogs = definition.name() == "IGNORE_SUGGESTED_RANGE"
        assert panel.fields[definition.name()].widget.isVisible() != is_for_other_dialogs
        assert definition.help() in pages


def test_a_folded_section_lists_what_is_set_and_a_field_that_is_off_is_not_sent(opened, project):
    dialog, panel = opened(SURVIVABLE=True, MAX_HOPS=3, RULE="any")
    summaries = {title: each.summary.text() for title, each in panel.sections.items() if each.summary.text()}
    assert summaries == {
        "What to cover": "A line or area is covered when: any",
        "Network rules": "Survive a sensor's failure",
        "Search": "Time limit (seconds): 1",
    }
    hops = panel.fields["MAX_HOPS"].widget
    assert not hops.isEnabled() and "“Gateways”" in hops.toolTip()
    assert "MAX_HOPS" not in dialog.createProcessingParameters()
    panel.fields["GATEWAYS"].value = project.mapLayersByName("wells")[0]
    assert hops.isEnabled() and dialog.createProcessingParameters()["MAX_HOPS"] == 3


def test_a_radio_from_the_list_is_capped_only_on_request(opened):
    dialog, panel = opened()
    radio, cap = panel.fields["RADIO"], panel.fields["COMM_RANGE"].cap
    choose(radio.choices, "zigbee")
    sent = dialog.createProcessingParameters()
    assert sent["RADIO"] == "zigbee" and "COMM_RANGE" not in sent
    cap.click()
    assert dialog.createProcessingParameters()["COMM_RANGE"] == 110
    cap.click()
    choose(radio.choices, "from a file")
    assert radio.value is None and "from a file" in radio.choices.currentText()
    assert dialog.createProcessingParameters()["COMM_RANGE"] == 110 and not cap.isVisible()


def test_a_run_from_the_history_is_sent_as_it_was(opened, project):
    (poles,) = project.mapLayersByName("poles")
    poles.selectByIds([1, 2])
    selection = QgsProcessingFeatureSourceDefinition(poles.id(), True)
    dialog, panel = opened(SITES=selection, RADIO="/walk.json", OUTPUT_SENSORS="TEMPORARY_OUTPUT")
    sent = dialog.createProcessingParameters()
    assert (sent["RADIO"], sent["COMM_RANGE"]) == ("/walk.json", 110) and sent["SITES"].selectedFeaturesOnly
    assert "OUTPUT_PLAN" not in sent and "from a file" in panel.fields["RADIO"].choices.currentText()


def test_one_layer_as_both_sites_and_targets_is_pointed_out(opened, project):
    dialog, panel = opened()
    assert not panel.note.isVisible()
    panel.fields["TARGETS"].value = project.mapLayersByName("poles")[0]
    assert panel.note.isVisible() and "are both poles" in panel.note.text()
    log = Log()
    run("minimumcover", dialog.createProcessingParameters() | {"OUTPUT_PLAN": None}, log)
    assert "poles is both the sites and the targets." in log.lines


def test_a_field_as_its_own_sites_is_offered_a_spacing_and_then_left_in_peace(opened, project):
    field = project.addMapLayer(layer("Polygon", [f"POLYGON (({at(0)}, {at(90)}, {at(0, 90)}, {at(0)}))"]))
    _, panel = opened(SITES=field, TARGETS=field)
    assert "“Site spacing (metres)” under Site details" in panel.note.text()
    assert panel.sections["Site details"].isAncestorOf(panel.fields["SITE_SPACING"].widget)
    panel.fields["SITE_SPACING"].value = 20
    assert not panel.note.isVisible()


def test_each_run_keeps_a_new_file_beside_the_project_and_replaces_one_only_if_told(opened, tmp_path):
    (first, _), (second, panel) = opened(), opened()
    assert press_run(first)["OUTPUT_PLAN"] == str(tmp_path / "town-plan.gpkg")
    assert press_run(second)["OUTPUT_PLAN"] == str(tmp_path / "town-plan-2.gpkg")
    assert panel.fields["OUTPUT_PLAN"].value == str(tmp_path / "town-plan-3.gpkg")
    for answer, name in (("Keep both", "town-plan-3"), ("Cancel", "town-plan-3"), ("Replace", "town-plan-2")):
        panel.fields["OUTPUT_PLAN"].value = str(tmp_path / "town-plan-2.gpkg")
        assert press_run(second, answer)["OUTPUT_PLAN"] == str(tmp_path / f"{name}.gpkg")


def test_the_new_file_is_another_whatever_the_case_of_its_ending(tmp_path):
    (tmp_path / "TOWN.GPKG").touch()
    assert unused(tmp_path / "TOWN.GPKG").name == "TOWN-2.GPKG"


def test_help_outside_our_dialog_is_a_local_page():
    cover = algorithm("minimumcover")
    page = Path(QUrl(help_address(cover)).toLocalFile()).read_text(encoding="utf-8")
    assert all(f"<code>{each.name()}</code>" in page for each in cover.parameterDefinitions())
