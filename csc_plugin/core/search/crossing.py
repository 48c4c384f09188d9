"""Partition crossover of two full covers.

A run of the annealer gains in some places and loses in others. Where two plans differ, the sensors fall into
parts that share no link and no target, so each part can be taken from the plan in which it is cheaper.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Indices
from ..graphs import component_labels
from ..instance import Instance

PARTNERS = 12
"""The most parts that are tried together with one that cuts the network when it is taken alone."""


def crossed(instance: Instance, old: Indices, new: Indices) -> Indices:
    """The cheaper plan, or `new` if they are equal, with the parts that the other does for less."""
    plan, other = sorted((new, old), key=instance.cost)
    differing = np.setxor1d(plan, other)
    if not len(differing):
        return plan
    covers = instance.covers[differing][:, ~instance.covered(np.intersect1d(plan, other))]
    parts = component_labels(instance.links[differing][:, differing] + covers @ covers.T)
    changes = np.where(np.isin(differing, plan), 1, -1) * instance.costs[differing]
    savings = np.bincount(parts, changes).astype(float)
    for part in np.flatnonzero(savings > 0):
        for taken in _alone_or_paired(instance, part, savings):
            swapped = np.setxor1d(plan, differing[np.isin(parts, taken)])
            if instance.is_network(swapped):
                plan, savings[taken] = swapped, -np.inf
                break
    return plan


def _alone_or_paired(instance: Instance, part: int, savings: Floats) -> list[list[int]]:
    """The sets of parts to try: this one alone, then with each partner, which may restore a cut
    connection."""
    if savings[part] <= 0:  # it went with an earlier part
        return []
    partners = np.flatnonzero((savings + savings[part] > 0) & (np.arange(len(savings)) != part))
    partners = partners[np.argsort(abs(partners - part), kind="stable")]  # mostly, these lie nearest
    # Under the rules a check is too slow for so many.
    return [[part], *([part, partner] for partner in partners[: 0 if instance.rules else PARTNERS])]
