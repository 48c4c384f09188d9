"""What a planner should look into: targets not covered, weak points of the network, and warnings."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ... import schema, wording
from ...calibration import Calibration
from ...core.arrays import Indices, Mask
from ...result import Result
from ...wording import amount, number
from .markup import Markup, join, paragraph, section, table, tag

MOST_ROWS = 10
MOST_LETTERS = 80


def shortfall_section(result: Result) -> Markup:
    """Tabulate the targets that are not fully covered, grouped by status and by reason."""
    targets, summary = result.targets, result.summary
    parts = [paragraph(wording.target_counts(result))]
    for status, words in wording.SHORT_STATUSES.items():
        heads = words.capitalize(), "Targets", "What would help", "For example"
        rows = [
            (
                wording.reason(result, why).capitalize(),
                number(len(group)),
                wording.remedy(result, group),
                _nearest_examples(group),
            )
            for why, group in targets[targets["status"] == status].groupby("reason")
        ]
        parts.append(table(heads, rows, words=heads[2:]) if rows else None)
    if len(result.gaps):
        sizes = result.gaps.groupby(["cause", "unit"])["size"].sum()
        causes = {} if result.options.coverage is None else {schema.LEFT_BY_BUDGET: schema.LEFT_BY_SHARE}
        pieces = [f"{amount(size, unit)} {causes.get(cause, cause)}" for (cause, unit), size in sizes.items()]
        parts.append(paragraph(f"Not covered, of the lines and areas: {'; '.join(pieces)}."))
    # The tables give only one reason for each target, so these sentences add the other causes.
    if len(result.gaps) or summary["targets_short"]:
        joining = wording.joining(result)
        parts.append(
            paragraph(
                wording.hop_shortfall(result), joining and f"{joining} would join the sites that are cut off."
            )
        )
    in_reach = summary["targets_partly_covered"] or summary["targets_not_covered"]
    return section("What is not covered" if in_reach else "What could not be reached", *parts)


def weakest_sensors(result: Result) -> Indices:
    """Return the rows of the sensors that are listed as weak points, by the targets lost if each fails."""
    weak = np.flatnonzero(_is_weak(result))
    harm = np.asarray(result.sensors["n_lost"], float)[weak]
    return weak[np.argsort(-harm, kind="stable")[:MOST_ROWS]]


def _is_weak(result: Result) -> Mask:
    return np.asarray(result.sensors["critical"], bool) | np.asarray(wording.too_far(result) > 0)


def failure_section(result: Result) -> Markup | None:
    title, critical = "Single points of failure", result.summary["critical"]
    if not result.summary["sensors"]:
        return None
    gateways = join([paragraph(wording.gateway_failures(result)), _critical_gateways(result)])
    if not _is_weak(result).any():
        return section(title, paragraph("No one sensor's failure would cut off another."), gateways)
    cuts = None
    if critical:
        which = "one sensor" if critical == 1 else f"any one of {critical:,} sensors"
        advice = wording.forced_points(result) or "A second path around it removes that risk."
        cuts = paragraph(
            f"The failure of {which} would cut others off.", advice, wording.survivable_advice(result)
        )
    weakest = result.sensors.iloc[weakest_sensors(result)]
    fields = {
        "Links": "n_links",
        "Targets covered": "n_covered",
        "Sensors stranded": schema.column_of("stranded", weakest),
        "Targets lost if it fails": "n_lost",
    }
    figures = (map(number, weakest[field]) for field in fields.values())
    rows = zip(range(1, len(weakest) + 1), _names(weakest, "site_id"), *figures)
    return section(
        title,
        cuts,
        paragraph(wording.detours(result)),
        table(("On the map", "Site", *fields), rows, ["Site"]),
        _truncation_note(np.count_nonzero(_is_weak(result)), "most harmful", "sensors"),
        gateways,
    )


def _critical_gateways(result: Result) -> Markup | None:
    gateways, critical = result.gateways, result.summary["critical_gateways"]
    if gateways is None or not critical or len(gateways) == 1:
        return None
    stranded, lost = (schema.column_of(name, gateways) for name in ("stranded", "n_lost"))
    worst = gateways.sort_values(stranded, ascending=False, kind="stable").head(min(critical, MOST_ROWS))
    rows = zip(_names(worst, "gateway_id"), map(number, worst[stranded]), map(number, worst[lost]))
    heads = "Gateway", "Sensors stranded", "Targets lost if it fails"
    return join([table(heads, rows), _truncation_note(critical, "most harmful", "gateways")])


def networks_section(result: Result) -> Markup | None:
    if result.gateways is not None:
        return _gateways_section(result, result.gateways) if len(result.gateways) else None
    if result.summary["networks"] < 2:
        return None
    members = schema.site_names(result.sensors).groupby(result.sensors["network"])
    rows = [(network, _listing(ids.tolist()), number(len(ids))) for network, ids in list(members)[:MOST_ROWS]]
    rest = _truncation_note(result.summary["networks"], "largest", "sensors")
    return section("Separate networks", table(("Network", "Sites", "Sensors"), rows, ["Sites"]), rest)


def _gateways_section(result: Result, gateways: pd.DataFrame) -> Markup:
    busiest = gateways.sort_values("n_sensors", ascending=False, kind="stable").head(MOST_ROWS)
    hops = result.sensors.groupby("gateway")["hops"].max().reindex(busiest["gateway_id"], fill_value=0)
    rows = zip(_names(busiest, "gateway_id"), map(number, busiest["n_sensors"]), map(number, hops))
    return section(
        "Gateways",
        paragraph(wording.routes(result)),
        table(("Gateway", "Sensors served", "Most hops"), rows),
        _truncation_note(len(gateways), "busiest", "gateways"),
    )


def warnings_section(result: Result | Calibration) -> Markup | None:
    items = [tag("li", warning) for warning in dict.fromkeys(result.warnings)]
    return section("Warnings from the run", tag("ul", *items)) if items else None


def _nearest_examples(lost: pd.DataFrame) -> Markup:
    first, *others = _names(lost.sort_values("distance_m", kind="stable").head(3), "target_id")
    return join([first, *(join([", ", name]) for name in others)])


def _names(features: pd.DataFrame, id_field: str) -> list[Markup]:
    """Return each feature's label if the layer has labels, and else its id with any name in brackets."""
    if id_field != "target_id" and features[schema.column_of("label", features)].notna().any():
        return [join([name]) for name in schema.site_names(features, id_field)]
    field = next((column for column in features.columns if str(column).lower() == "name"), None)
    names = [None] * len(features) if field is None else features[field]
    return [join([str(id_), _in_brackets(name)]) for id_, name in zip(features[id_field], names)]


def _in_brackets(name: object) -> Markup | None:
    is_blank = pd.isna(name) or not str(name).strip()
    return None if is_blank else tag("small", f" ({str(name)[:MOST_LETTERS]})")


def _listing(ids: Sequence[object], most: int = 6) -> str:
    return ", ".join(map(str, ids[:most])) + (f" and {len(ids) - most:,} more" if len(ids) > most else "")


def _truncation_note(total: int, which: str, layer: str) -> Markup | None:
    if total <= MOST_ROWS:
        return None
    return paragraph(
        f"The {MOST_ROWS} {which} of {total:,}. The {layer} layer holds them all.", class_="note"
    )
