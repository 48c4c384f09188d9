"""Turns the coverage of spots (sample points) into the coverage of their lines and areas."""

from __future__ import annotations

import math

import numpy as np

from ... import schema
from ...core.arrays import Mask
from ...geo.areas.spots import Spots
from ...geo.arrays import sums
from ..model import SIZE_UNITS, Model
from ..model.spots import shares, worths
from ..review.assessment import Assessment, Gaps


def of_whole_targets(model: Model, spots: Spots, found: Assessment, by_choice: bool) -> Assessment:
    """`found` is the assessment of the spots. `by_choice` means that a budget or a share may leave gaps."""
    owners = spots.targets

    def anywhere(condition: Mask) -> Mask:
        return np.bincount(owners[condition], minlength=len(model.shapes)) > 0

    covered, reachable = found.status == schema.COVERED, found.status != schema.UNREACHABLE
    complete = ~anywhere(~covered)
    share = np.where(complete, 1.0, np.minimum(sums(owners, shares(spots) * covered), math.nextafter(1, 0)))
    statuses = [schema.COVERED, schema.PARTLY_COVERED, schema.NOT_COVERED]
    status = np.select([complete, anywhere(covered), anywhere(reachable)], statuses, schema.UNREACHABLE)
    unit, values = worths(model, spots)
    left = ~covered & reachable & by_choice
    return Assessment(
        status=status.astype(object),
        share=share,
        coverage=math.fsum(share * values),
        total=math.fsum(values),
        unit=unit,
        spots=found.spots,
        spot_targets=owners,
        gaps=_gaps(spots, {schema.OUT_OF_REACH: ~covered & ~left, schema.LEFT_BY_BUDGET: left}),
        short_of_redundancy=int(anywhere(found.shallow).sum()) if found.shallow is not None else 0,
        shallow=None if found.shallow is None else anywhere(found.shallow),
        left=None if found.left is None else anywhere(found.left),
    )


def _gaps(spots: Spots, causes: dict[str, Mask]) -> Gaps:
    found = [spots.pieces(chosen) for chosen in causes.values()]
    shapes, parts, sizes = (np.concatenate(column) for column in zip(*found))
    reasons = np.repeat(np.array(list(causes), object), [len(pieces[0]) for pieces in found])
    units = SIZE_UNITS[spots.outlines.dimensions[parts]]
    return Gaps(shapes, spots.outlines.targets[parts], reasons, sizes, units)
