"""The hop limit in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..options.radios import TECHNOLOGY_OF, Technology
from ..schema import COVERED, UNREACHABLE, column_of, site_names
from .figures import count, named_sites, number

if TYPE_CHECKING:
    from pandas import DataFrame, Series

    from ..result import Result


def kept(result: Result) -> str:
    """The rule's clause in the verdict on a checked plan that holds."""
    return f" within {count(result.options.max_hops, 'hop')}" if result.options.max_hops else ""


def fault(result: Result) -> str:
    """How a checked plan breaks the rule, if it does."""
    if not (limit := result.summary["beyond_hop_limit"] and result.options.max_hops):
        return ""
    far = site_names(result.sensors)[beyond_hop_limit(result.sensors)]
    subject = count(len(far), "sensor is", "sensors are")
    return f"{subject} more than {count(limit, 'hop')} from a gateway ({named_sites(far)})"


def beyond_hop_limit(sensors: DataFrame) -> Series:
    """Find the sensors beyond the hop limit: those that have a route, yet neither cover nor relay."""
    return sensors["hops"].notna() & (sensors["n_covered"] == 0) & ~sensors["is_relay"]


def hop_shortfall(result: Result) -> str:
    """What limit would serve the targets that the hop limit cuts off, wholly or in part."""
    needed = result.summary.get("hops_needed")
    if not needed:
        return ""
    statuses = result.targets["status"][result.targets[column_of("min_hops", result.targets)].notna()]
    targets = count(len(statuses), "target")
    extent = "" if (statuses == UNREACHABLE).all() else ", wholly or in part"
    harm = "cuts off or leaves short of sensors" if (statuses == COVERED).any() else f"cuts off{extent}"
    # A budget or a share might still leave them out.
    by_choice = result.summary["budget"] is not None or result.options.coverage is not None
    gain = f"{'bring into reach' if by_choice else 'serve'} the {targets} that the present limit {harm}"
    return f"A hop limit of {needed:,} would {gain}{_beyond_the_radio(result, needed)}."


def _beyond_the_radio(result: Result, hops: int) -> str:
    most = radios_hop_limit(result)
    return (
        f", but {result.summary['technology']} allows only {most}: add gateways"
        if most and hops > most
        else ""
    )


def hop_limit(result: Result) -> str:
    """Describe the hop limit in force, and the radio's own. Empty if there is neither."""
    limit, name = result.summary["hop_limit"], result.summary["technology"]
    most = radios_hop_limit(result)
    if most is None:
        return number(limit) if limit else ""
    if limit == most:
        return f"{limit}, the most that {name} allows"
    return f"{number(limit) if limit else 'none'}, where {name} allows {most}"


def hop_rule(technology: Technology) -> str:
    return f"{technology.name} allows at most {count(technology.most_hops, 'hop')} to a gateway"


def radios_hop_limit(result: Result) -> int | None:
    name = result.summary["technology"]
    return next((each.most_hops for each in TECHNOLOGY_OF.values() if each.name == name), None)


def detours(result: Result) -> str:
    """The failures that leave sensors with a path, but with none within the hop limit."""
    summary = result.summary
    if not summary["hop_critical"]:
        return ""
    most = too_far(result).max()
    which = (
        "one sensor" if summary["hop_critical"] == 1 else f"any one of {summary['hop_critical']:,} sensors"
    )
    others = f"up to {most:,} others" if summary["hop_critical"] > 1 and most > 1 else count(most, "other")
    text = f"failure of {which} would put {others} beyond the limit of {count(summary['hop_limit'], 'hop')}."
    if summary["critical"] or not summary["connected"]:
        return f"The {text}"
    return f"Each sensor keeps a path to a gateway when another fails, but the {text}"


def too_far(result: Result) -> Series:
    """Per sensor, how many its failure would put beyond the hop limit."""
    return result.sensors[column_of("too_far", result.sensors)].fillna(0).astype(int)
