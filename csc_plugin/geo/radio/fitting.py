"""Fits the log-distance law to a walk test by truncated regression.

Far from the transmitter only the strongest packets are logged, so least squares underestimates both the
exponent and the scatter. Here each reading is modelled as normal, truncated below at the floor, which is the
weakest level that the receiver logs reliably.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr

from ...core.arrays import Floats, Indices, Mask

FLOOR_SHARE = 0.01
"""The floor is put at this quantile of the readings, since reception fades out and logs have glitches."""
MOST_SIGMA_DB = 40.0
BUSY_QUANTILE = 0.9
"""A spot's weight is its number of readings, capped at this quantile of all spots' numbers."""
STRAY_CHANCE = 0.05
"""The chance that any reading is called an outlier in a log that has none (a Bonferroni correction)."""
MOST_STRAYS = 0.1
"""No more than this share of the readings is removed as outliers. More would be real scatter."""
LEAST_SPREAD = 1.5
"""The far readings must be at least this many times as far away as the near ones."""
_NO_SCATTER_DB = 0.01
"""Readings with a smaller sigma than this are taken to lie exactly on the law."""


class Walk(NamedTuple):
    distance_m: Floats
    rssi_dbm: Floats
    weight: Floats
    """The weight of each reading. The weights add up to the number of spots (distinct places)."""

    @classmethod
    def of(cls, distance_m: Floats, rssi_dbm: Floats, spot: Indices) -> Walk:
        """Weight the readings so that a long stop at one spot, with one obstruction, does not dominate.

        Equal weights for all spots would bias the fit, since a weak spot has fewer readings because some were
        lost.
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
        """Return the 2nd and the 98th weighted percentile of the distances."""
        order = np.argsort(self.distance_m)
        passed = np.cumsum(self.weight[order]) / self.spots
        near, far = self.distance_m[order][np.searchsorted(passed, [0.02, 0.98])]
        return float(near), float(far)

    def has_spread(self) -> bool:
        near, far = self.span_m()
        return far >= LEAST_SPREAD * near

    def exponent_error(self) -> float:
        """Return two standard errors of the least-squares exponent. Correlated readings make it larger."""
        variance = np.cov(10 * np.log10(self.distance_m), aweights=self.weight, ddof=0)
        return float(2 * plain_fit(self).sigma_db / np.sqrt(variance * (len(self.weight) - 2)))

    def shows_fading(self) -> bool:
        """Tell whether the level falls significantly with distance."""
        return self.has_spread() and plain_fit(self).exponent >= max(self.exponent_error(), 0.1)


class Fit(NamedTuple):
    rssi_at_1m_dbm: float
    exponent: float
    sigma_db: float

    def median_dbm(self, distance_m: Floats) -> Floats:
        return self.rssi_at_1m_dbm - 10 * self.exponent * np.log10(distance_m)


def estimated_floor_dbm(rssi_dbm: Floats) -> float:
    """Estimate the floor. Too high an estimate is harmless, if the readings below it are left out."""
    return float(np.sort(rssi_dbm)[int(FLOOR_SHARE * len(rssi_dbm))])


def plain_fit(walk: Walk) -> Fit:
    """Fit the law by weighted least squares, as if every packet had been logged."""
    log_distance = 10 * np.log10(walk.distance_m)
    slope, level = np.polyfit(log_distance, walk.rssi_dbm, 1, w=np.sqrt(walk.weight))
    variance = np.average((walk.rssi_dbm - level - slope * log_distance) ** 2, weights=walk.weight)
    return Fit(float(level), float(-slope), float(np.sqrt(variance)))


def fit_without_strays(walk: Walk, floor_dbm: float) -> tuple[Fit, Mask]:
    """Fit the law, and mark the readings left out as too strong. No reading may be below the floor.

    The floor hides the weak half of the scatter, so the fit depends on the strong half. A few strong readings
    with a stale position can then double sigma and steepen the law. Weak readings always count.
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
    """Fit the law by maximum likelihood of the truncated normal. No reading may be below the floor.

    If the readings crowd against the floor the likelihood has no maximum, and sigma ends at MOST_SIGMA_DB.
    """
    plain = plain_fit(walk)
    if plain.sigma_db < _NO_SCATTER_DB:
        return plain
    # The unknowns are corrections to the plain fit, in units of its sigma, so that they are well scaled.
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
    """Return how many spots the fit expects between the floor and the weakest reading.

    It is about one if the floor is right, and many if the floor was set too low.
    """
    median, sigma = fit.median_dbm(walk.distance_m), max(fit.sigma_db, _NO_SCATTER_DB)
    over_weakest, over_floor = (
        log_ndtr((median - cut_off_dbm(walk.rssi_dbm, level)) / sigma)
        for level in (walk.rssi_dbm.min(), floor_dbm)
    )
    return float(-np.expm1(over_weakest - over_floor) @ walk.weight)


def cut_off_dbm(rssi_dbm: Floats, floor_dbm: float) -> float:
    """Return the level of truncation. In a log of whole dB, it is 0.5 below the lowest value allowed."""
    return floor_dbm if (rssi_dbm % 1).any() else float(np.ceil(floor_dbm)) - 0.5


def _negative_log_likelihood(
    guess: Floats, place: Floats, heard: Floats, cut: Floats, share: Floats
) -> tuple[float, Floats]:
    """Return the truncated normal's mean negative log-likelihood, less a constant, and its gradient.

    `place` is the standardised log distance, `heard` the level, `cut` the truncation and `share` the weight.
    """
    shift, tilt, log_scale = guess
    median, scale = shift + tilt * place, np.exp(log_scale)
    residual, headroom = (heard - median) / scale, (median - cut) / scale
    log_chance_heard = log_ndtr(headroom)
    mills_ratio = np.exp(-(headroom**2) / 2 - log_chance_heard) / np.sqrt(2 * np.pi)
    by_median = (mills_ratio - residual) / scale
    gradient = np.array([by_median, by_median * place, 1 - residual**2 - mills_ratio * headroom])
    return float((residual**2 / 2 + log_scale + log_chance_heard) @ share), gradient @ share
