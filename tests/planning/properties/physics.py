"""Who hears and who sees whom, by docs/propagation.md."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist

import numpy as np
import rasterio
import shapely
from scipy.ndimage import map_coordinates

RADIO_EARTH_RADIUS = 6_371_009 * 4 / 3
FIGURES = ("tx_power_dbm", "sensitivity_dbm", "frequency_mhz", "antenna_gain_dbi")
PRESETS = {
    "meshtastic-short-turbo": (22, -118, 915, 0),
    "lorawan-eu868-sf7": (14, -124, 868.1, 2),
    "wi-sun": (14, -110, 868, 0),
    "zigbee": (8, -100, 2440, 0),
    "wifi": (20, -97, 2437, 0),
}
ENVIRONMENTS = {
    "free-space": (2, 4),
    "open": (2.9, 8.2),
    "suburban": (3.2, 8.2),
    "urban": (3.9, 7),
    "forest": (4.3, 8.2),
}
"""The exponent and the scatter."""
METRES = {"m": 1, "ft": 0.3048, "cm": 0.01}


class TooCloseToCallError(Exception):
    """The answer hangs on rounding, or on a tie that the docs leave open. The case is drawn again."""


def clearly_positive(spare, doubt):
    if abs(spare) < doubt:
        raise TooCloseToCallError
    return spare > 0


def filled(row, field, otherwise):
    """A feature's own value, if the field was named and the feature has one."""
    value = row.get(field)
    return otherwise if value is None or math.isnan(value) else value


def wavelength(frequency_mhz):
    return 299.792458 / frequency_mhz


class Radio:
    """A link budget."""

    def __init__(self, arguments):
        name, environment = arguments.get("radio"), arguments.get("environment", "suburban")
        self._model = json.loads(Path(name).read_text()) if name and name not in PRESETS else None
        usual = self._model or dict(zip(FIGURES, PRESETS.get(name, (0, 0, 0, 0))))
        self.power, self.sensitivity, self.frequency, self.gain = (
            arguments.get(f, usual[f]) for f in FIGURES
        )
        self.exponent, scatter = (
            (usual["exponent"], usual["sigma_db"]) if self._model else ENVIRONMENTS[environment]
        )
        self.fade_margin = scatter * NormalDist().inv_cdf(arguments.get("link_reliability", 0.9))
        self.holds_buildings = bool(self._model) or environment == "urban"

    @classmethod
    def of(cls, arguments):
        """None with a plain range."""
        is_whole = "radio" in arguments or set(FIGURES[:3]) <= arguments.keys()
        return cls(arguments) if is_whole else None

    def free_space_loss(self, metres):
        return 20 * math.log10(4 * math.pi * max(metres, 1) / wavelength(self.frequency))

    def law_loss(self, metres):
        at_one_metre = self.free_space_loss(1)
        if test := self._model:
            at_one_metre = test["tx_power_dbm"] + 2 * test["antenna_gain_dbi"] - test["rssi_at_1m_dbm"]
            at_one_metre += 20 * math.log10(self.frequency / test["frequency_mhz"])
        return max(
            at_one_metre + 10 * self.exponent * math.log10(max(metres, 1)), self.free_space_loss(metres)
        )

    def margin(self, loss):
        return self.power + 2 * self.gain - loss - self.sensitivity

    def range(self):
        distances = np.geomspace(1, 1e7, 300)
        return max((d for d in distances if self.margin(self.law_loss(d)) > self.fade_margin), default=0)


def bullington_loss(shares, tops, start, end, length, frequency_mhz):
    """Equations 12 to 21 of ITU-R P.1812, for a profile that holds the earth's bulge already."""
    if not len(shares):
        return 0.0
    behind, ahead = shares * length, (1 - shares) * length
    start_slope, end_slope = ((tops - start) / behind).max(), ((tops - end) / ahead).max()
    if start_slope > (end - start) / length:
        behind = np.array([(end - start + end_slope * length) / (start_slope + end_slope)])
        ahead, tops = length - behind, start + start_slope * behind
    above_beam = tops - (start * ahead + end * behind) / length
    nu = (above_beam * np.sqrt(2 * length / (wavelength(frequency_mhz) * behind * ahead))).max()
    edge = 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1) if nu > -0.78 else 0.0
    return edge + (1 - math.exp(-edge / 6)) * (10 + 0.02 * length / 1000)


class Landscape:
    """The ground, and the obstacles on it."""

    def __init__(self, arguments):
        self.has_terrain = "dem" in arguments
        if self.has_terrain:
            with rasterio.open(arguments["dem"]) as raster:
                self._heights, self._to_cells = raster.read(1), np.reshape(~raster.transform, (3, 3))
        self.obstacles = []
        """Each footprint, and the altitude of its top."""
        for row in arguments["obstacles"].to_dict("records") if "obstacles" in arguments else ():
            unit = METRES[arguments.get("obstacle_height_unit", "m")]
            height = (
                filled(row, arguments.get("obstacle_height_field"), 0) * unit
                or filled(row, arguments.get("obstacle_storeys_field"), 0) * 3
                or arguments.get("obstacle_height", math.inf)
            )
            middle = shapely.get_coordinates(row["geometry"].point_on_surface())
            self.obstacles.append((row["geometry"], self.ground(middle)[0] + height))

    def cells(self, xy):
        """The rows and the columns, which are whole at the centres of cells."""
        return (self._to_cells @ np.c_[xy, np.ones(len(xy))].T)[1::-1] - 0.5

    def ground(self, xy):
        return (
            map_coordinates(self._heights, self.cells(xy), order=1) if self.has_terrain else np.zeros(len(xy))
        )

    def walls_in(self, xy, altitude):
        point = shapely.Point(xy)
        near = [(shape, top) for shape, top in self.obstacles if shape.distance(point) < 0.05]
        for shape, _ in near:
            clearly_positive(shape.boundary.distance(point), doubt=0.05)
        return any(altitude < top for _, top in near)


@dataclass
class Beam:
    """A straight line between two places above the ground. A share is of the way along it."""

    landscape: Landscape
    ends: np.ndarray
    heights: tuple

    def __post_init__(self):
        self.length = math.dist(*self.ends)
        self.altitudes = self.landscape.ground(self.ends) + self.heights

    def is_clear(self, fresnel_mhz=None):
        if self._is_walled_in():
            return False
        if self.landscape.has_terrain and self.length:
            # At a target on the ground there is nothing to spare, so the doubt shrinks towards the ends.
            shares = np.r_[np.linspace(1e-4, 1 - 1e-4, 300), self._cell_crossings()]
            spare = self._beam(shares) - self._ground(shares) - self._bulge(shares)
            if fresnel_mhz:
                spare -= 0.6 * np.sqrt(wavelength(fresnel_mhz) * self.length * shares * (1 - shares))
            if not clearly_positive((spare / (shares * (1 - shares))).min(), doubt=0.03):
                return False
        shares, tops = self._walls()
        return clearly_positive((self._beam(shares) - tops - self._bulge(shares)).min(initial=1), doubt=0.01)

    def margin(self, radio):
        """In dB."""
        shares, tops = self._walls()
        known = np.isfinite(tops)
        if self._is_walled_in() or not (known.all() or radio.holds_buildings):
            return -math.inf
        crossings = self._cell_crossings()
        ground, everywhere = self._ground(crossings), np.linspace(0, 1, 1001)[1:-1]
        over_ground = self._diffraction(crossings, ground, radio)
        over_all = self._diffraction(np.r_[crossings, shares[known]], np.r_[ground, tops[known]], radio)
        heights = np.maximum(self.heights, 1e-9)
        level = self.length and bullington_loss(everywhere, 0, *heights, self.length, radio.frequency)
        law = radio.law_loss(self.length)
        beyond_the_law = (over_ground if radio.holds_buildings else over_all) - level
        return radio.margin(max(law, law + beyond_the_law, radio.free_space_loss(self.length) + over_all))

    def _diffraction(self, shares, tops, radio):
        return bullington_loss(
            shares, tops + self._bulge(shares), *self.altitudes, self.length, radio.frequency
        )

    def _is_walled_in(self):
        return any(map(self.landscape.walls_in, self.ends, self.altitudes))

    def _beam(self, shares):
        return np.interp(shares, (0, 1), self.altitudes)

    def _ground(self, shares):
        return self.landscape.ground(self.ends[0] + shares[:, None] * (self.ends[1] - self.ends[0]))

    def _bulge(self, shares):
        return self.landscape.has_terrain * shares * (1 - shares) * self.length**2 / (2 * RADIO_EARTH_RADIUS)

    def _cell_crossings(self):
        """Where it passes a row or a column of cell centres; or its middle, if it passes none."""
        if not (self.landscape.has_terrain and self.length):
            return np.empty(0)
        shares = []
        for start, end in self.landscape.cells(self.ends):
            lines = np.arange(math.ceil(min(start, end)), max(start, end))
            shares.extend((lines - start) / (end - start) if len(lines) else [0.5])
        return np.array(shares)

    def _walls(self):
        """The share at each wall that it crosses, and the altitude of that wall's top."""
        line = shapely.LineString(self.ends)
        walls = [
            (math.dist(self.ends[0], xy) / self.length, top)
            for shape, top in self.landscape.obstacles
            for xy in shapely.get_coordinates(shape.boundary & line)
        ]
        return np.reshape(walls, (-1, 2)).T
