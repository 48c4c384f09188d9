"""A result in plain words, for the command, the QGIS log and the report."""

from .answer import cancellation, guarantee, headline, least_cost, more_time, price, proof, summary_lines
from .figures import amount, count, distance, number, percent
from .hops import beyond_hop_limit, detours, hop_limit, hop_rule, hop_shortfall, too_far
from .links import NOT_SETTLED, Blockages, blocked_between_networks, longer_links, more_range
from .network import gateway_failures, routes, verdict
from .revision import changes, trade_off
from .sight import on_a_spacing, sight_caveat
from .survivable import forced_points, is_forced, survivable_advice
from .targets import SHORT_STATUSES, joining, reason, remedy, target_counts

__all__ = [
    "NOT_SETTLED",
    "SHORT_STATUSES",
    "Blockages",
    "amount",
    "beyond_hop_limit",
    "blocked_between_networks",
    "cancellation",
    "changes",
    "count",
    "detours",
    "distance",
    "forced_points",
    "gateway_failures",
    "guarantee",
    "headline",
    "hop_limit",
    "hop_rule",
    "hop_shortfall",
    "is_forced",
    "joining",
    "least_cost",
    "longer_links",
    "more_range",
    "more_time",
    "number",
    "on_a_spacing",
    "percent",
    "price",
    "proof",
    "reason",
    "remedy",
    "routes",
    "sight_caveat",
    "summary_lines",
    "survivable_advice",
    "target_counts",
    "too_far",
    "trade_off",
    "verdict",
]
