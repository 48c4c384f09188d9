"""The settings of a run as plain data, which a plan keeps so that a program can plan again."""

from __future__ import annotations

import os
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from ...options import OPTIONS, Options, ReadSettings
from ...options.kinds import each_of
from ...options.reading import READ_SETTINGS
from ...options.roles import SENSORS, SITES
from ...passwords import without_passwords
from ..inputs import Inputs
from ..inputs.fields import field_names


def settings_of(
    job: str,
    sources: Mapping[str, Any],
    reading: Mapping[str, ReadSettings],
    options: Options,
    inputs: Inputs,
) -> dict[str, Any]:
    """`sources` and `reading` are by role. docs/formats.md describes the keys."""
    arguments = {}
    for role, source in sources.items():
        arguments[SENSORS.name if job == "check" and role == SITES.name else role] = _paths(source)
        given = {name: getattr(reading[role], name) for name in READ_SETTINGS}
        arguments |= {f"{role}_{name}": _plain(value) for name, value in given.items() if value is not None}
    for name, value in options.given().items():
        arguments[name] = _paths(value) if OPTIONS[name].kind.is_file else _plain(value)
    return {
        "job": job,
        "made": datetime.now().astimezone().isoformat(timespec="seconds"),
        "arguments": arguments,
        "layers": {
            each.role.name: {"name": each.name, "fields": [*map(str, field_names(each))]}
            for each in inputs.layers
        },
    }


def _paths(source: Any) -> Any:
    """Return the source's absolute paths, or None if it came from memory. A URL loses its password."""
    if not all(isinstance(each, (str, os.PathLike)) for each in each_of(source)):
        return None
    files = {os.fspath(each): Path(each).expanduser().absolute() for each in each_of(source)}
    paths = [str(file) if os.path.exists(file) else without_passwords(text) for text, file in files.items()]
    return paths[0] if len(paths) == 1 else paths


def _plain(value: Any) -> Any:
    if isinstance(value, (list, tuple)):
        return [_plain(each) for each in value]
    return value if isinstance(value, (bool, int, float)) else str(value)
