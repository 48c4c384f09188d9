"""Reads a walk test as distances and signal levels, and drops the rows that cannot be used."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from pyproj import Geod

from ...core.arrays import Floats
from ...errors import InputError, Message
from ...files.reading import ReadSettings, read_layer
from ...files.reading.numbers import parse_number
from ...files.reading.positions.coordinates import coordinates, texts_of
from ...files.reading.request import Request, listing, matching_column
from ...layer import Layer
from ...monitor import Monitor
from ...options.calibration import COLUMNS, READINGS
from ...wording import distance

NEAREST_M = 10.0
"""Nearer readings are dropped, because the error of a GPS fix is as large as their distance."""
FARTHEST_M = 500_000.0
WEAKEST_DBM = -180.0
SPOT_M = 10.0
"""Readings whose ends share grid cells of this size are one spot: they meet the same obstacles."""

_METRES_A_DEGREE = 111_200.0
_NEEDED = f"A walk test needs the columns {', '.join(COLUMNS)}, in degrees and dBm."


def read_table(source: Any, layer: Any, encoding: str | None, decimal: str | None) -> Layer:
    # The readers find a table's header by its position columns, so the receiver's are named as those.
    settings = ReadSettings(layer=layer, x="rx_lon", y="rx_lat", encoding=encoding, decimal=decimal)
    try:
        return read_layer(source, READINGS.name, settings)
    except InputError as error:
        if Message(str(error)).advises("other columns"):
            raise InputError(f"{_without_column_flags(error)} {_NEEDED}") from None
        raise


def usable_readings(layer: Layer, monitor: Monitor) -> pd.DataFrame:
    """Return `distance_m`, `rssi` and `spot` for each usable row. A warning counts the others by cause."""
    request = Request(layer.name, READINGS.name, ReadSettings(), warnings=list(layer.warnings))
    *positions, levels = _columns(layer)
    tx_lat, tx_lon, rx_lat, rx_lon = (
        _degrees(column, letters, request) for column, letters in zip(positions, ("NS", "EW") * 2)
    )
    for warning in dict.fromkeys(request.warnings):
        monitor.warn(warning)
    rssi = _levels(levels)
    placed = _is_a_fix(tx_lat, tx_lon) & _is_a_fix(rx_lat, rx_lon)
    metres = np.full(len(rssi), np.nan)
    metres[placed] = Geod(ellps="WGS84").inv(
        *(each[placed].tolist() for each in (tx_lon, tx_lat, rx_lon, rx_lat))
    )[2]
    faults = {
        "with a position that is missing, 0, 0 or not in degrees": ~placed,
        "with an rssi that is not a negative level in dBm": ~((rssi >= WEAKEST_DBM) & (rssi < 0)),
        f"under {distance(NEAREST_M)} from the transmitter": metres < NEAREST_M,
        f"over {distance(FARTHEST_M)} from the transmitter": metres > FARTHEST_M,
    }
    usable, causes = np.ones(len(rssi), bool), []
    for cause, faulty in faults.items():
        if len(rows := levels.index[usable & faulty]):
            causes.append(f"{len(rows):,} {cause} ({listing(rows, 3)})")
        usable &= ~faulty
    if causes:
        left_out = f"{layer.name}: {np.count_nonzero(~usable):,} of {len(usable):,} rows are left out"
        if not usable.any():
            raise InputError(f"{left_out}: {'; '.join(causes)}. {_NEEDED}")
        monitor.warn(f"{left_out}: {'; '.join(causes)}.")
    readings = pd.DataFrame({"distance_m": metres, "rssi": rssi}, index=levels.index)[usable]
    ends = [*_grid_cells(tx_lat[usable], tx_lon[usable]), *_grid_cells(rx_lat[usable], rx_lon[usable])]
    return readings.assign(spot=readings.groupby(ends).ngroup())


def _grid_cells(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    """Return the row and column of each position in a grid of squares that are `SPOT_M` wide."""
    side = SPOT_M / _METRES_A_DEGREE
    row = np.round(lat / side)
    return row, np.round(lon * np.cos(np.radians(row * side)) / side)


def _columns(layer: Layer) -> list[pd.Series]:
    names = [name for name in layer.frame.columns if name != "geometry"]
    if missing := [name for name in COLUMNS if matching_column(name, names) is None]:
        raise InputError(
            f"{layer.name} has no column {' or '.join(missing)}. Its columns are: {listing(names)}. {_NEEDED}"
        )
    return [layer.frame[matching_column(name, names)] for name in COLUMNS]


def _degrees(column: pd.Series, letters: str, request: Request) -> Floats:
    try:
        return coordinates(column, letters, True, None, request)
    except InputError as error:
        raise InputError(_without_column_flags(error)) from None


def _without_column_flags(error: InputError) -> str:
    """Drop the advice to name other columns, since those of a walk test have fixed names."""
    return Message(str(error)).reworded({"other columns": ""})


def _levels(column: pd.Series) -> Floats:
    """Parse levels such as `-87,5 dBm`. None is in the thousands, so a comma is always a decimal mark."""
    texts = [text.lower().removesuffix("dbm").strip() for text in texts_of(column)]
    levels = {text: parse_number(text, "comma" if "," in text else "point") for text in set(texts)}
    return np.array([levels[text] for text in texts], dtype=float)


def _is_a_fix(lat: Floats, lon: Floats) -> np.ndarray:
    return (np.abs(lat) <= 90) & (np.abs(lon) <= 360) & ((lat != 0) | (lon != 0))
