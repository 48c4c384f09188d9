"""Minimum cover (csc:minimumcover): the cheapest connected plan that covers the targets."""

from ..dialog import outputs
from .base import Algorithm


class MinimumCover(Algorithm):
    NAME = "minimumcover"
    TITLE = "Minimum cover"
    PURPOSE = "Finds the fewest sensors that cover your targets and form one radio network."
    HELP = (
        "Give the <b>sites</b> where a sensor could go and the <b>targets</b> to watch. A sensor covers "
        "what is within the <b>sensing range</b>, and links to sensors within the "
        "<b>communication range</b>.",
        "Some sensors may be relays, which only join the network. Targets that no plan can reach are marked, "
        "with the reason. The log says how far the plan can be from the best possible.",
        "Open a section for costs, gateways, surviving a failure, a radio or terrain. Afterwards, select "
        "sensors on the map to <b>forbid</b> or <b>keep</b> them, and <b>plan again</b>.",
    )
    FUNCTION = "cover"
    SINKS = outputs.REVISABLE_PLAN
    FIGURES = (*Algorithm.FIGURES, *outputs.CHANGES)
