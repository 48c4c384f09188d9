"""The best of two full covers, part by part.

A run of the annealer gains in some places and loses in others. Where two plans differ, the sensors fall into
parts that share no link and no target, so each part can be taken from the plan that does it for less.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Indices
from ..instance import Instance
from ..instance.networks import component_labels


def crossed(instance: Instance, old: Indices, new: Indices) -> Indices:
    """A valid plan that is no dearer than either. Of equal plans, the one nearer to `new`."""
    differing = np.setxor1d(old, new)
    if not len(differing):
        return new
    covers = instance.covers[differing][:, ~instance.covered(np.intersect1d(old, new))]
    parts = component_labels(instance.links[differing][:, differing] + covers @ covers.T)
    changes = np.where(np.isin(differing, new), 1, -1) * instance.costs[differing]
    rises = np.bincount(parts, changes).astype(float)

    def with_savings(plan: Indices, savings: Floats) -> Indices:
        for part in np.flatnonzero(savings > 0):
            swapped = np.setxor1d(plan, differing[parts == part])
            # A part may break a loop that only another part, far off, closes again.
            if instance.is_network(swapped):
                plan = swapped
        return plan

    return min(with_savings(new, rises), with_savings(old, -rises), key=instance.cost)
