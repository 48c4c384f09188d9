"""A calibration in plain words, and how far any radio model can be trusted."""

from __future__ import annotations

from ..calibration import Calibration
from ..options.radios import DEFAULT_RELIABILITY
from .figures import count, distance, number

ONLY_A_MODEL = (
    "A proof is about the model of the links, not about the air. In public measurements, real links scatter "
    "by 7 to 14 dB about such models, so try the longest and weakest on site before you install."
)


def calibration_lines(calibration: Calibration) -> list[str]:
    """Describe a calibration in a few sentences, the most important first."""
    summary = calibration.summary
    return [
        f"The signal fades with exponent {summary['exponent']:.2f}, "
        f"and scatters by {summary['sigma_db']:.1f} dB about that law.",
        f"The fit is from {count(summary['readings'], 'reading')} at {count(summary['spots'], 'spot')}, "
        f"{distance(summary['nearest_m'])} to {distance(summary['farthest_m'])} away.",
        f"It allows for the packets under {number(summary['floor_dbm'])} dBm that were never logged; a plain "
        f"fit gives {summary['plain_exponent']:.2f} and {summary['plain_sigma_db']:.1f} dB.",
        f"At a sensitivity of {number(summary['sensitivity_dbm'])} dBm, "
        f"{DEFAULT_RELIABILITY:.0%} of links work at a range of {distance(summary['range_m'])}.",
    ]
