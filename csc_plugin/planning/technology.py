"""The hop limit that a radio preset brings with it, and the warnings for a plan that does not keep to it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..errors import NoPlanError, RequiredSitesError
from ..monitor import Monitor
from ..options import Options
from ..options.radios import Technology
from ..wording import count
from .inputs import Inputs


def with_radios_hop_limit(job: str, options: Options, inputs: Inputs, monitor: Monitor) -> Options:
    """The options in force. A hop limit that the user gave always stands."""
    technology = inputs.link_budget.technology if inputs.link_budget else None
    if technology is None:
        return options
    if not inputs.sites.any_gateway.any():
        choose = "" if job == "check" else ", or let the plan choose some with --gateway-sites"
        method = ", and use --method auto" if options.method == "approximation" and job != "check" else ""
        monitor.warn(
            f"{_rule(technology)}, but there is no gateway, so the sensors are taken to relay for each other "
            f"with no hop limit. Give the gateways with --gateways{choose}{method}."
        )
    elif options.max_hops is None:
        monitor.info(f"{_rule(technology)}, so that is the hop limit. --max-hops sets another.")
        return replace(options, max_hops=technology.most_hops)
    elif options.max_hops > technology.most_hops:
        monitor.warn(
            f"{_rule(technology)}, but --max-hops is {options.max_hops:,}. A sensor with a longer route "
            f"would not be heard. Leave out --max-hops to keep to {technology.name}'s limit."
        )
    return options


@contextmanager
def blaming_the_radio(options: Options, inputs: Inputs) -> Iterator[None]:
    """Say where the hop limit comes from, when a demand cannot be met within it."""
    try:
        yield
    except (NoPlanError, RequiredSitesError) as error:
        technology = inputs.link_budget.technology if inputs.link_budget else None
        if technology and technology.most_hops == options.max_hops and "--max-hops" in str(error):
            error.args = (f"{error} That limit is the radio's: {_rule(technology)}.",)
        raise


def _rule(technology: Technology) -> str:
    return f"{technology.name} allows at most {count(technology.most_hops, 'hop')} to a gateway"
