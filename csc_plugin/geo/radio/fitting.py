"""The law that a walk test follows, allowing for the packets that were too weak to log.

Far from the transmitter only the lucky packets arrive, so a plain fit finds too flat a law and too little
scatter. Here each reading is drawn from a normal distribution that is cut off at the floor of the log.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr

from ...core.arrays import Floats, Indices, Mask

FLOOR_SHARE = 0.01
"""A receiver fails by degrees, and logs hold glitches, so the floor is put above this share of readings."""
MOST_SIGMA_DB = 40.0
BUSY_QUANTILE = 0.9
STRAY_CHANCE = 0.05
"""Of one reading being called a stray, in a whole log that has none."""
MOST_STRAYS = 0.1
"""A greater share is part of the law."""
LEAST_SPREAD = 1.5
"""The far readings must be this many times as far as the near ones."""
_NO_SCATTER_DB = 0.01


class Walk(NamedTuple):
    distance_m: Floats
    rssi_dbm: Floats
    weight: Floats
    """What each reading is worth, in spots."""

    @classmethod
    def of(cls, distance_m: Floats, rssi_dbm: Floats, spot: Indices) -> Walk:
        """The readings at a spot share what is in the way, so a long stop counts as a busy spot and no more.

        To give all spots one weight would be wrong: a weak one has fewer readings because some were lost.
        """
        _, place, counts = np.unique(spot, return_inverse=True, return_counts=True)
        worth = np.minimum(counts, np.quantile(counts, BUSY_QUANTILE))
        return cls(distance_m, rssi_dbm, (worth / worth.mean() / counts)[place])

    @property
    def spots(self) -> float:
        return float(self.weight.sum())

    def take(self, readings: Mask) -> Walk:
        return Walk(*(column[readings] for column in self))

    def span_m(self) -> tuple[float, float]:
        """From the near spots to the far ones, without the strays."""
        order = np.argsort(self.distance_m)
        passed = np.cumsum(self.weight[order]) / self.spots
        near, far = self.distance_m[order][np.searchsorted(passed, [0.02, 0.98])]
        return float(near), float(far)

    def has_spread(self) -> bool:
        near, far = self.span_m()
        return far >= LEAST_SPREAD * near

    def exponent_error(self) -> float:
        """Two standard errors of the plain fit's exponent, at the least: neighbours are not independent."""
        variance = np.cov(10 * np.log10(self.distance_m), aweights=self.weight, ddof=0)
        return float(2 * plain_fit(self).sigma_db / np.sqrt(variance * (len(self.weight) - 2)))

    def shows_fading(self) -> bool:
        return self.has_spread() and plain_fit(self).exponent >= max(self.exponent_error(), 0.1)


class Fit(NamedTuple):
    rssi_at_1m_dbm: float
    exponent: float
    sigma_db: float

    def median_dbm(self, distance_m: Floats) -> Floats:
        return self.rssi_at_1m_dbm - 10 * self.exponent * np.log10(distance_m)


def estimated_floor_dbm(rssi_dbm: Floats) -> float:
    """Any level at or above the true floor gives a sound fit, if the readings below it are left out."""
    return float(np.sort(rssi_dbm)[int(FLOOR_SHARE * len(rssi_dbm))])


def plain_fit(walk: Walk) -> Fit:
    """By least squares, as if every packet had been logged."""
    log_distance = 10 * np.log10(walk.distance_m)
    slope, level = np.polyfit(log_distance, walk.rssi_dbm, 1, w=np.sqrt(walk.weight))
    variance = np.average((walk.rssi_dbm - level - slope * log_distance) ** 2, weights=walk.weight)
    return Fit(float(level), float(-slope), float(np.sqrt(variance)))


def fit_without_strays(walk: Walk, floor_dbm: float) -> tuple[Fit, Mask]:
    """The law, and which readings are too strong to belong to it. No reading may be below the floor.

    The floor hides the weak half of the scatter, so the fit leans on the strong half. A few levels with a
    stale position can then double the scatter, and steepen the law to match. Weak readings always count.
    """
    cut, strays = cut_off_dbm(walk.rssi_dbm, floor_dbm), np.zeros(len(walk.weight), bool)
    while True:
        fit = truncated_fit(walk.take(~strays), floor_dbm)
        median, sigma = fit.median_dbm(walk.distance_m), max(fit.sigma_db, 1.0)
        log_chance = log_ndtr((median - walk.rssi_dbm) / sigma) - log_ndtr((median - cut) / sigma)
        found = strays | (log_chance < np.log(STRAY_CHANCE / len(strays)))
        if found.sum() == strays.sum() or found.mean() > MOST_STRAYS:
            return fit, strays
        strays = found


def truncated_fit(walk: Walk, floor_dbm: float) -> Fit:
    """By maximum likelihood. No reading may be below the floor.

    Readings that hug the floor have no best fit, and end with a scatter of `MOST_SIGMA_DB`.
    """
    plain = plain_fit(walk)
    if plain.sigma_db < _NO_SCATTER_DB:
        return plain
    # The search is for a correction to the plain fit, in its own scatter, so that all steps are of one size.
    log_distance = 10 * np.log10(walk.distance_m)
    place = (log_distance - log_distance.mean()) / log_distance.std()
    heard, cut = (
        (level - plain.median_dbm(walk.distance_m)) / plain.sigma_db
        for level in (walk.rssi_dbm, cut_off_dbm(walk.rssi_dbm, floor_dbm))
    )
    free, widest = (None, None), (None, np.log(MOST_SIGMA_DB / plain.sigma_db))
    readings = place, heard, cut, walk.weight / walk.spots
    shift, tilt, log_scale = minimize(
        _negative_log_likelihood, np.zeros(3), readings, jac=True, bounds=[free, free, widest], tol=1e-12
    ).x
    slope = tilt * plain.sigma_db / log_distance.std()
    return Fit(
        float(plain.rssi_at_1m_dbm + shift * plain.sigma_db - slope * log_distance.mean()),
        float(plain.exponent - slope),
        float(plain.sigma_db * np.exp(log_scale)),
    )


def missing_spots(walk: Walk, fit: Fit, floor_dbm: float) -> float:
    """How many the law expects between the floor and the weakest reading: about one, if the floor is true."""
    median, sigma = fit.median_dbm(walk.distance_m), max(fit.sigma_db, _NO_SCATTER_DB)
    over_weakest, over_floor = (
        log_ndtr((median - cut_off_dbm(walk.rssi_dbm, level)) / sigma)
        for level in (walk.rssi_dbm.min(), floor_dbm)
    )
    return float(-np.expm1(over_weakest - over_floor) @ walk.weight)


def cut_off_dbm(rssi_dbm: Floats, floor_dbm: float) -> float:
    """A log in whole dB has rounded up what was just under its floor."""
    return floor_dbm if (rssi_dbm % 1).any() else float(np.ceil(floor_dbm)) - 0.5


def _negative_log_likelihood(
    guess: Floats, place: Floats, heard: Floats, cut: Floats, share: Floats
) -> tuple[float, Floats]:
    """The mean negative log-likelihood, less a constant, and its gradient."""
    shift, tilt, log_scale = guess
    median, scale = shift + tilt * place, np.exp(log_scale)
    residual, headroom = (heard - median) / scale, (median - cut) / scale
    log_chance_heard = log_ndtr(headroom)
    mills_ratio = np.exp(-(headroom**2) / 2 - log_chance_heard) / np.sqrt(2 * np.pi)
    by_median = (mills_ratio - residual) / scale
    gradient = np.array([by_median, by_median * place, 1 - residual**2 - mills_ratio * headroom])
    return float((residual**2 / 2 + log_scale + log_chance_heard) @ share), gradient @ share
