"""The inputs of a revision: the sites to exclude, the sites to keep, and the previous plan."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ....core.arrays import Mask
from ....monitor import Monitor
from ....options import Options
from ....options.roles import EXCLUDE, KEEP, Role
from ..features import Features, Ids
from .ids import lasting_ids, with_ids
from .marks import excluded_sites, kept_sites, refuse_contradictions
from .places import Places
from .previous import Previous, find_previous, previous_sites


class Revision(NamedTuple):
    """Its arrays cover all the sites, including the excluded ones."""

    excluded: Mask
    kept: Mask
    ids: Ids
    previous: tuple[Previous, ...]


def read_revision(
    groups: tuple[Features, ...],
    ids: Ids,
    layers: Mapping[Role, Features],
    options: Options,
    monitor: Monitor,
) -> Revision:
    """`ids` are those that the sites have in their own layers."""
    places = Places(groups, options)
    previous = find_previous(places, layers, ids, monitor)
    ids = lasting_ids(places, ids, previous, monitor)
    excluded = excluded_sites(places, layers.get(EXCLUDE), monitor)
    kept = kept_sites(places, layers.get(KEEP), previous_sites(previous, len(places)), monitor)
    refuse_contradictions(places, excluded, kept)
    return Revision(excluded, kept, ids, tuple(with_ids(each, ids) for each in previous))
