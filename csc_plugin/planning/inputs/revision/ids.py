"""A sensor keeps its id from plan to plan, though rows come and go in the layer of sites."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import count as counting

import numpy as np

from ....monitor import Monitor
from ....options.roles import GATEWAY_SITES, SITES
from ....wording import count
from ..earlier_plans import ids_in_plan
from ..features import Ids
from .places import Places
from .previous import Previous

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")


def lasting_ids(places: Places, ids: Ids, previous: tuple[Previous, ...], monitor: Monitor) -> Ids:
    """Return the sites' ids, reusing those of earlier plans. A site whose id is taken gets a new one."""
    if not previous:  # Outside a revision, programs join the result to its input by id.
        return ids
    from_layers, from_previous = _from_plan_layers(places), _from_previous(places, previous)
    retired = {id_ for each in previous for id_ in each.ids[each.sites < 0]} - {""}
    if not (from_layers or from_previous or retired):
        return ids
    own = [str(id_) for id_ in ids]
    holders: dict[str, int | None] = {}
    for site, id_ in from_previous.items():
        holders.setdefault(id_, site)
    holders = dict.fromkeys(retired) | holders
    for site, id_ in from_layers.items():
        if site not in from_previous:
            holders.setdefault(id_, site)
    carried = {site: id_ for id_, site in holders.items() if site is not None}
    taken = {*own, *holders}
    numbers = counting(max((int(id_) for id_ in taken if _WHOLE.fullmatch(id_)), default=0) + 1)

    def unused(id_: str) -> str:
        if _WHOLE.fullmatch(id_):
            return str(next(numbers))
        return next(new for number in counting(2) if (new := f"{id_}_{number}") not in taken)

    lasting = [carried.get(site) or (unused(id_) if id_ in holders else id_) for site, id_ in enumerate(own)]
    if moved := sum(from_layers.get(site, own[site]) != id_ for site, id_ in from_previous.items()):
        monitor.warn(
            f"{count(moved, 'site of the previous plan has', 'sites of the previous plan have')} another id "
            "in the layer now, as when rows are added or deleted. The plan keeps the earlier ids, so join it "
            "to the layer by position or by a field of your own, and not by id."
        )
    return typed_like(ids, lasting)


def with_ids(previous: Previous, ids: Ids) -> Previous:
    """Give each previous feature its site's id, else its earlier id, else one such as `previous:3`."""
    features = previous.features
    known = [
        str(ids[site]) if site >= 0 else id_ or f"{features.role.name}:{own}"
        for site, id_, own in zip(previous.sites, previous.ids, features.ids)
    ]
    return replace(previous, ids=np.array(known, object))


def typed_like(ids: Ids, texts: list[str]) -> Ids:
    """Convert the texts to integers if `ids` are integers and every text is one."""
    if ids.dtype != object and all(map(_WHOLE.fullmatch, texts)):
        return np.array([int(text) for text in texts], np.int64)
    return np.array(texts, object)


def _from_plan_layers(places: Places) -> dict[int, str]:
    wishes, start = {}, 0
    for group in places.groups:
        ids, prefix = ids_in_plan(group), group.role.id_prefix
        # A chosen gateway that has since been built is still the same gateway.
        known = (prefix, GATEWAY_SITES.id_prefix) if not group.role.senses else prefix
        for site, id_ in enumerate(() if ids is None else ids, start):
            if id_:
                wishes[site] = id_ if id_.startswith(known) else prefix + id_
        start += len(group)
    return wishes


def _from_previous(places: Places, previous: tuple[Previous, ...]) -> dict[int, str]:
    """Map candidates and gateway sites to their previous ids. Installed sites keep their layer's ids."""
    choices = places.having_role(SITES, GATEWAY_SITES)
    pairs = (pair for each in previous for pair in zip(each.sites.tolist(), each.ids))
    return {site: id_ for site, id_ in pairs if site >= 0 and id_ and choices[site]}
