"""One name for each sensor and gateway of a plan, and no two alike."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...core.arrays import Indices
from ...monitor import Monitor
from ...wording import count
from ..inputs import Sites
from ..inputs.features import Ids, listing


def labels_of(sites: Sites, members: Indices) -> Ids:
    """Return a unique label for each of `members`, which must ascend. All are None if no layer has names."""
    if all(group.names is None for group in sites.groups):
        return np.full(len(members), None)
    names, shared = _names(sites, members)
    ids = (f"id {id_}" if ":" not in str(id_) else id_ for id_ in sites.ids(members))
    labels = [f"{name} ({id_})" if twin else name or id_ for name, twin, id_ in zip(names, shared, ids)]
    return np.array(labels, object)


def warn_of_poor_names(sites: Sites, members: Indices, monitor: Monitor) -> None:
    start, (names, shared) = 0, _names(sites, members)
    for group, own in sites.by_group(members):
        here = slice(start, start + len(own))
        start += len(own)
        if group.names is None:
            continue
        if len(blank := own[names[here] == ""]):
            monitor.warn(
                f"{group.name}: {group.name_field} is empty for {count(len(blank), 'site')} of the plan "
                f"({listing(group.ids[blank])}), so the id stands for the name."
            )
        if len(twins := names[here][shared[here]]):
            monitor.warn(
                f"{group.name}: {group.name_field} is not unique for {count(len(twins), 'site')} of the plan "
                f"(such as {twins[0]}), so the id follows the name."
            )


def _names(sites: Sites, members: Indices) -> tuple[Ids, Ids]:
    """Each name, empty if there is none, and whether another site of its layer or of the plan has it too."""
    names: list[str] = []
    in_layer: list[int] = []
    for group, own in sites.by_group(members):
        known = np.full(len(group), "", object) if group.names is None else group.names
        uses = Counter(known)
        names += list(known[own])
        in_layer += [uses[name] for name in known[own]]
    in_plan = Counter(names)
    shared = [bool(name) and max(times, in_plan[name]) > 1 for name, times in zip(names, in_layer)]
    return np.array(names, object), np.array(shared, bool)
