"""A plan's network in words: its rules, its routes and its weak points."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..options.radios import TECHNOLOGY_OF, Technology
from ..schema import COVERED, UNREACHABLE, column_of, site_names
from .figures import count, number, series

if TYPE_CHECKING:
    from pandas import Series

    from ..result import Result

MOST_NAMED = 10


def verdict(result: Result) -> str:
    """For a checked plan: whether it holds together, and keeps its rules."""
    if result.kind != "check" or not result.summary["sensors"]:
        return ""
    if not result.summary["holds"]:
        return f"The plan fails: {'; '.join(_faults(result))}."
    text = (
        "its sensors form one network" if result.gateways is None else "every sensor has a path to a gateway"
    )
    if result.options.max_hops:
        text += f" within {count(result.options.max_hops, 'hop')}"
    if result.options.survivable:
        text += ", and it is survivable" + (
            " but for its forced weak points" if result.summary["forced"] else ""
        )
        if result.summary["hop_critical"]:
            text += ", though a failure can put sensors beyond the hop limit"
    return f"The plan holds: {text}."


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


def routes(result: Result) -> str:
    """The longest route, and the load on the gateways."""
    if result.gateways is None or not result.summary["most_hops"]:
        return ""
    limit = f", and the limit is {hop_limit(result)}" if result.summary["hop_limit"] else ""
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


def forced_points(result: Result) -> str:
    """The weak points that are left in a survivable plan."""
    forced = result.summary.get("forced")
    if forced is None or not result.summary["sensors"]:
        return ""
    if not forced:
        safe = result.summary["holds"] and not result.summary["hop_critical"]
        return "No sensor's failure would cut off another." if safe else ""
    names = _named(site_names(result.sensors)[is_forced(result)])
    if result.kind == "check":
        return f"Marked in the layer as forced by the sites, which is taken on trust: {names}."
    if forced == 1:
        return f"The sites force this weak point, and a new site nearby would cure it: {names}."
    return f"The sites force these weak points, and a new site nearby would cure each: {names}."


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


def is_forced(result: Result) -> Series:
    return result.sensors[column_of("forced", result.sensors)].fillna(False).astype(bool)


def survivable_advice(result: Result) -> str:
    """Suggest --survivable for a plan that has single points of failure and was made without it."""
    if result.kind == "check" or result.options.survivable or not result.summary["critical"]:
        return ""
    method = " and --method auto" if result.options.method == "approximation" else ""
    method += ", without --improve" if result.options.improve else ""
    return f"To remove every single point of failure that the sites allow, plan with --survivable{method}."


def _faults(result: Result) -> list[str]:
    """Each rule that a checked plan breaks."""
    summary, sensors, faults = result.summary, result.sensors, []
    if not summary["connected"] and result.gateways is None:
        faults.append("its sensors do not form one network")
    elif not summary["connected"]:
        stranded = count(sensors["hops"].isna().sum(), "sensor has", "sensors have")
        faults.append(f"{stranded} no path to a gateway")
    if limit := summary["beyond_hop_limit"] and result.options.max_hops:
        far = site_names(sensors)[sensors["hops"].fillna(0) > limit]
        subject = count(len(far), "sensor is", "sensors are")
        faults.append(f"{subject} more than {count(limit, 'hop')} from a gateway ({_named(far)})")
    if result.options.survivable and summary["critical"] > summary["forced"]:
        weak = site_names(sensors)[sensors["critical"] & ~is_forced(result)]
        faults.append(f"it would not survive the failure of {count(len(weak), 'sensor')} ({_named(weak)})")
    return faults


def _named(ids: Series) -> str:
    more = [f"{len(ids) - MOST_NAMED:,} more"] if len(ids) > MOST_NAMED else []
    return f"{'site' if len(ids) == 1 else 'sites'} {series([*map(str, ids.head(MOST_NAMED)), *more])}"
