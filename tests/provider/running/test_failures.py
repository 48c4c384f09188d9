"""A run that cannot go on says why in the dialog's words, and writes nothing."""

import queue
import sys
import threading

import pytest
from qgis.core import QgsProcessingContext, QgsProcessingException, QgsVectorLayer

from csc_plugin.errors import CancelledError, CscError
from csc_plugin.provider.running.threads import run_in_worker
from tests.provider.harness import Log, algorithm, layer, point, run, street


def test_bad_values_name_the_field_with_no_traceback_and_no_output(tmp_path):
    sites = layer("Point", [(point(0), 1), (point(100), -5)], ["price:integer"])
    parameters = street(SITES=sites, COST_FIELD="price", OUTPUT_SENSORS=str(tmp_path / "sensors.gpkg"))
    log = Log()
    _, ok = algorithm("minimumcover").run(parameters, QgsProcessingContext(), log)
    assert not ok
    assert "price" in log.warnings[-1] and "Traceback" not in log.warnings[-1]
    assert not list(tmp_path.iterdir())


def test_messages_name_parameters_and_not_flags():
    with pytest.raises(QgsProcessingException, match=r"“Radio frequency \(MHz\)”.*“Terrain") as error:
        run("minimumcover", street(FREQUENCY_MHZ=868))
    assert "--" not in str(error.value)


def test_a_missing_range_is_asked_for():
    with pytest.raises(QgsProcessingException, match="“Sensing range”"):
        run("minimumcover", street(SENSING_RANGE=None))


def test_an_unwritable_output_is_found_before_any_other_is_made(tmp_path):
    outputs = {
        "OUTPUT_SENSORS": str(tmp_path / "a.gpkg"),
        "OUTPUT_LINKS": str(tmp_path / "nowhere" / "b.gpkg"),
    }
    with pytest.raises(QgsProcessingException, match="nowhere"):
        run("minimumcover", street(**outputs))
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_replaced(tmp_path):
    path = tmp_path / "plan.gpkg"
    run("minimumcover", street(OUTPUT_SENSORS=str(path)))
    with pytest.raises(QgsProcessingException, match="would replace the input"):
        run("checkplan", street(SENSORS=str(path), OUTPUT_LINKS=str(path)))
    assert QgsVectorLayer(str(path)).featureCount() == 5


def test_two_outputs_may_share_a_geopackage_but_not_a_layer(tmp_path):
    path = tmp_path / "plan.gpkg"
    with pytest.raises(QgsProcessingException, match="would replace the output"):
        run("minimumcover", street(OUTPUT_SENSORS=str(path), OUTPUT_LINKS=str(path)))
    tables = {
        f"OUTPUT_{name.upper()}": f"ogr:dbname='{path}' table=\"{name}\" (geom)"
        for name in ("sensors", "links")
    }
    run("minimumcover", street(**tables))
    assert [QgsVectorLayer(f"{path}|layername={name}").featureCount() for name in ("sensors", "links")] == [
        5,
        4,
    ]


def test_a_missing_package_is_named_with_the_command_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    can_run, message = algorithm("minimumcover").canExecute()
    assert not can_run and "pip install" in message
    with pytest.raises(QgsProcessingException, match=r"pip install .*networkx"):
        run("minimumcover", street())


def test_a_cancelled_run_writes_nothing(tmp_path):
    log = Log()
    log.progressChanged.connect(lambda _: log.cancel())
    result = run("minimumcover", street(OUTPUT_SENSORS=str(tmp_path / "sensors.gpkg")), log)
    assert result == {}
    assert not list(tmp_path.iterdir())


def test_cancel_does_not_wait_for_a_step_that_cannot_be_interrupted():
    log, release, told = Log(), threading.Event(), []

    def stuck(monitor):
        told.append(monitor)
        log.cancel()
        release.wait()

    with pytest.raises(CancelledError):
        run_in_worker(stuck, log, str)
    assert told[0].cancelled()
    release.set()


def test_a_bug_is_reported_as_one():
    with pytest.raises(CscError, match=r"unexpectedly.*ZeroDivisionError"):
        run_in_worker(lambda _: 1 / 0, Log(), str)


def test_a_plan_that_comes_after_a_cancel_is_salvaged():
    log, salvaged = Log(), queue.SimpleQueue()

    def search(monitor):
        log.cancel()
        return "the best so far"

    with pytest.raises(CancelledError):
        run_in_worker(search, log, str, salvaged.put)
    assert salvaged.get(timeout=60) == "the best so far"


def test_the_log_shows_the_count_falling_but_not_each_step():
    log = Log()
    run_in_worker(
        lambda monitor: [monitor.progress(0, f"Solving: now {n}") for n in range(999, 0, -1)], log, str
    )
    assert 0 < len(log.lines) < 50 and log.lines[0].startswith("Solving: now")
