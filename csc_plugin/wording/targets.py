"""The targets that a plan does not cover: how many, why, and what would help."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .. import schema
from .figures import count, distance, series
from .hops import radios_hop_limit
from .links import longer_links

if TYPE_CHECKING:
    from pandas import DataFrame

    from ..result import Result

SHORT_STATUSES = {
    schema.PARTLY_COVERED: "covered in part",
    schema.NOT_COVERED: "in reach but not covered",
    schema.UNREACHABLE: "out of reach",
}
"""The words for each status other than covered."""

_AS_A_CAUSE = {
    **{
        why: f"with {why}"
        for why in (
            schema.NO_SITE_IN_RANGE,
            schema.SITES_CUT_OFF,
            schema.BEYOND_HOP_LIMIT,
            schema.ONLY_EXCLUDED,
            schema.TOO_FEW,
        )
    },
    **{
        why: why.replace("needs", "needing")
        for why in (schema.NEEDS_MORE_HOPS, schema.NEEDS_CUT_OFF, schema.NEEDS_EXCLUDED)
    },
}
_ALLOWING = "Allowing one of those sites or another near them, with a path to the network"
_A_VIEW = "Sites with a view of them, or sensors mounted higher"
_REMEDIES = {
    schema.LEFT_BY_BUDGET: "A larger budget",
    schema.LEFT_BY_SHARE: "A larger share to cover",
    schema.ONLY_EXCLUDED: _ALLOWING,
    schema.NEEDS_EXCLUDED: _ALLOWING,
    schema.HIDDEN: _A_VIEW,
    schema.PARTLY_HIDDEN: _A_VIEW,
    schema.TOO_FEW: "More sensors near them",
}


def shortfalls(result: Result) -> list[str]:
    """For each status but covered, how many targets have it, and why."""
    lines = []
    for status, words in SHORT_STATUSES.items():
        reasons = result.targets["reason"][result.targets["status"] == status].value_counts().sort_index()
        causes = [reason(result, _AS_A_CAUSE.get(why, why)) for why in reasons.index]
        opening = f"{count(reasons.sum(), 'target is', 'targets are')} {words}"
        if len(causes) > 1:
            lines.append(f"{opening}: {series([f'{n:,} {why}' for n, why in zip(reasons, causes)])}.")
        elif causes:
            lines.append(f"{opening}, {causes[0]}.")
    return lines


def target_counts(result: Result) -> str:
    """Count the targets of each status, in one sentence."""
    statuses = result.targets["status"]
    numbers = {words: (statuses == status).sum() for status, words in SHORT_STATUSES.items()}
    numbers = {"covered": result.summary["targets_covered"], **numbers}
    parts = [f"{count(number, 'is', 'are')} {words}" for words, number in numbers.items() if number]
    return f"Of {count(len(statuses), 'target')}, {series(parts)}." if parts else ""


def reason(result: Result, why: str) -> str:
    """Word a reason for this job. A check says "sensor" for "site", since it has no other sites."""
    return why.replace("site", "sensor") if result.kind == "check" else why


def remedy(result: Result, targets: DataFrame) -> str:
    """Say what would help these targets, which must all have the same reason."""
    why, summary = targets["reason"].iloc[0], result.summary
    if why in (schema.BEYOND_HOP_LIMIT, schema.NEEDS_MORE_HOPS):
        hops = targets[schema.column_of("min_hops", targets)].max()
        if hops <= (radios_hop_limit(result) or hops):
            return f"A hop limit of {hops:,}, or a gateway nearer to them"
        return "A gateway nearer to them"
    if why in (schema.SITES_CUT_OFF, schema.NEEDS_CUT_OFF):
        return joining(result) or _other_ways_to_join(result)
    if why == schema.NO_SITE_IN_RANGE and summary["reaching_range"] is not None:
        most, median = (_rounded_up(summary[key]) for key in ("reaching_range", "median_reaching_range"))
        half = f", or {median} for half of them" if len(targets) > 2 and median != most else ""
        if result.options.sensing_range_field:
            return f"A sensing range at every site of at least {most}{half}"
        return f"A sensing range of {most}{half}"
    return _REMEDIES.get(why) or reason(result, "A longer sensing range, or sites near them")


def joining(result: Result) -> str:
    """Name the range that would join the sites that are cut off. Empty if no range is sure to."""
    metres = result.summary["joining_range"]
    if metres is None:
        return ""
    return longer_links(result.options, result.summary["radio_range"], metres, _rounded_up(metres))


def _other_ways_to_join(result: Result) -> str:
    ways = ["taller antennas where links are blocked"] if result.summary["links_blocked"] else []
    limit = result.summary["hop_limit"]
    if limit != 1:
        ways.append("sites in between, if the hop limit allows" if limit else "sites in between")
    return ", or ".join([*ways, "a gateway nearer to them" if limit else "a gateway"]).capitalize()


def _rounded_up(metres: float) -> str:
    return distance(math.ceil(metres) if metres < 10_000 else math.ceil(metres / 100) * 100)
