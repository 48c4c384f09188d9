"""Warns when a download says that it is incomplete, as when a server sent only the first page of a query."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .request import Request

SUFFIXES = (".geojson", ".json", ".gml", ".xml")
ENDS_BYTES = 8192
"""Only this much of each end of a file is searched, since servers put their metadata around the features."""

_MORE = re.compile(
    r'"(exceededTransferLimit)"\s*:\s*true|"rel"\s*:\s*"(next)"|FeatureCollection\b[^>]*\s(next)="'
    r'|(?:<remark>|"remark"\s*:\s*")\s*(runtime error)|<(?:\w+:)?(truncatedResponse)'
)
_TOTAL = re.compile(r'\b(?:numberMatched|totalFeatures)"?\s*[:=]\s*"?(\d+)')
_FEATURE = re.compile(rb'"geometry"\s*:|<\w+:(?:member|featureMember)>')
_TOTAL_KEYS = {"total", "totalcount", "count", "nhits", "totalresults", "totalrecords", "totalitems"}
_TOTAL_KEYS |= {"totalrows", "numbermatched", "totalfeatures"}
_MORE_KEYS = {"hasmore", "hasnext", "truncated", "exceededtransferlimit", "next", "nextpage", "nexturl"}
_MORE_KEYS |= {"nextpagetoken", "nextcursor", "odatanextlink"}


def check_file(path: Path, features: int | None, request: Request) -> None:
    """Warn if a JSON or XML file says that it is incomplete. `features` is the number read, if known."""
    with path.open("rb") as stream:
        head = stream.read(ENDS_BYTES)
        stream.seek(max(path.stat().st_size - ENDS_BYTES, len(head)))
        ends = (head + stream.read()).decode("utf-8", "ignore").replace("\0", "")
    more, totals = _MORE.search(ends), _TOTAL.findall(ends)
    if more or totals:
        features = len(_FEATURE.findall(path.read_bytes())) if features is None else features
        _warn(features, map(int, totals), more and more[more.lastindex or 0], request)


def check_envelope(envelope: Mapping[str, Any], records: int, request: Request) -> None:
    """Warn if the `envelope`, the metadata around a JSON list, says that there are more records."""
    values = {re.sub("[^a-z]", "", key.lower()): value for key, value in envelope.items()}
    totals = [int(value) for key, value in values.items() if key in _TOTAL_KEYS and str(value).isdecimal()]
    signs = [key for key in envelope if re.sub("[^a-z]", "", key.lower()) in _MORE_KEYS and envelope[key]]
    if str(values.get("remark")).startswith("runtime error"):
        signs.append("runtime error")
    _warn(records, totals, next(iter(signs), None), request)


def _warn(read: int, totals: Iterable[int], sign: str | None, request: Request) -> None:
    total = max(totals, default=None)
    # Some servers link to a next page even from the last.
    if total is not None and total > read:
        evidence = f"it holds {read:,} of {total:,} features"
    elif sign and (total is None or not sign.lower().startswith("next")):
        evidence = f'it holds {read:,} features, and has the mark "{sign}"'
    else:
        return
    request.warn(
        f"says that it is cut short: {evidence}. The plan knows nothing of the rest. "
        "Download the whole data set, and not one page of a query."
    )
