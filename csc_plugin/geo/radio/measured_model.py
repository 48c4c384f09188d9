"""A path-loss law that was fitted to a walk test, and the JSON file that stores it."""

from __future__ import annotations

import difflib
import json
import math
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...options.kinds import Choice, Frequency, Kind, Number
from ...options.radios import ASSUMED_IN_A_WALK_TEST, PRESETS, Radio
from ...options.values import OPTIONS
from .path_loss import Law

FORMAT, VERSION = "csc-radio-model", 1
_MOST_BYTES = 100_000
_KINDS: dict[str, Kind] = {
    "exponent": Number("a number above 0 and up to 20", above=0, most=20),
    "sigma_db": Number("a number from 0 to 100", most=100),
    "rssi_at_1m_dbm": Number("a level in dBm", least=-200, most=500),
    "farthest_m": Number("a distance above 0", above=0),
    "frequency_mhz": Frequency(),
    **{name: OPTIONS[name].kind for name in ("sensitivity_dbm", "antenna_gain_dbi")},
    "tx_power_dbm": Number("a power in dBm", least=-40, most=47),
    "preset": Choice(**dict.fromkeys(PRESETS, "")),
}


@dataclass(frozen=True)
class MeasuredModel:
    exponent: float
    sigma_db: float
    rssi_at_1m_dbm: float
    sensitivity_dbm: float
    farthest_m: float | None = None
    """The distance of the farthest reading."""
    # These describe the radio of the walk test, and are None where the user did not state them.
    tx_power_dbm: float | None = None
    antenna_gain_dbi: float | None = None
    frequency_mhz: float | None = None
    preset: str | None = None

    @property
    def radio(self) -> Radio:
        """The radio of the walk test, with defaults for the figures that were not stated."""
        stated = {name: value for name in Radio._fields if (value := getattr(self, name)) is not None}
        return Radio(**ASSUMED_IN_A_WALK_TEST | stated)

    def law_at(self, frequency_mhz: float) -> Law:
        """Return the law at another frequency. The loss changes by 20 log10(f / f_test), as in free space."""
        sent = self.radio.tx_power_dbm + 2 * self.radio.antenna_gain_dbi
        shift = 20 * math.log10(frequency_mhz / (self.frequency_mhz or frequency_mhz))
        return Law(sent - self.rssi_at_1m_dbm + shift, self.exponent)

    def as_record(self) -> dict[str, Any]:
        return {"format": FORMAT, "version": VERSION, **asdict(self)}


def read_model(name: str) -> MeasuredModel:
    """Read and validate the model file `name`, which was given for --radio and is not a preset."""
    path = Path(name).expanduser()
    record = _record_in(path, name)
    values = {}
    for field in fields(MeasuredModel):
        value, kind = record.get(field.name), _KINDS[field.name]
        try:
            values[field.name] = None if value is None and field.default is None else kind.parse(value)
        except (TypeError, ValueError, OverflowError):
            fault = "is missing" if value is None else f"must be {kind.wanted}, not {value!r}"
            raise _damaged(path, f"its {field.name} {fault}") from None
    return MeasuredModel(**values)  # type: ignore[arg-type]


def _record_in(path: Path, name: str) -> dict[str, Any]:
    try:
        if not path.is_file():
            raise _unknown(name)
        with path.open("rb") as stream:
            record = json.loads(stream.read(_MOST_BYTES))
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path.name} (--radio) cannot be read: {error.strerror or error}.") from error
    except (ValueError, RecursionError):
        raise _damaged(path, "it is not whole JSON") from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise _damaged(path, f'it lacks "format": "{FORMAT}"')
    if record.get("version") != VERSION:
        raise InputError(
            f"{path.name} (--radio) is a model of version {record.get('version')!r}, and this release reads "
            f"version {VERSION}. Upgrade, or calibrate again from the readings."
        )
    return record


def _unknown(name: str) -> InputError:
    near = [each for each in PRESETS if each.startswith(name.lower())]
    near += difflib.get_close_matches(name.lower(), PRESETS, 1)
    guess = f" Did you mean {near[0]}?" if near else ""
    return InputError(
        f"--radio {name} is neither a preset nor a file.{guess} The presets are: {', '.join(PRESETS)}."
    )


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path.name} (--radio) is damaged, or is no radio model: {cause}. "
        "Make one from the readings, with csc calibrate or “Calibrate a radio model”."
    )
