"""Check a plan (csc:checkplan): what given sensors cover, and whether they keep the rules."""

from ...options.roles import GATEWAYS
from ..dialog import outputs
from ..dialog.parameters import Parameter
from .base import Algorithm


class CheckPlan(Algorithm):
    NAME = "checkplan"
    TITLE = "Check a plan"
    PURPOSE = "Shows what a given set of sensors covers, and whether it forms one radio network."
    HELP = (
        "Give the <b>sensors</b> of a plan that you edited by hand, or that is already installed, with the "
        "<b>targets</b> and the two <b>ranges</b>. No sensor is added or removed.",
        "The result shows the separate networks, the single points of failure and, for each sensor, the "
        "targets that are lost if it fails. With gateways, it shows the sensors that reach none.",
        "Under Network rules, it can also test a hop limit, and whether the plan survives a failure.",
    )
    FUNCTION = "check"
    FIGURES = outputs.FIGURES

    def input_parameters(self) -> list[Parameter]:
        """Leaves out the edge margin, and moves the cost field down, since a check only adds up costs."""
        parameters = {each.name.lower(): each for each in super().input_parameters()}
        names = [name for name in parameters if name not in ("edge_margin", "cost_field")]
        names.insert(names.index(GATEWAYS.name) + 1, "cost_field")
        return [parameters[name] for name in names]
