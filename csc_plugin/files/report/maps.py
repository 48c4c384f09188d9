"""The map of a plan with its legend, scale bar and labels, and an enlargement if it is too dense to read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from string import ascii_uppercase
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ... import bundled, schema
from ...core.arrays import Floats, Indices, Mask
from ...geo.space import Shapes
from ...result import Result
from ...wording import beyond_hop_limit, count, distance, is_forced, too_far
from ..styles import NAVY, PURPLE, VERMILION, WHITE, has_few_spare_links, weakest_links
from . import pens
from .charts import round_step
from .drawing import WIDTH, Sketch, View, ground_shapes, overview, paint, sketch
from .markup import Markup, join, paragraph, section, tag
from .pens import Pen

MOST_SPARE_LINKS = 15_000
MOST_LABELLED_GATEWAYS = 60
# Symbols have their full size if sensors are this many map units apart, and shrink if they are closer.
FULL_SIZE_SPACING = 330
SMALLEST_SIZE, CROWDED_SIZE, ENLARGED_SIZE = 0.2, 0.45, 0.8
"""Shares of a symbol's full size. A map at CROWDED_SIZE or less is followed by an enlargement."""

_STATUS_PENS = {
    schema.UNREACHABLE: pens.UNREACHABLE,
    schema.NOT_COVERED: pens.LEFT,
    schema.PARTLY_COVERED: pens.PARTLY,
    schema.COVERED: pens.COVERED,
}
_GAP_PENS = {schema.LEFT_BY_BUDGET: pens.GAP_LEFT, schema.OUT_OF_REACH: pens.GAP_UNREACHABLE}

_LABEL_OFFSETS = np.array([(140, -130), (-140, -130), (140, 130), (-140, 130), (190, 0), (-190, 0)])


def map_sections(result: Result, numbered: Indices) -> Markup:
    """Return the map and any enlargement. The sensors in the rows `numbered` are labelled 1, 2, 3, etc."""
    shapes = ground_shapes(result)
    layers = [(pen, layer) for pen, layer in _layers(result, shapes) if len(layer)]
    view, sensors = overview(result, shapes), shapely.bounds(shapes["sensors"])[:, :2]
    labels, sensors = sensors[numbered], sensors[np.isfinite(sensors).all(axis=1)]
    spacing, notes = _spacing(sensors), _notes(result, shapes, view)
    size = float(np.clip(spacing * view.scale / FULL_SIZE_SPACING, SMALLEST_SIZE, 1))
    title = tag("h2", "The plan for the largest budget") if result.kind == "curve" else None

    def overlay(shown: View, enlarged: View | None = None) -> Markup:
        frame = enlarged and _enlargement_frame(enlarged, shown)
        numbers = _number_labels(labels, sensors, shown, enlarged)
        return join([frame, numbers, _captions(result, shapes, shown)])

    if size > CROWDED_SIZE:
        return tag("section", title, _figure(layers, view, size, overlay(view), notes))

    centre = labels[0] if len(labels) else sensors[np.abs(sensors - view.centre).sum(axis=1).argmin()]
    close = View(centre, WIDTH * spacing / (ENLARGED_SIZE * FULL_SIZE_SPACING), WIDTH // 2)
    whole = tag("section", title, _figure(layers, view, size, overlay(view, close), notes))
    detail = _figure(layers, close, ENLARGED_SIZE, overlay(close), ["The frame on the first map, enlarged."])
    return join([whole, section("A closer look", detail)])


def _shows_loads(result: Result) -> bool:
    return 0 < (result.summary["gateways"] or 0) <= MOST_LABELLED_GATEWAYS


def _captions(result: Result, shapes: dict[str, Shapes], view: View) -> Markup:
    """Label the weakest links with letters, and each gateway with the number of sensors that it serves."""
    letters = _letter_labels(shapes["links"][weakest_links(result.links)], view)
    if result.gateways is None or not _shows_loads(result):
        return letters
    gateways = shapely.bounds(shapes["gateways"])[:, :2]
    return join([letters, _load_labels(gateways, result.gateways["n_sensors"].tolist(), view)])


def _main_links(result: Result) -> Mask:
    return np.asarray(result.links["backbone" if result.gateways is None else "route"], bool)


def _layers(result: Result, shapes: dict[str, Shapes]) -> Iterator[tuple[Pen, Shapes]]:
    """Yield each layer of the map with its pen, in drawing order: the bottom one first."""

    def rows(name: str, condition: Any) -> Shapes:
        return shapes[name][np.asarray(condition, bool)]

    sensors, main = result.sensors, _main_links(result)
    if "obstacles" in shapes:
        yield pens.OBSTACLE, shapes["obstacles"]
    # The convex hull rejoins the two halves of a disk that was cut at 180°.
    sensed = shapes["coverage"]
    yield pens.COVERAGE, sensed if result.options.sensing_sight else shapely.convex_hull(sensed)
    for status, pen in _STATUS_PENS.items():
        yield pen, rows("targets", result.targets["status"] == status)
    partly_covered = result.targets["target_id"][result.targets["status"] == schema.PARTLY_COVERED]
    of_partly_covered = result.gaps["target_id"].isin(partly_covered)
    for cause, pen in _GAP_PENS.items():
        yield pen, rows("gaps", (result.gaps["cause"] == cause) & of_partly_covered)
    yield pens.WEAK_LINK, shapes["links"][weakest_links(result.links)]
    if (~main).sum() <= MOST_SPARE_LINKS:
        yield pens.SECOND_PATH if has_few_spare_links(main) else pens.LINK, rows("links", ~main)
    yield pens.BACKBONE if result.gateways is None else pens.ROUTE, rows("links", main)
    cut_off = sensors["network"] > 1 if result.gateways is None else sensors["hops"].isna()
    yield pens.CUT_OFF, rows("sensors", cut_off)
    if result.gateways is not None:
        yield pens.TOO_FAR, rows("sensors", beyond_hop_limit(sensors))
    if result.removed is not None:
        yield pens.REMOVED, shapes["removed"]
        sites = (name for name in ("sensors", "gateways") if name in shapes)
        added = [rows(name, schema.is_added(getattr(result, name))) for name in sites]
        yield pens.ADDED, np.concatenate(added)
    yield pens.CRITICAL, rows("sensors", sensors["critical"] & ~is_forced(result))
    yield pens.DETOUR, rows("sensors", (too_far(result) > 0) & ~sensors["critical"])
    yield pens.FORCED, rows("sensors", is_forced(result))
    existing = np.asarray(sensors.get("existing", np.zeros(len(sensors))), bool)
    yield pens.EXISTING, rows("sensors", existing)
    yield pens.RELAY, rows("sensors", sensors["is_relay"] & ~existing)
    yield pens.SENSOR, rows("sensors", ~sensors["is_relay"] & ~existing)
    if result.gateways is not None:
        chosen = result.gateways[schema.column_of("chosen", result.gateways)]
        yield pens.GATEWAY, rows("gateways", ~chosen)
        yield pens.NEW_GATEWAY, rows("gateways", chosen)


def _spacing(sensors: Floats) -> float:
    distinct = np.unique(sensors, axis=0)
    return float(np.median(cKDTree(distinct).query(distinct, k=2)[0][:, 1])) if len(distinct) > 20 else np.inf


def _notes(result: Result, shapes: dict[str, Shapes], view: View) -> list[str]:
    notes = []
    if outside := (~view.shows(shapes["targets"])).sum():
        notes.append(f"{count(outside, 'target lies', 'targets lie')} far outside this map.")
    if (spare := (~_main_links(result)).sum()) > MOST_SPARE_LINKS:
        drawn = "backbone is" if result.gateways is None else "routes are"
        notes.append(f"Only the {drawn} drawn, not the other {spare:,} links.")
    if _shows_loads(result):
        notes.append("Under each gateway is the number of sensors that it serves.")
    if view.metres > 2e6:
        notes.append("The scale holds for distances from the centre of the map.")
    if bundled.SAMPLE_PATH in (path.resolve() for path in result.input_paths):
        notes.append(f"Data {bundled.SAMPLE_CREDIT}.")
    return notes


def _figure(
    layers: list[tuple[Pen, Shapes]], view: View, size: float, overlay: Markup, notes: list[str]
) -> Markup:
    sketches = [(pen, sketch(shapes, view)) for pen, shapes in layers]
    sketches = [(pen, drawn) for pen, drawn in sketches if drawn.corner_count()]
    picture = tag(
        "svg",
        *(paint(drawn, pen, size) for pen, drawn in sketches),
        overlay,
        _scale_bar(view),
        class_="map",
        viewBox=f"0 0 {WIDTH} {view.height}",
        role="img",
        aria_label="Map of the sensors, their links and the targets",
    )
    legend = tag("ul", *(_legend_entry(pen, drawn) for pen, drawn in reversed(sketches)), class_="legend")
    return tag("figure", picture, tag("figcaption", legend, paragraph(*notes, class_="note")))


def _legend_entry(pen: Pen, drawn: Sketch) -> Markup:
    """Return a legend entry whose sample is a point, line or area, whichever the layer has most of."""
    nothing, nowhere = np.empty(0, object), np.empty((0, 2))
    centre, stroke = np.array([[150.0, 150.0]]), shapely.linestrings([[(20, 150), (280, 150)]])
    patch = shapely.buffer(
        shapely.points(centre), 110, cap_style="round" if pen is pens.COVERAGE else "square"
    )
    swatches = [
        (len(drawn.points), Sketch(centre, nowhere, nothing, nothing)),
        (len(drawn.lines), Sketch(nowhere, nowhere, stroke, nothing)),
        (len(drawn.areas), Sketch(nowhere, nowhere, nothing, patch)),
        (0.5, Sketch(nowhere, centre, nothing, nothing)),
    ]
    swatch = max(swatches, key=lambda entry: entry[0])[1]
    size = 1.5 if pen.radius < 50 else 1
    return tag(
        "li", tag("svg", paint(swatch, pen, size), viewBox="0 0 300 300", aria_hidden="true"), pen.label
    )


def _scale_bar(view: View) -> Markup:
    metres = round_step(view.metres / 12)
    left, right, y = 260, 260 + round(metres * view.scale), view.height - 230
    bar = f"M{left} {y - 70}V{y}H{right}V{y - 70}"
    return tag(
        "g",
        tag("rect", x=left - 110, y=y - 250, width=right - left + 220, height=350, rx=50, fill=WHITE + "dd"),
        tag("path", d=bar, fill="none", stroke=NAVY, stroke_width=20),
        tag("text", distance(metres), x=(left + right) // 2, y=y - 70, fill=NAVY),
        class_="scale-bar",
    )


def _number_labels(numbered: Floats, sensors: Floats, view: View, enlarged: View | None = None) -> Markup:
    """Put each number on its sensor's least crowded side. Skip it if it has no room, or is in `enlarged`."""
    labels: list[Markup] = []
    symbols, taken = view.place(sensors), np.empty((0, 2))
    for number, spot in enumerate(view.place(numbered), 1):
        if enlarged and enlarged.shows(shapely.points(numbered))[number - 1]:
            continue
        places = spot + _LABEL_OFFSETS
        free = (np.abs(places[:, None] - taken).max(axis=2) > 170).all(axis=1)
        places = places[
            free & (places > 90).all(axis=1) & (places < (WIDTH - 90, view.height - 90)).all(axis=1)
        ]
        if len(places):
            room = np.linalg.norm(places[:, None] - symbols, axis=2).clip(max=600).sum(axis=1)
            x, y = places[room.argmax()]
            labels.append(tag("text", number, x=round(x), y=round(y) + 50, fill=VERMILION))
            taken = np.vstack([taken, (x, y)])
    return tag("g", *labels, class_="labels")


def _letter_labels(links: Shapes, view: View) -> Markup:
    """Label the links A, B, C and so on, each at its midpoint."""
    bounds = shapely.bounds(links)
    return join(
        tag("text", letter, x=round(x), y=round(y) + 50, fill=PURPLE, class_="letter")
        for letter, (x, y) in zip(ascii_uppercase, view.place((bounds[:, :2] + bounds[:, 2:]) / 2))
        if 0 < x < WIDTH and 0 < y < view.height
    )


def _load_labels(gateways: Floats, served: Iterable[int], view: View) -> Markup:
    """Write under each gateway in view the number of sensors that it serves."""
    labels = (
        tag("text", load, x=round(x), y=round(y) + 270, fill=NAVY)
        for (x, y), load in zip(view.place(gateways), served)
        if 0 < x < WIDTH and 0 < y < view.height
    )
    return tag("g", *labels, class_="loads")


def _enlargement_frame(close: View, view: View) -> Markup:
    width, height = np.array([WIDTH, close.height]) * view.scale / close.scale
    x, y = view.place(close.centre) - (width / 2, height / 2)
    return tag("rect", x=x, y=y, width=width, height=height, fill="none", stroke="#000", stroke_width=18)


def shared_definitions() -> Markup:
    """Return a hidden SVG that defines the hatch pattern for all maps and legends."""
    stripe = tag("path", d="M25 0V50", stroke=PURPLE, stroke_width=14)
    pattern = tag(
        "pattern",
        stripe,
        id="hatch",
        width=50,
        height=50,
        patternUnits="userSpaceOnUse",
        patternTransform="rotate(45)",
    )
    return tag("svg", pattern, class_="definitions", aria_hidden="true")
