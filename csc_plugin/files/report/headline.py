"""The top of the page: the answer, its main figures, and how far it can be from the best."""

from __future__ import annotations

from ... import wording
from ...result import Result
from ...wording import amount, count, number, percent
from ...wording.radio import ONLY_A_MODEL
from .markup import Markup, join, paragraph, section, tag

TITLES = {
    "cover": "Sensor plan",
    "budget": "Sensor plan within a budget",
    "check": "Check of a sensor plan",
    "curve": "Coverage by budget",
}


def header(result: Result) -> Markup:
    opening = "With the largest budget," if result.kind == "curve" and result.summary["sensors"] else ""
    failed = result.kind == "check" and not result.summary["holds"]
    return tag(
        "header",
        masthead(TITLES[result.kind]),
        _provenance(result),
        paragraph(opening, wording.headline(result), class_="answer"),
        paragraph(wording.changes(result), class_="verdict"),
        paragraph(wording.verdict(result), class_="verdict alarm" if failed else "verdict"),
        paragraph(wording.sight_caveat(result)),
        paragraph(wording.cancellation(result), class_="verdict alarm"),
        tiles(_figures(result)),
    )


def masthead(title: str) -> Markup:
    return join([tag("p", "Connected Sensor Cover", class_="product"), tag("h1", title)])


def tiles(figures: list[tuple[str, str, str]]) -> Markup:
    return tag("div", *(_tile(*figure) for figure in figures), class_="tiles")


def quality_section(result: Result) -> Markup | None:
    proof = wording.proof(result)
    if not proof:
        return None
    explanation = (
        "The limit is proved, not estimated. The best possible plan lies somewhere between it and this plan, "
        "and may be this very plan."
    )
    closed = result.summary["optimal"] or (result.summary.get("sight_spacing") and not result.summary["gap"])
    return section(
        "How close to the best it is",
        paragraph(
            wording.sight_caveat(result), proof, "" if closed else explanation, wording.guarantee(result)
        ),
        None if closed else _comparison(result),
        paragraph(wording.more_time(result)),
        paragraph(ONLY_A_MODEL, class_="note"),
    )


def _figures(result: Result) -> list[tuple[str, str, str]]:
    """Return the headline tiles, each as a value, its caption and a line of detail."""
    summary, options = result.summary, result.options
    unit, total = summary["coverage_unit"], summary["coverage_total"]
    relays = f"including {count(summary['relays'], 'relay')}" if summary["relays"] else "with no relays"
    figures = [(number(summary["sensors"]), "Sensors", relays)]
    if summary["gateways"]:
        detail = f"at most {count(summary['most_hops'], 'hop')} away"
        if summary["critical_gateways"]:
            detail += f"; a failure strands up to {count(summary['most_stranded_by_gateway'], 'sensor')}"
        figures.append((number(summary["gateways"]), "Gateways", detail))
    if options.priced:
        allowed = "sensors and gateways" if summary["gateways_chosen"] else options.cost_field or "in all"
        if options.budget is not None:
            allowed = f"of a budget of {number(options.budget)}"
        figures.append((number(summary["cost"]), "Cost", allowed))
    share = percent(summary["coverage"] / total) if total else "0%"
    figures.append((share, "Covered", f"of {amount(total, unit)}"))
    if result.kind == "check":
        figures.append((number(summary["networks"]), "Networks", count(summary["links"], "link")))
    elif summary["optimal"]:
        figures.append(("0%", "Gap to the best", "proved the best plan"))
    else:
        basis = "at the points tested" if summary.get("sight_spacing") else "at most, and proved"
        figures.append((percent(summary["gap"]), "Gap to the best", basis))
    all_forced = summary["forced"] and summary["forced"] == summary["critical"]
    detail = "all forced by the sites" if all_forced else f"of {count(summary['sensors'], 'sensor')}"
    if summary["hop_critical"]:
        detail += f"; {count(summary['hop_critical'], 'failure')} would break the hop limit"
    return [*figures, (number(summary["critical"]), "Single points of failure", detail)]


def _tile(value: str, name: str, detail: str) -> Markup:
    return tag("div", tag("strong", value), tag("span", name), tag("small", detail))


def _comparison(result: Result) -> Markup:
    summary = result.summary
    if result.kind != "cover":
        value, bound = summary["coverage"], summary["bound"]
        texts = [amount(figure, summary["coverage_unit"]) for figure in (value, bound)]
    else:
        value, bound = summary["cost"], wording.least_cost(result)
        texts = [wording.price(result, figure) for figure in (value, bound)]
    longest = max(value, bound) or 1

    def bar(name: str, figure: float, text: str, kind: str) -> Markup:
        filled = tag("i", class_=kind, style=f"width:{100 * figure / longest:.1f}%")
        return join([tag("span", name), tag("div", filled), tag("b", text)])

    bars = bar("This plan", value, texts[0], "plan"), bar("Proved limit", bound, texts[1], "limit")
    return tag("div", *bars, class_="bars")


def _provenance(result: Result) -> Markup:
    """Say when the plan was made, and which of its input layers were filtered."""
    day, _, time = result.settings.get("made", "").partition("T")
    verb = "Checked" if result.kind == "check" else "Planned"
    layers = result.settings.get("layers", {}).values()
    filters = [f"Of {layer['name']}, only {layer['filter']}." for layer in layers if layer.get("filter")]
    return join(
        [
            paragraph(day and f"{verb} on {day} at {time[:5]} (UTC{time[8:]}).", class_="note"),
            paragraph("Not all features were used." if filters else "", *filters, class_="filters"),
        ]
    )
