"""Removes secrets from the addresses in a plan, a report or a log, since those are passed around."""

from __future__ import annotations

import re

_FIELD = r"(?:password|passwd|pwd)\s*=\s*"
_QUERY_FIELD = r"[\w.:-]*(?:password|pwd|secret|token|key|sig|signature|credential|auth|authorization)"
_SECRETS = (
    r"(?<=://)[^/\s]*@",  # the login before the host of a URL
    r"(?:(?<=\bOCI:)|(?<=\bODBC:))[^/@\s]*/[^@]*@",
    rf"(?<=[?&]){_QUERY_FIELD}=[^&|'\s]*&?",
    rf"(?:(?<=%3F)|(?<=%26)|(?<=\?)){_QUERY_FIELD}%3D(?:(?!%26)[^&|'\s])*(?:%26)?",  # a nested address
    rf";{_FIELD}(?:{{[^}}]*}}|[^;|]*)",  # SQL Server
    rf",{_FIELD}[^,|]*",  # MySQL
    rf"(?:^|\s|(?<=:)){_FIELD}(?:'(?:\\.|[^'\\])*'|[^\s|]*)",  # PostgreSQL, and QGIS's own providers
    r"\|credential:[^|]*",  # cloud storage
)
_ANY_SECRET = re.compile("|".join(_SECRETS), re.IGNORECASE)


def without_passwords(text: str) -> str:
    """Removes passwords, keys and tokens. QGIS's own `publicSource` leaves most of these in."""
    return _ANY_SECRET.sub("", text)
