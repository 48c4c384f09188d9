"""Which sites the rows of a survey mean."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ....errors import InputError
from ....files.reading.request import listing
from ....layer import Layer
from ....monitor import Monitor
from ..features import Features, Ids
from ..fields import field_names
from ..names import texts_of
from ..revision.places import Places
from .table import Row, has_ids, has_names, is_links_layer

SAME_PLACE_M = 0.1
AS_NAMES = "call the columns from_name and to_name"


def labels_in(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(label for row in rows for label in (row.one, row.other)))


def site_numbers(
    table: Layer, rows: Sequence[Row], places: Places, ids: Ids, monitor: Monitor
) -> dict[str, int]:
    """Map the table's labels to site indices. The labels are read as ids or as names, whichever fits."""
    groups, wanted, by_id = places.groups, set(labels_in(rows)), _lookup(ids)
    if is_links_layer(table) or not wanted:
        return by_id
    names = np.concatenate([np.full(len(g), "") if g.names is None else g.names for g in groups])
    unnamed = {id_: n for id_, n in by_id.items() if not names[n]}
    as_names = wanted & {*names, *unnamed}
    by_name = unnamed | _by_name(names, wanted, places)
    if has_names(table) and not any(names):
        raise InputError(
            f"{table.name} has names. Give the field of the sites that holds them, with --name-field."
        )
    if has_names(table) or len(as_names) > len(wanted & by_id.keys()):
        monitor.info(f"{table.name} gives the sites by name.")
        return by_name

    def is_another_reading(numbers: dict[str, int], labels: Collection[str]) -> bool:
        both = wanted.intersection(labels, by_id)
        is_as_good = len(both) == len(wanted & by_id.keys())
        return is_as_good and any(numbers.get(id_) != by_id[id_] for id_ in both)

    doubt = f"{table.name} was read as the ids that a plan shows in site_id, but could also hold"
    if is_another_reading(by_name, as_names):
        if not has_ids(table):
            monitor.warn(
                f"{table.name} was read as the names from --name-field, but could also hold the ids that a "
                "plan shows in site_id. If it does, call the columns from_id and to_id."
            )
            return by_name
        monitor.warn(f"{doubt} names. If it does, {AS_NAMES}.")
    elif not any(names):
        for field in (field for field in field_names(groups[0]) if field.casefold().endswith("id")):
            numbers = _lookup(texts_of(groups[0], field))
            if is_another_reading(numbers, numbers):
                monitor.warn(
                    f"{doubt} those of the field {field} of {groups[0].mention}. "
                    f"If it does, give --name-field {field}, and {AS_NAMES}."
                )
    return by_id


def unknown_id_error(
    rows: Sequence[Row], absent: Sequence[str], groups: Sequence[Features], ids: Ids
) -> InputError:
    place = next(row.place for row in rows if absent[0] in (row.one, row.other))
    more = f" Nor are these: {listing(absent[1:])}." if len(absent) > 1 else ""
    starts = np.cumsum([0, *map(len, groups)])[:-1]
    examples = listing(ids[np.unique(np.minimum(starts, len(ids) - 1))].tolist())
    sites, wanted = groups[0], set(labels_in(rows))
    holder = next((field for field in field_names(sites) if wanted <= set(texts_of(sites, field))), None)
    hint = ""
    if holder is not None and holder == sites.name_field:
        hint = f" Several sites have that {holder}, so it names none of them."
    elif holder is not None:
        hint = f" Or, since the field {holder} of {sites.mention} has them all, give --name-field {holder}."
    return InputError(
        f'In {place}, "{absent[0]}" is not the id of a site.{more} Use the ids that a plan of these sites '
        f"shows in site_id and gateway_id, such as {examples}.{hint}"
    )


def _by_name(names: Ids, wanted: set[str], places: Places) -> dict[str, int]:
    """Map names to sites. A shared name counts only if its sites stand together, and then means the first."""
    namesakes: dict[str, list[int]] = {}
    for site, name in enumerate(names):
        if name in wanted:
            namesakes.setdefault(name, []).append(site)
    if not namesakes:
        return {}
    firsts = np.array([sites[0] for sites in namesakes.values()])
    together = set(zip(*(each.tolist() for each in places.beside(firsts, SAME_PLACE_M))))
    return {
        name: first
        for name, (first, *others) in namesakes.items()
        if all((first, other) in together for other in others)
    }


def _lookup(labels: Any) -> dict[str, int]:
    """Map each label to its index, leaving out those that are empty or not unique."""
    texts = pd.Series([str(label) for label in labels], dtype=object).drop_duplicates(keep=False)
    return {text: number for number, text in texts.items() if text}
