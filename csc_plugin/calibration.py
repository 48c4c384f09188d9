"""What `calibrate` gives back."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Calibration:
    summary: dict[str, Any]
    """The model and the figures of its fit. As JSON, it is the file that `radio` takes."""
    readings: DataFrame
    """The readings that were fitted, indexed by id, with the columns `distance_m`, `rssi` and `spot`."""
    name: str
    """What messages call the readings."""
    warnings: tuple[str, ...] = ()
    input_paths: tuple[Path, ...] = ()
    """Files that no output may replace."""

    @property
    def exponent(self) -> float:
        return self.summary["exponent"]

    @property
    def sigma_db(self) -> float:
        return self.summary["sigma_db"]
