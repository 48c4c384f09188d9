"""A plan's network in words: whether it holds, its routes and its weak points."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..schema import column_of, site_names
from . import hops, survivable
from .figures import MOST_NAMED, count, number, series

if TYPE_CHECKING:
    from ..result import Result

RULES = (hops, survivable)
"""Each rule's words. Every module here has `kept` and `fault`."""


def verdict(result: Result) -> str:
    """For a checked plan: whether it holds together, and keeps its rules."""
    if result.kind != "check" or not result.summary["sensors"]:
        return ""
    if not result.summary["holds"]:
        faults = [_disconnection(result), *(rule.fault(result) for rule in RULES)]
        return f"The plan fails: {'; '.join(filter(None, faults))}."
    text = (
        "its sensors form one network" if result.gateways is None else "every sensor has a path to a gateway"
    )
    return f"The plan holds: {text}{''.join(rule.kept(result) for rule in RULES)}."


def _disconnection(result: Result) -> str:
    if result.summary["connected"]:
        return ""
    if result.gateways is None:
        return "its sensors do not form one network"
    return f"{count(result.sensors['hops'].isna().sum(), 'sensor has', 'sensors have')} no path to a gateway"


def routes(result: Result) -> str:
    """The longest route, and the load on the gateways."""
    if result.gateways is None or not result.summary["most_hops"]:
        return ""
    limit = f", and the limit is {hops.hop_limit(result)}" if result.summary["hop_limit"] else ""
    text = f"The longest route to a gateway is {count(result.summary['most_hops'], 'hop')}{limit}."
    loads = sorted(result.gateways["n_sensors"], reverse=True)
    if len(loads) > MOST_NAMED:
        return f"{text} The gateways serve from {loads[-1]:,} to {count(loads[0], 'sensor')} each."
    return f"{text} The gateways serve {series([*map(number, loads)])} sensors." if len(loads) > 1 else text


def weak_points(result: Result) -> str:
    summary = result.summary
    parts = []
    if summary.get("relays"):
        parts.append(count(summary["relays"], "sensor only relays", "sensors only relay"))
    if summary.get("critical"):
        one, many = "sensor is a single point of failure", "sensors are single points of failure"
        parts.append(count(summary["critical"], one, many))
    return "; ".join(parts) + "." if parts else ""


def gateway_failures(result: Result) -> str:
    summary, gateways = result.summary, result.gateways
    if gateways is None or not gateways["n_sensors"].any():
        return ""
    critical, most = summary["critical_gateways"], count(summary["most_stranded_by_gateway"], "sensor")
    if not critical:
        return "No gateway's failure would strand a sensor."
    if len(gateways) == 1:
        return f"The failure of the only gateway would strand {most}."
    worst = site_names(gateways, "gateway_id").iloc[gateways[column_of("stranded", gateways)].argmax()]
    within = f" within {count(summary['hop_limit'], 'hop')}" if summary["hop_limit"] else " in reach"
    if critical == 1:
        return f"The failure of one gateway ({worst}) would strand {most}, with no other gateway{within}."
    return (
        f"The failure of any one of {critical:,} gateways would strand sensors, with no other "
        f"gateway{within}: up to {most} ({worst})."
    )
