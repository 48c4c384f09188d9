"""What Forbid, Keep and Unmark do to the selection."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qgis.core import QgsMapLayer, QgsVectorLayer, QgsWkbTypes

from ...errors import InputError
from ...wording import count
from ..map.open_layers import Place
from .marks import KINDS, Kind, Marks
from .plans import Plan, Site, selected_sites

_MOST_NAMED = 5


class Done(NamedTuple):
    message: str
    undo: Callable[[], object]


def mark_selection(plan: Plan, active: QgsMapLayer | None, kind: Kind | None) -> Done:
    """Marks the selected sites as `kind`, and removes their other marks. With None, it removes all."""
    all_marks = [Marks(plan, each) for each in KINDS]
    place = None if active is None else Place.of(active)
    own = next((marks for marks in all_marks if place == (marks.file, marks.kind.table)), None)
    is_picked = isinstance(active, QgsVectorLayer) and active.selectedFeatureCount() > 0
    layer: QgsVectorLayer = active if is_picked and (own or _holds_points(active)) else plan.sensors
    sites = selected_sites(layer, plan)
    if not sites:
        raise InputError("Nothing is selected. Choose Pick sensors, and click some on the map.")
    steps, changed = [], 0
    # Add the new marks before removing the old ones, so that none is lost if saving fails.
    for marks in sorted(all_marks, key=lambda marks: marks.kind is not kind):
        if marks.kind is kind:
            steps.append(marks.change(marks.new_marks(sites), []))
        else:
            gone = layer.selectedFeatures() if marks is own and is_picked else marks.at(sites)
            steps.append(marks.change([], gone))
            changed += len(gone)
    if kind is None and not changed:
        raise InputError("No selected site is forbidden or kept.")
    layer.removeSelection()
    return Done(_message(sites, kind, all_marks), lambda: [undo() for undo in steps])


def _message(sites: Sequence[Site], kind: Kind | None, all_marks: Sequence[Marks]) -> str:
    names = ", ".join(site.name for site in sites[:_MOST_NAMED]) + ("…" if len(sites) > _MOST_NAMED else ".")
    done = f"{count(len(sites), 'site is', 'sites are')} {kind.table if kind else 'unmarked'}: {names}"
    totals = {marks.kind: marks.layer().featureCount() for marks in all_marks if marks.exists}
    if totals == {kind: len(sites)}:
        return done
    return f"{done} In all, {' and '.join(f'{total:,} {each.table}' for each, total in totals.items())}."


def _holds_points(layer: QgsMapLayer | None) -> bool:
    return (
        isinstance(layer, QgsVectorLayer) and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    )
