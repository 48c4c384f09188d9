"""Which options would do nothing, given the others. The dialog turns those off."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from .declaration import Declaration, Need
from .kinds import Raster, VectorLayer


class Relevance(NamedTuple):
    """Both map an option's name to a sentence, in which options are spelled as flags."""

    idle: dict[str, str]
    """The options that would have no effect, and why."""
    faults: dict[str, str]
    """The options that are set and would have an effect, but that the run would refuse."""


def relevance(offered: Collection[Declaration], given: Mapping[str, Any]) -> Relevance:
    """Find the idle and the faulty options. `given` has the values that are not at their defaults.

    An idle option does not satisfy another's needs.
    """
    layers = {each.name for each in offered if isinstance(each.kind, (VectorLayer, Raster))}
    is_approximation = given.get("method") == "approximation"
    idle: dict[str, str] = {}
    faults: dict[str, str] = {}
    for each in offered:
        if each.needs is not None and not _is_met(each.needs, given):
            # Gateway sites and their cost need each other, so the layer stays enabled to let the user begin.
            comes_first = each.name in layers and not layers.issuperset(each.needs.any_of)
            (faults if comes_first else idle)[each.name] = f"{each.flag} {each.needs.complaint}"
        if each.name == "improve" and not is_approximation:
            idle[each.name] = f"{each.flag} is for the approximation. The other methods search anyway."
        if each.beyond_approximation and is_approximation and each.name not in idle:
            # An option that the user has set is a fault, since ignoring it would solve a different problem.
            refusal = f"The approximation {each.beyond_approximation}, so it cannot take {each.flag}."
            (faults if each.name in given else idle)[each.name] = refusal
    if idle.keys() & given.keys():
        return relevance(offered, {name: value for name, value in given.items() if name not in idle})
    return Relevance(idle, {name: fault for name, fault in faults.items() if name in given})


def _is_met(need: Need, given: Collection[str]) -> bool:
    return any(name in given for name in need.any_of)
