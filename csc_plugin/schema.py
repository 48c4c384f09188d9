"""The fields that we add to the result layers. Every name fits a shapefile's ten characters.

An input field that clashes with one of these, in any letter case, is kept under another name, unless
ours is one that gives way.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from pandas import DataFrame, Series


class Field(NamedTuple):
    name: str
    alias: str
    """Its heading in the attribute table: a word or two."""
    meaning: str
    gives_way: bool = False
    """Whether ours gets a number if the input has a field of this name, as release 1.0.0 promised.

    Such a field is always in its layer, ahead of the input's fields, so that `column_of` can find it.
    """
    newer: bool = False
    """Whether it is a field that gives way and was added after release 1.1.0."""


COVERED, PARTLY_COVERED, NOT_COVERED, UNREACHABLE = "covered", "partly covered", "not covered", "unreachable"
NO_SITE_IN_RANGE, SITES_CUT_OFF = "no site in range", "only sites cut off from the network"
BEYOND_HOP_LIMIT = "only sites beyond the hop limit"
HIDDEN = "hidden from every site in range"
ONLY_EXCLUDED = "only excluded sites in range"
KEPT, ADDED, REMOVED = "kept", "added", "removed"
SITE_EXCLUDED, SITE_GONE, NOT_NEEDED = "excluded", "no site there", "not chosen"
OUT_OF_REACH, LEFT_BY_BUDGET = "out of reach", "left by the budget"
# With LEFT_BY_BUDGET, the reasons for a target that is in reach but is not wholly covered.
LEFT_BY_SHARE = "not needed for the share"
NEEDS_MORE_HOPS, NEEDS_CUT_OFF = "needs sites beyond the hop limit", "needs sites cut off from the network"
NEEDS_EXCLUDED, TOO_FEW = "needs excluded sites", "too few sites in range"
PARTLY_HIDDEN, PARTLY_OUT_OF_RANGE = "partly hidden from every site in range", "partly out of range"
AT_THE_EDGE = "only at the edge of range"

_LABEL = Field("label", "Name", "With a name field: its name, made unique in the plan", True)
_ANTENNA = Field("antenna", "Antenna (m)", "Its height above the ground, if one was given", True)
_CHANGE = Field("change", "Change", "With a previous plan: kept or added", True)
_STRANDED = Field(
    "stranded", "Strands", "Sensors that its failure cuts off or puts past the hop limit", True, True
)

FIELDS: dict[str, tuple[Field, ...]] = {
    "sensors": (
        Field("site_id", "Site id", "The id of the site in its source layer"),
        Field("n_covered", "Covers", "Targets in its sensing range"),
        Field("n_only", "Covers alone", "Targets that need this very sensor"),
        Field("is_relay", "Relay only", "It covers nothing and only joins the network"),
        Field("n_links", "Links", "Sensors and gateways that it has a link to"),
        Field("critical", "Critical", "A single point of failure: its loss splits the network"),
        Field("n_lost", "Loss if down", "Targets lost if it fails, with those of the sensors it strands"),
        Field("network", "Network", "The number of its network, from 1 for the largest"),
        Field("existing", "Installed", "It comes from the layer of existing sensors"),
        _STRANDED,
        Field(
            "too_far",
            "Past hop limit",
            "With a hop limit: the stranded sensors that keep a route, but too long a one",
            True,
            True,
        ),
        Field("forced", "Forced", "In a survivable plan: no choice of sites avoids this weak point", True),
        _LABEL,
        _ANTENNA,
        _CHANGE,
        Field("gateway", "Gateway", "With gateways: the id of the one that is fewest hops away"),
        Field("next_hop", "Next hop", "With gateways: the id of the next sensor or gateway on the way"),
        Field("hops", "Hops", "With gateways: the number of links on its route"),
    ),
    "links": (
        Field("from_id", "From", "The id of one end"),
        Field("to_id", "To", "The id of the other end"),
        Field("length_m", "Length (m)", "Metres on the ground"),
        Field("backbone", "Backbone", "It is in a shortest spanning tree of the network"),
        Field("route", "Route", "With gateways: it leads from a sensor to its next hop"),
        Field("clearance", "Clearance (m)", "With terrain: the least height to spare along the link"),
        Field("margin_db", "Margin (dB)", "With a link budget: the median level less the sensitivity"),
        Field("measured", "Measured", "With measured links: it was tried in the field, and works"),
    ),
    "targets": (
        Field("target_id", "Target id", "The id of the target in its source layer"),
        Field("status", "Status", "covered, partly covered, not covered or unreachable"),
        Field(
            "share",
            "Share",
            "From 0 to 1: the covered share of its length or area; "
            "for a point, or if any part is enough, of the sensors that it needs",
        ),
        Field("n_sensors", "Sensors", "Sensors that have it in range"),
        Field("sensor_id", "Nearest", "The id of the nearest sensor that covers it"),
        Field("distance_m", "Distance (m)", "To that sensor or, if it is unreachable, to the nearest site"),
        Field("reason", "Reason", "Why it is not covered, or not wholly"),
        Field(
            "min_hops",
            "Hops needed",
            "If the hop limit costs it sites: the least limit that gives it all that any limit would",
            True,
        ),
    ),
    "coverage": (
        Field("site_id", "Site id", "The id of the sensor at its centre"),
        Field("range_m", "Range (m)", "The sensing range"),
    ),
    "gaps": (
        Field("target_id", "Target id", "The id of the line or area that it is part of"),
        Field("cause", "Cause", "out of reach, or left by the budget (or by the share to cover)"),
        Field("size", "Size", "Its length or area"),
        Field("unit", "Unit", "m or m2"),
    ),
    "gateways": (
        Field("gateway_id", "Gateway id", "The id of the gateway"),
        Field("n_sensors", "Sensors", "Sensors within the hop limit whose route ends here"),
        _STRANDED,
        Field(
            "n_lost", "Loss if down", "Targets lost if it fails, with the sensors that it strands", True, True
        ),
        Field("chosen", "Chosen", "It comes from the gateway sites, and counts in the cost", True),
        _LABEL,
        _ANTENNA,
        _CHANGE,
    ),
    "removed": (
        Field("site_id", "Site id", "Its id in the previous plan"),
        _LABEL,
        Field("change", "Change", "Always removed", True),
        Field("was", "Was a", "sensor or gateway", True),
        Field("why", "Why removed", "excluded, no site there, or not chosen", True),
    ),
    "curve": (
        Field("budget", "Budget", "The most that the plan may cost"),
        Field("sensors", "Sensors", "Sensors in the plan"),
        Field("cost", "Cost", "What the plan costs"),
        Field("coverage", "Coverage", "What it covers, in the summary's coverage_unit"),
        Field("share", "Share", "From 0 to 1: what it covers of all that there is to cover"),
        Field("bound", "Proved limit", "No plan within the budget covers more"),
        Field("gap", "Gap", "From coverage to bound, as a share of the bound"),
        Field("optimal", "Proved best", "No plan within the budget is better"),
    ),
}

_SIGNS = {
    "sensors": ("site_id", "n_covered", "n_only", "is_relay", "n_links", "critical", "n_lost"),
    "gateways": ("gateway_id", "n_sensors"),
    "targets": ("target_id", "status", "share", "n_sensors", "sensor_id", "distance_m", "reason"),
}
"""The fields by which each layer is known, in every release."""

SUMMARY: tuple[Field, ...] = (
    Field("sensors", "Sensors", "Sensors in the plan, existing ones too"),
    Field("relays", "Relays", "Sensors that cover nothing"),
    Field("critical", "Critical sensors", "Single points of failure: sensors whose loss splits the network"),
    Field("cost", "Cost", "Of the new sensors, at 1 each without a cost field, and the chosen gateways"),
    Field("links", "Links", "Links between the sensors"),
    Field("networks", "Networks", "Separate networks in the plan"),
    Field("connected", "Connected", "The plan is one network or, with gateways, each sensor reaches one"),
    Field("budget", "Budget", "With a budget: the most that the plan may cost"),
    Field("targets_total", "Targets", "Usable targets"),
    Field("targets_covered", "Targets covered", "Targets with the status covered"),
    Field("targets_partly_covered", "Targets partly covered", "Targets with the status partly covered"),
    Field("targets_unreachable", "Targets unreachable", "Targets with the status unreachable"),
    Field(
        "targets_short",
        "Targets short",
        "Targets that the plan's network has in range of some sites, but of fewer than the redundancy",
    ),
    Field("coverage", "Coverage", "What the plan covers, in coverage_unit"),
    Field("coverage_total", "All there is to cover", "What all the targets come to, in coverage_unit"),
    Field("coverage_unit", "Unit of coverage", "targets, weight, m or m2"),
    Field("skipped_sites", "Sites skipped", "Sites with no usable position, gateways aside"),
    Field("skipped_targets", "Targets skipped", "Targets with no usable geometry"),
    Field("skipped_site_ids", "Ids of sites skipped", "The first thousand, separated by commas"),
    Field("skipped_target_ids", "Ids of targets skipped", "The first thousand, separated by commas"),
    Field("repaired_targets", "Targets repaired", "Targets whose geometry was invalid"),
    Field("links_blocked", "Links blocked", "Pairs of sites in range that terrain or obstacles block"),
    Field(
        "links_no_elevation", "Links without elevation", "With terrain: pairs left out for lack of elevation"
    ),
    Field(
        "site_networks",
        "Networks of sites",
        "Separate networks of candidate sites, whatever the hop limit. Null if no sensor relays",
    ),
    Field(
        "joining_range",
        "Joining range (m)",
        "The least communication range that would reach all that is cut off. "
        "Null with a hop limit, terrain, obstacles or measured links",
    ),
    Field("bound", "Proved limit", "No plan costs less or, with a budget, covers more"),
    Field("gap", "Gap", "From plan to bound, as a share of the larger of the two"),
    Field("optimal", "Proved best", "No plan is better"),
    Field("guarantee", "Worst-case factor", "For the approximation method: the factor proved for this plan"),
    Field("method", "Method", "The method that made the plan"),
    Field("stopped", "Why it stopped", "optimal, finished, stalled, time, iterations or cancelled"),
    Field("crs", "Working CRS", "Where distances were measured"),
    Field("seconds", "Seconds", "The time that the run took"),
    Field("holds", "Holds", "The plan is connected, and keeps the hop limit and survivability if asked to"),
    Field(
        "forced", "Forced weak points", "In a survivable plan: single points of failure that the sites force"
    ),
    Field("forced_ids", "Forced ids", "The first thousand, separated by commas"),
    Field("gateways", "Gateways", "With gateways: how many the plan has, given and chosen"),
    Field("gateways_chosen", "Gateways chosen", "With gateway sites: how many were chosen"),
    Field("gateway_loads", "Gateway loads", "With gateways: id=sensors served, for the busiest thousand"),
    Field("most_hops", "Most hops", "With gateways: the links on the longest route to one"),
    Field("beyond_hop_limit", "Beyond hop limit", "With a hop limit: sensors whose route is longer"),
    Field("hops_needed", "Hop limit needed", "The largest min_hops of any target"),
    Field("targets_hidden", "Targets hidden", "With sight: unreachable, as no site in range sees them"),
    Field(
        "sight_spacing",
        "Sight spacing (m)",
        "With sight: lines and areas were tested at points this far apart",
    ),
    Field("links_tested", "Links tested", "Pairs tested against terrain or obstacles before the search"),
    Field(
        "links_blocked_by_obstacles",
        "Blocked by obstacles",
        "Blocked links that the terrain alone would let through",
    ),
    Field("links_measured", "Links measured", "With measured links: the pairs that they decide"),
    Field("links_measured_failed", "Links measured to fail", "Measured pairs that do not work"),
    Field(
        "links_thinned",
        "Links found on demand",
        "The pairs in range were too many to list, so only tested ones count as blocked",
    ),
    Field("networks_settled", "Networks settled", "No untested pair could change what is in reach"),
    Field("radio_range", "Radio range (m)", "With a link budget: its range with nothing in the way"),
    Field("fade_margin_db", "Fade margin (dB)", "With a link budget: the least margin that makes a link"),
    Field(
        "weakest_margin_db",
        "Weakest margin (dB)",
        "The least margin of an unmeasured link on the routes, or else on the backbone",
    ),
    Field("sites_excluded", "Sites excluded", "Sites and gateway sites that were excluded"),
    Field("targets_lost", "Targets lost", "Targets that the exclusions put wholly or partly out of reach"),
    Field("kept", "Sensors kept", "With a previous plan: its sensors that are in this one"),
    Field("added", "Sensors added", "With a previous plan: sensors that it lacks"),
    Field("removed", "Sensors removed", "With a previous plan: its sensors that are not in this one"),
    Field("gateways_added", "Gateways added", "With a previous plan: chosen gateways that it lacks"),
    Field("gateways_removed", "Gateways removed", "With a previous plan: its chosen gateways that are gone"),
    Field("change_price", "Price of a change", "The share of its cost that an added site was charged"),
    Field("revision_optimal", "Best revision", "For a revised cover: no plan has a lower cost plus charges"),
    Field("afresh_cost", "Cost afresh", "The cost of the best plan found with changes free"),
    Field("afresh_coverage", "Coverage afresh", "What the plan afresh covers"),
    Field("afresh_added", "Sites added afresh", "Sensors and gateways that the plan afresh would add"),
    Field("hop_limit", "Hop limit", "The one in force: as it was given, or else the radio's"),
    Field("technology", "Technology", "With a radio that limits hops: LoRaWAN, Meshtastic or Wi-SUN"),
    Field("targets_not_covered", "Targets not covered", "Targets with the status not covered"),
    Field("hop_critical", "Critical for hops", "With a hop limit: sensors whose failure puts others past it"),
    Field(
        "most_stranded_by_sensor",
        "Worst sensor failure",
        "The most sensors that one sensor's failure strands",
    ),
    Field("critical_gateways", "Critical gateways", "Gateways whose failure strands a sensor"),
    Field(
        "most_stranded_by_gateway",
        "Worst gateway failure",
        "The most sensors that one gateway's failure strands",
    ),
    Field(
        "reaching_range",
        "Reaching range (m)",
        "The least sensing range at which the plan's network reaches every target with no site in range. "
        "Null with sight",
    ),
    Field(
        "median_reaching_range",
        "Median reaching range (m)",
        "The sensing range that reaches half of those targets",
    ),
    Field(
        "more_time_may_help",
        "More time may help",
        "A limit ended the search with a gap of 1% or more and, if timed, it still gained after its "
        "first quarter. For a curve: at any budget",
    ),
)


def column_of(name: str, columns: Iterable[str]) -> str | None:
    """Find the column of one of our fields that gives way, which may have a number, as in `label_2`."""
    return next((each for each in columns if re.fullmatch(rf"{name}(_\d+)?", str(each))), None)


def site_names(sites: DataFrame, id_field: str = "site_id") -> Series:
    """What to call each of a result's sensors or gateways: its label, or else its id."""
    ids = sites[id_field].astype(str)
    column = column_of("label", sites.columns)
    return ids if column is None else sites[column].where(sites[column].notna(), ids)


def is_added(sites: DataFrame) -> Series:
    """Per sensor or gateway of a result, whether a revision added it."""
    return sites[column_of("change", sites.columns)].isin([ADDED])


def our_columns(layer: str, columns: Iterable[str]) -> dict[str, Field]:
    """Those of a result layer's columns that are ours, by their names there."""
    names = list(columns)
    fields = SUMMARY if layer == "summary" else FIELDS.get(layer.removeprefix("curve_"), ())
    found = {column_of(field.name, names) if field.gives_way else field.name: field for field in fields}
    # Our newer fields come before our others that give way. In an older plan, one after those is the user's.
    older = [
        names.index(name) for name, field in found.items() if name and field.gives_way and not field.newer
    ]
    theirs = names[min(older, default=0) :]
    return {
        name: found[name] for name in names if name in found and not (found[name].newer and name in theirs)
    }


def plan_layer_with(columns: Iterable[str], gateway_ids: Iterable[object]) -> str | None:
    """Which layer of a plan has these columns, if any. `gateway_ids` are the values in that column."""
    names = set(columns)
    layer = next((layer for layer, signs in _SIGNS.items() if names.issuperset(signs)), None)
    if layer == "gateways":  # A user's layer could have those two fields, but not our ids.
        return (
            layer if any(str(id_).startswith(("gateway:", "gateway_site:")) for id_ in gateway_ids) else None
        )
    return layer
