"""Survivability in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..schema import column_of, site_names
from .figures import count, named_sites

if TYPE_CHECKING:
    from pandas import Series

    from ..result import Result


def kept(result: Result) -> str:
    """The rule's clause in the verdict on a checked plan that holds."""
    if not result.options.survivable:
        return ""
    forced = " but for its forced weak points" if result.summary["forced"] else ""
    hops = ", though a failure can put sensors beyond the hop limit" if result.summary["hop_critical"] else ""
    return f", and it is survivable{forced}{hops}"


def fault(result: Result) -> str:
    """How a checked plan breaks the rule, if it does."""
    if not (result.options.survivable and result.summary["critical"] > result.summary["forced"]):
        return ""
    weak = site_names(result.sensors)[result.sensors["critical"] & ~is_forced(result)]
    return f"it would not survive the failure of {count(len(weak), 'sensor')} ({named_sites(weak)})"


def forced_points(result: Result) -> str:
    """The weak points that are left in a survivable plan."""
    forced = result.summary.get("forced")
    if forced is None or not result.summary["sensors"]:
        return ""
    if not forced:
        safe = result.summary["holds"] and not result.summary["hop_critical"]
        return "No sensor's failure would cut off another." if safe else ""
    names = named_sites(site_names(result.sensors)[is_forced(result)])
    if result.kind == "check":
        return f"Marked in the layer as forced by the sites, which is taken on trust: {names}."
    if forced == 1:
        return f"The sites force this weak point, and a new site nearby would cure it: {names}."
    return f"The sites force these weak points, and a new site nearby would cure each: {names}."


def is_forced(result: Result) -> Series:
    return result.sensors[column_of("forced", result.sensors)].fillna(False).astype(bool)


def survivable_advice(result: Result) -> str:
    """Suggest --survivable for a plan that has single points of failure and was made without it."""
    if result.kind == "check" or result.options.survivable or not result.summary["critical"]:
        return ""
    method = " and --method auto" if result.options.method == "approximation" else ""
    method += ", without --improve" if result.options.improve else ""
    return f"To remove every single point of failure that the sites allow, plan with --survivable{method}."
