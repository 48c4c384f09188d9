"""The usable features of an input layer, still in its own CRS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from ...core.arrays import Floats, Indices, Mask
from ...errors import InputError
from ...files.reading.crs import is_at_origin
from ...geo import limits
from ...geo.space import Shapes, cleaning
from ...geo.space.crs import unit_size
from ...geo.space.placement import unwrap
from ...layer import Layer
from ...monitor import Monitor
from ...options import Options
from ...options.roles import OBSTACLES, Role
from ...wording import count
from .stated_crs import crs_to_use, in_range_of_crs

Ids = NDArray[Any]
FAR_FROM_ORIGIN_M = 100_000.0
FAR_FROM_ORIGIN_DEGREES = 1.0


@dataclass(frozen=True, eq=False)
class Features:
    layer: Layer
    role: Role
    crs: CRS | None
    """None for a floor plan."""
    rows: Indices
    """Each feature's row in the layer. In a layer of sites, each point of a multipoint is a feature."""
    ids: Ids
    shapes: Shapes
    """Valid and two-dimensional. Sites are points."""
    dimensions: Indices
    skipped_ids: Ids
    repaired: int
    names: Ids | None = None
    """Each site's value in `name_field`, or an empty string."""
    name_field: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def name(self) -> str:
        return self.layer.name

    @property
    def mention(self) -> str:
        """The name, for the middle of a sentence."""
        return self.name.replace(f"The {self.role.name} layer", f"the {self.role.name} layer")

    @property
    def xy(self) -> Floats:
        return shapely.get_coordinates(self.shapes)

    def listed(self, which: Indices | Mask, most: int = 5) -> str:
        """List these features for a message, by id and by name if they have one."""
        ids = self.ids[which]
        if self.names is None:
            return listing(ids, most)
        return listing(
            [f"{id_} “{name}”" if name else id_ for id_, name in zip(ids, self.names[which])], most
        )

    def subset(self, which: Indices | Mask) -> Features:
        arrays = {name: getattr(self, name) for name in ("rows", "ids", "shapes", "dimensions", "names")}
        return replace(self, **{name: values[which] for name, values in arrays.items() if values is not None})

    def originals(self) -> Shapes:
        return np.asarray(self.layer.frame.geometry.values)[self.rows]


def usable_features(layer: Layer, role: Role, options: Options, monitor: Monitor) -> Features:
    for note in layer.notes:
        monitor.info(note)
    for warning in layer.warnings:
        monitor.warn(warning)
    shapes, ids = np.asarray(layer.frame.geometry.values), _source_ids(layer, monitor)
    _check_size(layer, shapes)
    # A building with a broken hole is filled in, since skipping it would let links through all of it.
    shapes, filled = cleaning.fill_broken_holes(shapes) if role is OBSTACLES else (shapes, None)
    usable = cleaning.has_numbers(shapes)
    crs = crs_to_use(layer, role, shapes[usable], options, monitor)
    no_fix = _without_a_fix(shapes, usable, crs)
    usable &= ~no_fix
    if crs is not None and usable.any():
        usable[usable] = in_range_of_crs(layer, role, shapes[usable], crs)
    monitor.raise_if_cancelled()

    rows = np.flatnonzero(usable)
    flat = cleaning.flatten(shapes[rows])
    if crs is not None and crs.is_geographic:
        flat = unwrap(flat, 360 / unit_size(crs))
    valid, repaired = cleaning.repair(flat)
    if filled is not None:
        repaired |= filled[rows]
    dimensions = shapely.get_dimensions(flat)
    features = Features(
        layer, role, crs, rows, ids[rows], valid, dimensions, ids[~usable], int(repaired.sum())
    )
    _report(features, ids[no_fix], ids[rows[repaired]], monitor)
    return features


def listing(ids: Sequence[Any] | Ids, most: int = 5) -> str:
    """Format ids for a message: `id 4`, or `ids 4, 7 and 3 more`."""
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return f"{'id' if len(ids) == 1 else 'ids'} {', '.join(str(each) for each in ids[:most])}{more}"


def _source_ids(layer: Layer, monitor: Monitor) -> Ids:
    index = layer.frame.index
    if pd.api.types.is_integer_dtype(index.dtype) and index.is_unique and not index.hasnans:
        return index.to_numpy(np.int64)
    texts = pd.Index([str(each) for each in index], dtype=object)
    if len(texts) and texts.is_unique:
        return texts.to_numpy(object)
    if len(texts):
        monitor.warn(f"{layer.name} repeats some ids, so its features are numbered by row, from 0.")
    return np.arange(len(index))


def _check_size(layer: Layer, shapes: Shapes) -> None:
    vertices, limit = shapely.get_num_coordinates(shapes).sum(), limits.MAX_VERTICES
    if vertices > limit:
        raise InputError(f"{layer.name} has {vertices:,} vertices, and the limit is {limit:,}. Simplify it.")


def _without_a_fix(shapes: Shapes, usable: Mask, crs: CRS | None) -> Mask:
    """Mark points at (0, 0), which stands for a missing GPS fix unless the other features lie near it."""
    at_origin = is_at_origin(shapes) & (crs is not None)
    if crs is None or not at_origin.any():
        return at_origin
    others = shapely.distance(shapes[usable & ~at_origin], shapely.Point(0, 0)) * unit_size(crs)
    if crs.is_geographic:
        return at_origin & (not len(others) or np.median(others) > FAR_FROM_ORIGIN_DEGREES)
    return at_origin & bool(len(others) and others.min() > max(FAR_FROM_ORIGIN_M, np.ptp(others)))


def _report(features: Features, no_fix_ids: Ids, repaired_ids: Ids, monitor: Monitor) -> None:
    name, skipped = features.name, features.skipped_ids[~pd.Index(features.skipped_ids).isin(no_fix_ids)]
    if len(no_fix_ids):
        monitor.warn(
            f"{name}: skipped {count(len(no_fix_ids), 'feature')} at exactly 0, 0, which stands for "
            f"a missing position ({listing(no_fix_ids, 50)})."
        )
    if len(skipped):
        monitor.warn(
            f"{name}: skipped {count(len(skipped), 'feature')} with no geometry or with coordinates "
            f"out of range ({listing(skipped, 50)})."
        )
    if len(repaired_ids):
        monitor.warn(
            f"{name}: repaired {count(len(repaired_ids), 'invalid shape')} ({listing(repaired_ids)})."
        )
    if cleaning.has_heights(features.originals()):
        advice = "ranges are measured along the ground. For line of sight, use --dem with --antenna-height."
        monitor.warn(f"{name} has Z values, which are ignored: {advice}")
