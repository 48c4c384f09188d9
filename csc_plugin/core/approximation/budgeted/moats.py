"""Goemans and Williamson's prize-collecting moats: a forest, and a dual solution that bounds every tree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Indices
from ...runtime.clock import Clock
from ..deadline import keep_to
from .subtrees import Edge


@dataclass(frozen=True, eq=False)
class Cluster:
    members: Indices
    potential: float
    """The members' prizes, less what the moats inside the cluster have spent.

    A tree whose terminals lie in this cluster, and in no smaller one, crosses every inner moat but those
    around terminals that it leaves out. So its length is at least its prizes less this potential.
    """


def grow_moats(distances: Floats, prizes: Floats, clock: Clock) -> tuple[list[Edge], list[Cluster]]:
    """Each cluster of terminals widens its moat until it has spent its prizes; clusters that meet merge.

    Those that never meet are merged at the end, nearest first, so the forest spans all that can be joined.
    The clusters are returned as they formed, without the single terminals.
    """
    count, horizon = len(prizes), prizes.sum()
    members = list(np.arange(count)[:, None])
    # A cluster goes by the number of one of its members. It grows from time 0 to its stop, and two clusters
    # touch when their growing times add up to their gap.
    stops, gaps = prizes.copy(), distances + np.diag(np.full(count, np.inf))
    ends = np.repeat(np.arange(count)[:, None], count, axis=1)
    times = _meeting_times(gaps, stops[:, None], stops, horizon)
    forest: list[Edge] = []
    clusters: list[Cluster] = []
    while True:
        keep_to(clock)
        one, other = divmod(int(times.argmin()), count)
        if times[one, other] == np.inf:
            return forest, clusters
        tail, head = int(ends[one, other]), int(ends[other, one])
        forest.append((tail, head, int(distances[tail, head])))

        now = min(times[one, other], max(stops[one], stops[other]))
        potential = max(stops[one] - now, 0) + max(stops[other] - now, 0)
        members[one] = np.concatenate([members[one], members[other]])
        clusters.append(Cluster(members[one], potential))

        from_one, from_other = (gaps[part] + max(now - stops[part], 0) for part in (one, other))
        nearer = from_other < from_one
        ends[one, nearer], ends[nearer, one] = ends[other, nearer], ends[nearer, other]
        merged = np.minimum(from_one, from_other)
        merged[one] = merged[other] = np.inf
        stops[one] = now + potential
        gaps[one] = gaps[:, one] = merged
        times[one] = times[:, one] = _meeting_times(merged, stops[one], stops, horizon)
        gaps[other] = gaps[:, other] = times[other] = times[:, other] = np.inf


def _meeting_times(gaps: Floats, stop: Floats, stops: Floats, horizon: float) -> Floats:
    """Clusters that stop short of each other get a time past the horizon, by which all have stopped."""
    shortfall = gaps - stop - stops
    return np.where(shortfall > 0, horizon + shortfall, np.maximum(gaps / 2, gaps - np.minimum(stop, stops)))
