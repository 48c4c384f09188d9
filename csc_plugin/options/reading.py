"""The settings for reading a layer, such as its CRS and encoding. Every layer takes them."""

from __future__ import annotations

import codecs
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from .declaration import Group, declared_in, flag, option
from .kinds import LayerName, Text, each_of
from .roles import ROLES, SENSORS, role_called


def _setting(placeholder: str, label: str, help: str) -> Any:
    return option(Text(placeholder), label, help, Group.READING)


@dataclass(frozen=True)
class ReadSettings:
    """For the sites, the field `crs` is the keyword `sites_crs` and the flag `--sites-crs`, and so on."""

    layer: Any = option(  # noqa: RUF009
        LayerName(), "Layer", "The layer, sheet or folder to read. Repeat it to join several.", Group.READING
    )
    """A name, or a list of names."""
    crs: Any = _setting(  # noqa: RUF009
        "CRS", "CRS", "For a layer that has no coordinate system, or a wrong one: for example EPSG:26986."
    )
    """Anything that pyproj takes."""
    x: str | None = _setting("COLUMN", "X column", "In a table: the column of x, or longitude.")
    y: str | None = _setting("COLUMN", "Y column", "In a table: the column of y, or latitude.")
    wkt: str | None = _setting(
        "COLUMN", "WKT column", "In a table: the column of WKT, or of both coordinates."
    )
    encoding: str | None = _setting("NAME", "Encoding", "The text encoding, such as cp1250.")
    decimal: str | None = _setting(
        "point|comma", "Decimal mark", "The decimal mark of numbers in text, where it is in doubt."
    )
    order: str | None = _setting(
        "lat-lon|lon-lat", "Axis order", "In a column of both coordinates: which comes first."
    )

    @classmethod
    def split(cls, keywords: Mapping[str, Any]) -> tuple[dict[str, ReadSettings], dict[str, Any]]:
        """The settings of each role, and the keywords that are not about reading."""
        others = dict(keywords)
        given: dict[str, dict[str, Any]] = {role: {} for role in ROLES}
        for prefix in (*ROLES, SENSORS.name):
            for name in READ_SETTINGS:
                if (value := others.pop(f"{prefix}_{name}", None)) is not None:
                    given[role_called(prefix).name][name] = value
        return {role: cls(**values) for role, values in given.items()}, others

    def flags(self, role: str) -> list[str]:
        """The words of a command that give these settings."""
        given = ((flag(f"{role}_{name}"), getattr(self, name)) for name in READ_SETTINGS)
        return [word for name, values in given for value in each_of(values) for word in (name, str(value))]

    def validate(self, role: str) -> None:
        stem = flag(role)
        if (self.x is None) != (self.y is None):
            raise InputError(f"Give both {stem}-x and {stem}-y, or neither.")
        if self.x is not None and self.wkt is not None:
            raise InputError(f"Give either {stem}-wkt, or {stem}-x and {stem}-y, but not both.")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"{stem}-decimal must be point or comma, not {self.decimal!r}.")
        if self.order not in (None, "lat-lon", "lon-lat"):
            raise InputError(f"{stem}-order must be lat-lon or lon-lat, not {self.order!r}.")
        if self.encoding is not None:
            try:
                codecs.decode("a".encode(self.encoding), self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"{stem}-encoding {self.encoding} is not a known text encoding. "
                    "Common ones are utf-8, cp1252, cp1250, cp1251 and shift_jis."
                ) from None


READ_SETTINGS = declared_in(ReadSettings)
