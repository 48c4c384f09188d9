"""How the result layers look in QGIS, whether they come from the toolbox or from a GeoPackage.

The colours are Okabe and Ito's, for colour-blind readers, but with a darker purple that stands off
from the green. Shape or pattern repeats the differences that matter, so a map also reads in grey.
"""

from __future__ import annotations

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pandas import DataFrame, Series
from scipy.spatial import KDTree

from ... import schema
from ...core.arrays import Floats, Indices, Mask
from ...wording import beyond_hop_limit
from .qml import Rule, Symbol, area, cross, document, line, marker, table_settings

NAVY, BLUE, SKY, GREEN = "#0b2f4f", "#0072b2", "#56b4e9", "#009e73"
YELLOW, ORANGE, VERMILION, PURPLE = "#f0e442", "#e69f00", "#d55e00", "#882255"
PINK, WHITE, GREY, BLACK, CLEAR = "#cc79a7", "#ffffff", "#6b6b6b", "#000000", "#00000000"

MOST_WEAK_LINKS = 5
_FEW = 25
"""Up to this many highlighted features can keep large symbols, even on a map of a whole city."""

# Each holds a symbol for points, for lines and for areas.
_COVERED = marker("circle", 1.4, GREEN, WHITE, 0.1), line(GREEN, 0.45), area(GREEN + "66", GREEN)
_PARTLY = marker("pentagon", 2, WHITE, GREEN), line(GREEN + "66", 0.45), area(GREEN + "22", GREEN)
_LEFT = marker("triangle", 2, ORANGE, WHITE, 0.1), line(ORANGE, 0.45, "dash"), area(ORANGE + "33", ORANGE)
_UNREACHABLE = (
    cross(1.3, PURPLE, 0.3),
    line(PURPLE, 0.45, "dot"),
    area(PURPLE, PURPLE, pattern="b_diagonal"),
)
_LOAD = """to_string("n_sensors") || if("n_sensors" = 1, ' sensor', ' sensors')"""

_EARTH_RADIUS = 6_371_000
_MAP_WIDTH_MM = 250
_MOST_SAMPLES = 2_000


def style_xml(layer_name: str, frame: DataFrame) -> str | None:
    """Return the QML for a layer or table of a result, or None if no result has one of that name."""
    name = "sensors" if layer_name == "curve_sensors" else layer_name
    if name != "summary" and name not in schema.FIELDS:
        return None
    if layer_name not in _RULES:
        return document([], table_settings(name, frame))
    # Targets have small symbols that may overlap a little, so they shrink only in a dense crowd.
    spacing = _spacing_expression(frame, nth=40 if layer_name in ("targets", "gaps") else 1)
    rules, caption = _RULES[layer_name](frame), _caption(layer_name, frame)
    return document(rules, table_settings(name, frame), caption, spacing)


def _caption(layer_name: str, frame: DataFrame) -> str:
    column = schema.column_of("label", frame.columns) if layer_name in ("sensors", "gateways") else None
    if column is None or frame[column].isna().all():
        return _LOAD if layer_name == "gateways" else ""
    if layer_name == "gateways":
        return f"""concat("{column}", ': ', {_LOAD})"""
    return f'"{column}"'


def _sensor_rules(sensors: DataFrame) -> list[Rule]:
    has_existing = "existing" in sensors and sensors["existing"].any()
    new = ' AND NOT "existing"' if has_existing else ""
    rules = [
        Rule("Sensor", f'NOT "is_relay"{new}', marker("circle", 3, BLUE, WHITE, 0.35)),
        Rule("Relay only", f'"is_relay"{new}', marker("diamond", 3, WHITE, NAVY, 0.45)),
    ]
    if has_existing:
        rules.append(Rule("Already installed", '"existing"', marker("square", 2.6, GREY, WHITE, 0.35)))
    rules += _weak_point_rules(sensors) + _detour_rules(sensors)
    return rules + _cut_off_rules(sensors) + _added_rules(sensors, 6.5)


def _added_rules(sites: DataFrame, size: float) -> list[Rule]:
    """Return the rule that puts a halo on the sites that a revision added, if it added any."""
    column = schema.column_of("change", sites.columns)
    if column is None or not (added := schema.is_added(sites).sum()):
        return []
    halo = marker("circle", size, GREEN + "cc", WHITE, 0.4)
    return [Rule("Added", f"\"{column}\" = '{schema.ADDED}'", halo, added <= _FEW)]


def _weak_point_rules(sensors: DataFrame) -> list[Rule]:
    few = "critical" in sensors and sensors["critical"].sum() <= _FEW
    weak = Rule("Single point of failure", '"critical"', marker("circle", 4.4, CLEAR, VERMILION, 0.45), few)
    column = schema.column_of("forced", sensors.columns)
    if column is None or "critical" not in sensors or not sensors[column].any():
        return [weak]
    forced = Rule(
        "Weak point that the sites force", f'"{column}"', marker("square", 4.4, CLEAR, VERMILION, 0.45), few
    )
    if sensors["critical"].sum() == sensors[column].sum():
        return [forced]
    return [weak._replace(condition=f'"critical" AND NOT "{column}"'), forced]


def _detour_rules(sensors: DataFrame) -> list[Rule]:
    column = schema.column_of("too_far", schema.our_columns("sensors", sensors.columns))
    if column is None or "critical" not in sensors:
        return []
    marked = ((sensors[column].fillna(0) > 0) & ~sensors["critical"]).sum()
    ring, condition = marker("diamond", 5.4, CLEAR, VERMILION, 0.45), f'"{column}" > 0 AND NOT "critical"'
    return [Rule("Its failure breaks the hop limit", condition, ring, marked <= _FEW)] if marked else []


def _cut_off_rules(sensors: DataFrame) -> list[Rule]:
    """Highlight sensors that are disconnected or beyond the hop limit. Only a checked plan can have any."""
    halo = marker("square", 5.5, YELLOW, NAVY, 0.2)
    if "hops" in sensors:
        lost = sensors["hops"].isna().sum()
        rules = [Rule("Reaches no gateway", '"hops" IS NULL', halo, lost <= _FEW)] if lost else []
        if {"n_covered", "is_relay"} <= set(sensors) and (far := beyond_hop_limit(sensors)).any():
            condition = f'"hops" >= {sensors["hops"][far].min()}'
            rules.append(Rule("Beyond the hop limit", condition, halo, far.sum() <= _FEW))
        return rules
    if "network" in sensors and (outside := (sensors["network"] > 1).sum()):
        return [Rule("Outside the largest network", '"network" > 1', halo, outside <= _FEW)]
    return []


def _curve_sensor_rules(sensors: DataFrame) -> list[Rule]:
    """Return a rule for each budget, so that each plan can be shown alone. Small budgets are drawn on top."""
    budgets = sorted(set(sensors["budget"].tolist()))
    colours = NAVY, SKY, VERMILION, YELLOW, PURPLE, GREEN
    return [
        Rule(
            f"Budget {budget:,.10g}",
            f'"budget" = {budget!r}',
            marker("circle", 2 + 3 * rank / len(budgets), colours[rank % len(colours)]),
        )
        for rank, budget in enumerate(budgets)
    ]


def _link_rules(links: DataFrame) -> list[Rule]:
    field = main_link_field(links)
    label = "Route to a gateway" if field == "route" else "Backbone"
    few = field in links and has_few_spare_links(links[field])
    other = line(BLUE, 0.4) if few else line(NAVY + "55", 0.18)
    rules = [Rule(label, f'"{field}"', line(NAVY, 0.6)), Rule("Other link", f'NOT "{field}"', other)]
    if len(weakest := weakest_links(links)):
        most = links["margin_db"].iloc[weakest[-1]]
        modelled = ' AND NOT "measured"' if "measured" in links else ""
        condition = f'"{field}" AND "margin_db" <= {most + 1e-6:.7f}{modelled}'
        rules.append(Rule(f"Weakest links (margin up to {most:.1f} dB)", condition, line(PINK, 2), True))
    return rules


def main_link_field(links: DataFrame) -> str:
    """The field that marks the links that a plan relies on: `route` with gateways, and else `backbone`."""
    return "route" if "route" in links else "backbone"


def weakest_links(links: DataFrame) -> Indices:
    """Return the rows of the main links with the least margin, weakest first. Measured links are skipped."""
    field = main_link_field(links)
    if not {field, "margin_db"} <= set(links):
        return np.empty(0, int)
    margins = links["margin_db"].to_numpy(float, na_value=np.nan)
    in_doubt = np.asarray(links[field], bool) & ~np.asarray(links.get("measured", False), bool)
    rows = np.flatnonzero(in_doubt & np.isfinite(margins))
    return rows[np.argsort(margins[rows], kind="stable")[:MOST_WEAK_LINKS]]


def has_few_spare_links(main: Series | Mask) -> bool:
    """Whether the links outside `main` are few enough to draw boldly, as backup paths, without clutter."""
    return bool(len(main) <= 2.5 * main.sum())


def _gateway_rules(gateways: DataFrame) -> list[Rule]:
    given = Rule("Gateway", "", marker("star", 6, YELLOW, NAVY, 0.4), True)
    column = schema.column_of("chosen", gateways.columns)
    if column is None or not gateways[column].any():
        return [given]
    chosen = Rule("New gateway", f'"{column}"', marker("star", 6, ORANGE, NAVY, 0.4), True)
    others = [] if gateways[column].all() else [given._replace(condition=f'NOT "{column}"')]
    return [chosen, *others, *_added_rules(gateways, 9)]


def _target_rules(targets: DataFrame) -> list[Rule]:
    looks = {schema.COVERED: _COVERED, schema.NOT_COVERED: _LEFT, schema.UNREACHABLE: _UNREACHABLE}
    if (targets["status"] == schema.PARTLY_COVERED).any():
        looks = {schema.COVERED: _COVERED, schema.PARTLY_COVERED: _PARTLY, **looks}
    return _rules_by_value(targets, "status", looks)


def _gap_rules(gaps: DataFrame) -> list[Rule]:
    left = _LEFT[0], line(ORANGE, 0.6), area(ORANGE + "77", ORANGE)
    unreachable = _UNREACHABLE[0], line(PURPLE, 0.6), area(PURPLE + "66", PURPLE)
    return _rules_by_value(gaps, "cause", {schema.LEFT_BY_BUDGET: left, schema.OUT_OF_REACH: unreachable})


def _rules_by_value(
    frame: DataFrame, field: str, looks: dict[str, tuple[Symbol, Symbol, Symbol]]
) -> list[Rule]:
    kinds = " ".join(frame.geom_type.dropna().unique())
    dimension = 0 if "Point" in kinds else 1 if "Line" in kinds else 2
    return [
        Rule(value.capitalize(), f"\"{field}\" = '{value}'", look[dimension], value != schema.COVERED)
        for value, look in looks.items()
    ]


_RULES = {
    "sensors": _sensor_rules,
    "curve_sensors": _curve_sensor_rules,
    "links": _link_rules,
    "targets": _target_rules,
    "gaps": _gap_rules,
    "coverage": lambda _: [Rule("Sensing range", "", area(SKY + "26", SKY + "99", 0.15))],
    "gateways": _gateway_rules,
    "removed": lambda removed: [Rule("Removed", "", cross(3.4, BLACK, 0.8), len(removed) <= _FEW)],
}


def _spacing_expression(frame: GeoDataFrame, nth: int = 1) -> str:
    """Return a QGIS expression for the median millimetres on screen to the `nth` nearest feature, or ""."""
    spacing = _spacing(frame, nth)
    if spacing is None:
        return ""
    if frame.crs is None:
        # Without a CRS, QGIS's map scale is meaningless, so this assumes a map of a typical width.
        return f"{spacing * _MAP_WIDTH_MM:.4f} / @map_extent_width"
    return f"{spacing * 1000:.1f} / @map_scale"


def _spacing(frame: GeoDataFrame, nth: int) -> float | None:
    """Return the median distance to the `nth` nearest feature, or for links the median backbone length.

    It is in metres or, with no CRS, in the layer's own units.
    """
    if {"from_id", "length_m", "backbone"} <= set(frame) and frame.crs is not None:
        distances = frame["length_m"][frame["backbone"].isin([True])].to_numpy(float)
    else:
        places = np.unique(_centres(frame), axis=0)
        if len(places) <= nth:
            return None
        sample = places[:: 1 + len(places) // _MOST_SAMPLES]
        distances = KDTree(places).query(sample, k=nth + 1)[0][:, nth]
    distances = distances[distances > 0]
    return float(np.median(distances)) if len(distances) else None


def _centres(frame: GeoDataFrame) -> Floats:
    """Return each feature's centre. Degrees become 3D points on a sphere, which has no seam at 180°."""
    bounds = shapely.bounds(np.array(frame.geometry.values))
    bounds = bounds[(np.abs(bounds) < 1e15).all(axis=1)]
    xy = (bounds[:, :2] + bounds[:, 2:]) / 2
    if frame.crs is None or not frame.crs.axis_info:
        return xy
    xy *= frame.crs.axis_info[0].unit_conversion_factor
    if not frame.crs.is_geographic:
        return xy
    lon, lat = xy.T
    return _EARTH_RADIUS * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )
