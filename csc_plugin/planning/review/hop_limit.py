"""What the hop limit cuts off, and what limit would serve it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Indices, Mask, with_rows
from ...core.graphs import least_hops
from ...monitor import Monitor
from ..model import Model
from .cut_off import cut_off_test, least_sensing


def site_hops(model: Model, monitor: Monitor) -> Floats:
    """Per site, the fewest links to a gateway or gateway site, whatever the limit; infinite with no route."""
    problem = model.problem
    links = model.listing.with_relays(model.links, monitor) if model.listing.star else problem.links
    least = least_hops(links, problem.any_gateway, problem.site_count)
    return np.where(least > problem.site_count, np.inf, least)


def limits_needed(model: Model, hops: Floats, network: Mask, targets: Indices) -> Indices:
    """Return the least hop limit that serves each target as well as no limit; -1 if the present one does."""
    routed = np.isfinite(hops)
    beyond, needed = routed & ~network, np.full(len(targets), -1)
    if not (beyond.any() and len(targets)):
        return needed
    first = least_sensing(model, beyond, targets, hops)
    model = replace(
        model,
        sensing=np.where(routed, model.sensing, np.nan),
        problem=model.problem.changed(covers=with_rows(model.problem.covers, routed)),
    )
    waiting = np.isfinite(first)
    if waiting.any():
        waiting[waiting] = cut_off_test(model, network, targets[waiting])(network)
    if model.options.redundancy == 1 and not model.wants_whole_shapes:
        return np.where(waiting, first, -1).astype(int)
    for limit in np.unique(hops[beyond]):
        due = np.flatnonzero(waiting & (first <= limit))
        if len(due):
            needed[due] = limit
            waiting[due] = cut_off_test(model, network, targets[due])(hops <= limit)
    return needed
