"""Path loss: the log-distance law, and Bullington's diffraction loss over terrain and buildings."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices

LIGHT_SPEED_M_MHZ = 299.792458

CLEAR_BELOW = -0.78
"""A knife edge causes no loss if its diffraction parameter is at most this (ITU-R P.1812, equation 12)."""


class Law(NamedTuple):
    """The log-distance model: the median loss at d metres is loss_at_1m_db + 10 * exponent * log10(d)."""

    loss_at_1m_db: float
    exponent: float

    def loss_db(self, distance_m: Any) -> Floats:
        """Antennas nearer than 1 m count as 1 m apart."""
        return self.loss_at_1m_db + 10 * self.exponent * np.log10(np.maximum(distance_m, 1.0))

    def distance_m(self, loss_db: float) -> float:
        """Return the greatest distance with a loss of at most `loss_db`, or 0 if even 1 m loses more."""
        decades = (loss_db - self.loss_at_1m_db) / (10 * self.exponent)
        return 0.0 if decades < 0 else 10 ** min(decades, 100.0)


def free_space(frequency_mhz: float) -> Law:
    return Law(20 * math.log10(4 * math.pi / wavelength_m(frequency_mhz)), 2.0)


def wavelength_m(frequency_mhz: float) -> float:
    return LIGHT_SPEED_M_MHZ / frequency_mhz


def bullington_loss_db(
    link: Indices,
    distance_m: Floats,
    height_m: Floats,
    length_m: Floats,
    start_altitude_m: Floats,
    end_altitude_m: Floats,
    frequency_mhz: float,
    earth_radius_m: float,
) -> Floats:
    """Return each link's diffraction loss, by Bullington's method (ITU-R P.1812, equations 12 to 21).

    All obstructions count as one knife edge, placed where the two antennas' horizon lines cross.

    The first three arrays hold the points of all profiles, in any order, and the next three have one value
    per link. Heights and altitudes share one datum. Only points strictly between a link's ends count, so a
    link without any has no loss. A height of NaN makes its link's loss NaN.
    """
    between = np.flatnonzero((distance_m > 0) & (distance_m < length_m[link]))
    between = between[np.argsort(link[between], kind="stable")]
    loss = np.zeros(len(length_m))
    if not len(between):
        return loss
    link, behind = link[between], distance_m[between]
    ahead = length_m[link] - behind
    beam = (start_altitude_m[link] * ahead + end_altitude_m[link] * behind) / length_m[link]
    above_beam = height_m[between] + behind * ahead / (2 * earth_radius_m) - beam

    firsts = np.flatnonzero(np.diff(link, prepend=-1))
    with np.errstate(invalid="ignore"):
        from_start = np.maximum.reduceat(above_beam / behind, firsts)
        from_end = np.maximum.reduceat(above_beam / ahead, firsts)
        nearest = np.maximum.reduceat(above_beam / np.sqrt(behind * ahead), firsts)
    # With slopes measured from the beam, equations 18 and 19 reduce to their geometric mean.
    edge = np.where(from_start < 0, nearest, np.sqrt(from_start * from_end))

    length = length_m[link[firsts]]
    edge_loss = knife_edge_loss_db(edge * np.sqrt(2 * length / wavelength_m(frequency_mhz)))
    loss[link[firsts]] = edge_loss + (1 - np.exp(-edge_loss / 6)) * (10 + 0.02 * length / 1000)
    return loss


def knife_edge_loss_db(parameter: Floats) -> Floats:
    """Return J(v) of ITU-R P.1812, equation 12, with its logarithm written as an inverse hyperbolic sine."""
    return np.where(parameter <= CLEAR_BELOW, 0.0, 6.9 + 20 / np.log(10) * np.arcsinh(parameter - 0.1))
