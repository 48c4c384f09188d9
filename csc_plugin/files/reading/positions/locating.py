"""Gives the rows of a table their geometry. If it offers several positions, they are compared first."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ....errors import Advice, InputError, Message
from .. import numbers
from ..crs import given_crs
from ..request import Request, listing, matching_column
from .coordinates import plain_numbers
from .finding import from_pair, offers_in, readers_for
from .headers import degree_pairs, grid_pairs, hemisphere_in, parts_of, wkt_columns, words
from .offers import COARSER_SHARE, OUTLIER_SHARE, Offer, agree, aligned_with, differing_rows, is_rounded_copy

SAME_DEGREES = 1e-9


def names_a_position(names: Sequence[str], request: Request) -> bool:
    """Whether these names include the columns of a position, so that their row could be the header."""
    if request.columns is not None:
        return request.columns.found_in(names)
    settings = request.settings
    wanted = [name for name in (settings.x, settings.y, settings.wkt) if name is not None]
    if wanted:
        return all(matching_column(name, names) for name in wanted)
    return bool(degree_pairs(names) or grid_pairs(names) or wkt_columns(names))


def offers_a_position(table: pd.DataFrame, request: Request) -> bool:
    if request.columns is not None:
        return request.columns.found_in(list(table.columns))
    return bool(readers_for(table, request, None))


def locate(table: pd.DataFrame, request: Request, mark: str | None = None) -> GeoDataFrame:
    """Return `table` with the geometry that its columns describe. `mark` is its decimal mark, if known."""
    if request.columns is not None:
        if not offers_a_position(table, request):
            raise no_position_error(list(table.columns), request)
        return GeoDataFrame(table, geometry=[None] * len(table))
    offers = offers_in(table, request, mark)
    if not offers:
        raise no_position_error(list(table.columns), request)
    chosen = offers[0] if len(offers) == 1 else _choose(offers, table.index, request)
    if chosen.error is not None:
        raise chosen.error
    further = f", with {listing(chosen.further_columns)}" if chosen.further_columns else ""
    request.note(f"has its positions in {chosen.label}{further}.")
    request.notes.extend(chosen.request.notes)
    request.warnings.extend(chosen.request.warnings)
    if not chosen.in_degrees:
        _check_one_zone(table, request)
    return GeoDataFrame(
        table, geometry=chosen.geometry, crs=None if request.settings.crs is not None else chosen.crs
    )


def no_position_error(names: Sequence[str], request: Request) -> Exception:
    settings = request.settings
    encoding_is_guessed = any(Message(each).advises("encoding") for each in request.warnings)
    garbled = encoding_is_guessed and not "".join(names).isascii()
    hint = f" If they look wrong, give its encoding with {request.flag('encoding')}." if garbled else ""
    columns = f"Its columns are: {listing(names)}.{hint}"
    if request.columns is not None:
        return request.error(f"has no columns for {request.columns.wanted}. {columns}")
    for setting in ("x", "y", "wkt"):
        wanted = getattr(settings, setting)
        if wanted is not None and matching_column(wanted, names) is None:
            advice = Advice("other columns", f" for {request.flag(setting)}")
            return request.error(f"has no column {wanted!r}", advice, f". {columns}")
    if sum(numbers.parse_number(name, "point") is not None for name in names) >= 2:
        return request.error(
            f"has no header row: it starts with {listing(names)}. "
            "Add a first row that names the columns, with lon and lat, or x and y, for the position."
        )
    return request.error(
        f"has no columns named like lon and lat, x and y, or WKT. {columns} "
        f"Name the right ones with {request.flag('x')} and {request.flag('y')}, or {request.flag('wkt')}."
    )


def _choose(offers: list[Offer], ids: pd.Index, request: Request) -> Offer:
    """Pick the offer to use, and warn of others that differ. It is an error if none is clearly meant."""
    usable = _worth_comparing(offers, request)
    if not usable:
        return next((offer for offer in offers if offer.error), offers[0])
    best = max(usable, key=_rank)
    if best.crs is None and request.settings.crs is None and not best.has_shapes:
        best = next((offer for offer in usable if offer.crs and agree(best, offer)), best)
    for unusable in (offer for offer in offers if offer.is_unqualified and not offer.filled.any()):
        if not any(offer.is_unqualified for offer in usable):
            cause = f"{unusable.label} is empty"
            raise unusable.error or _ambiguity_error([unusable, *usable], cause, request)
    copies = [offer for offer in usable if offer is not best and agree(best, offer)]
    rivals = [offer for offer in usable if offer is not best and offer not in copies]
    if rivals and not _clearly_wins(best, rivals, request):
        rows = differing_rows(best, rivals[0]).sum()
        cause = f"{best.label} and {rivals[0].label} disagree in {rows:,} of {len(ids):,} rows"
        raise _ambiguity_error(usable, cause, request)
    for other in (*rivals, *copies):
        if len(differing := ids[differing_rows(best, other)]):
            request.warn(
                f"has another position in {other.label}, which is not used. It differs from {best.label} "
                f"in {len(differing):,} of {len(ids):,} rows ({listing(differing, 5)}). To use it, give ",
                _flags(other, request),
                ".",
            )
    return _with_gaps_filled(best, copies, rivals, request)


def _worth_comparing(offers: list[Offer], request: Request) -> list[Offer]:
    """Drop offers that are empty, rounded copies or at odds with the user's CRS, and align the others."""
    usable, crs = [offer for offer in offers if offer.filled.any()], given_crs(request)
    if crs is not None and not crs.is_geographic:
        return [offer for offer in usable if not (offer.crs and offer.in_degrees)] or usable
    anchors = [offer for offer in usable if offer.crs and offer.in_degrees]
    if anchor := min(anchors, key=lambda offer: offer.order_is_guessed, default=None):
        usable = [aligned_with(anchor, offer) for offer in usable]
    if crs is not None:
        usable = [replace(offer, crs=crs) for offer in usable if offer.in_degrees] or usable
    return [offer for offer in usable if not any(is_rounded_copy(offer, other) for other in usable)]


def _rank(offer: Offer) -> tuple[bool, ...]:
    """The sort key for the best offer. A tie goes to the earliest, which favours longitude and latitude."""
    return offer.is_unqualified, offer.has_shapes, offer.crs is not None, not offer.order_is_guessed


def _clearly_wins(best: Offer, rivals: list[Offer], request: Request) -> bool:
    """Whether `best` can be used without asking, although the `rivals` disagree with it.

    `lon` beats `district_lon`, and beats x and y in an unknown CRS, unless it is coarser than they are.
    """
    everywhere = np.ones(len(best.geometry), bool)
    placed = best.crs is not None or request.settings.crs is not None
    return all(
        best.is_unqualified
        and placed
        and (not rival.is_unqualified or (best.crs is not None and rival.crs is None))
        and best.places(everywhere) >= COARSER_SHARE * rival.places(everywhere)
        for rival in rivals
    )


def _with_gaps_filled(best: Offer, copies: list[Offer], rivals: list[Offer], request: Request) -> Offer:
    """Fill the empty rows of `best` from offers that agree. Fail if another offer still has many more."""
    for copy in copies:
        gaps = copy.filled & ~best.filled
        alike = copy.crs == best.crs and copy.in_degrees == best.in_degrees
        if gaps.any() and alike:
            best = replace(best, geometry=np.where(gaps, copy.geometry, best.geometry))
            request.warn(
                f"lacks {best.label} in {gaps.sum():,} of {len(gaps):,} rows, and {copy.label} is used there."
            )
    for other in (*copies, *(rival for rival in rivals if rival.is_unqualified)):
        gaps = (other.filled & ~best.filled).sum()
        if gaps > OUTLIER_SHARE * other.filled.sum():
            cause = f"{best.label} is empty in {gaps:,} rows that have {other.label}"
            raise _ambiguity_error([best, other], cause, request)
    return best


def _ambiguity_error(offers: list[Offer], cause: str, request: Request) -> Exception:
    choices = [part for offer in offers[:4] for part in (", or ", _flags(offer, request))][1:]
    return request.error(
        f"has several positions: {listing([offer.label for offer in offers])}; and {cause}. "
        "Say which pair or column is meant: ",
        *choices,
        ".",
    )


def _flags(offer: Offer, request: Request) -> Message:
    """Return the flags with which the user can choose this offer."""
    settings = ("x", "y") if len(offer.names) == 2 else ("wkt",)
    quoted = tuple(
        name if name.replace("_", "").replace(".", "").isalnum() else f'"{name}"' for name in offer.names
    )
    flags = " ".join(f"{request.flag(setting)} {name}" for setting, name in zip(settings, quoted))
    advice = Advice("xy" if len(quoted) == 2 else "wkt", flags, quoted)
    if request.settings.crs is not None or not offer.filled.any():
        return Message(advice)
    if offer.crs is None:
        return Message(advice, f" with its {request.flag('crs')}")
    return Message(advice, f" {request.flag('crs')} {offer.inferred_crs}" if offer.inferred_crs else "")


def _check_one_zone(table: pd.DataFrame, request: Request) -> None:
    for name in table.columns:
        if {"utm", "zone"} <= set(words(name)) or words(name) == ["utmzone"]:
            zones = {found[0] for cell in table[name].unique() if (found := re.search(r"\d+", str(cell)))}
            if len(zones) > 1:
                request.warn(
                    f"has the zones {listing(sorted(zones))} in its column {name}, but all its rows are "
                    "read in one coordinate system. Export it with longitude and latitude."
                )


def correct_points(frame: GeoDataFrame, request: Request) -> GeoDataFrame:
    """Move points that another program built from the columns but without their minutes or hemisphere.

    QGIS, for example, reads a column "Longitude (W)" as degrees east. Points whose x and y are swapped only
    get a warning.
    """
    names, geometry = list(frame.columns), np.asarray(frame.geometry.values)
    for pair in degree_pairs(names) if frame.crs is None or frame.crs.is_geographic else []:
        plain = plain_numbers(frame, pair)
        if _points_are_at(geometry, plain[:, ::-1]) and not _points_are_at(geometry, plain):
            request.warn(
                f"has points whose x is its column {pair[1]} and whose y is {pair[0]}, so one or the other "
                "is swapped. The points are used: check on a map that they are in the right place."
            )
        if not any(any(parts_of(name, names)) or hemisphere_in(name, "WS") for name in pair):
            continue
        try:
            offer = from_pair(frame, pair, None, request.trial())
        except InputError:
            continue
        if _points_are_at(geometry, plain) and not _points_are_at(geometry, offer.centres):
            columns = listing([*pair, *offer.further_columns])
            request.warn(
                "has points that ignore the minutes or the hemisphere in its own columns. "
                f"They were moved to where these say: {columns}."
            )
            return GeoDataFrame(
                frame.drop(columns="geometry"), geometry=offer.geometry, crs=frame.crs or offer.crs
            )
    return frame


def _points_are_at(geometry: np.ndarray, xy: np.ndarray) -> bool:
    apart = np.hypot(shapely.get_x(geometry) - xy[:, 0], shapely.get_y(geometry) - xy[:, 1])
    return bool(np.isfinite(apart).any() and np.nanmax(apart) < SAME_DEGREES)
