"""Fits a log-distance path loss model to a walk test, and warns where the fit is unreliable."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...calibration import Calibration
from ...core.arrays import Floats, Mask
from ...errors import InputError
from ...files.reading.request import listing
from ...geo.radio.budget import measured_budget
from ...geo.radio.fitting import (
    MOST_SIGMA_DB,
    Fit,
    Walk,
    estimated_floor_dbm,
    fit_without_strays,
    missing_spots,
    plain_fit,
)
from ...geo.radio.measured_model import MeasuredModel
from ...geo.radio.path_loss import free_space
from ...monitor import Monitor
from ...options.calibration import walk_test
from ...options.radios import ASSUMED_IN_A_WALK_TEST, DEFAULT_RELIABILITY
from ...wording import count, distance, number
from ..monitors import Recorder
from .readings import read_table, usable_readings

FEWEST_READINGS = 5
FEW_SPOTS = 30
USUAL_EXPONENTS = (1.5, 6.0)
USUAL_SIGMA_DB = 20.0
UNLIKELY_SIGMAS = 2.33
"""Only 1% of a normal distribution lies this many standard deviations above its mean."""
MOST_MISSING_SPOTS = 7
"""The most spots that the fit may expect between the floor and the weakest reading, where there are none.

If the floor is right, chance exceeds this in about one log of a thousand (e^-7).
"""

_WALK_FARTHER = "Take readings from near the transmitter out to where packets are lost."


def calibrate(source: Any, keywords: dict[str, Any], listener: Monitor | None) -> Calibration:
    test, monitor = walk_test(keywords), Recorder(listener)
    monitor.progress(0, "Reading the walk test")
    layer = read_table(source, test["readings_layer"], test["readings_encoding"], test["readings_decimal"])
    usable = usable_readings(layer, monitor)
    _require_enough(len(usable), layer.name)
    monitor.raise_if_cancelled()

    floor = _floor_dbm(usable["rssi"].to_numpy(), test["floor_dbm"], layer.name, monitor)
    readings = usable[usable["rssi"] >= floor]
    walk = Walk.of(*(readings[column].to_numpy() for column in ("distance_m", "rssi", "spot")))
    fit, strays = _checked_fit(walk, floor, layer.name)
    if strays.any():
        monitor.warn(
            f"{layer.name}: left out {count(int(strays.sum()), 'reading')} far too strong for the distance "
            f"({listing(readings.index[strays], 3)}). A stale GPS fix or a garbled level has that effect."
        )
    readings, walk = readings[~strays], walk.take(~strays)
    model = MeasuredModel(
        **{name: round(value, 4) for name, value in fit._asdict().items()},
        sensitivity_dbm=test["sensitivity_dbm"] or floor,
        farthest_m=round(float(walk.distance_m.max()), 1),
        **{name: test[name] for name in ASSUMED_IN_A_WALK_TEST},
        preset=test["radio"],
    )
    budget = measured_budget(model, {}, DEFAULT_RELIABILITY, layer.name)
    for doubt in (*_warnings_about_fit(model, fit, walk, floor, layer.name), *budget.doubts):
        monitor.warn(doubt)
    plain = plain_fit(walk._replace(weight=np.ones(len(readings))))
    summary = {
        **model.as_record(),
        "range_m": round(budget.range_m, 1),
        "floor_dbm": floor,
        "readings": len(readings),
        "left_out": len(layer.frame) - len(readings),
        "nearest_m": round(float(walk.distance_m.min()), 1),
        "spots": readings["spot"].nunique(),
        "plain_exponent": round(plain.exponent, 4),
        "plain_sigma_db": round(plain.sigma_db, 4),
    }
    monitor.progress(1, "Done")
    paths = tuple(path for path in (layer.path, *layer.further_paths) if path)
    return Calibration(summary, readings, layer.name, tuple(monitor.warnings), paths)


def _require_enough(readings: int, name: str) -> None:
    if readings < FEWEST_READINGS:
        raise InputError(
            f"{name} has {count(readings, 'usable reading')}, and a fit needs {FEWEST_READINGS} at the very "
            f"least. {_WALK_FARTHER}"
        )


def _floor_dbm(rssi: Floats, stated: float | None, name: str, monitor: Monitor) -> float:
    """Return the level below which packets were not logged: as the user stated it, or else estimated."""
    floor = estimated_floor_dbm(rssi) if stated is None else stated
    below = f"{np.count_nonzero(rssi < floor):,} of {len(rssi):,} usable readings are below"
    if stated is None:
        unfitted = f" {below} it, and are not fitted." if rssi.min() < floor else ""
        monitor.info(f"The floor of {name} is put at {number(floor)} dBm.{unfitted}")
    elif np.count_nonzero(rssi >= floor) < FEWEST_READINGS:
        raise InputError(f"{name}: {below} --floor-dbm {floor:g}. Lower it, or leave it to be estimated.")
    elif rssi.min() < floor:
        monitor.warn(f"{name}: {below} --floor-dbm {floor:g}, and are left out.")
    return floor


def _checked_fit(walk: Walk, floor_dbm: float, name: str) -> tuple[Fit, Mask]:
    """Return the fit and a mask of its outliers. Raise InputError if the readings cannot support a fit."""
    if not walk.has_spread():
        near, far = walk.span_m()
        raise InputError(
            f"{name} has no spread of distance: its readings lie from {distance(near)} to {distance(far)}, "
            f"so they cannot show how the signal fades. {_WALK_FARTHER}"
        )
    if not walk.shows_fading():
        raise InputError(
            f"In {name} the signal does not plainly weaken with distance: the exponent is "
            f"{plain_fit(walk).exponent:.2f} ± {walk.exponent_error():.2f}. Check that each rssi is beside "
            f"the positions of its own packet. {_WALK_FARTHER}"
        )
    fit, strays = fit_without_strays(walk, floor_dbm)
    if fit.sigma_db > 0.99 * MOST_SIGMA_DB or not 0 < fit.exponent <= 20:
        raise InputError(
            f"The readings of {name} crowd at the floor of {number(floor_dbm)} dBm, so no law fits them. "
            "Add readings from nearer the transmitter, or give a lower --floor-dbm if the receiver could "
            "have logged weaker packets."
        )
    return fit, strays


def _warnings_about_fit(model: MeasuredModel, fit: Fit, walk: Walk, floor_dbm: float, name: str) -> list[str]:
    doubts = []
    if missing_spots(walk, fit, floor_dbm) > MOST_MISSING_SPOTS:
        doubts.append(
            f"The readings of {name} stop at {number(walk.rssi_dbm.min())} dBm, well above --floor-dbm "
            f"{floor_dbm:g}, so the fit flatters long links. Leave the floor to be estimated."
        )
    unlikely = fit.median_dbm(walk.distance_m) < floor_dbm - UNLIKELY_SIGMAS * max(model.sigma_db, 1)
    if walk.take(unlikely).spots > max(0.01 * walk.spots, FEWEST_READINGS):
        doubts.append(
            f"{np.count_nonzero(unlikely):,} readings of {name} are from where this law lets under 1% of "
            "packets through, so some links reach much farther than it says, as along an open street."
        )
    if round(walk.spots) < FEW_SPOTS:
        doubts.append(
            f"{name} has readings from only {count(round(walk.spots), 'spot')}, so the fit is rough. "
            "Take them at some hundreds."
        )
    if not USUAL_EXPONENTS[0] <= model.exponent <= USUAL_EXPONENTS[1] or model.sigma_db > USUAL_SIGMA_DB:
        doubts.append(
            f"An exponent of {model.exponent:.2f} with {model.sigma_db:.1f} dB of scatter is unusual. "
            f"If {name} mixes places, radios or antennas, fit each apart."
        )
    radio, far = model.radio, model.farthest_m
    if model.law_at(radio.frequency_mhz).loss_db(far) < free_space(radio.frequency_mhz).loss_db(far) - 1:
        doubts.append(
            f"The readings of {name} are stronger than free space allows from {number(radio.tx_power_dbm)} "
            f"dBm at {radio.frequency_mhz:g} MHz, and a plan never counts on more. Give the test's "
            "--tx-power-dbm, --antenna-gain-dbi and --frequency-mhz."
        )
    return doubts
