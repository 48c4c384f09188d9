import math
import pickle

import numpy as np
import pytest

from csc_plugin import InputError
from csc_plugin.geo.radio import link_budget
from csc_plugin.options import Options, check_job
from csc_plugin.options.radios import ENVIRONMENTS, PRESETS

FIGURES = {"tx_power_dbm": 14, "sensitivity_dbm": -100, "frequency_mhz": 868}


def budget_of(**options):
    return link_budget(Options(**options))


def test_a_plain_range_has_no_budget():
    assert budget_of(comm_range=100, dem="hills.tif", antenna_height=5, frequency_mhz=2.4) is None


def test_free_space_at_even_odds_is_the_formula_of_friis():
    budget = budget_of(**FIGURES, antenna_gain_dbi=3, environment="free-space", link_reliability="50%")
    loss_at_1km = 32.448 + 20 * math.log10(868)
    assert budget.fade_margin_db == 0
    assert budget.margin_db(1000) == pytest.approx(120 - loss_at_1km, abs=0.001)
    assert budget.range_m == pytest.approx(1000 * 10 ** ((120 - loss_at_1km) / 20), rel=1e-4)
    assert "range of 27.48 km" in budget.describe()


@pytest.mark.parametrize("environment", ENVIRONMENTS)
def test_the_range_is_where_the_margin_meets_the_fade_margin(environment):
    budget = pickle.loads(pickle.dumps(budget_of(**FIGURES, environment=environment)))
    assert budget.fade_margin_db == pytest.approx(1.28155 * budget.sigma_db, abs=1e-3)
    at_zero, at_a_metre, at_the_edge = budget.margin_db(np.array([0, 1, budget.range_m]))
    assert at_zero == at_a_metre and at_the_edge == pytest.approx(budget.fade_margin_db)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_stands_alone_and_can_be_overridden(preset):
    check_job("cover", Options(sensing_range=50, radio=preset), ["sites", "targets"])
    weaker = budget_of(radio=preset.upper(), tx_power_dbm=0, antenna_gain_dbi="-1 dBi")
    lost = budget_of(radio=preset).margin_db(50) - weaker.margin_db(50)
    assert lost == pytest.approx(PRESETS[preset].tx_power_dbm + 2 * (PRESETS[preset].antenna_gain_dbi + 1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tx_power_dbm": 0}, "lacks --sensitivity-dbm and --frequency-mhz"),
        ({"antenna_gain_dbi": 2, "frequency_mhz": 868}, "lacks --tx-power-dbm and --sensitivity-dbm"),
        ({"environment": "urban"}, "--environment does nothing without a link budget"),
        ({"link_reliability": 0.9}, "--link-reliability does nothing without a link budget"),
        ({"frequency_mhz": 868}, "--frequency-mhz does nothing"),
        *(({**FIGURES, "tx_power_dbm": bad}, "not in mW or W") for bad in (100, 1000, 0.1, "25mW", "nan")),
        ({**FIGURES, "sensitivity_dbm": 120}, "--sensitivity-dbm must be a negative"),
        *(({**FIGURES, "frequency_mhz": bad}, "not in Hz or GHz") for bad in (868e6, 868e3, 2.4)),
        *(({**FIGURES, "link_reliability": bad}, "must be a share") for bad in (0, 1, 90, "100%")),
        ({**FIGURES, "tx_power_dbm": -30, "sensitivity_dbm": -40}, "no link can work"),
        ({"radio": "meshtastic-longfast"}, "meshtastic-long-fast"),
    ],
)
def test_a_budget_that_is_incomplete_or_in_the_wrong_unit_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        budget_of(**options)


@pytest.mark.parametrize(
    ("environment", "metres", "published_db"),
    [
        ("open", 1000, 87.96 + 20 * math.log10(868) - 20 * math.log10(5 * 5)),
        ("urban", 1000, 9.5 + 45 * math.log10(868) + 6.8),
        ("forest", 710, 95.5 + 20 * math.log10(710)),
    ],
)
def test_an_environment_meets_the_loss_of_its_source(environment, metres, published_db):
    law = budget_of(**FIGURES, environment=environment).law
    assert law.loss_db(metres) == pytest.approx(published_db, abs=1.5)
