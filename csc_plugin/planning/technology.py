"""The hop limit that a radio preset brings with it, and the warnings for a plan that does not keep to it."""

from __future__ import annotations

from dataclasses import replace

from ..monitor import Monitor
from ..options import Options
from ..wording import hop_rule
from .inputs import Inputs


def with_radios_hop_limit(job: str, options: Options, inputs: Inputs, monitor: Monitor) -> Options:
    """Return the options with the radio's hop limit filled in, unless the user gave a limit."""
    technology = inputs.link_budget.technology if inputs.link_budget else None
    if technology is None:
        return options
    if not inputs.sites.any_gateway.any():
        choose = "" if job == "check" else ", or let the plan choose some with --gateway-sites"
        method = ", and use --method auto" if options.method == "approximation" and job != "check" else ""
        monitor.warn(
            f"{hop_rule(technology)}, but there is no gateway, so the sensors are taken to relay for each "
            f"other with no hop limit. Give the gateways with --gateways{choose}{method}."
        )
    elif options.max_hops is None:
        monitor.info(f"{hop_rule(technology)}, so that is the hop limit. --max-hops sets another.")
        return replace(options, max_hops=technology.most_hops)
    elif options.max_hops > technology.most_hops:
        monitor.warn(
            f"{hop_rule(technology)}, but --max-hops is {options.max_hops:,}. A sensor with a longer route "
            f"would not be heard. Leave out --max-hops to keep to {technology.name}'s limit."
        )
    return options
