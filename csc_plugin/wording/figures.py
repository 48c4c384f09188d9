"""Formats numbers, amounts and lists for messages."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import Series

MOST_NAMED = 10


def count(how_many: float, singular: str, plural: str = "") -> str:
    return f"{number(how_many)} {singular if number(how_many) == '1' else plural or singular + 's'}"


def number(value: float) -> str:
    """Format a number with thousands separators and up to two decimals, or three digits if it is below 1."""
    if 0 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """Format a share, without rounding a little down to 0% or nearly all up to 100%."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


def amount(value: float, unit: str) -> str:
    """A coverage in one of the summary's units: targets, weight, m or m2."""
    if unit == "m":
        return distance(value)
    if unit == "m2":
        return f"{number(value / 1e6)} km²" if value >= 1e7 else f"{number(round(value))} m²"
    return count(value, "target") if unit == "targets" else f"a weight of {number(value)}"


def distance(metres: float) -> str:
    if metres >= 10_000 or (metres >= 1000 and metres % 100 == 0):
        return f"{number(metres / 1000)} km"
    return f"{number(round(metres, 1 if metres < 100 else 0))} m"


def series(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def named_sites(ids: Series) -> str:
    more = [f"{len(ids) - MOST_NAMED:,} more"] if len(ids) > MOST_NAMED else []
    return f"{'site' if len(ids) == 1 else 'sites'} {series([*map(str, ids.head(MOST_NAMED)), *more])}"
