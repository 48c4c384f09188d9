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
    """The WKT name of the geometry type, which all the shapes share."""
    style: str | None = None
    file: str = ""
    """The path of an input layer, if it came from a file."""


class Order(NamedTuple):
    function: str
    """The name of the function of `api` to call."""
    inputs: dict[str, Table]
    options: dict[str, Any]
    endings: dict[str, str]
    """The file extension of each requested output, by its name. It is "" if that is not a whole file."""
    filters: dict[str, dict[str, Any]]
    """The selection or filter of each input layer that has one, by role, to record in the plan."""
    processing: dict[str, Any]
    """The algorithm and its parameters, to record in the plan."""


class Answer(NamedTuple):
    tables: dict[str, Table]
    summary: dict[str, Any]
    lines: list[str]
    files: dict[str, bytes]
    """The content of each output that we write instead of QGIS, by the output's name."""
