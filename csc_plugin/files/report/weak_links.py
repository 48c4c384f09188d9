"""The radio links with the least margin: a table, and a profile of the terrain under each."""

from __future__ import annotations

from string import ascii_uppercase
from typing import Any

import numpy as np

from ... import schema, wording
from ...core.arrays import Floats
from ...geo.radio.path_loss import wavelength_m
from ...options.radios import DEFAULT_RELIABILITY
from ...result import Profile, Result
from ...wording import distance, number
from ...wording.radio import ONLY_A_MODEL
from ..styles import GREY, NAVY, PINK, SKY, weakest_links
from .charts import Axes, key, spanning_ticks
from .markup import Markup, join, paragraph, section, table, tag

_GROUND = {"fill": "#d9cdb4", "stroke": "#8a7a55", "stroke_width": 1.5}
_OBSTACLE = {"fill": GREY + "aa"}
_ZONE = {"fill": SKY + "55"}
_BEAM = {"fill": "none", "stroke": PINK, "stroke_width": 3}
_MAST = {"fill": "none", "stroke": NAVY, "stroke_width": 3}
_PATCH = "M3 6H21V18H3z"


def weak_links_section(result: Result) -> Markup | None:
    weakest, names = result.links.iloc[weakest_links(result.links)], _site_names(result)
    if weakest.empty:
        return None
    links = list(zip(ascii_uppercase, weakest.itertuples()))
    rows = (
        (letter, names[link.from_id], names[link.to_id], distance(link.length_m), f"{link.margin_db:.1f} dB")
        for letter, link in links
    )
    profiles = {(each.from_id, each.to_id): each for each in result.profiles}
    figures = [
        _figure(profiles[ends], f"{letter}: {names[link.from_id]} to {names[link.to_id]}")
        for letter, link in links
        if (ends := (link.from_id, link.to_id)) in profiles
    ]
    reliability = number(100 * (result.options.link_reliability or DEFAULT_RELIABILITY))
    explanation = (
        f"The margin is the median signal less the receiver's sensitivity. For {reliability}% reliability "
        f"a link needs {result.summary['fade_margin_db']:.1f} dB, which in the open it has up to "
        f"{distance(result.summary['radio_range'])}. "
        f"These have the least on the {'backbone' if result.gateways is None else 'routes to a gateway'}."
    )
    return section(
        "Weakest links",
        paragraph(explanation),
        table(("On the map", "From", "To", "Length", "Margin"), rows, ["From", "To"]),
        # If there is a section on the proof, it already has this caveat.
        None if wording.proof(result) else paragraph(ONLY_A_MODEL, class_="note"),
        *figures,
        _legend(result.profiles) if figures else None,
    )


def _site_names(result: Result) -> dict[Any, str]:
    layers = {"site_id": result.sensors, "gateway_id": result.gateways}
    names = {id_: str(id_) for end in ("from_id", "to_id") for id_ in result.links[end].unique()}
    for field, layer in layers.items():
        if layer is not None:
            names.update(zip(layer[field], schema.site_names(layer, field)))
    return names


def _figure(profile: Profile, title: str) -> Markup:
    """Draw a link's profile. The earth's bulge is added to the ground, so that the beam is straight."""
    along, length = profile.distances_m, profile.distances_m[-1] or 1.0
    spread = along * (length - along)
    bulge = spread / (2 * profile.earth_radius_m)
    ground, roofs = profile.ground_m + bulge, profile.obstacles_m + bulge
    beam = profile.start_altitude_m + (profile.end_altitude_m - profile.start_altitude_m) * along / length
    zone = np.sqrt(wavelength_m(profile.frequency_mhz) * spread / length)
    heights = np.concatenate([ground, roofs, beam - zone, beam + zone])
    # The last tick is at the far antenna, so a round tick just before it would overlap.
    ticks = [tick for tick in spanning_ticks(np.array([0, length]), 8) if tick < 0.92 * length]
    axes = Axes(
        {tick: distance(tick) for tick in (*ticks, length)},
        {tick: number(tick) for tick in spanning_ticks(heights[np.isfinite(heights)], 6)},
        height=270,
    )

    def band(low: Floats, high: Floats, look: dict[str, Any]) -> Markup:
        known = np.isfinite(low + high)
        x, low, high = along[known], low[known], high[known]
        return tag("polygon", points=f"{axes.points(x, high)} {axes.points(x[::-1], low[::-1])}", **look)

    chart = axes.chart(
        "Distance",
        "Altitude (m)" if np.isfinite(profile.earth_radius_m) else "Height (m)",
        band(np.full(len(along), min(axes.up)), ground, _GROUND),
        band(ground, np.fmax(ground, roofs), _OBSTACLE),
        band(beam - zone, beam + zone, _ZONE),
        tag("polyline", points=axes.points(along[[0, -1]], beam[[0, -1]]), **_BEAM),
        *(
            tag(
                "polyline", points=axes.points(along[[end, end]], np.array([ground[end], beam[end]])), **_MAST
            )
            for end in (0, -1)
        ),
    )
    return tag("figure", tag("figcaption", tag("b", title), f", {profile.margin_db:.1f} dB"), chart)


def _legend(profiles: tuple[Profile, ...]) -> Markup:
    built_on = any(np.isfinite(each.obstacles_m).any() for each in profiles)
    keys = (
        key("Beam", _BEAM),
        key("First Fresnel zone", _ZONE, _PATCH),
        key("Obstacle", _OBSTACLE, _PATCH) if built_on else None,
        key("Ground", _GROUND, _PATCH),
        key("Antenna", _MAST, "M12 3V21"),
    )
    note = "Heights are exaggerated. What reaches into the Fresnel zone can cost signal, even below the beam."
    return join([tag("ul", *keys, class_="legend"), paragraph(note, class_="note")])
