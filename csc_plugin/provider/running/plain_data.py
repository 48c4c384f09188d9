"""The data that passes between QGIS and the worker thread. It holds no object of geopandas or pyproj."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

MIXED = "GeometryCollection"
"""The shape type of a table that mixes points, lines and areas."""


class Column(NamedTuple):
    value_type: type
    values: list[Any]
    """None stands for NULL. Dates, times and blobs stay the Qt values that they came as."""

    @classmethod
    def of(cls, values: list[Any]) -> Column:
        types = set(map(type, values)) - {type(None)}
        if types == {int, float}:
            return cls(float, values)
        return cls(types.pop() if len(types) == 1 else object, values)


@dataclass(frozen=True)
class Table:
    name: str
    ids: list[int]
    columns: dict[str, Column]
    shapes: list[bytes | None] | None
    """The WKB of each feature, or None for a table without geometry."""
    crs: str | None
    shape_type: str = "Unknown"
    """As WKT names it. Every shape is of this type."""
    style: str | None = None
    file: str = ""
    """Where an input came from, if from a file."""


class Order(NamedTuple):
    function: str
    """Of `api`."""
    inputs: dict[str, Table]
    options: dict[str, Any]
    endings: dict[str, str]
    """Of each output that was asked for, by its name. Empty where that is not a file of its own."""
    filters: dict[str, dict[str, Any]]
    """By role, for the plan's settings: what part of each layer was used, if not all."""
    processing: dict[str, Any]
    """For the plan's settings: the algorithm and its parameters."""


class Answer(NamedTuple):
    tables: dict[str, Table]
    summary: dict[str, Any]
    lines: list[str]
    files: dict[str, bytes]
    """The outputs that we write, and not QGIS, by name."""
