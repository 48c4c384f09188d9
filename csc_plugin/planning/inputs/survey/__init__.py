"""A site survey: `table` reads its rows, `ids` finds their sites, and here they become measurements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....core.arrays import Floats
from ....errors import InputError
from ....files.reading.request import listing
from ....layer import Layer
from ....monitor import Monitor
from ....options.roles import MEASURED_LINKS
from ....wording import count
from ..features import Features, Ids
from ..measurements import Measurements
from ..names import plan_ids
from ..revision.places import Places
from .ids import SAME_PLACE_M, labels_in, site_numbers, unknown_id_error
from .table import Row, is_log, read_survey, rows_of

__all__ = ["as_input", "measurements_of", "read_survey", "shared_at_each_place"]

Pair = tuple[int, int]


def as_input(tables: Sequence[Layer]) -> Features:
    """Wrap the tables as an empty `Features`, so that the run records them among its inputs."""
    paths = list(dict.fromkeys(table.path for table in tables if table.path))
    name, nothing = " + ".join(dict.fromkeys(table.name for table in tables)), np.empty(0, int)
    layer = replace(tables[0], name=name, further_paths=tuple(p for p in paths if p != tables[0].path))
    return Features(layer, MEASURED_LINKS, None, nothing, nothing, np.empty(0, object), nothing, nothing, 0)


def measurements_of(
    tables: Sequence[Layer], places: Places, ids: Ids, checked: bool, monitor: Monitor
) -> Measurements:
    """Turn the tables' rows into pairs of sites. `ids` are those of all the sites."""
    groups = places.groups
    of_plan = plan_ids(groups, ids) if checked else None
    ids = ids if of_plan is None else of_plan
    pairs: dict[Pair, Row] = {}
    for table in tables:
        rows = rows_of(table, monitor)
        numbers = site_numbers(table, rows, places, ids, monitor)
        known = [row for row in rows if row.one in numbers and row.other in numbers]
        if absent := [label for label in labels_in(rows) if label not in numbers]:
            # A survey may name sites that a later plan lacks, and a radio's log may name foreign nodes. But a
            # table with no known site at all is a mistake.
            may_lack_some = of_plan is not None or (is_log(table) and known)
            if not may_lack_some or absent == labels_in(rows):
                raise unknown_id_error(rows, absent, groups, ids)
            monitor.warn(
                f"Left out {count(len(rows) - len(known), 'measured link')} with an id that is not "
                f"{'that of a site' if of_plan is None else 'a site_id or gateway_id of the plan'}: "
                f"{listing(absent)}."
            )
        for row in known:
            _add(pairs, row, numbers)
    first, second = np.array(sorted(pairs), np.int32).reshape(-1, 2).T
    works = np.array([pairs[pair].works for pair in sorted(pairs)], bool)
    if idle := np.count_nonzero(first >= sum(len(group) for group in groups if group.role.senses)):
        monitor.warn(f"The plan has no use for {count(idle, 'measured link')} between two gateways.")
    return Measurements(first, second, works)


def shared_at_each_place(
    measured: Measurements, places: Places, heights: Floats, monitor: Monitor
) -> Measurements:
    """Copy each measurement to the other sites with the same position and antenna height.

    One pole can be a site, an existing sensor and a gateway site, and a failed link must hold for all three.
    """
    site, twin = places.beside(np.union1d(measured.first, measured.second), SAME_PLACE_M)
    alike = heights[site] == heights[twin]
    shared = measured.shared(site[alike], twin[alike], len(heights))
    if more := len(shared.works) - len(measured.works):
        monitor.info(
            f"The measured links also decide {count(more, 'pair')} of other sites, "
            "at the same places and antenna heights."
        )
    return shared


def _add(pairs: dict[Pair, Row], row: Row, numbers: dict[str, int]) -> None:
    low, high = sorted((numbers[row.one], numbers[row.other]))
    if low == high:
        raise InputError(f'In {row.place}, both ends are the site "{row.one}". Mend or remove the row.')
    earlier = pairs.setdefault((low, high), row)
    if earlier.works != row.works:
        yes, no = (earlier, row) if earlier.works else (row, earlier)
        raise InputError(
            f'The link between "{row.one}" and "{row.other}" works in {yes.place}, but not in '
            f"{no.place}. Keep one: a link must work both ways, so if in doubt keep the failure."
        )
