"""The link budget: by how many dB the received level exceeds the receiver's sensitivity at each distance."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...errors import InputError
from ...options import Options, flag
from ...options.kinds import MAX_RANGE
from ...options.radios import (
    DEFAULT_ENVIRONMENT,
    DEFAULT_RELIABILITY,
    ENVIRONMENTS,
    PRESETS,
    TECHNOLOGY_OF,
    Radio,
    Technology,
)
from ...wording.figures import distance, number
from .measured_model import MeasuredModel, read_model
from .path_loss import Law, free_space


@dataclass(frozen=True)
class LinkBudget:
    radio: Radio
    law: Law
    sigma_db: float
    """The standard deviation of real links about the law (log-normal shadowing)."""
    reliability: float
    counts_buildings: bool
    """Whether the law already includes the loss to buildings, so that obstacles do not add it again."""
    setting: str
    """Where the law comes from, as a phrase for messages."""
    doubts: tuple[str, ...] = ()
    """Warnings about assumptions that the walk test did not measure."""
    technology: Technology | None = None
    """The technology of the preset, or of the preset with which the model was calibrated."""

    @property
    def frequency_mhz(self) -> float:
        return self.radio.frequency_mhz

    @property
    def fade_margin_db(self) -> float:
        """The margin for the required reliability: sigma times that quantile of the standard normal."""
        return self.sigma_db * NormalDist().inv_cdf(self.reliability)

    @property
    def range_m(self) -> float:
        """The distance at which an unobstructed link's margin falls to the fade margin."""
        allowed = self._max_loss_db - self.fade_margin_db
        return min(self.law.distance_m(allowed), self._free_space.distance_m(allowed), MAX_RANGE)

    def margin_db(self, distance_m: Any) -> Floats:
        """Return the median received level less the sensitivity. The loss is at least that of free space."""
        loss = np.maximum(self.law.loss_db(distance_m), self._free_space.loss_db(distance_m))
        return self._max_loss_db - loss

    def describe(self) -> str:
        radio = self.radio
        return (
            f"The link budget gives a range of {distance(self.range_m)}: {number(radio.tx_power_dbm)} dBm at "
            f"{radio.frequency_mhz:g} MHz, {number(radio.antenna_gain_dbi)} dBi at each end and a "
            f"sensitivity of {number(radio.sensitivity_dbm)} dBm; {self.setting}, with exponent "
            f"{number(self.law.exponent)} and {self.sigma_db:.1f} dB of scatter; and a fade margin of "
            f"{self.fade_margin_db:.1f} dB for {number(100 * self.reliability)}% reliability."
        )

    @property
    def _max_loss_db(self) -> float:
        return self.radio.tx_power_dbm + 2 * self.radio.antenna_gain_dbi - self.radio.sensitivity_dbm

    @property
    def _free_space(self) -> Law:
        return free_space(self.frequency_mhz)


def link_budget(options: Options) -> LinkBudget | None:
    """Build the link budget that the options describe, or return None if they give only a fixed range."""
    if not options.has_link_budget:
        return None
    figures = {name: value for name, value in options.given().items() if name in Radio._fields}
    reliability = options.link_reliability or DEFAULT_RELIABILITY
    if options.radio is None or options.radio in PRESETS:
        radio = PRESETS[options.radio]._replace(**figures) if options.radio else Radio(**figures)
        budget = _in_environment(radio, options.environment or DEFAULT_ENVIRONMENT, reliability)
        preset = options.radio
    else:
        model, name = read_model(options.radio), Path(options.radio).name
        budget = measured_budget(model, figures, reliability, name, options.comm_range or MAX_RANGE)
        preset = model.preset
        if options.environment is not None:
            raise InputError("A calibrated model has a law of its own, so it cannot go with --environment.")
    if budget.range_m == 0:
        raise InputError(
            f"{budget.describe()} So no link can work: check --tx-power-dbm and --sensitivity-dbm, "
            "or lower --link-reliability."
        )
    return replace(budget, technology=TECHNOLOGY_OF.get(preset or ""))


def measured_budget(
    model: MeasuredModel, changes: dict[str, float], reliability: float, name: str, cap_m: float = MAX_RANGE
) -> LinkBudget:
    """Build a budget from a fitted model. `changes` has the planned radio's figures that the user gave."""
    radio = model.radio._replace(**changes)
    law = model.law_at(radio.frequency_mhz)
    budget = LinkBudget(radio, law, model.sigma_db, reliability, True, f"the law of {name}")
    doubts = [
        f"{name} does not state the {flag(figure)} of its walk test, so the change counts from "
        f"{getattr(model.radio, figure):g}. If the test had another, calibrate again and give that."
        for figure in ("tx_power_dbm", "antenna_gain_dbi")
        if figure in changes and getattr(model, figure) is None
    ]
    if model.frequency_mhz is None and radio.frequency_mhz != model.radio.frequency_mhz:
        doubts.append(
            f"{name} does not state the --frequency-mhz of its walk test, so its levels are taken to hold at "
            f"{radio.frequency_mhz:g} MHz. If the test had another, calibrate again and give that."
        )
    if model.farthest_m is not None and min(budget.range_m, cap_m) > model.farthest_m:
        doubts.append(
            f"The range of {distance(budget.range_m)} is beyond the farthest reading of {name}, at "
            f"{distance(model.farthest_m)}. Walk farther, or cap a plan's links there with --comm-range."
        )
    return replace(budget, doubts=tuple(doubts))


def _in_environment(radio: Radio, name: str, reliability: float) -> LinkBudget:
    environment = ENVIRONMENTS[name]
    law = free_space(radio.frequency_mhz)._replace(exponent=environment.exponent)
    setting = f"the {name} environment"
    return LinkBudget(radio, law, environment.sigma_db, reliability, environment.counts_buildings, setting)
