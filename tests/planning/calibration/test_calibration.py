import json
import math

import numpy as np
import pandas as pd
import pytest

from csc_plugin import InputError, calibrate, write, write_report
from csc_plugin.geo.radio import link_budget
from csc_plugin.options import Options
from tests.planning.calibration.walks import LAT, LON, walk


@pytest.fixture
def model(tmp_path):
    def save(**options):
        return write(calibrate(walk(), **options), tmp_path / "model.json", overwrite=True)[0]

    return save


def budget_of(radio, **options):
    return link_budget(Options(radio=radio, **options))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("in_whole_db", [False, True])
def test_the_law_is_found_though_weak_packets_were_lost(seed, in_whole_db):
    readings = walk(10_000, floor=-105.5, seed=seed)
    fit = calibrate(readings.round({"rssi": 0}) if in_whole_db else readings)
    assert fit.exponent == pytest.approx(3, abs=0.1) and fit.sigma_db == pytest.approx(8, abs=0.3)
    assert fit.summary["plain_exponent"] < 2.6 and fit.summary["plain_sigma_db"] < 7.6
    assert fit.warnings == ()


def test_a_log_that_lost_nothing_is_not_bent_and_one_without_noise_is_exact():
    whole = calibrate(walk(5000, floor=-999))
    assert whole.exponent == pytest.approx(3, abs=0.06) and whole.sigma_db == pytest.approx(8, abs=0.3)
    exact = calibrate(walk(40, sigma=0)).summary
    assert (exact["exponent"], exact["sigma_db"], exact["rssi_at_1m_dbm"]) == (3, 0, -25)


def test_a_glitch_does_not_set_the_floor_and_a_stated_floor_holds():
    readings = walk(3000, floor=-105)
    readings.loc[0, "rssi"] = -157
    assert calibrate(readings).exponent == pytest.approx(3, abs=0.2)
    stated = calibrate(readings, floor_dbm=-105)
    assert stated.summary["floor_dbm"] == -105 and "1 of" in stated.warnings[0] and len(stated.warnings) == 1
    assert "well above --floor-dbm -137" in calibrate(readings[1:], floor_dbm=-137).warnings[0]


def test_a_few_stale_fixes_are_left_out_and_named():
    readings = walk(6000, floor=-110, metres=(100, 4000))
    stale = readings.nlargest(6, "rx_lat").index
    readings.loc[stale, "rssi"] = -40
    fit = calibrate(readings)
    assert fit.exponent == pytest.approx(3, abs=0.15) and fit.sigma_db == pytest.approx(8, abs=0.4)
    assert "6 readings far too strong" in fit.warnings[0] and fit.readings.index.intersection(stale).empty


def test_a_long_stop_counts_as_one_spot():
    readings = walk()
    stop = readings.loc[[readings["rssi"].idxmax()] * 2000]
    alone, stopped = calibrate(readings), calibrate(pd.concat([readings, stop], ignore_index=True))
    assert stopped.exponent == pytest.approx(alone.exponent, abs=0.05)
    assert stopped.sigma_db == pytest.approx(alone.sigma_db, abs=0.1)
    assert stopped.summary["plain_exponent"] > alone.summary["plain_exponent"] + 0.3


def test_a_spot_that_lost_most_of_its_packets_counts_for_less():
    spots = walk(3000, sigma=6, floor=-999)
    packets = spots.loc[spots.index.repeat(8)].reset_index(drop=True)
    packets["rssi"] += np.random.default_rng(1).normal(0, 8, len(packets))
    fit = calibrate(packets[packets["rssi"] >= -105])
    assert fit.exponent == pytest.approx(3, abs=0.12) and fit.sigma_db == pytest.approx(10, abs=0.3)


def test_many_packets_at_a_few_spots_give_a_rough_fit():
    spots = walk(4, sigma=0)
    packets = spots.loc[spots.index.repeat(100)].reset_index(drop=True)
    packets["rssi"] += np.random.default_rng(1).normal(0, 8, len(packets))
    fit = calibrate(packets)
    assert fit.exponent == pytest.approx(3, abs=0.2) and "only 4 spots" in fit.warnings[0]


def test_rows_that_cannot_be_used_are_counted_by_cause():
    readings = walk().astype({"rssi": object})
    readings.loc[0, ["rx_lat", "rx_lon"]] = 0
    readings.loc[1, "tx_lat"] = None
    readings.loc[[2, 3, 4], "rssi"] = ["lost", 0, -999]
    readings.loc[5, ["rx_lat", "rx_lon"]] = LAT, LON
    readings.loc[6, "rssi"] = "-90,5 dBm"
    fit = calibrate(readings)
    (warning,) = fit.warnings
    assert "6 of" in warning and "2 with a position" in warning and "3 with an rssi" in warning
    assert "1 under 10 m from the transmitter (5)" in warning
    assert fit.readings["rssi"][6] == -90.5


def test_a_european_spreadsheet_gives_the_same_model(tmp_path):
    readings = walk().rename(columns=str.upper).assign(Ort="Köln")
    readings.to_csv(tmp_path / "walk.csv", sep=";", decimal=",", encoding="cp1252", index=False)
    assert calibrate(tmp_path / "walk.csv").summary == calibrate(walk()).summary


@pytest.mark.parametrize(
    ("readings", "options", "message"),
    [
        (walk(metres=(200, 210)), {}, "no spread of distance"),
        (walk(exponent=-1, at_1m=-100), {}, "does not plainly weaken"),
        (walk().assign(rssi=-90), {}, "does not plainly weaken"),
        (walk().eval("rssi = -rssi"), {}, "not a negative level in dBm"),
        (walk().eval("tx_lat = tx_lat * 100000"), {}, "not in degrees"),
        (walk()[:3], {}, "3 usable readings"),
        (walk()[:0], {}, "0 usable readings"),
        (walk().drop(columns=["rssi", "tx_lon"]), {}, "no column tx_lon or rssi"),
        (walk().drop(columns="rx_lat"), {}, "no column 'rx_lat'. Its columns .* needs the columns"),
        (walk(), {"floor_dbm": -20}, "Lower it"),
        (walk(), {"tx_power_dbm": 100}, "not in mW"),
        (walk(), {"frequency_mhz": 2.4}, "not in Hz or GHz"),
        (walk(), {"power": 14}, "no option called power"),
    ],
)
def test_readings_that_can_show_no_law_are_refused(readings, options, message):
    with pytest.raises(InputError, match=message):
        calibrate(readings, **options)


def test_a_shaky_fit_says_why():
    assert "spots, so the fit is rough" in calibrate(walk(20, floor=-999)).warnings[0]
    assert "stronger than free space" in " ".join(calibrate(walk(exponent=2, at_1m=0, sigma=3)).warnings)
    assert "beyond the farthest" in calibrate(walk(metres=(20, 200)), sensitivity_dbm=-130).warnings[0]
    stuck = walk(3000, floor=-999, metres=(20, 40_000))
    stuck["rssi"] = stuck["rssi"].where(stuck["rssi"] > -110, -110 + stuck["rssi"] % 3)
    assert "reach much farther" in " ".join(calibrate(stuck).warnings)


def test_a_model_stands_alone_and_predicts_the_levels_that_were_measured(model):
    path = model()
    saved, budget = json.loads(path.read_text()), budget_of(path)
    level = saved["rssi_at_1m_dbm"] - 20 * saved["exponent"]
    assert budget.margin_db(100) == pytest.approx(level - saved["sensitivity_dbm"])
    assert budget.range_m == pytest.approx(saved["range_m"], abs=0.1)
    assert budget.counts_buildings and budget.sigma_db == saved["sigma_db"] and budget.doubts == ()
    assert "change counts from 14" in budget_of(path, tx_power_dbm=17).doubts[0]
    assert "taken to hold at 433 MHz" in budget_of(path, frequency_mhz=433).doubts[0]
    assert "beyond the farthest" in budget_of(path, sensitivity_dbm=-160).doubts[0]
    assert budget_of(path, sensitivity_dbm=-160, comm_range=1000).doubts == ()
    with pytest.raises(InputError, match="cannot go with --environment"):
        budget_of(path, environment="urban")


def test_changes_to_a_model_count_from_the_radio_of_its_test(model):
    path = model(radio="lorawan-eu868-sf7", tx_power_dbm=20)
    changed = budget_of(path, tx_power_dbm=10, antenna_gain_dbi=3, sensitivity_dbm=-121, frequency_mhz=434.05)
    gained = changed.margin_db(300) - budget_of(path).margin_db(300)
    assert gained == pytest.approx(-10 + 2 - 3 + 20 * math.log10(2)) and changed.doubts == ()


def test_a_model_with_a_flat_law_is_no_better_than_free_space(model):
    path = model(sensitivity_dbm=-120)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"exponent": 1}))
    figures = {"tx_power_dbm": 14, "sensitivity_dbm": -120, "frequency_mhz": 868, "link_reliability": 0.5}
    free = budget_of(None, **figures, environment="free-space")
    assert budget_of(path, link_reliability=0.5).range_m == pytest.approx(free.range_m)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ('{"format": "csc-ra', "not whole JSON"),
        ("[1, 2]", 'lacks "format"'),
        ({"version": 2}, "version 2"),
        ({"exponent": None}, "exponent is missing"),
        ({"exponent": -3}, "exponent must be a number above 0"),
        ({"sigma_db": math.nan}, "sigma_db must be"),
        ({"frequency_mhz": "high"}, "frequency_mhz must be"),
    ],
)
def test_a_damaged_model_is_refused(model, damage, message):
    path = model()
    path.write_text(damage if isinstance(damage, str) else json.dumps(json.loads(path.read_text()) | damage))
    with pytest.raises(InputError, match=f"model.json .*{message}"):
        budget_of(path)


def test_the_page_plots_the_readings_and_keeps_their_name_as_text(tmp_path):
    walk().to_csv(tmp_path / "a&b.csv", index=False)
    fit = calibrate(tmp_path / "a&b.csv")
    page = write_report(fit, tmp_path / "fit.html").read_text(encoding="utf-8")
    assert "a&amp;b.csv" in page and f"{fit.sigma_db:.1f} dB" in page and "7 to 14 dB" in page
    assert page.count("h0") > 0.95 * len(fit.readings)


def test_headings_may_be_typed_as_words(tmp_path):
    readings = walk()
    typed = readings.rename(columns=lambda name: name.replace("_", " ").title())
    typed.to_csv(tmp_path / "walk.csv", index=False)
    assert "Rx Lat" in typed
    assert calibrate(tmp_path / "walk.csv").summary == pytest.approx(calibrate(readings).summary)
