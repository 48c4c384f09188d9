"""Decodes the table `settings` of a plan. QGIS imports this module, so it must load nothing heavy."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ..errors import InputError
from ..options.kinds import each_of

_AROUND_A_PATH = re.compile(r"^\w+://file:(//)?(/(?=\w:))?|[|?].*")
"""Matches what QGIS puts around a path in a layer's source: a URL prefix, and options after | or ?."""


def decoded(rows: Iterable[Any], plan: Path) -> dict[str, Any]:
    try:
        return {row["name"]: json.loads(row["value"]) for row in rows}
    except (KeyError, TypeError, ValueError):
        raise InputError(f"The table settings of {plan} is damaged. Delete it, or plan again.") from None


def input_files(settings: dict[str, Any]) -> set[Path]:
    """Return the files that the plan was made from, so that an export never replaces one."""
    parameters = settings.get("processing", {}).get("parameters", {})
    values = [value for name, value in parameters.items() if not name.startswith("OUTPUT_")]
    values += settings.get("arguments", {}).values()
    texts = {each for value in values for each in each_of(value) if isinstance(each, str)}
    texts |= {unquote(_AROUND_A_PATH.sub("", text)) for text in texts}
    return {Path(text).resolve() for text in texts if Path(text).is_absolute()}
