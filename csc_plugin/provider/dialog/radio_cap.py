"""Keeps the communication range that a dialog suggests from capping a radio.

The standard dialog, a batch and a new step of a model send the suggested range even if nobody chose it.
A script or an older model may give the same number on purpose. A switch tells the two apart: it starts
ticked in every dialog, and is off when it is left out.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProcessingFeedback

from ...options.catalogue import DECLARATIONS
from ...options.values import STARTS_A_BUDGET
from .parameters import Switch, Values

_RANGE = DECLARATIONS["comm_range"]
_SUGGESTED = f"{_RANGE.suggestion:g} m"

IGNORE_SUGGESTED_RANGE = Switch(
    "IGNORE_SUGGESTED_RANGE",
    f"With a radio, ignore a communication range left at {_SUGGESTED}",
    f"The communication range starts at {_SUGGESTED}, which would cap a radio that reaches further. "
    f"Any other range is always a cap. Turn this off to cap a radio at exactly {_SUGGESTED}.",
    suggestion=True,
)


def drop_suggested_range(options: dict[str, Any], feedback: QgsProcessingFeedback) -> None:
    """Takes the switch out of the pipeline's `options`, and the range too if it is to be ignored."""
    ignores = options.pop(IGNORE_SUGGESTED_RANGE.name.lower(), False)
    if not _has_radio(options) or options.get(_RANGE.name) != _RANGE.suggestion:
        return
    if ignores:
        del options[_RANGE.name]
        feedback.pushInfo(
            f"The radio sets the range, since “{_RANGE.label}” was left at {_SUGGESTED}. "
            f"To cap it there, turn off “{IGNORE_SUGGESTED_RANGE.label}”."
        )
    else:
        feedback.pushWarning(
            f"“{_RANGE.label}” is at the {_SUGGESTED} that it starts with, so no link will be longer, "
            "however far the radio reaches. To let the radio decide, give 0."
        )


def asks_for_cap(values: Values) -> bool:
    """Whether the range among these parameters would cap a radio."""
    metres = values.get(_RANGE.name.upper())
    return bool(metres) and not (metres == _RANGE.suggestion and values.get(IGNORE_SUGGESTED_RANGE.name))


def range_parameters(options: Mapping[str, Any]) -> Values:
    """The values that make any dialog repeat the range, or the lack of one, of a run with these `options`."""
    metres = options.get(_RANGE.name)
    if not _has_radio(options):
        return {_RANGE.name.upper(): metres or 0}
    return {_RANGE.name.upper(): metres or _RANGE.suggestion, IGNORE_SUGGESTED_RANGE.name: not metres}


def _has_radio(options: Mapping[str, Any]) -> bool:
    return any(name in options for name in STARTS_A_BUDGET)
