"""The options of `calibrate`. Most describe the radio, under the same names as in a plan."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..errors import InputError
from .declaration import Declaration, Group
from .kinds import Choice, Frequency, Several, Text, VectorLayer
from .radios import ASSUMED_IN_A_WALK_TEST, PRESETS
from .reading import READ_SETTINGS
from .values import OPTIONS

COLUMNS = ("tx_lat", "tx_lon", "rx_lat", "rx_lon", "rssi")

READINGS = Declaration(
    "readings",
    VectorLayer(),
    "Readings",
    f"A table with a row for each packet received: {', '.join(COLUMNS)}, in degrees and dBm.",
    Group.JOB,
    mandatory=True,
)


def _like(name: str, help: str, **changes: Any) -> Declaration:
    return replace(OPTIONS[name], help=help, group=Group.JOB, needs=None, **changes)


_ASSUMED = {
    name: f"Unset, it is the preset's or {value:g}." for name, value in ASSUMED_IN_A_WALK_TEST.items()
}
_OF_THE_RADIO = (
    _like(
        "radio",
        "The preset of the radios in the test, for the figures that are not given.",
        kind=Choice(**{name: f"{each.sensitivity_dbm:g} dBm" for name, each in PRESETS.items()}),
        label="Radio preset",
    ),
    _like("tx_power_dbm", f"The power that the test was sent with. {_ASSUMED['tx_power_dbm']}"),
    _like("antenna_gain_dbi", f"The gain at each end in the test. {_ASSUMED['antenna_gain_dbi']}"),
    _like("frequency_mhz", f"The frequency of the test. {_ASSUMED['frequency_mhz']}", kind=Frequency()),
    _like(
        "sensitivity_dbm", "The weakest signal that a plan may count on. Unset, the preset's or the floor."
    ),
    replace(
        _like("sensitivity_dbm", "The level below which packets went unlogged. Unset, it is estimated."),
        name="floor_dbm",
        label="Floor of the log (dBm)",
    ),
)
_OF_THE_FILE = (
    replace(READ_SETTINGS["layer"], name="readings_layer", kind=Several(Text())),
    replace(READ_SETTINGS["encoding"], name="readings_encoding"),
    replace(READ_SETTINGS["decimal"], name="readings_decimal"),
)
CALIBRATION = {each.name: each for each in (*_OF_THE_RADIO, *_OF_THE_FILE)}


def walk_test(keywords: dict[str, Any]) -> dict[str, Any]:
    """The value of every option, None where neither it nor a preset gives one."""
    for name in keywords.keys() - CALIBRATION.keys():
        raise InputError(f"calibrate has no option called {name}. It has: {', '.join(CALIBRATION)}.")
    values = {name: each.parse(keywords.get(name)) for name, each in CALIBRATION.items()}
    preset = PRESETS[values["radio"]]._asdict() if values["radio"] else {}
    return {name: preset.get(name) if value is None else value for name, value in values.items()}
