"""A result in plain words, for the command, the QGIS log and the report."""

from .answer import (
    cancellation,
    guarantee,
    headline,
    least_cost,
    price,
    proof,
    reason,
    summary_lines,
)
from .figures import amount, count, distance, number, percent
from .links import NOT_SETTLED, Blockages, blocked_between_networks, more_range
from .network import forced_points, hop_limit, hop_shortfall, is_forced, mending, routes, verdict
from .revision import changes, trade
from .sight import on_a_spacing, sight_caveat

__all__ = [
    "NOT_SETTLED",
    "Blockages",
    "amount",
    "blocked_between_networks",
    "cancellation",
    "changes",
    "count",
    "distance",
    "forced_points",
    "guarantee",
    "headline",
    "hop_limit",
    "hop_shortfall",
    "is_forced",
    "least_cost",
    "mending",
    "more_range",
    "number",
    "on_a_spacing",
    "percent",
    "price",
    "proof",
    "reason",
    "routes",
    "sight_caveat",
    "summary_lines",
    "trade",
    "verdict",
]
