"""Renumber sites and targets so that neighbours on the map are neighbours in memory.

This spares the bounds many cache misses, and makes each of their passes a sweep across the map.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..arrays import Indices, row_sizes
from ..runtime.clock import Clock
from . import MERGED, Instance

LEAST_LINKS = 50_000
"""Fewer fit in the processor's cache in any order."""
LINKS_A_SECOND = 500_000
"""With more links than this for each second left, the bounds that would gain have no time to run."""


def in_map_order(instance: Instance, clock: Clock) -> Instance:
    if not LEAST_LINKS < instance.links.nnz < LINKS_A_SECOND * clock.remaining:
        return instance
    instance = instance.with_sites(_site_order(instance))
    instance.links.sort_indices()
    groups, first_sites = instance.groups, np.zeros(instance.target_count, int)
    has_sites = row_sizes(groups) > 0
    first_sites[has_sites] = groups.indices[groups.indptr[:-1][has_sites]]
    instance = instance.with_targets(np.argsort(first_sites, kind="stable"))
    instance.covers.sort_indices()
    return instance


def _site_order(instance: Instance) -> Indices:
    """The reverse Cuthill-McKee order. Merged sites link to places far apart, so they go last."""
    merged = instance.origin == MERGED
    own = np.flatnonzero(~merged)
    order = reverse_cuthill_mckee(instance.with_sites(own).links, symmetric_mode=True)
    return np.r_[own[order], np.flatnonzero(merged)]
