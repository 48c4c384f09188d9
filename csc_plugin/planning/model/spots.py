"""With sight and --rule whole, lines and areas are solved as their spots, which are sample points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...core.arrays import Floats, with_rows
from ...geo.areas.spots import Spots
from ...geo.arrays import sums
from . import Model


def at_spots(model: Model) -> Model:
    """Return the model with each spot as a target, or unchanged if it has no targets to be seen whole."""
    sight, problem = model.sight, model.problem
    if sight is None or sight.whole is None:
        return model
    spots, points = sight.whole, sight.of_spots()
    weights = worths(model, spots)[1][spots.targets] * shares(spots)
    if sight.spot_covers is not None:
        problem = problem.with_targets(with_rows(sight.spot_covers, np.isfinite(model.sensing)), weights)
    dimensions = np.zeros(len(weights), int)
    return replace(
        model, shapes=points.shapes, dimensions=dimensions, weights=weights, problem=problem, sight=points
    )


def shares(spots: Spots) -> Floats:
    """Return the share of its target's length or area that each spot stands for."""
    return spots.sizes / sums(spots.targets, spots.sizes)[spots.targets]


def worths(model: Model, spots: Spots) -> tuple[str, Floats]:
    return model.worths(sums(spots.targets, spots.sizes), shapely.get_dimensions(model.shapes))
