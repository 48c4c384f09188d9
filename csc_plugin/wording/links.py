"""What blocks links, and how strong they are, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from .figures import count, series

if TYPE_CHECKING:
    from ..options import Options
    from ..result import Result

NOT_SETTLED = (
    "There are too many pairs to test all that could matter, so some links were not found. The plan's links "
    "are tested, but what it calls out of reach, cut off or forced may not be, and nothing is proved of the "
    "best plan. To settle it, use fewer sites or a shorter --comm-range."
)


class Blockages(NamedTuple):
    """How many links each cause rules out."""

    terrain: int = 0
    obstacles: int = 0
    measurements: int = 0


def blocked_between_networks(links: Blockages) -> str:
    """Say what blocks the links between networks, and what would help. Empty if none is blocked."""
    causes = (
        ("Terrain blocks", "raise the antennas (--antenna-height), or add sites on the high ground"),
        ("Obstacles block", "add sites at their corners, or give their heights and antennas that clear them"),
        ("Measurements rule out", "add sites in between"),
    )
    return " ".join(
        f"{cause} {count(blocked, 'link')} between the networks: {remedy}."
        for blocked, (cause, remedy) in zip(links, causes)
        if blocked
    )


def more_range(options: Options) -> str:
    """Return the advice on how to get longer links, such as "lengthen --comm-range"."""
    ranges = "the ranges in --comm-range-field" if options.comm_range_field else "--comm-range"
    if not options.has_link_budget:
        return f"lengthen {ranges}"
    return f"use a stronger radio, lengthen {ranges}" if _is_capped(options) else "use a stronger radio"


def longer_links(options: Options, radio_range: float | None, metres: float, in_words: str) -> str:
    """Name the range or radio that gives links of this length, as the subject of a sentence."""
    if radio_range is not None and metres > radio_range:
        return f"A radio with a range of {in_words}" + (" and no lower cap" if _is_capped(options) else "")
    if options.comm_range_field:
        return f"A communication range of at least {in_words} at every site"
    return f"A communication range of {in_words}"


def _is_capped(options: Options) -> bool:
    return options.comm_range is not None or options.comm_range_field is not None


def blocked_links(result: Result) -> str:
    summary = result.summary
    obstacles = summary.get("links_blocked_by_obstacles") or 0
    terrain = (summary.get("links_blocked") or 0) - obstacles
    causes = {"terrain blocks": terrain, "obstacles block": obstacles}
    parts = [f"{cause} {count(links, 'link')}" for cause, links in causes.items() if links]
    if not parts:
        return ""
    tested = f", of the {summary['links_tested']:,} pairs tested" if summary.get("links_thinned") else ""
    return f"{series(parts).capitalize()} that would be in range{tested}."


def measured_links(result: Result) -> str:
    measured, failed = (result.summary.get(key) for key in ("links_measured", "links_measured_failed"))
    if not measured:
        return ""
    return f"Measurements decide {count(measured, 'pair')} of sites, and rule out {failed:,} of them."


def weakest_link(result: Result) -> str:
    margin = result.summary.get("weakest_margin_db")
    if margin is None:
        return ""
    return f"The weakest link that the plan relies on has a margin of {margin:.1f} dB, by the model."
