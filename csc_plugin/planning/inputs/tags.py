"""OpenStreetMap's tags: as fields, and as the test of what is a building."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.arrays import Mask
from ...errors import InputError
from ...files.reading.request import listing
from ...layer import Layer
from ...wording import count

_PACKED_FIELDS = ("other_tags", "all_tags", "tags")
"""GDAL and QGIS keep most tags together in one of these, as hstore or JSON."""
_ID_FIELDS = ("osm_id", "osm_way_id", "osmid", "@id", "full_id")
_NOT_BUILT = ("", "no", "demolished", "razed", "destroyed", "proposed")
_SOLID = (
    "storage_tank",
    "silo",
    "gasometer",
    "tower",
    "water_tower",
    "chimney",
    "cooling_tower",
    "lighthouse",
)
_WOODS = ("wood", "forest", "scrub")
_LAND_KEYS = (
    "amenity",
    "landuse",
    "leisure",
    "natural",
    "boundary",
    "place",
    "highway",
    "aeroway",
    "tourism",
)


def tag(frame: pd.DataFrame, key: str) -> np.ndarray:
    """Per row, the value as text, from a field of that name or from the packed tags. Empty if none."""
    values = np.full(len(frame), "", object)
    pattern = re.compile(rf"""["']{re.escape(key)}["']\s*(?:=>|:)\s*(["'])((?:\\.|(?!\1).)*)\1""")
    for name in (name for name in _PACKED_FIELDS if name in frame):
        for row, packed in enumerate(map(str, frame[name])):
            if key in packed and (found := pattern.search(packed)):
                values[row] = re.sub(r"\\(.)", r"\1", found[2])
    for name in frame.columns:
        # GDAL writes a colon in a field's name as an underscore.
        if name.casefold() in (key.casefold(), key.casefold().replace(":", "_")):
            filled = frame[name].notna().to_numpy()
            values[filled] = [str(value).strip() for value in frame[name][filled]]
    return values


def words(frame: pd.DataFrame, key: str) -> pd.Series:
    """Return the values of `tag` in lower case, for comparing."""
    return pd.Series([value.lower() for value in tag(frame, key)], dtype=object)


def with_tags_as_fields(layer: Layer, names: Iterable[str], even_if_empty: Iterable[str] = ()) -> Layer:
    """Add a field for each of `names` that is among the packed tags."""
    frame = layer.frame
    if not any(name in frame for name in _PACKED_FIELDS):
        return layer
    present, usual, added = {name.casefold() for name in frame.columns}, set(even_if_empty), {}
    for name in (name for name in names if name.casefold() not in present):
        values = tag(frame, name)
        if not values.any():
            values = tag(frame, name.lower().replace("building_", "building:"))
        if values.any() or (name in usual and _is_raw(frame)):
            added[name] = pd.Series([value or None for value in values], frame.index, object)
    return replace(layer, frame=frame.assign(**added)) if added else layer


def is_from_osm(frame: pd.DataFrame) -> Mask:
    """Mark the rows that come from OpenStreetMap. A joined or edited layer may have others too."""
    ids = [name for name in _ID_FIELDS if name in frame]
    return frame[ids].notna().any(axis=1).to_numpy() & ("building" in frame or _is_raw(frame))


def is_part(frame: pd.DataFrame) -> Mask:
    return (~words(frame, "building:part").isin(_NOT_BUILT) & (words(frame, "building") == "")).to_numpy()


def only_structures(layer: Layer) -> Layer:
    """Leave out the areas that do not stand above the ground, such as car parks and districts."""
    frame = layer.frame
    from_osm, underground = is_from_osm(frame), words(frame, "is_underground").isin(["true", "1"]).to_numpy()
    flat = underground.copy()
    if from_osm.any():
        underground = underground | (words(frame, "location") == "underground").to_numpy()
        flat |= from_osm & (underground | _is_not_a_structure(frame))
    if not flat.any():
        return layer
    left_out = f"{count(flat.sum(), 'area')} ({_kinds(frame[flat], underground[flat])})"
    advice = "To count other areas, give them as a layer without OpenStreetMap's fields."
    if flat.all():
        raise InputError(f"{layer.name} has no building above the ground, but only {left_out}. {advice}")
    warning = f"{layer.name}: only buildings above the ground are obstacles, which leaves out {left_out}."
    return replace(layer, frame=frame[~flat], warnings=(*layer.warnings, f"{warning} {advice}"))


def _is_raw(frame: pd.DataFrame) -> bool:
    """Whether it is a whole OpenStreetMap file as GDAL reads it, with every kind of area in one layer."""
    return "osm_way_id" in frame and ("other_tags" in frame or "all_tags" in frame)


def _is_not_a_structure(frame: pd.DataFrame) -> Mask:
    building = words(frame, "building")
    solid = ~building.isin(_NOT_BUILT) | ~words(frame, "building:part").isin(_NOT_BUILT)
    solid |= words(frame, "man_made").isin(_SOLID)
    if _is_raw(frame) and solid.any():
        return ~solid.to_numpy()
    # The user has filtered this layer, so keep woods and anything else that is not known to be flat.
    wood = words(frame, "natural").isin(_WOODS) | words(frame, "landuse").isin(_WOODS)
    land = np.any([tag(frame, key) != "" for key in _LAND_KEYS], axis=0)
    return (~solid & ~wood & (land | (building != ""))).to_numpy()


def _kinds(frame: pd.DataFrame, underground: Mask) -> str:
    kinds = np.where(underground, "underground", "other").astype(object)
    for key in reversed(("building", *_LAND_KEYS, "man_made")):
        values = tag(frame, key)
        named = (values != "") & ~underground
        kinds[named] = f"{key}=" + values[named]
    return listing([f"{times:,} {kind}" for kind, times in Counter(kinds).most_common()], 5)
